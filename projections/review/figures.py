"""The figures in each kind of publication, with the range and the steps that are usual for them."""

import re
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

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
    TariffPublished,
)
from tariffs.areas import AREA_NAMES, SPOT_AREA_NAMES
from tariffs.dates import Month
from tariffs.money import ZERO, cut
from tariffs.text import Text

Bounds = tuple[Decimal | int, Decimal | int]
Jumps = Callable[[Decimal, Decimal, int], bool]  # Given two values and the months between them.

# Each range is somewhat wider than what has been published since 2012.
FUEL_UNIT_YEN = -20, 20
SUBSIDY_YEN = Decimal("0.8"), 9
LEVY_YEN, EARLY_LEVY_YEN = (1, 8), (Decimal("0.1"), 1)  # It passed 1 yen in 2015.
SPOT_YEN = 2, 50  # January 2021 was above it, and deserved a look.
CAPACITY_YEN = -1000, 1000
# By the key in the tariff file.
TARIFF_YEN = {
    r"\.basic\.by_amperes\.": (0, 5000),
    r"\.basic\..*per_unit$": (0, 3000),
    r"\.energy\..*price$": (0, 100),
}
IMPORT_YEN = {
    "crude": ("crude oil", "原油", (15_000, 160_000)),
    "lng": ("LNG", "LNG", (20_000, 250_000)),
    "coal": ("coal", "石炭", (5_000, 90_000)),
}


class Figure(NamedTuple):
    name: Text
    shown: Decimal  # As it was recorded.
    bounds: Bounds | None
    jumps: Jumps
    added: Decimal = ZERO  # To compare it with its neighbours.

    @property
    def value(self) -> Decimal:
        return self.shown + self.added


def _times(factor: int) -> Jumps:
    """By this factor within a year. Nothing is a multiple of 0."""

    def jumps(one: Decimal, other: Decimal, months: int) -> bool:
        low, high = sorted((abs(one), abs(other)))
        return months <= 12 and 0 < low * factor <= high

    return jumps


def _fuel_jumps(one: Decimal, other: Decimal, months: int) -> bool:
    """It follows a three-month mean, and so moves by about a yen a month at most."""
    step = abs(one - other)
    slipped = one * other < 0 or _times(5)(one, other, months)  # A sign, or a digit.
    return step >= 2 + months or (slipped and step * 2 >= 3 + (months - 1) * 2)


def _never(one: Decimal, other: Decimal, months: int) -> bool:
    return False


def figures_of(fact: Publication, subsidies: Mapping[Month, Decimal]) -> dict[str, Figure]:
    """By a key that the same figure has in the fact's neighbours."""
    match fact:
        case FuelUnitPrice():
            return _fuel_unit_price(fact, subsidies)
        case FuelPrices(window_end=month):
            return {
                field: Figure(
                    Text(f"{en} price to {month}", f"{month}までの{ja}価格"),
                    getattr(fact, field),
                    bounds,
                    _times(2),
                )
                for field, (en, ja, bounds) in IMPORT_YEN.items()
            }
        case SpotAverage():
            return _spot_means(fact)
        case Levy(year=year):
            name = Text(f"renewable levy for {year}", f"{year}年度の再エネ賦課金単価")
            bounds = LEVY_YEN if year >= 2015 else EARLY_LEVY_YEN
            return {"yen": Figure(name, fact.yen_per_kwh, bounds, _times(3))}
        case Subsidy(month=month) if fact.yen_per_kwh:
            name = Text(f"subsidy for {month}", f"{month}分の国の値引き単価")
            return {"yen": Figure(name, fact.yen_per_kwh, SUBSIDY_YEN, _times(5))}
        case CapacityPrice(year=year):
            name = Text(
                f"{fact.tariff} capacity price for {year}", f"{year}年度の供給能力維持費単価"
            )
            return {"yen": Figure(name, fact.yen_per_kw, CAPACITY_YEN, _times(5))}
        case CapacityReconciliation(notice_date=day):
            name = Text(f"{fact.tariff} reconciliation of {day}", f"{day} の通知の調整金単価")
            return {"yen": Figure(name, fact.yen_per_kw, CAPACITY_YEN, _never)}
        case TariffPublished():
            return _tariff_prices(fact)
    return {}


def _fuel_unit_price(fact: FuelUnitPrice, subsidies: Mapping[Month, Decimal]) -> dict[str, Figure]:
    area, month, yen = AREA_NAMES[fact.area], fact.month, fact.yen_per_kwh
    series = f" ({fact.series})" if fact.series else ""
    name = Text(
        f"{area} fuel unit price{series} for {month}", f"{area}の{month}分の燃料費調整単価{series}"
    )
    added = subsidies.get(month, ZERO) if fact.includes_subsidy else ZERO
    found = {"unit": Figure(name, yen, FUEL_UNIT_YEN, _fuel_jumps, added)}
    if fact.first_block_yen is not None:
        name = Text(f"first block's amount with the {name.en}", f"{name.ja}の最低料金分")
        low, high = sorted((yen * 7, yen * 20))  # A block is 10 to 15 kWh.
        found["block"] = Figure(name, fact.first_block_yen, (low - 3, high + 3), _never)
    return found


def _spot_means(fact: SpotAverage) -> dict[str, Figure]:
    area, month = SPOT_AREA_NAMES[fact.area], fact.month
    all_day = fact.all_day if fact.all_day is not None else _mean(fact.half_hours or "")
    means = (("all-day", "24時間", all_day), ("afternoon", "13〜22時", fact.afternoon))
    return {
        en: Figure(
            Text(f"{area} {en} spot mean for {month}", f"{area}の{month}のスポット価格{ja}平均"),
            yen,
            SPOT_YEN,
            _times(3),
        )
        for en, ja, yen in means
        if yen is not None
    }


@lru_cache(maxsize=64)
def _mean(series: str) -> Decimal | None:
    prices = [yen for yen in figures(series) if yen is not None]
    return cut(sum(prices, ZERO), over=len(prices)) if prices else None


def _tariff_prices(fact: TariffPublished) -> dict[str, Figure]:
    """Every decimal of its plans. Those of a revision are also compared with the version before."""
    since = Text(f" from {fact.applies_from}", f"（{fact.applies_from}から）")
    en, ja = (since.en, since.ja) if fact.applies_from else ("", "")
    return {
        path: Figure(
            Text(f"{path} of {fact.tariff}{en}", f"{fact.content.name}{ja}の {path}"),
            value,
            next((yen for key, yen in TARIFF_YEN.items() if re.search(key, path)), None),
            _times(4),
        )
        for path, value in _decimals("plans", fact.content.model_dump(include={"plans"})["plans"])
    }


def _decimals(path: str, value: object) -> Iterator[tuple[str, Decimal]]:
    if isinstance(value, Decimal):
        yield path, value
    elif isinstance(value, dict | list | tuple):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value, start=1):
            yield from _decimals(f"{path}.{key}", each)
