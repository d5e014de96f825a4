"""When each debt falls due (支払期日), given that some wait to be collected with the next bill.

Those are a small bill (article 24(6)) and a small correction (翌月精算).
"""

import datetime as dt
from collections.abc import Collection, Sequence
from itertools import pairwise

from domain.bills import Bill
from projections.debts import Restated
from tariffs.dates import Month


def set_due_dates(restated: Sequence[Restated], bills: Sequence[Bill]) -> None:
    """`bills` are the same revisions, in their order of issue.

    A debt falls due when the customer was told, or when it would have if billed rightly at
    first, whichever is later.
    """
    calendar = _Calendar(restated, bills)
    for each in restated:
        for debt in each.debts:
            assert debt.bill
            debt.due_date = calendar.due_date(debt.bill)


def a_small_bill_waits(restated: Sequence[Restated], bills: Sequence[Bill]) -> bool:
    """Whether the next bill has one to collect, and so is never put off itself."""
    calendar = _Calendar(restated, bills)
    firsts = (each.revisions[0] for each in restated if not each.revisions[-1].withdrawn)
    return any(calendar.due_date(bill) is None for bill in firsts)


class _Calendar:
    def __init__(self, restated: Sequence[Restated], bills: Sequence[Bill]) -> None:
        self._bills = bills
        self._moved = {bill.month: bill.moved_due_date for bill in bills if bill.moved_due_date}
        self._withdrawn = {
            each.revisions[-1].month for each in restated if each.revisions[-1].withdrawn
        }
        self._as_told = {bill.month for bill in bills if bill.with_next and bill.revision == 1}
        self._as_restated = _put_off_if_billed_rightly(restated)
        self._raised_again = {
            raised.month: raised
            for each in restated
            if each.lowered and (raised := _raised_from_small(each))
        }

    def due_date(self, bill: Bill) -> dt.date | None:
        """Of the debt that this revision added."""
        dates: list[dt.date | None] = [self._own(bill)]
        if bill.with_next:
            dates.append(self._collected(bill, self._as_told, or_when_raised=True))
        if bill.settled_next:
            dates.append(self._collected(bill, self._as_told, by_any_month=True))
        if bill.month in self._as_restated:
            dates.append(self._collected(bill, self._as_restated))
        elif (raised := self._raised_again.get(bill.month)) and bill.revision < raised.revision:
            collected = self._collected(bill, self._as_told) or dt.date.max
            dates.append(min(collected, raised.due_date))
        return None if None in dates else max(filter(None, dates))

    def _own(self, bill: Bill) -> dt.date:
        return self._moved.get(bill.month, bill.due_date) if bill.revision == 1 else bill.due_date

    def _collected(
        self,
        waiting: Bill,
        put_off: Collection[Month | None],
        *,
        or_when_raised: bool = False,
        by_any_month: bool = False,
    ) -> dt.date | None:
        """The due date of the first bill that collects it."""
        since = False
        for bill in self._bills:
            since |= bill is waiting
            if bill.called_in or (bill.month is None and bill.revision == 1):
                collects = since  # No bill was to come.
            elif bill.revision > 1:
                raised = bill.month == waiting.month and not bill.with_next
                collects = since and raised and or_when_raised
            else:
                later = since if by_any_month else str(bill.month) > str(waiting.month)
                collects = later and bill.month not in put_off and bill.month not in self._withdrawn
            if collects:
                return self._own(bill)
        return None


def _raised_from_small(bill: Restated) -> Bill | None:
    """The last revision to raise a bill that was put off on being lowered."""
    found, first = None, bill.revisions[0]
    for before, after in pairwise(bill.revisions):
        if before.total < before.put_off_below <= min(first.total, after.total):
            found = after
    return found


def _put_off_if_billed_rightly(restated: Sequence[Restated]) -> set[Month | None]:
    """From the first bill that was lowered on: before it, what was told was right."""
    months: set[Month | None] = set()
    lowered = put_off = False
    for each in sorted(restated, key=lambda each: each.revisions[0].month or ""):
        first, latest = each.revisions[0], each.revisions[-1]
        lowered |= each.lowered and first.month is not None
        if latest.withdrawn:
            continue
        if not lowered:
            put_off = first.with_next
            continue
        limit = max(bill.put_off_below for bill in each.revisions)
        put_off = not put_off and bool(limit) and each.total < limit
        if put_off:
            months.add(first.month)
    return months
