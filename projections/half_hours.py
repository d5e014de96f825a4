"""A contract's half-hour data (30分値), as arrays of whole numbers."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from domain.contract import Contract
from domain.events import Event
from domain.meter import SLOTS_A_DAY, HalfHours
from tariffs.dates import ONE_DAY, Period

WH = 3  # The decimal places of a kWh that a whole Wh has.


class Span(Struct, frozen=True, gc=False):
    """The half hours of some days. Its arrays have a row a day and 48 columns, from midnight."""

    period: Period
    # Whole Wh as int64, each below 10**9, and 0 where missing. If any figure is finer, they are
    # Python integers of 10**-places kWh, on which NumPy's sums and products stay exact.
    units: NDArray[np.int64]
    places: int
    missing: NDArray[np.bool_] | None  # None if every half hour is there.
    sources: tuple[int, ...]  # The positions of the events that gave them, each once.

    def kwh(self, units: int | np.integer) -> Decimal:
        """A sum of units, or of units times whole numbers, in kWh."""
        return Decimal(f"{units}e-{self.places}")


def half_hours_of(contract: Contract) -> "HalfHourData | None":
    days = contract.facts(HalfHours)
    return HalfHourData(days) if days else None


class HalfHourData:
    def __init__(self, days: Sequence[Event[HalfHours]]) -> None:
        self._days = {day.body.date: day for day in days if day.body.kwh.strip(",")}
        self._last = max(self._days, default=date.min)

    def _figures(self, day: date) -> list[str]:
        return self._days[day].body.kwh.split(",") if day in self._days else [""]

    def span(self, period: Period) -> Span:
        rows = [self._figures(day) if day in self._days else [""] * SLOTS_A_DAY for day in period]
        parts = [[text.partition(".") for text in row] for row in rows]
        places = max(WH, *(len(decimals) for row in parts for _, _, decimals in row))
        units = [[int(a + b.ljust(places, "0")) for a, _, b in row] for row in parts]
        missing = np.array(rows) == ""
        return Span(
            period,
            np.array(units, dtype=np.int64 if places == WH else object),
            places,
            missing if missing.any() else None,
            tuple(self._days[day].position for day in period if day in self._days),
        )

    def has_any(self, period: Period) -> bool:
        return any(day in period for day in self._days)

    def reaches(self, end_date: date) -> bool:
        """Whether there is data for the last half hour before this day, or for any later."""
        last_date = end_date - ONE_DAY
        return self._last > last_date or bool(self._figures(last_date)[-1])

    def first_missing(self, period: Period) -> str | None:
        for day in period:
            figures = self._figures(day)
            if "" in figures:
                hour, half = divmod(figures.index(""), 2)
                return f"{day} {hour:02}:{30 * half:02}"
        return None

    def kwh(self, days: Iterable[date]) -> Decimal:
        return sum((Decimal(kwh) for day in days for kwh in self._figures(day)), Decimal(0))

    def demand(self, period: Period) -> Decimal:
        """kW: twice the highest half hour."""
        return 2 * max(Decimal(kwh) for day in period for kwh in set(self._figures(day)))

    def sources(self, period: Period) -> tuple[int, ...]:
        return tuple(self._days[day].position for day in period)
