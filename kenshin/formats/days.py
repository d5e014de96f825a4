"""Many days of half hours as one entry: a month's files hold millions of them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from domain.half_hours import WattHours
from domain.meter import HalfHours
from kenshin.errors import Place
from kenshin.formats.entries import Entry
from tariffs.arrays import Array

Owner = tuple[tuple[str, Any], ...]  # The contract or supply point, and any reason, as pairs.
OWNER_FIELDS = ("contract", "supply_point", "reason", "retracted")
# A grid file's rank is one of these plus its 更新番号, so confirmed figures outrank all others.
ONE_SLOT_EDITION, DAILY_EDITION, MONTHLY_EDITION = -100, 0, 100


class Days(NamedTuple):
    """Each array has an item a day. Parts of one day may come apart, and are joined later."""

    owners: list[Owner]
    owner: Array  # An index into `owners`.
    ordinal: Array
    row: Array
    wh: WattHours

    def entry(
        self, file: str, headers: Mapping[str, str] | None = None, edition: int | None = None
    ) -> Entry:
        values = {"type": HalfHours.topic, "days": self}
        return Entry(Place(file, int(self.row[0])), values, headers, edition)


def days_of(entry: Entry) -> Days | None:
    days = entry.values.get("days")
    return days if type(days) is Days else None


def given_twice(day: object, slot: int, first: str, second: str) -> tuple[str, str]:
    """One file may give a half hour twice only with the same figure."""
    when = f"{day} {slot // 2}:{slot % 2 * 30:02}"
    return (
        f"the half hour from {when} is given twice, as {first} and {second}; keep one",
        f"{when} からの30分値が2回あり、{first} と {second} で異なります",
    )
