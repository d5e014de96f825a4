"""A contract's account as the desk must see it before it asks for money, or returns any."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from domain.arrears import NoticeSent
from domain.bank import STOPPED_BY_US
from domain.bills import Bill
from domain.contract import Contract
from domain.dossier import Dossier
from domain.events import Event, current, of_type
from domain.market import Market
from domain.people import with_details
from domain.stores import StoreReport, awaiting_final, store_payment
from domain.ways_to_pay import BilledTogether
from kenshin.batching import batches
from kenshin.collecting.debits import Asked, asked
from kenshin.store.dossiers import dossiers, without_meter_data
from kenshin.store.log import Log
from projections.accounts import Account, replay_account

HANDFUL = 200  # Contracts fetched together.


@dataclass
class Debtor:
    log: Log
    dossier: Dossier  # Without its meter data.
    market: Market
    debits: list[Asked]  # Every one that was not cancelled, oldest first.
    pending: bool  # The next run has yet to look at it.

    @property
    def id(self) -> str:
        return self.dossier.contract

    @cached_property
    def whole(self) -> Dossier:
        """With its meter data, to see what a run would do."""
        return next(dossiers(self.log, [self.id], self.market.position))

    @cached_property
    def payer(self) -> "Debtor":
        """Itself, or the lead of the contracts that it is billed together with."""
        for link in of_type(current(self.dossier.events, self.market.position), BilledTogether):
            return debtor_as_known(self.log, self.market, link.body.lead_contract)
        return self

    @cached_property
    def contract(self) -> Contract | None:
        """None if it was retracted."""
        return self.dossier.as_of(self.market)

    @cached_property
    def details(self) -> list[Event[object]]:
        """Its current accounts, cards, pauses and notices, with their personal details."""
        personal = with_details(event for event in self.dossier.events if event.shelf == "person")
        return current(personal, self.market.position)

    @property
    def notices(self) -> list[NoticeSent]:
        """Oldest first."""
        return [event.body for event in of_type(self.details, NoticeSent)]

    @cached_property
    def bills(self) -> list[Bill]:
        return [event.body for event in self.dossier.issued(self.market.position)]

    @cached_property
    def promised(self) -> list[Event[StoreReport]]:
        """What it has paid at a store, by a 速報 that is not yet final."""
        return awaiting_final(of_type(self.dossier.events, StoreReport))

    @cached_property
    def account(self) -> Account:
        """By all that is on record, whatever its date."""
        return self._replayed([])

    @cached_property
    def expected(self) -> Account:
        """As it will be once what was paid at stores is final."""
        return self._replayed(self.promised) if self.promised else self.account

    @property
    def open_debits(self) -> list[Asked]:
        return [each for each in self.debits if each.status == "open"]

    @property
    def presented(self) -> list[Asked]:
        """The direct debits that were a debt's first day: one that we stopped was not (article 25)."""
        return [e for e in self.debits if e.method == "direct_debit" and e.code != STOPPED_BY_US]

    def _replayed(self, promised: list[Event[StoreReport]]) -> Account:
        money = self.dossier.money(self.market.position)
        for each in promised:
            payment = store_payment(each.body, self.id)
            money.append(Event(each.position, "", 1, payment.topic, payment, each.stamp))
        return replay_account(self.bills, money)


def debtors(log: Log, market: Market, contracts: Iterable[str]) -> Iterator[Debtor]:
    """In the order given."""
    for handful in batches(contracts, HANDFUL):
        history = defaultdict(list)
        for each in asked(log, "contract IN ?", handful):
            if each.status != "cancelled":
                history[each.contract].append(each)
        sql = "SELECT contract FROM pending WHERE contract IN ?"
        pending = {contract for (contract,) in log.tx.query(sql, handful)}
        for dossier in without_meter_data(log, handful):
            contract = dossier.contract
            yield Debtor(log, dossier, market, history[contract], contract in pending)


def debtor_as_known(log: Log, market: Market, contract: str) -> Debtor:
    """At the market's position, and without its debits."""
    dossier = next(without_meter_data(log, [contract], market.position))
    return Debtor(log, dossier, market, [], pending=False)


def in_debt(log: Log) -> list[str]:
    return _with_balance(log, "> 0")


def in_credit(log: Log) -> list[str]:
    return _with_balance(log, "< 0")


def _with_balance(log: Log, test: str) -> list[str]:
    sql = f"SELECT contract FROM account_items GROUP BY contract HAVING sum(owed) {test} ORDER BY 1"
    return [contract for (contract,) in log.tx.query(sql)]
