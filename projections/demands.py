"""What an invoice asks the customer to pay, and on what day. A request is checked against this.

An invoice knows what its bill was rated from, and nothing recorded later. The bills that one
run gives a contract reach the customer together, so they all state one total.
"""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from domain.arrears import pause_on
from domain.bills import Bill
from domain.dossier import Dossier
from domain.due_dates import due_date
from domain.events import Event, current, of_type
from domain.money import MoneyFact, OpeningBalance, Payment, Refund, Waiver
from domain.ways_to_pay import debit_day
from projections.accounts import Account, replay_account
from projections.forgoing import sales_forgone
from projections.journal import Posting, Postings, difference


@dataclass(frozen=True, kw_only=True)
class Demand:
    bills: list[Bill]  # Every one of the contract's, through this run's.
    first: int  # The index of this run's first.
    money: list[Event[MoneyFact]]
    account: Account
    requested: int  # Of what is payable, the yen that were already on their way.
    debit_date: dt.date | None  # If it is debited. None without a schedule, or during a pause.

    @property
    def together(self) -> list[Bill]:
        return self.bills[self.first :]

    @property
    def yen(self) -> int:
        """The total now to pay."""
        return payable(self.account) - self.requested

    @property
    def put_off(self) -> int:
        """What is left to be collected with the next bill."""
        return sum(debt.unpaid for debt in self.account.unpaid if not debt.due_date)

    @cached_property
    def by_due_date(self) -> dict[dt.date, int]:
        """The total in its parts, earliest first. What is on its way settles the earliest."""
        parts, covered = Counter[dt.date](), self.requested
        for day, unpaid in sorted(
            (d.due_date, d.unpaid) for d in self.account.unpaid if d.due_date
        ):
            parts[day] += max(unpaid - covered, 0)
            covered = max(covered - unpaid, 0)
        return +parts

    @property
    def given_back(self) -> int:
        """The credit that this run's bills add. None for a customer who has paid nothing."""
        if not self.account.credit:
            return 0
        return max(self.account.credit - self._account_through(self.first).credit, 0)

    def relief(self, bill: Bill) -> int:
        """What one of this run's lowerings takes off the balance: not what was already forgone."""
        if not self.account.counted:  # Nothing was forgone, which saves a replay.
            return -bill.change
        before, after = self._accounts_around(bill)
        return min(before.balance - after.balance, -bill.change)

    def slip(self, bill: Bill) -> tuple[int, dt.date] | None:
        """The yen and the due date of a bill's own payment slip, if it asks for any.

        That is its own debt and what was put off until it, never arrears. A revision that adds no
        debt has a slip in place of the month's earlier ones.
        """
        before, after = (
            {debt.bill.number for debt in account.debts if debt.bill and debt.due_date}
            for account in self._accounts_around(bill)
        )
        asked = [
            (debt.due_date, debt.unpaid)
            for debt in self.account.unpaid
            if debt.bill and debt.due_date and debt.bill.number in after
            if debt.bill.number not in before or (bill.change <= 0 and debt.bill.key == bill.key)
        ]
        if not (asked and self.yen):
            return None
        (last, _), yen = max(asked), min(sum(unpaid for _, unpaid in asked), self.yen)
        return yen, last if last > bill.date else due_date(bill.date, None)

    def _accounts_around(self, bill: Bill) -> tuple[Account, Account]:
        index = self.bills.index(bill, self.first)
        return self._account_through(index), self._account_through(index + 1)

    def _account_through(self, count: int) -> Account:
        whole = count == len(self.bills)
        return self.account if whole else replay_account(self.bills[:count], self.money)


class Waived(NamedTuple):
    """Of one bill, since the last invoice. The yen are negative where a waiver has shrunk."""

    bill: Bill
    dates: list[dt.date]  # Of the waivers that are new.
    sales: Postings  # By tax rate, as the journal has it.

    @property
    def yen(self) -> int:
        return sum(each.yen for each in self.sales)


@dataclass(frozen=True, kw_only=True)
class BroughtForward:
    """From the balance on the last invoice sent, to this run's bills."""

    previous: int
    received: int
    settled: list[Bill]  # Revisions that were left for this invoice to tell of (翌月精算).
    waived: list[Waived]
    adjusted: int  # All else: refunds, deposits applied and debts given up.


def payable(account: Account) -> int:
    return sum(debt.unpaid for debt in account.unpaid if debt.due_date)


def latest_invoice(dossier: Dossier, position: int) -> Bill | None:
    """The last bill that the customer was sent."""
    sent = (event.body for event in reversed(dossier.issued(position)))
    return next((bill for bill in sent if not bill.settled_next), None)


def demand_of(
    dossier: Dossier,
    office: Sequence[Event[object]],
    bill: Bill,
    *,
    requested: int = 0,
    account: Account | None = None,
) -> Demand:
    """What a contract was asked for when a bill was issued: its own, or one billed together with it.

    `requested` is the yen that were on their way at `bill.rated_at`, as in open requests.
    `account` spares a replay: it is that of all the bills and money known then, however dated.
    """
    issued = (event.body for event in of_type(dossier.events, Bill))
    bills = sorted((each for each in issued if each.rated_at <= bill.rated_at), key=_number)
    money = money_known(dossier, bill)
    if account is None or len(money) < len(dossier.money(bill.rated_at)):
        account = replay_account(bills, money)
    day = debit_day(office, position=bill.rated_at, day=bill.date)
    paused = day and pause_on(current(dossier.events, bill.rated_at), day)
    return Demand(
        bills=bills,
        first=sum(each.rated_at < bill.rated_at for each in bills),
        money=money,
        account=account,
        requested=min(requested, payable(account)),
        debit_date=None if paused else day,
    )


def money_known(dossier: Dossier, bill: Bill) -> list[Event[MoneyFact]]:
    """Only money dated by the bill's day counts, but every bill before it, however dated.

    So does a refund or a waiver that is dated ahead, since a request will reckon with it.
    """
    money = dossier.money(bill.rated_at)
    return [e for e in money if e.body.date <= bill.date or type(e.body) in (Refund, Waiver)]


def brought_forward(dossier: Dossier, demand: Demand) -> BroughtForward:
    sent = [bill for bill in demand.bills[: demand.first] if not bill.settled_next]
    told: list[Bill] = []
    money: list[Event[MoneyFact]] = [*of_type(demand.money, OpeningBalance)]
    if sent:
        told = [bill for bill in demand.bills[: demand.first] if bill.rated_at <= sent[-1].rated_at]
        money = money_known(dossier, sent[-1])
    since, received = demand.bills[len(told) :], _paid(demand.money) - _paid(money)
    unadjusted = demand.account.balance - sum(bill.change for bill in since) + received
    # With nothing but payments there is no adjustment, which saves replaying years of account.
    only_payments = all(type(each.body) is Payment for each in (*money, *demand.money))
    previous, waived = unadjusted, []
    if not only_payments:
        before = replay_account(told, money)
        previous, waived = before.balance, list(_waived_since(before, demand))
    return BroughtForward(
        previous=previous,
        received=received,
        settled=[bill for bill in since if bill.settled_next],
        waived=waived,
        adjusted=unadjusted - previous + sum(each.yen for each in waived),
    )


def _waived_since(before: Account, demand: Demand) -> Iterator[Waived]:
    def forgone(account: Account) -> dict[str | None, list[Posting]]:
        waived = (each for each in account.bills if each.waived)
        return {e.revisions[0].month: sales_forgone(e, sum(e.waived.values())) for e in waived}

    was, now = forgone(before), forgone(demand.account)
    new = [e.body for e in of_type(demand.money, Waiver) if not before.counted.get(e.position)]
    for month, bill in {bill.month: bill for bill in demand.bills}.items():
        if sales := difference(now.get(month, ()), was.get(month, ())):
            yield Waived(bill, sorted({each.date for each in new if each.month == month}), sales)


def _paid(money: Sequence[Event[MoneyFact]]) -> int:
    return sum(event.body.yen for event in of_type(money, Payment))


def _number(bill: Bill) -> int:
    return bill.number
