"""What had been published as of one position: tariffs, and the indices that they draw on."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from copy import copy
from datetime import date
from functools import lru_cache, partial

from domain.events import Event, current, of_type
from domain.indices import RecordedIndices
from domain.publications import TariffPublished
from tariffs.dates import Month, Period, add_months, nominal_date
from tariffs.indices import Missing
from tariffs.model import Plan, Tariff
from tariffs.parts import Version
from tariffs.prices import PriceSheet, price_sheet


def tariff_id(plan_id: str) -> str:
    return plan_id.partition("/")[0]


class Offer:
    """A plan as one version of its tariff has it."""

    def __init__(self, version: Event[TariffPublished], key: str) -> None:
        self.tariff: Tariff = version.body.content
        self.plan: Plan = self.tariff.plans[key]
        self.version = Version(self.tariff, self.plan)
        self.id = f"{self.tariff.id}/{key}"
        self.first_month, self.first_day = version.body.from_month, version.body.from_day
        self.source = version.position

    def is_in_force(self, month: Month, day: date) -> bool:
        """False before a tariff's first version, which stands in for whatever came earlier."""
        return day >= self.first_day if self.first_day else month >= self.first_month


def _first_of_the_month_before(month: Month) -> date:
    return nominal_date(add_months(month, -1), 1)


class Market:
    def __init__(self, history: Sequence[Event[object]], position: int) -> None:
        self.history = history
        self.position = position
        self._positions = sorted(event.position for event in history)
        self._view = lru_cache(maxsize=64)(partial(Market, history))
        latest = {event.stream: event for event in current(history, position)}
        self.indices = RecordedIndices(latest)
        self._versions: dict[str, list[Event[TariffPublished]]] = {}
        self._revision_days: dict[str, list[date]] = {}
        versions = of_type(latest.values(), TariffPublished)
        for version in sorted(versions, key=lambda event: event.body.applies_from or ""):
            self._versions.setdefault(version.body.tariff, []).append(version)
            if day := version.body.from_day:
                self._revision_days.setdefault(version.body.tariff, []).append(day)
        self._offers: dict[tuple[int, str], Offer | None] = {}
        self._monthly: dict[tuple[str, Month], Offer | None] = {}
        self._sheets: dict[tuple[int, int | None, Month], PriceSheet | list[Missing]] = {}

    def as_of(self, position: int) -> "Market":
        """Positions with the same publications share their worked-out prices."""
        published = bisect_right(self._positions, position)
        market = copy(self._view(self._positions[published - 1] if published else 0))
        market.position = position
        return market

    @property
    def tariff_ids(self) -> list[str]:
        return sorted(self._versions)

    def is_revised_by_day(self, plan_id: str) -> bool:
        return bool(self._revision_days) and tariff_id(plan_id) in self._revision_days

    def offers_during(
        self, plan_id: str, month: Month, period: Period, opening: Callable[[Month], date]
    ) -> dict[date, Offer] | None:
        """Each version of a plan by its first day in a period. None if one lacks the plan."""
        revised = [day for day in self._revision_days.get(tariff_id(plan_id), ()) if day in period]
        offers = {}
        for day in (period.start_date, *revised):
            if (offer := self.offer(plan_id, month, day, opening)) is None:
                return None
            offers[day] = offer
        return offers

    def offer(
        self,
        plan_id: str,
        month: Month,
        day: date | None = None,
        opening: Callable[[Month], date] = _first_of_the_month_before,
    ) -> Offer | None:
        """The plan on a day of a bill month's period; without a day, as that month ends.

        A version by month counts from the first day of that month's period, which `opening` gives.
        """
        if (plan_id, month) in self._monthly:
            return self._monthly[plan_id, month]
        tariff, _, key = plan_id.partition("/")
        version = self._version(tariff, month, day or nominal_date(month, 31), opening)
        offer = self._offer(version, key) if version else None
        if tariff not in self._revision_days:
            self._monthly[plan_id, month] = offer
        return offer

    def _version(
        self, tariff: str, month: Month, day: date, opening: Callable[[Month], date]
    ) -> Event[TariffPublished] | None:
        """The one in force; before the first, the first."""
        versions = self._versions.get(tariff, [])
        by_month = by_day = None
        for version in versions:
            if version.body.from_day is None:
                by_month = version if version.body.from_month <= month else by_month
            elif version.body.from_day <= day:
                by_day = version
        if by_day and by_month and (revised := by_month.body.from_month):
            return by_month if opening(revised) > by_day.body.first_day_of_use else by_day
        return by_day or by_month or next(iter(versions), None)

    def _offer(self, version: Event[TariffPublished], key: str) -> Offer | None:
        if (version.position, key) not in self._offers:
            offered = key in version.body.content.plans
            self._offers[version.position, key] = Offer(version, key) if offered else None
        return self._offers[version.position, key]

    def versions_of(self, plan_id: str) -> list[Offer]:
        tariff, _, key = plan_id.partition("/")
        offers = (self._offer(version, key) for version in self._versions.get(tariff, ()))
        return [offer for offer in offers if offer]

    def offers(self, month: Month, day: date | None = None) -> list[Offer]:
        day, opening = day or nominal_date(month, 31), _first_of_the_month_before
        versions = (self._version(tariff, month, day, opening) for tariff in self.tariff_ids)
        offers = (self._offer(v, key) for v in versions if v for key in v.body.content.plans)
        return [offer for offer in offers if offer]

    def prices(self, offer: Offer, month: Month) -> PriceSheet | list[Missing]:
        key = offer.source, offer.plan.block_kwh, month
        if key not in self._sheets:
            self._sheets[key] = price_sheet(offer.tariff, offer.plan, month, self.indices)
        return self._sheets[key]
