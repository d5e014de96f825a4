"""A contract's half-hour data (30分値), summed by day."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from domain.events import Event
from domain.meter import HalfHours
from tariffs.dates import ONE_DAY, Period


class HalfHourData:
    def __init__(self, days: Sequence[Event[HalfHours]]) -> None:
        self._days = {day.body.date: day for day in days if day.body.kwh.strip(",")}
        self._last = max(self._days, default=date.min)

    def _figures(self, day: date) -> list[str]:
        return self._days[day].body.kwh.split(",") if day in self._days else [""]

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
