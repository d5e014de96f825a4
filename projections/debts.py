"""The debts that bills create, and when each falls due (支払期日)."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from msgspec import Struct

from domain.bills import Bill
from tariffs.dates import Month

Means = Literal["payment", "first_debit", "credit", "deposit", "assignment", "write_off"]


class Settlement(NamedTuple):
    date: dt.date
    yen: int
    means: Means
    position: int | None  # Of the fact that settled it; None for a bill's credit.
    month: Month | None = None  # Of the bill whose credit it is.


@dataclass(slots=True)
class Debt:
    """A first bill's total, the increase of a revision, or a refund that no credit covered."""

    bill: Bill | None
    date: dt.date
    due_date: dt.date | None  # None while a small bill waits for the next.
    yen: int
    settlements: list[Settlement] = field(default_factory=list)

    @property
    def unpaid(self) -> int:
        return self.yen - sum(settlement.yen for settlement in self.settlements)

    def days_overdue(self, on: dt.date) -> int:
        return max((on - self.due_date).days, 0) if self.due_date else 0


class Due(Struct, frozen=True, gc=False):
    """All of a bill that its due date depends on."""

    month: Month | None
    revision: int
    due_date: dt.date
    with_next: bool
    moved_due_date: dt.date | None
    supplied_to: dt.date | None

    @classmethod
    def of(cls, bill: Bill) -> "Due":
        to = bill.supply.period.end_date if bill.supply else None
        return cls(
            bill.month, bill.revision, bill.due_date, bill.with_next, bill.moved_due_date, to
        )


def due_dates(bills: Sequence[Due], *, ended: dt.date | None) -> list[dt.date | None]:
    """When each bill's debt falls due, given the bills in their order of issue.

    A small bill falls due with the first later one that is collected (article 24(6)).
    """
    moved = {bill.month: bill.moved_due_date for bill in bills if bill.moved_due_date}
    own = [
        moved.get(bill.month, bill.due_date) if bill.revision == 1 else bill.due_date
        for bill in bills
    ]

    def with_next(index: int) -> dt.date | None:
        month = bills[index].month or ""
        for other, bill in enumerate(bills):
            is_last = bool(ended and bill.supplied_to and bill.supplied_to >= ended)
            same_month = bill.month in (None, month)  # Its revision, or a closing document.
            follows = (other > index or is_last) if same_month else str(bill.month) > month
            if follows and (is_last or not bill.with_next):
                return max(own[index], own[other])
        return None

    return [with_next(index) if bill.with_next else own[index] for index, bill in enumerate(bills)]


def debt_and_credit(bill: Bill) -> tuple[int, int]:
    """What a bill adds to the debts and to the credit: the difference is its `change`.

    Interest charged on a bill is never netted against that bill's credit. If it were, a credit
    that just settled a late debt would be undone by the interest that it gave rise to.
    """
    interest = 0
    if bill.revision == 1:
        for line in bill.lines:
            if line.kind == "late_interest" and line.amount > 0:
                interest += int(line.amount)
    credit = max(interest - bill.change, 0)
    return bill.change + credit, credit
