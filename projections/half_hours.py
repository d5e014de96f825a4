"""A contract's half hours (30分値) as they stand, whichever events gave each day."""

from bisect import bisect_left
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from operator import attrgetter

from msgspec import Struct

from domain.contract import Contract
from domain.events import Event
from domain.half_hours import (
    LONGEST_PACK_DAYS,
    MISSING,
    PackedDays,
    WattHours,
    from_series,
    in_whole_units,
)
from domain.meter import HalfHours
from tariffs.arrays import Booleans, Integers, np
from tariffs.dates import SLOTS_A_DAY, Period, half_hour_of
from tariffs.money import plain

_FIRST, _POSITION = attrgetter("first"), attrgetter("position")


class Span(Struct, frozen=True, gc=False):
    """The half hours of some days. Its arrays have a row a day and 48 columns, from midnight."""

    period: Period
    # Whole Wh as int64, each below 10**9, and 0 where missing. If any figure is finer, they are
    # Python integers of 10**-places kWh, on which NumPy's sums and products stay exact.
    units: Integers
    places: int
    missing: Booleans | None  # None if every half hour is there.
    sources: tuple[int, ...]  # The positions of the events that gave them, each once.
    total: int  # Of the units.

    def kwh(self, units: "int | np.integer") -> Decimal:
        """A sum of units, or of units times whole numbers, in kWh."""
        return Decimal(f"{units}e-{self.places}")


class _Layer:
    """The days that one event gives, from the ordinal `first` to before `end`."""

    __slots__ = ("_body", "_wh", "end", "first", "offsets", "position")

    def __init__(self, event: Event[HalfHours] | Event[PackedDays]) -> None:
        body = self._body = event.body
        self._wh: WattHours | None = None
        self.position = event.position
        self.offsets: Sequence[int]
        if isinstance(body, PackedDays):
            self.first, self.offsets = body.first_date.toordinal(), body.day_offsets
        else:
            self.first, self.offsets = body.date.toordinal(), (0,)
        self.end = self.first + self.offsets[-1] + 1

    @property
    def wh(self) -> WattHours:
        if self._wh is None:
            body = self._body
            self._wh = body.unpack() if isinstance(body, PackedDays) else from_series([body.kwh])
        return self._wh

    def covers(self, first: int, end: int) -> bool:
        return self.first <= first and end <= self.end == self.first + len(self.offsets)


def half_hours_of(contract: Contract) -> "HalfHourData | None":
    packs, days = contract.facts(PackedDays), contract.facts(HalfHours)
    return HalfHourData([*map(_Layer, packs), *map(_Layer, days)]) if packs or days else None


class HalfHourData:
    def __init__(self, layers: list[_Layer]) -> None:
        self._layers = sorted(layers, key=_FIRST)
        self._spans: dict[tuple[int, int], Span] = {}
        self._end: int | None = None

    def span(self, period: Period) -> Span:
        return self._span(period.start_date.toordinal(), period.end_date.toordinal())

    def _span(self, first: int, end: int) -> Span:
        if (span := self._spans.get((first, end))) is None:
            wh, sources = self._overlay(first, end)
            units, places = in_whole_units(wh)
            missing = None
            if units.min(initial=0) == MISSING:
                missing, units = units == MISSING, np.maximum(units, 0)
            period = Period(date.fromordinal(first), date.fromordinal(end))
            span = self._spans[first, end] = Span(
                period, units, places, missing, sources, int(units.sum())
            )
        return span

    def _within(self, first: int, end: int) -> list[_Layer]:
        low = bisect_left(self._layers, first - LONGEST_PACK_DAYS, key=_FIRST)
        near = self._layers[low : bisect_left(self._layers, end, key=_FIRST)]
        return sorted((layer for layer in near if layer.end > first), key=_POSITION)

    def _overlay(self, first: int, end: int) -> tuple[WattHours, tuple[int, ...]]:
        """Each day from the latest event that has it."""
        layers = self._within(first, end)
        if layers and (top := layers[-1]).covers(first, end) and top.wh.dtype == np.int64:
            return top.wh[first - top.first : end - top.first], (top.position,)
        fine = any(layer.wh.dtype == object for layer in layers)
        wh = np.full((end - first, SLOTS_A_DAY), MISSING, object if fine else np.int64)
        sources = {}
        for layer in layers:
            for offset, figures in zip(layer.offsets, layer.wh, strict=True):
                if first <= (day := layer.first + offset) < end:
                    wh[day - first], sources[day] = figures, layer.position
        return wh, tuple(dict.fromkeys(sources[day] for day in sorted(sources)))

    def has_any(self, period: Period) -> bool:
        first, end = period.start_date.toordinal(), period.end_date.toordinal()
        if first >= end or not self._within(first, end):
            return False
        missing = self._span(first, end).missing
        return missing is None or not missing.all()

    def reaches(self, end_date: date) -> bool:
        """Whether there is data for the last half hour before this day, or for any later."""
        return self.end >= end_date.toordinal() * SLOTS_A_DAY

    @property
    def end(self) -> int:
        if self._end is None:
            self._end = self._after_the_last()
        return self._end

    def _after_the_last(self) -> int:
        """Counted in half hours, as days are by their ordinals."""
        for layer in sorted(self._layers, key=attrgetter("end"), reverse=True):
            missing = self._span(layer.first, layer.end).missing
            if missing is None:
                return layer.end * SLOTS_A_DAY
            if not missing.all():
                return layer.first * SLOTS_A_DAY + int(np.flatnonzero(~missing)[-1]) + 1
        return 0

    def first_missing(self, period: Period) -> str | None:
        if (missing := self.span(period).missing) is None:
            return None
        return half_hour_of(period.start_date, int(missing.argmax()))

    def demand(self, period: Period) -> Decimal:
        """kW: twice the highest half hour."""
        span = self.span(period)
        return 2 * Decimal(plain(span.kwh(span.units.max())))

    def sources(self, period: Period) -> tuple[int, ...]:
        return self.span(period).sources
