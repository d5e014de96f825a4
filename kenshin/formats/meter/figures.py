"""One half hour's figure, from its cell to its place in a day."""

from decimal import Decimal
from typing import TypeAlias

from domain.half_hours import MISSING, kwh_of, wh_of
from kenshin.formats.days import given_twice
from kenshin.formats.sheets import cells
from kenshin.formats.sheets.cells import Remembered
from kenshin.formats.source import UnreadableError

Figure: TypeAlias = int | Decimal  # In Wh, or MISSING.


def in_wh(unit: str = "") -> Remembered[str, Figure]:
    """Reads the cells of a column in a unit."""
    power = cells.POWERS_OF_KWH.get(unit, 0)
    return Remembered(lambda cell: wh_of(cells.figure(cell, power)))


def fill(slots: list[Figure], slot: int, wh: Figure, day: object) -> None:
    if wh == MISSING:
        return
    if slots[slot] not in (MISSING, wh):
        raise UnreadableError(*given_twice(day, slot, kwh_of(slots[slot]), kwh_of(wh)))
    slots[slot] = wh
