"""時間帯別料金: which band each half hour belongs to, and the kWh billed in each."""

import re
from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Annotated, Literal, Self, TypeAlias
from unicodedata import normalize

from pydantic import AfterValidator, model_validator

from tariffs.arrays import Integers, np
from tariffs.charges.calendar import OTHER_SEASON, Calendar
from tariffs.charges.tiers import Tier, Tiers, check_tiers
from tariffs.dates import SLOTS_A_DAY, Period
from tariffs.fields import Name, Quantity, Words, expected
from tariffs.indices import UnpricedError
from tariffs.lines import remembered
from tariffs.load import Load
from tariffs.money import cut, plain
from tariffs.sections import Section, check_one_of, wrong
from tariffs.text import Text

_HOURS = re.compile(r"([01]?[0-9]|2[0-4]):([03]0)-([01]?[0-9]|2[0-4]):([03]0)")
_WH = Decimal("0.001")


def _slots(hours: str) -> list[int]:
    """Counted from midnight. Hours that end before they start run on past it."""
    clock = [int(figure) for figure in found.groups()] if (found := _HOURS.fullmatch(hours)) else []
    first, end = (clock[at] * 2 + clock[at + 1] // 30 if clock else 0 for at in (0, 2))
    if first == end or first >= SLOTS_A_DAY or end > SLOTS_A_DAY:
        raise expected(
            'expected two different times on the hour or the half hour, such as "23:00-07:30"',
            '"23:00-07:30" のように、00分か30分の異なる時刻を2つ指定してください',
        )
    return [slot % SLOTS_A_DAY for slot in range(first, end if first < end else end + SLOTS_A_DAY)]


def _hours(text: str) -> str:
    _slots(text)
    return text


class Band(Section):
    """A half hour belongs to the first band whose conditions all hold at its start."""

    name: Name
    label: Name
    hours: tuple[Annotated[str, AfterValidator(_hours)], ...] | None = None
    days: Literal["weekday", "holiday"] | None = None
    seasons: tuple[Name, ...] | None = None
    price: Quantity | None = None
    tiers: Tiers = ()
    clause: Words | None = None  # If not that of the energy charge.

    @model_validator(mode="after")
    def _priced_one_way(self) -> Self:
        check_one_of(self, "price", "tiers")
        if self.tiers:
            check_tiers(self.tiers)
        if any(tier.up_to_per_kw or tier.summer_price is not None for tier in self.tiers):
            raise wrong(
                "tiers",
                "a band's tiers take no up_to_per_kw or summer_price; give summer a band of its own",
                "時間帯の段階に up_to_per_kw・summer_price は使えません。夏季は別の時間帯にしてください",
            )
        return self


Bands: TypeAlias = tuple[Band, ...]


@remembered
def tiers_of(band: Band) -> Tiers:
    return band.tiers or (Tier(price=band.price),)


def _key(name: str) -> str:
    """A sheet names a band by its label, in either width."""
    return "".join(normalize("NFKC", name).split()).casefold()


def check_bands(bands: Bands) -> None:
    taken: set[str] = set()
    for index, band in enumerate(bands):
        for field, name in (("name", band.name), ("label", band.label)):
            if _key(name) in taken:
                raise wrong(
                    f"bands.{index}.{field}",
                    f"an earlier band is already called {name}",
                    f"{name} は前の時間帯と同じ名前です",
                )
        taken |= {_key(band.name), _key(band.label)}
    if (bands[-1].hours, bands[-1].days, bands[-1].seasons) != (None, None, None):
        raise wrong(
            f"bands.{len(bands) - 1}",
            "the last band takes every other half hour; leave out its hours, days and seasons",
            "最後の時間帯は残りのすべての時間です。hours・days・seasons は指定しないでください",
        )


def check_against(bands: Bands, calendar: Calendar, key: str) -> None:
    """Every season must be the calendar's, and every band must get some half hour."""
    seasons = [*calendar.seasons, OTHER_SEASON]
    for index, band in enumerate(bands):
        if unknown := next((name for name in band.seasons or () if name not in seasons), None):
            raise wrong(
                f"{key}.{index}.seasons",
                f"unknown season {unknown}; calendar.seasons has {', '.join(seasons)}",
                f"{unknown} という季節はありません。calendar.seasons の季節: {', '.join(seasons)}",
            )
    matched = {index for kind in calendar.kinds_of_day() for index in _of_a_day(bands, *kind)}
    for index, band in enumerate(bands):
        if index not in matched:
            raise wrong(
                f"{key}.{index}",
                f"the band {band.name} can never match: earlier bands take all its half hours,"
                " or the calendar has no such days",
                f"時間帯 {band.name} にあたる時間がありません。前の時間帯がすべて含んでいるか、"
                "calendar に該当する日がありません",
            )


@remembered
def _of_a_day(bands: Bands, season: str, holiday: bool) -> tuple[int, ...]:
    found: dict[int, int] = {}
    for index, band in enumerate(bands):
        in_season = band.seasons is None or season in band.seasons
        if in_season and band.days in (None, "holiday" if holiday else "weekday"):
            for hours in ("00:00-24:00",) if band.hours is None else band.hours:
                found = dict.fromkeys(_slots(hours), index) | found
    return tuple(found[slot] for slot in range(SLOTS_A_DAY))


def of_half_hours(bands: Bands, calendar: Calendar, days: Period) -> list[int]:
    """The index of each half hour's band."""
    kinds = ((calendar.season_of(day.month), calendar.is_holiday(day)) for day in days)
    return [index for kind in kinds for index in _of_a_day(bands, *kind)]


@lru_cache(maxsize=512)  # Contracts that are read on the same days share them.
def _masks(bands: Bands, calendar: Calendar, days: Period) -> Integers:
    indexes = np.array(of_half_hours(bands, calendar, days))
    return np.array([indexes == index for index in range(len(bands))], dtype=np.int64)


def measured_kwh(
    bands: Bands, remainder: str | None, calendar: Calendar, load: Load, days: Period, kwh: int
) -> tuple[list[int], str]:
    """Each band is the sum of its half hours, half-up; but one takes what is left of the kWh."""
    sums = [
        units * load.times
        for units in _masks(bands, calendar, days).dot(load.during(days)).tolist()
    ]
    used = [(2 * each + load.over) // (2 * load.over) for each in sums]
    rest = [band.name for band in bands].index(remainder) if remainder else len(bands) - 1
    used[rest] = 0
    left = kwh - sum(used)
    used[rest] = max(left, 0)
    shown = "、".join(
        [
            f"{band.label} {plain(cut(Decimal(each), _WH, over=load.over))}kWh"
            for band, each in zip(bands, sums, strict=True)
        ]
    )
    working = (
        f"30分値の合計: {shown}。それぞれ四捨五入し、{bands[rest].label}は {kwh}kWh の残りとします"
    )
    while left < 0:
        largest = used.index(max(used))
        taken = min(-left, used[largest])
        used[largest], left = used[largest] - taken, left + taken
        working += f"。超えた {taken}kWh は{bands[largest].label}から差し引きました"
    return used, working


@remembered
def _indexes(bands: Bands) -> dict[str, int]:
    return {_key(name): at for at, band in enumerate(bands) for name in (band.label, band.name)}


def given_kwh(bands: Bands, given: Mapping[str, int], days: Period) -> list[int]:
    """A reading's kWh by band, in the plan's order."""
    used, indexes = [0] * len(bands), _indexes(bands)
    for name, kwh in given.items():
        if (index := indexes.get(_key(name))) is not None:
            used[index] += kwh
        elif kwh:
            known = ", ".join(band.name for band in bands)
            raise UnpricedError(
                Text(
                    f"the reading gives the band {name}, which the plan does not have for {days}"
                    f" (it has {known or 'none'}); correct its bands_kwh",
                    f"検針の時間帯 {name} は、{days.in_japanese()} の料金プランにありません"
                    f"（時間帯: {known or 'なし'}）。時間帯別使用量を訂正してください",
                )
            )
    return used
