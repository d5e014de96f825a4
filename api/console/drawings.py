"""The geometry of the charts and the calendar.

Lengths across the page are percentages, so that a chart fits any width and its text keeps its size.
"""

import datetime as dt
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import accumulate, pairwise
from typing import NamedTuple

from kenshin.results.bills import BillView, Explanation
from kenshin.results.insight import BillHalfHours, HalfHourView
from tariffs.dates import ONE_DAY, Period, add_months

CHART_MONTHS = 13  # So that the same month of last year is in view.
PRICE_SHADES, BAND_SHADES = 5, 6


class Column(NamedTuple):
    month: str
    kwh: int | None
    bill: BillView | None
    height: float  # From 0 to 1.


def usage_columns(bills: Sequence[BillView], past_kwh: Mapping[str, int]) -> list[Column]:
    """`past_kwh` is by month, for those that another system billed."""
    by_month = {bill.month: bill for bill in bills if bill.month and not bill.withdrawn}
    kwh = {**past_kwh, **{month: bill.kwh for month, bill in by_month.items()}}
    if not kwh:
        return []
    months = [add_months(max(kwh), back) for back in range(1 - CHART_MONTHS, 1)]
    most = max(kwh.get(month, 0) for month in months) or 1
    return [Column(m, kwh.get(m), by_month.get(m), kwh.get(m, 0) / most) for m in months]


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


class HalfHourChart(NamedTuple):
    """A row for each day and a column for each half hour, one unit square to a half hour."""

    days: list[dt.date]
    grounds: dict[str, str]  # By class, the path of the half hours in one band or range of prices.
    bars: str  # The path of the kWh.
    legend: dict[str, str]  # By class.
    most_kwh: Decimal
    note: str


def half_hours(found: BillHalfHours | None) -> HalfHourChart | None:
    if not (found and found.half_hours):
        return None
    first = found.half_hours[0].start.date()
    most = max(each.kwh or Decimal(0) for each in found.half_hours)
    shades, legend = _by_price(found.half_hours) or _by_band(found)
    grounds, bars = defaultdict[str, str](str), []
    for each, shade in zip(found.half_hours, shades, strict=True):
        x, y = each.start.hour * 2 + each.start.minute // 30, (each.start.date() - first).days
        grounds["missing" if each.kwh is None else shade] += f"M{x} {y}h1v.92h-1z"
        if each.kwh:
            bars.append(f"M{x}.2 {y}.92h.6v-{each.kwh / most * Decimal('0.84'):.2f}h-.6z")
    if "missing" in grounds:
        legend["missing"] = "欠測"
    days = list(Period(first, found.half_hours[-1].start.date() + ONE_DAY))
    return HalfHourChart(days, dict(grounds), "".join(bars), legend, most, found.note)


def _by_band(found: BillHalfHours) -> tuple[list[str], dict[str, str]]:
    classes = {band.name: f"band-{n % BAND_SHADES}" for n, band in enumerate(found.bands)}
    legend: dict[str, str] = {}
    for band in found.bands:
        sharing = legend.get(classes[band.name])
        legend[classes[band.name]] = (
            f"{f'{sharing}・' if sharing else ''}{band.label} {band.kwh:,} kWh"
        )
    return [classes.get(each.band or "", "plain") for each in found.half_hours], legend


def _by_price(slots: Sequence[HalfHourView]) -> tuple[list[str], dict[str, str]] | None:
    """As many half hours in each shade, so that one spike does not pale all the rest."""
    prices = sorted(each.unit_price for each in slots if each.unit_price is not None)
    if not prices:
        return None
    floors = sorted({prices[len(prices) * n // PRICE_SHADES] for n in range(PRICE_SHADES)})
    legend = {f"price-{n}": f"{floor}円〜" for n, floor in enumerate(floors)}
    legend[f"price-{len(floors) - 1}"] += f"{prices[-1]}円/kWh"
    shades = [
        "plain" if price is None else f"price-{bisect_right(floors, price) - 1}"
        for price in (each.unit_price for each in slots)
    ]
    return shades, legend
