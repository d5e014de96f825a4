"""A table with a row for each half hour, in any order."""

from collections.abc import Iterator
from datetime import date
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from domain.half_hours import MISSING, WattHours, as_array
from kenshin.formats.entries import Entry
from kenshin.formats.facts.headers import Column
from kenshin.formats.meter.clock import Clock
from kenshin.formats.meter.figures import fill
from kenshin.formats.meter.rows import Check, Rows, cells_in, numbers
from kenshin.formats.meter.wide import warn_if_hourly
from kenshin.formats.sheets.tables import Block
from kenshin.formats.source import UnreadableError
from tariffs.dates import SLOTS_A_DAY

ROWS_LOOKED_AHEAD = 2_000
OPEN_DAYS = 8_192
_ORDINALS = 1 << 20  # More than any day's.


class LongReader:
    def __init__(self, rows: Rows, clock: Clock, kwh: Column) -> None:
        self._rows, self._clock, self._kwh = rows, clock, kwh
        # The days still being filled: by owner and ordinal, each one's place in the two arrays.
        self._open: dict[int, int] = {}
        self._wh: WattHours = np.full((OPEN_DAYS, SLOTS_A_DAY), MISSING, np.int32)
        self._first_rows = np.zeros(OPEN_DAYS, np.int64)

    def read(self) -> Iterator[Entry]:
        rows, clock = self._rows, self._clock
        blocks, ahead, labels = rows.table.blocks(least_width=self._kwh.position + 1), [], []
        for block in blocks:
            ahead.append(block)
            labels += cells_in(block, clock.columns)
            if len(labels) >= ROWS_LOOKED_AHEAD:
                break
        clock.look_ahead(labels)
        checks: list[Check] = [(clock.columns, clock.half_hours), ([self._kwh], rows.figures)]
        for block in chain(ahead, blocks):
            if len(self._open) + len(block.numbers) > len(self._wh):
                yield from self._make_room(len(block.numbers))
            try:
                self._add(block)
            except UnreadableError:
                for sound in rows.sound(block, checks):
                    self._add(sound)
        clock.look_back()
        rows.heed_notes()
        yield from self._close(np.ones(len(self._open), bool))

    def _add(self, block: Block) -> None:
        rows, clock = self._rows, self._clock
        owner = numbers(rows.owner_numbers, cells_in(block, rows.owner_columns))
        ordinal, slot = np.divmod(
            numbers(clock.half_hours, cells_in(block, clock.columns)), SLOTS_A_DAY
        )
        wh = as_array(list(map(rows.figures.__getitem__, cells_in(block, [self._kwh]))))
        rows.heed_other_columns(block)
        if wh.dtype == object and self._wh.dtype != object:
            self._wh = self._wh.astype(object)
        day = self._places(owner * _ORDINALS + ordinal, block)
        given = wh != MISSING
        at, figures = (day[given], slot[given]), wh[given]
        before = self._wh[at]
        self._wh[at] = figures
        if (self._wh[at] != figures).any() or ((before != MISSING) & (before != figures)).any():
            self._wh[at] = before
            for row, *each in zip(block.numbers, day, ordinal, slot, wh.tolist(), strict=True):
                self._add_one(row, *each)

    def _add_one(self, row: int, *each: Any) -> None:
        day, ordinal, slot, wh = each
        slots = self._wh[day].tolist()
        try:
            fill(slots, slot, wh, date.fromordinal(ordinal))
        except UnreadableError as error:
            self._rows.table.source.refuse(error, row, self._kwh.header)
        self._wh[day] = slots

    def _places(self, keys: NDArray[np.int64], block: Block) -> NDArray[np.intp]:
        days, firsts, each = np.unique(keys, return_index=True, return_inverse=True)
        places = np.empty(len(days), np.intp)
        for day in np.argsort(firsts).tolist():
            count = len(self._open)
            places[day] = place = self._open.setdefault(int(days[day]), count)
            if place == count:
                self._first_rows[place] = block.numbers[firsts[day]]
        return places[each]

    def _make_room(self, more: int) -> Iterator[Entry]:
        """Hands on the days that are whole. The others may yet be added to."""
        whole = (self._wh[: len(self._open)] != MISSING).all(axis=1)
        yield from self._close(whole)
        kept = np.flatnonzero(~whole)
        keys, size = list(self._open), 2 * (len(kept) + more) + OPEN_DAYS
        wh, first_rows = (
            np.full((size, SLOTS_A_DAY), MISSING, self._wh.dtype),
            np.zeros(size, np.int64),
        )
        wh[: len(kept)], first_rows[: len(kept)] = self._wh[kept], self._first_rows[kept]
        self._open = {keys[old]: new for new, old in enumerate(kept.tolist())}
        self._wh, self._first_rows = wh, first_rows

    def _close(self, which: NDArray[np.bool_]) -> Iterator[Entry]:
        keys, places = np.fromiter(self._open, np.int64, len(self._open)), np.flatnonzero(which)
        for start in range(0, len(places), OPEN_DAYS):
            some = places[start : start + OPEN_DAYS]
            wh, rows = self._wh[some], self._first_rows[some].tolist()
            warn_if_hourly(self._rows.table.source, wh, rows)
            yield self._rows.entry(*np.divmod(keys[some], _ORDINALS), rows, wh)
