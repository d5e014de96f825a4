"""A contract's account, replayed by date, so that the order of recording changes nothing."""

import datetime as dt
from bisect import insort
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import itemgetter

from domain.bills import Bill
from domain.dossier import Dossier
from domain.due_dates import due_date
from domain.events import Event, of_type
from domain.money import (
    Assignment,
    Booked,
    Deposit,
    MoneyFact,
    Movement,
    OpeningBalance,
    Payment,
    Recovery,
    Refund,
    Waiver,
    WriteOff,
)
from projections.debts import Debt, Means, Restated, Settlement, restate
from projections.putting_off import set_due_dates

# Within a day: what is owed, then money coming in, then what depends on the debt or credit left.
DAY_ORDER = (
    *("opening_balance", "bill", "waiver", "payment", "received"),
    *("applied", "assignment", "write_off", "recovery", "refund", "returned"),
)
_BILLS_TURN = DAY_ORDER.index("bill")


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
    unpaid: list[Debt] = field(default_factory=list)  # In the order of payment.
    bills: list[Restated] = field(default_factory=list)
    written_off: int = 0  # And not recovered.
    # By position: what each waiver, write-off, assignment and recovery has shrunk to.
    counted: dict[int, int] = field(default_factory=dict)
    _credits: deque[Settlement] = field(default_factory=deque)

    @property
    def deposit(self) -> int:
        return self.held.yen

    @property
    def credit(self) -> int:
        return max(-self.balance, 0)

    @property
    def credit_since(self) -> dt.date | None:
        """The day on which the oldest of it came in."""
        return self._credits[0].date if self._credits else None

    def overdue_debts(self, on: dt.date) -> list[Debt]:
        """The longest overdue first."""
        return [debt for debt in self.unpaid if debt.days_overdue(on)]

    def overdue(self, on: dt.date) -> int:
        return sum(debt.unpaid for debt in self.overdue_debts(on))

    def owe(self, debt: Debt) -> None:
        """The order of payment (articles 23(1) and 24(5)): by due date, then the oldest."""
        self.balance += debt.yen
        self.debts.append(debt)
        insort(self.unpaid, debt, key=_falls_due)
        while self.unpaid and self._credits:
            credit = self._credits.popleft()
            if rest := self._settle(credit._replace(date=debt.date), [debt]):
                self._credits.appendleft(credit._replace(yen=rest))

    def receive(self, money: Settlement, *, bill: int | None = None) -> None:
        """A payment that names its bill settles that one first. What is left over is credit."""
        self.balance -= money.yen
        debts = sorted(self.unpaid, key=lambda debt: bill not in debt.numbers)
        if rest := self._settle(money, debts):
            self._credits.append(money._replace(yen=rest))

    def _settle(self, money: Settlement, debts: list[Debt]) -> int:
        """Returns the yen left over."""
        left = money.yen
        for debt in debts:
            if not left:
                break
            unpaid = debt.unpaid
            yen = min(unpaid, left)
            debt.settlements.append(Settlement(money.date, yen, money.means, money.position))
            left -= yen
            if yen == unpaid:
                self.unpaid = [other for other in self.unpaid if other is not debt]
        return left

    def _take(self, event: Event[Booked]) -> None:
        fact, position = event.body, event.position

        def received(yen: int, means: Means, bill: int | None = None) -> None:
            self.receive(Settlement(fact.date, yen, means, position), bill=bill)

        match fact:
            case Payment():
                received(fact.yen, "first_debit" if fact.first_debit else "payment", fact.bill)
            case OpeningBalance() if fact.yen > 0:
                due = fact.due_date or due_date(fact.date, None)
                self.owe(Debt(None, fact.date, due, fact.yen, position=position))
            case OpeningBalance():
                received(-fact.yen, "credit")
            case Refund():
                self.owe(Debt(None, fact.date, fact.date, fact.yen, position=position))
            case Deposit():
                self.held.move(fact.date, fact.action, fact.yen)
                if fact.action == "applied":
                    received(fact.yen, "deposit")
            case Assignment():
                self.counted[position] = min(fact.yen, self._truly_owed(fact.date))
                received(self.counted[position], "assignment")
            case WriteOff():
                self.counted[position] = min(fact.yen, self._truly_owed(fact.date))
                self.written_off += self.counted[position]
                received(self.counted[position], "write_off")
            case Recovery():  # What was recovered of a debt that was never owed is the customer's.
                self.counted[position] = min(fact.yen, self.written_off)
                self.written_off -= self.counted[position]
                received(fact.yen - self.counted[position], "recovery")

    def _truly_owed(self, day: dt.date) -> int:
        """Giving up a debt never makes credit, even where a bill is later taken below zero."""
        billed = (each for each in self.bills if each.revisions[0].date <= day)
        to_come = sum(c.yen for each in billed for c in each.credits if c.date > day)
        return max(self.balance - to_come, 0)


def _falls_due(debt: Debt) -> dt.date:
    return debt.due_date or dt.date.max


def in_turn(money: Sequence[Event[MoneyFact]], on: dt.date = dt.date.max) -> list[Event[Booked]]:
    """The facts that move an account up to the end of a day, in the order in which they count."""
    moving: list[Event[Booked]] = [*of_type(money, Movement), *of_type(money, OpeningBalance)]
    return sorted(
        (event for event in moving if event.body.date <= on),
        key=lambda event: (event.body.date, DAY_ORDER.index(event.body.kind), event.body.id),
    )


def replay_account(
    bills: Sequence[Bill],
    money: Sequence[Event[MoneyFact]],
    *,
    on: dt.date = dt.date.max,
) -> Account:
    """The account at the end of a day, from every bill in order of issue and the current facts."""
    bills, facts = [bill for bill in bills if bill.date <= on], in_turn(money, on)
    account = Account(bills=restate(bills, of_type(facts, Waiver)))
    set_due_dates(account.bills, bills)

    steps: list[tuple[dt.date, int, Debt | Settlement | Event[Booked]]] = []
    for each in account.bills:
        account.counted |= each.waived
        steps += [(debt.date, _BILLS_TURN, debt) for debt in each.debts]
    # Credit in hand goes to a day's debts in the order of payment too.
    steps.sort(key=lambda step: _falls_due(step[2]))  # type: ignore[arg-type]
    steps += [(c.date, _BILLS_TURN, c) for each in account.bills for c in each.credits]
    steps += [(event.body.date, DAY_ORDER.index(event.body.kind), event) for event in facts]
    for _, _, step in sorted(steps, key=itemgetter(0, 1)):
        if isinstance(step, Debt):
            account.owe(step)
        elif isinstance(step, Settlement):
            account.receive(step)
        else:
            account._take(step)
    return account


def account_of(dossier: Dossier, position: int, *, on: dt.date = dt.date.max) -> Account:
    """A contract's account at the end of a day, as known at a position of the log."""
    return replay_account(*dossier.account(position), on=on)
