"""What had been published as of one position: tariffs, and the indices that they draw on."""

from bisect import bisect_right
from collections.abc import Sequence
from copy import copy
from decimal import Decimal
from functools import lru_cache, partial
from typing import TypeVar

from domain.events import Event, current, of_type, stream_name
from domain.meter import SLOTS_A_DAY, figures
from domain.publications import (
    CapacityPrice,
    CapacityReconciliation,
    FuelPrices,
    FuelUnitPrice,
    Levy,
    Publication,
    SpotAverage,
    Subsidy,
    TariffPublished,
)
from tariffs.dates import Month, add_months, levy_year
from tariffs.indices import Figure, ImportPrices, Indices, Mean, Missing, Spot
from tariffs.model import Plan, Tariff
from tariffs.prices import PriceSheet, price_sheet

P = TypeVar("P", bound=Publication)
_AFTERNOON = range(26, 44)  # Time codes 27 to 44: 13:00 to 22:00.


def tariff_id(plan_id: str) -> str:
    return plan_id.partition("/")[0]


class Offer:
    """A plan as one version of its tariff has it."""

    def __init__(self, version: Event[TariffPublished], key: str) -> None:
        self.tariff: Tariff = version.body.content
        self.plan: Plan = self.tariff.plans[key]
        self.id = f"{self.tariff.id}/{key}"
        self.applies_from = version.body.first_bill_month
        self.source = version.position


class Market:
    def __init__(self, history: Sequence[Event[object]], position: int) -> None:
        self.history = history
        self.position = position
        self._positions = sorted(event.position for event in history)
        self._view = lru_cache(maxsize=64)(partial(Market, history))
        self._current = {event.stream: event for event in current(history, position)}
        self._versions: dict[str, list[Event[TariffPublished]]] = {}
        versions = of_type(self._current.values(), TariffPublished)
        for version in sorted(versions, key=lambda event: event.body.first_bill_month):
            self._versions.setdefault(version.body.tariff, []).append(version)
        self._offers: dict[tuple[str, Month], Offer | None] = {}
        self._sheets: dict[tuple[int, Month], PriceSheet | list[Missing]] = {}

    def as_of(self, position: int) -> "Market":
        """Positions with the same publications share their worked-out prices."""
        published = bisect_right(self._positions, position)
        market = copy(self._view(self._positions[published - 1] if published else 0))
        market.position = position
        return market

    @property
    def tariff_ids(self) -> list[str]:
        return sorted(self._versions)

    def _version(self, tariff: str, month: Month) -> Event[TariffPublished] | None:
        """The version in force for a bill month; before the first, the first."""
        versions = self._versions.get(tariff, [])
        in_force = [event for event in versions if event.body.first_bill_month <= month]
        return in_force[-1] if in_force else next(iter(versions), None)

    def offers(self, month: Month) -> list[Offer]:
        versions = filter(None, (self._version(tariff, month) for tariff in self.tariff_ids))
        return [Offer(version, key) for version in versions for key in version.body.content.plans]

    def offer(self, plan_id: str, month: Month) -> Offer | None:
        if (plan_id, month) not in self._offers:
            tariff, _, key = plan_id.partition("/")
            version = self._version(tariff, month)
            offered = version and key in version.body.content.plans
            self._offers[plan_id, month] = Offer(version, key) if version and offered else None
        return self._offers[plan_id, month]

    def prices(self, offer: Offer, month: Month) -> PriceSheet | list[Missing]:
        key = offer.source, month
        if key not in self._sheets:
            self._sheets[key] = price_sheet(offer.tariff, month, self._indices(offer.tariff, month))
        return self._sheets[key]

    def _find(self, kind: type[P], *key: object) -> Event[P] | None:
        event = self._current.get(stream_name("", "market", *map(str, key), kind.topic))
        return of_type([event], kind)[0] if event else None

    def _indices(self, tariff: Tariff, month: Month) -> Indices:
        spot_month, window_end, year = (
            add_months(month, -1),
            add_months(month, -3),
            levy_year(month),
        )
        spot = self._find(SpotAverage, tariff.area, spot_month)
        imports = self._find(FuelPrices, window_end)
        fuel = self._find(FuelUnitPrice, tariff.area, month)
        subsidy = self._find(Subsidy, month)
        levy = self._find(Levy, year)
        price = self._find(CapacityPrice, tariff.id, year)
        notices = [
            (str(notice.body.notice_date), Figure(notice.body.yen_per_kw, notice.position))
            for notice in of_type(self._current.values(), CapacityReconciliation)
            if notice.body.tariff == tariff.id and notice.body.first_bill_month == month
        ]
        return Indices(
            spot_month=spot_month,
            spot=_spot(spot) if spot else None,
            window_end=window_end,
            import_prices=_import_prices(imports) if imports else None,
            utility_fuel=Figure(fuel.body.yen_per_kwh, fuel.position) if fuel else None,
            utility_fuel_includes_subsidy=bool(fuel and fuel.body.includes_subsidy),
            subsidy=Figure(subsidy.body.yen_per_kwh, subsidy.position) if subsidy else None,
            levy=Figure(levy.body.yen_per_kwh, levy.position) if levy else None,
            capacity_price=Figure(price.body.yen_per_kw, price.position) if price else None,
            reconciliations=tuple(sorted(notices)),
        )


def _import_prices(event: Event[FuelPrices]) -> ImportPrices:
    return ImportPrices(event.body.crude, event.body.lng, event.body.coal, event.position)


def _spot(event: Event[SpotAverage]) -> Spot | None:
    """None until the month is whole, or if the area had no afternoon price in it."""
    fact = event.body
    if fact.all_day is not None and fact.afternoon is not None:
        return Spot(Mean(fact.all_day), Mean(fact.afternoon), event.position)
    if fact.awaited_days:
        return None
    prices = figures(fact.half_hours or "")
    afternoon = _mean([yen for slot, yen in enumerate(prices) if slot % SLOTS_A_DAY in _AFTERNOON])
    return Spot(_mean(prices), afternoon, event.position) if afternoon.slots else None


def _mean(prices: list[Decimal | None]) -> Mean:
    priced = [yen for yen in prices if yen is not None]
    return Mean(sum(priced, Decimal(0)), len(priced), len(prices) - len(priced))
