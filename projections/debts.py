"""The debts that bills create, as restated (訂正後の債務).

A revision that raises a bill adds a debt. One that lowers it is no payment: its yen come off
that bill's own debts, the youngest first, as if they had never been billed. So do a waiver's.
"""

import datetime as dt
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from domain.bills import Bill
from domain.events import Event
from domain.money import Waiver
from tariffs.lines import total_of

Means = Literal[
    "payment", "first_debit", "credit", "deposit", "assignment", "write_off", "recovery"
]
GIVEN_UP: tuple[Means, ...] = ("assignment", "write_off")


class Settlement(NamedTuple):
    date: dt.date
    yen: int
    means: Means
    position: int | None  # Of the fact that settled it; None for a bill's credit.


@dataclass(slots=True)
class Debt:
    """A first bill, a revision's increase, an opening balance, or a refund beyond the credit."""

    bill: Bill | None
    date: dt.date
    due_date: dt.date | None  # None while it waits to be collected with the next bill.
    yen: int
    numbers: Collection[int] = ()  # Of its bill's revisions: a payment may name any of them.
    position: int | None = None  # Of the fact behind it, if that is no bill.
    settlements: list[Settlement] = field(default_factory=list)
    taken_off: int = 0  # By lowerings and waivers, and so no longer in its yen.

    @property
    def unpaid(self) -> int:
        return self.yen - sum(settlement.yen for settlement in self.settlements)

    def days_overdue(self, on: dt.date) -> int:
        return max((on - self.due_date).days, 0) if self.due_date else 0


class Stage(NamedTuple):
    """A bill after one of its revisions or waivers."""

    bill: Bill
    total: int  # Less what is waived.
    debt: Debt | None  # The one that this added, though it may since have been restated to nothing.


@dataclass(slots=True)
class Restated:
    """One bill, through its revisions and waivers."""

    revisions: list[Bill]
    stages: list[Stage] = field(default_factory=list)
    credits: list[Settlement] = field(default_factory=list)
    waived: dict[int, int] = field(default_factory=dict)  # By the waiver's position.
    lowered: bool = False

    @property
    def total(self) -> int:
        return self.stages[-1].total

    @property
    def debts(self) -> list[Debt]:
        """The oldest first."""
        return [stage.debt for stage in self.stages if stage.debt and stage.debt.yen]

    def _come_to(self, total: int, bill: Bill, day: dt.date, numbers: Collection[int]) -> None:
        change = total - (self.total if self.stages else 0)
        rise = max(change, 0 if self.stages else _interest_on(bill))
        fall = rise - change
        self.lowered |= bool(fall and self.stages)
        for debt in reversed(self.debts) if fall else ():
            taken = min(fall, debt.yen)
            debt.yen, debt.taken_off, fall = debt.yen - taken, debt.taken_off + taken, fall - taken
        if fall:
            self.credits.append(Settlement(day, fall, "credit", None))
        added = Debt(bill, day, bill.due_date, rise, numbers) if rise else None
        self.stages.append(Stage(bill, total, added))


def revisions_by_bill(bills: Iterable[Bill]) -> list[list[Bill]]:
    """From bills in their order of issue."""
    found: dict[str | int, list[Bill]] = {}
    for index, bill in enumerate(bills):
        unnumbered = not (bill.month or bill.number or bill.document)  # A run's own document.
        found.setdefault(index if unnumbered else bill.key, []).append(bill)
    return list(found.values())


def restate(bills: Iterable[Bill], waivers: Sequence[Event[Waiver]]) -> list[Restated]:
    """Each bill in the order of its first issue. The waivers come in the order of their dates."""
    return [
        _restated(revisions, [each for each in waivers if each.body.month == revisions[0].month])
        for revisions in revisions_by_bill(bills)
    ]


def _restated(revisions: list[Bill], waivers: list[Event[Waiver]]) -> Restated:
    restated, numbers = Restated(revisions), [bill.number for bill in revisions]
    billed = forgone = 0
    coming = list(waivers)
    for bill, following in zip(revisions, [*revisions[1:], None], strict=True):
        # Not its total: a run that is dated back can leave an earlier revision out of a day.
        billed += bill.change
        restated._come_to(billed - min(forgone, max(billed, 0)), bill, bill.date, numbers)
        while coming and (following is None or coming[0].body.date < following.date):
            waiver = coming.pop(0).body
            forgone += waiver.yen
            day = max(waiver.date, bill.date)
            restated._come_to(billed - min(forgone, max(billed, 0)), bill, day, numbers)
    left = billed - restated.total
    for event in waivers:
        restated.waived[event.position] = min(event.body.yen, left)
        left -= restated.waived[event.position]
    return restated


def _interest_on(bill: Bill) -> int:
    """Interest charged on a bill is a debt even where the rest of that bill is a credit.

    Else a credit that settled a late debt would be undone by the interest that it gave rise to.
    """
    if bill.revision > 1 or not (bill.lines and bill.lines[-1].charge):
        return 0
    return int(total_of([line for line in bill.lines if line.amount > 0], "late_interest"))
