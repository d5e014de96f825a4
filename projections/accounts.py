"""A contract's account, replayed by date, so that the order of recording changes nothing."""

import datetime as dt
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from domain.bills import Bill
from domain.dossier import Dossier
from domain.events import Event
from domain.money import Deposit, MoneyFact, Movement, Refund
from projections.debts import Debt, Due, Means, Settlement, debt_and_credit, due_dates

# Within a day: bills, then money coming in, then what depends on the debt or credit left.
DAY_ORDER = ("payment", "received", "applied", "assignment", "write_off", "refund", "returned")
_SETTLES: dict[str, Means] = {
    "payment": "payment",
    "applied": "deposit",
    "assignment": "assignment",
    "write_off": "write_off",
}


class Step(NamedTuple):
    """One line of the running statement."""

    date: dt.date
    source: Bill | Event[Movement]
    due_date: dt.date | None = None


@dataclass(slots=True)
class DepositHeld:
    """保証金, kept apart from the balance."""

    yen: int = 0
    since: dt.date | None = None
    _drawn_on: bool = False

    def move(self, day: dt.date, action: str, yen: int) -> None:
        """Article 26(3): a deposit taken again after being drawn on starts a new term."""
        if action == "received":
            if self.since is None or self._drawn_on:
                self.since, self._drawn_on = day, False
            self.yen += yen
        else:
            self.yen -= yen
            self._drawn_on |= action == "applied"
        if self.yen <= 0:
            self.since = None


@dataclass(slots=True)
class Account:
    balance: int = 0  # What 売掛金 holds for the contract: negative is credit.
    held: DepositHeld = field(default_factory=DepositHeld)
    debts: list[Debt] = field(default_factory=list)  # Oldest first, settled ones too.
    _unpaid: deque[Debt] = field(default_factory=deque)
    _credits: deque[Settlement] = field(default_factory=deque)

    @property
    def deposit(self) -> int:
        return self.held.yen

    @property
    def credit(self) -> int:
        return max(-self.balance, 0)

    @property
    def unpaid(self) -> list[Debt]:
        return list(self._unpaid)

    def overdue(self, on: dt.date) -> int:
        return sum(debt.unpaid for debt in self._unpaid if debt.days_overdue(on))

    def take(self, step: Step) -> None:
        if isinstance(step.source, Bill):
            debt, credit = debt_and_credit(step.source)
            self._receive(Settlement(step.date, credit, "credit", None, step.source.month))
            self._owe(Debt(step.source, step.date, step.due_date, debt))
            return
        fact = step.source.body
        if isinstance(fact, Deposit):
            self.held.move(fact.date, fact.action, fact.yen)
        if isinstance(fact, Refund):
            self._owe(Debt(None, fact.date, fact.date, fact.yen))
        elif means := _SETTLES.get(fact.kind):
            if getattr(fact, "first_debit", False):
                means = "first_debit"
            self._receive(Settlement(fact.date, fact.yen, means, step.source.position))

    def _owe(self, debt: Debt) -> None:
        if debt.yen:
            self.balance += debt.yen
            self.debts.append(debt)
            self._unpaid.append(debt)
            self._settle(debt.date)

    def _receive(self, credit: Settlement) -> None:
        if credit.yen:
            self.balance -= credit.yen
            self._credits.append(credit)
            self._settle(credit.date)

    def _settle(self, day: dt.date) -> None:
        """Article 24(5): the oldest debt first."""
        while self._unpaid and self._credits:
            debt, credit = self._unpaid[0], self._credits.popleft()
            yen = min(debt.unpaid, credit.yen)
            debt.settlements.append(credit._replace(date=day, yen=yen))
            if yen < credit.yen:
                self._credits.appendleft(credit._replace(yen=credit.yen - yen))
            if not debt.unpaid:
                self._unpaid.popleft()


def steps(
    bills: Sequence[Bill],
    money: Sequence[Event[MoneyFact]],
    *,
    on: dt.date = dt.date.max,
    ended: dt.date | None = None,
) -> list[Step]:
    """All that moved the account up to and including a day, in the order that it counts."""
    bills = [bill for bill in bills if bill.date <= on]
    dues = due_dates([Due.of(bill) for bill in bills], ended=ended)
    movements: list[Event[Movement]] = [
        event  # type: ignore[misc]
        for event in money
        if isinstance(event.body, Movement) and event.body.date <= on
    ]
    movements.sort(key=lambda event: (DAY_ORDER.index(event.body.kind), event.body.id))
    unordered = [Step(bill.date, bill, due) for bill, due in zip(bills, dues, strict=True)]
    unordered += [Step(event.body.date, event) for event in movements]
    return sorted(unordered, key=lambda step: step.date)


def replay_account(
    bills: Sequence[Bill],
    money: Sequence[Event[MoneyFact]],
    *,
    on: dt.date = dt.date.max,
    ended: dt.date | None = None,
) -> Account:
    """The account at the end of a day, from every bill in order of issue and the current facts."""
    account = Account()
    for step in steps(bills, money, on=on, ended=ended):
        account.take(step)
    return account


def account_of(dossier: Dossier, position: int, *, on: dt.date = dt.date.max) -> Account:
    """A contract's account at the end of a day, as known at a position of the log."""
    return replay_account(*dossier.account(position), on=on)
