"""The indices on record as of one position, as the kinds of price ask for them."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import TypeVar

from domain.events import Event, of_type, stream_name
from domain.meter import figures
from domain.publications import (
    CapacityPrice,
    CapacityReconciliation,
    FuelPrices,
    FuelUnitPrice,
    Levy,
    Publication,
    SpotAverage,
    Subsidy,
)
from tariffs.areas import Area, SpotArea
from tariffs.charges.procurement import means_of
from tariffs.dates import SLOTS_A_DAY, Month, month_of
from tariffs.indices import Figure, ImportPrices, Mean, SpotDay, SpotMeans, UtilityFuel

P = TypeVar("P", bound=Publication)


class RecordedIndices:
    def __init__(self, current: Mapping[str, Event[object]]) -> None:
        """`current` has each stream's latest event."""
        self._current = current
        self._prices: dict[int, list[Decimal | None]] = {}

    def _find(self, kind: type[P], *key: object) -> Event[P] | None:
        event = self._current.get(stream_name("", "market", *map(str, key), kind.topic))
        return of_type([event], kind)[0] if event else None

    def _half_hours(self, event: Event[SpotAverage]) -> list[Decimal | None]:
        if event.position not in self._prices:
            self._prices[event.position] = figures(event.body.half_hours or "")
        return self._prices[event.position]

    def spot_means(self, area: SpotArea, month: Month) -> SpotMeans | None:
        """As given; or else from the half hours, once the month is whole."""
        if (event := self._find(SpotAverage, area, month)) is None:
            return None
        fact, sources = event.body, (event.position,)
        if fact.all_day is not None and fact.afternoon is not None:
            return SpotMeans(Mean(fact.all_day), Mean(fact.afternoon), sources)
        return None if fact.awaited_days else means_of(self._half_hours(event), sources)

    def spot_day(self, area: SpotArea, day: date) -> SpotDay | None:
        event = self._find(SpotAverage, area, month_of(day))
        if event is None or event.body.half_hours is None or day.day in event.body.awaited_days:
            return None
        end = day.day * SLOTS_A_DAY
        return SpotDay(self._half_hours(event)[end - SLOTS_A_DAY : end], event.position)

    def import_prices(self, window_end: Month) -> ImportPrices | None:
        if (event := self._find(FuelPrices, window_end)) is None:
            return None
        return ImportPrices(event.body.crude, event.body.lng, event.body.coal, event.position)

    def utility_fuel(self, area: Area, month: Month, series: str | None) -> UtilityFuel | None:
        if (event := self._find(FuelUnitPrice, area, month, *filter(None, [series]))) is None:
            return None
        fact, source = event.body, event.position
        return UtilityFuel(fact.yen_per_kwh, fact.first_block_yen, fact.includes_subsidy, source)

    def subsidy(self, month: Month) -> Figure | None:
        event = self._find(Subsidy, month)
        return Figure(event.body.yen_per_kwh, event.position) if event else None

    def levy(self, year: int) -> Figure | None:
        event = self._find(Levy, year)
        return Figure(event.body.yen_per_kwh, event.position) if event else None

    def capacity_price(self, tariff: str, year: int) -> Figure | None:
        event = self._find(CapacityPrice, tariff, year)
        return Figure(event.body.yen_per_kw, event.position) if event else None

    def reconciliations(self, tariff: str, month: Month) -> list[tuple[date, Figure]]:
        return sorted(
            (notice.body.notice_date, Figure(notice.body.yen_per_kw, notice.position))
            for notice in of_type(self._current.values(), CapacityReconciliation)
            if notice.body.tariff == tariff and notice.body.first_bill_month == month
        )
