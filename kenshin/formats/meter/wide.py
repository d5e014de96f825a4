"""A table of half hours with a row for each contract and day."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from domain.half_hours import MISSING, WattHours, as_array, kwh_of
from kenshin.formats.entries import Entry
from kenshin.formats.facts.headers import Column, name_and_unit
from kenshin.formats.meter.figures import in_wh
from kenshin.formats.meter.rows import Check, Rows, cells_in, numbers
from kenshin.formats.sheets import cells, date_cells
from kenshin.formats.sheets.cells import Remembered
from kenshin.formats.sheets.tables import Block
from kenshin.formats.source import Source, UnreadableError
from kenshin.formats.unsplit import Figures, Unsplit
from tariffs.dates import SLOTS_A_DAY

ROUNDING_WH = 1000  # A day's total may be in whole kWh.
_TOTAL = re.compile(
    r"(?:1?日間?の?)?(?:合?計|量|(?:合計)?(?:使用|電力|使用電力)量(?:合?計)?)|total|sum|kwh"
)


class WideReader:
    def __init__(self, rows: Rows, dated: Column, slots: list[Column]) -> None:
        """`slots` are the 48 columns, from midnight."""
        self._rows, self._dated, self._slots = rows, dated, slots
        self._positions = [column.position for column in slots]
        self._unsplit_figures = Figures(rows.figures.__getitem__)
        named = ((column, *name_and_unit(column.header)) for column in rows.others)
        self._totals = [
            (column, in_wh(unit or rows.unit))
            for column, name, unit in named
            if _TOTAL.fullmatch(name)
        ]
        self._ordinals = Remembered[str, int](
            lambda cell: date_cells.moment(cells.content_of(cell)).toordinal()
        )

    def read(self) -> Iterator[Entry]:
        rows = self._rows
        checks: list[Check] = [([self._dated], self._ordinals)]
        checks += [([column], rows.figures) for column in self._slots]
        for block in rows.table.blocks(least_width=max(self._positions) + 1):
            try:
                entries = [self._entry(block)] if block.numbers else []
            except UnreadableError:
                entries = list(map(self._entry, rows.sound(block, checks)))
            yield from entries
        rows.heed_notes()

    def _entry(self, block: Block) -> Entry:
        rows = self._rows
        owner = numbers(rows.owner_numbers, cells_in(block, rows.owner_columns))
        ordinal = numbers(self._ordinals, cells_in(block, [self._dated]))
        wh = self._figures(block)
        rows.heed_other_columns(block)
        self._compare_totals(block, wh)
        warn_if_hourly(rows.table.source, wh, block.numbers)
        return rows.entry(owner, ordinal, block.numbers, wh)

    def _compare_totals(self, block: Block, wh: WattHours) -> None:
        """A total that disagrees may show a wrong unit, or a figure that was changed."""
        for column, read in self._totals:
            sums = np.maximum(wh, 0).sum(axis=1).tolist()
            for row, cell, summed in zip(
                block.numbers, cells_in(block, [column]), sums, strict=True
            ):
                try:
                    total = read[cell]
                except UnreadableError:
                    continue
                if total != MISSING and abs(total - summed) >= ROUNDING_WH:
                    self._rows.table.source.warn(
                        f"{column.header} is {kwh_of(total)} kWh, but the half hours add up to"
                        f" {kwh_of(summed)} kWh; they are recorded as given, so check their unit",
                        f"「{column.header}」は {kwh_of(total)} kWh ですが、30分値の合計は"
                        f" {kwh_of(summed)} kWh です。30分値をそのまま記録します。単位を確認してください",
                        row,
                    )

    def _figures(self, block: Block) -> WattHours:
        found: Sequence[str] = block.cells
        words = found.words(self._positions) if isinstance(found, Unsplit) else None
        if words is not None and (wh := self._unsplit_figures.of(words)) is not None:
            return wh
        columns = chain.from_iterable(map(block.column, self._positions))
        return (
            as_array(list(map(self._rows.figures.__getitem__, columns))).reshape(SLOTS_A_DAY, -1).T
        )


def warn_if_hourly(source: Source, wh: WattHours, rows: Sequence[int]) -> None:
    """One meter among many may be of another kind."""
    if (missing := wh == MISSING).any():
        by_hour = missing.reshape(len(wh), -1, 2)
        hourly = (by_hour == (True, False)).all((1, 2)) | (by_hour == (False, True)).all((1, 2))
        for day in np.flatnonzero(hourly)[:1]:
            source.warn(
                "every other half hour of this day is missing; if its figures are for whole hours,"
                " they must not be billed as half hours",
                "この日の30分値は1つおきに欠けています。1時間ごとの値であれば、30分値としては使えません",
                int(rows[day]),
            )
