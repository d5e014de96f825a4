"""A contract's account as the desk must see it before it asks for money, or returns any."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from domain.arrears import NoticeSent
from domain.bills import Bill
from domain.contract import Contract
from domain.dossier import Dossier
from domain.events import Event, current, of_type
from domain.market import Market
from domain.people import with_details
from domain.stores import StoreReport, awaiting_final, store_payment
from kenshin.batching import batches
from kenshin.collecting.debits import Asked, asked
from kenshin.store.dossiers import dossiers
from kenshin.store.log import Log
from projections.accounts import Account, replay_account

HANDFUL = 200  # Contracts fetched together: one's history can be years of half hours.


@dataclass
class Debtor:
    dossier: Dossier
    market: Market
    debits: list[Asked]  # Every one that was not cancelled, oldest first.
    pending: bool  # The next run has yet to look at it.

    @property
    def id(self) -> str:
        return self.dossier.contract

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
        for dossier in dossiers(log, handful):
            yield Debtor(dossier, market, history[dossier.contract], dossier.contract in pending)


def in_debt(log: Log) -> list[str]:
    sql = "SELECT contract FROM account_items GROUP BY contract HAVING sum(owed) > 0 ORDER BY 1"
    return [contract for (contract,) in log.tx.query(sql)]
