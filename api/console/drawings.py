"""The geometry of the charts and the calendar.

Lengths across the page are percentages, so that a chart fits any width and its text keeps its size.
"""

import datetime as dt
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from kenshin.results.bills import BillView, Explanation
from tariffs.dates import ONE_DAY, Period, add_months

CHART_MONTHS = 13  # So that the same month of last year is in view.


class Column(NamedTuple):
    month: str
    bill: BillView | None
    height: float  # From 0 to 1.


def usage_columns(bills: Sequence[BillView]) -> list[Column]:
    by_month = {bill.month: bill for bill in bills if bill.month and not bill.withdrawn}
    if not by_month:
        return []
    months = [add_months(max(by_month), back) for back in range(1 - CHART_MONTHS, 1)]
    kwh = [by_month[month].kwh if month in by_month else 0 for month in months]
    return [
        Column(month, by_month.get(month), used / (max(kwh) or 1))
        for month, used in zip(months, kwh, strict=True)
    ]


class Bar(NamedTuple):
    start: float
    end: float


class Waterfall(NamedTuple):
    first: Bar
    steps: list[Bar]
    last: Bar
    broken: bool  # The axis does not start at 0, as small causes would not show beside the totals.


def waterfall(first_total: int, moves: Sequence[int]) -> Waterfall:
    levels = list(accumulate(moves, initial=first_total))
    low, high = min(levels), max(levels)
    floor = max(low - (high - low) / 3, 0) if 0 < low < high else min(low, 0)
    span = (max(high, 0) - floor) or 1

    def bar(start: float, end: float) -> Bar:
        return Bar(*(round((yen - floor) / span * 100, 2) for yen in (start, end)))

    base = max(floor, 0)
    steps = [bar(start, end) for start, end in pairwise(levels)]
    return Waterfall(bar(base, levels[0]), steps, bar(base, levels[-1]), broken=floor > 0)


class Square(NamedTuple):
    day: dt.date
    split: int | None  # From 1. None outside the period.
    stopped: bool


def calendar(bill: Explanation) -> list[list[Square]]:
    """Weeks from Sunday, through the day of the closing reading."""
    if not bill.splits:
        return []
    stops, resumptions = (
        [each.effective_date for each in bill.events if each.type == topic and each.effective_date]
        for topic in ("supply_suspended", "supply_resumed")
    )

    def square(day: dt.date) -> Square:
        for number, split in enumerate(bill.splits, 1):
            if split.from_date <= day < split.to_date:
                stopped = sum(on <= day for on in stops) > sum(on <= day for on in resumptions)
                return Square(day, number, stopped)
        return Square(day, None, False)

    first, last = bill.splits[0].from_date, bill.splits[-1].to_date
    sunday = first - first.isoweekday() % 7 * ONE_DAY
    next_sunday = last + (7 - last.isoweekday() % 7) * ONE_DAY
    squares = list(map(square, Period(sunday, next_sunday)))
    return [squares[start : start + 7] for start in range(0, len(squares), 7)]
