"""Tables of half hours (30分値), long or wide, gathered into one entry a contract and day."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from operator import itemgetter
from typing import Any

from domain.meter import SLOTS_A_DAY
from kenshin.errors import Place
from kenshin.formats.entries import Entry
from kenshin.formats.facts.fields import converter
from kenshin.formats.facts.headers import Column
from kenshin.formats.sheets import cells, date_cells
from kenshin.formats.sheets.cells import Remembered
from kenshin.formats.sheets.tables import Block, Table
from kenshin.formats.source import UnreadableError, unexpected

Owner = tuple[tuple[str, Any], ...]  # The contract or supply point, and any reason, as pairs.
OWNER_FIELDS = ("contract", "supply_point", "reason", "retracted")


def fill(slots: list[str], slot: int, kwh: str, day: object) -> None:
    """A half hour may be given twice only with the same figure."""
    if kwh and slots[slot] not in ("", kwh):
        when = f"{day} {date_cells.label_of(slot)}"
        raise UnreadableError(
            f"the half hour from {when} is given twice, as {slots[slot]} and {kwh}; keep one",
            f"{when} からの30分値が2回あり、{slots[slot]} と {kwh} で異なります",
        )
    slots[slot] = kwh or slots[slot]


class Days:
    """The days of a table, whatever the order of its rows."""

    def __init__(self, table: Table, columns: dict[str, Column]) -> None:
        self.table = table
        self.owner_columns = [columns[name] for name in OWNER_FIELDS if name in columns]
        self.owner_cells = itemgetter(*(column.position for column in self.owner_columns))
        self.owners = Remembered(self._owner)
        self._readers = [converter(column.field) for column in self.owner_columns]
        self._headers = {name: column.header for name, column in columns.items()}
        # A day that came whole is kept as its series, which takes a tenth of the memory.
        self._days: dict[tuple[Owner, int], tuple[int, str | list[str]]] = {}

    def _owner(self, found: str | tuple[str, ...]) -> Owner:
        owner = {}
        texts = (found,) if isinstance(found, str) else found
        for column, read, text in zip(self.owner_columns, self._readers, texts, strict=True):
            try:
                if value := read(text):
                    owner[column.field.name] = value
            except UnreadableError as error:
                error.field = column.header
                raise
        if "contract" not in owner and "supply_point" not in owner:
            raise UnreadableError(
                "is blank; every row needs its contract or supply point",
                "すべての行に契約番号か供給地点特定番号を入力してください",
                field=self.owner_columns[0].header,
            )
        return tuple(owner.items())

    def has(self, owner: Owner, ordinal: int) -> bool:
        return (owner, ordinal) in self._days

    def add_day(self, owner: Owner, ordinal: int, series: str, row: int) -> None:
        if (owner, ordinal) not in self._days:
            self._days[owner, ordinal] = row, series
            return
        for slot, kwh in enumerate(series.split(",")):
            self.add_half_hour(owner, ordinal, slot, kwh, row)

    def add_half_hour(self, owner: Owner, ordinal: int, slot: int, kwh: str, row: int) -> None:
        key = owner, ordinal
        first_row, slots = self._days.get(key) or (row, "," * (SLOTS_A_DAY - 1))
        if isinstance(slots, str):
            slots = slots.split(",")
            self._days[key] = first_row, slots
        if slots[slot]:
            fill(slots, slot, kwh, date.fromordinal(ordinal))
        else:
            slots[slot] = kwh

    def refuse(self, row: int, found: Sequence[str], checks: list[tuple[str, Any, Any]]) -> bool:
        """Names each bad cell, by (header, converter, cell). False if all of them are good."""
        if self.table.passes_over(row, found):
            return True
        bad = False
        for header, read, cell in [("", self.owners, self.owner_cells(found)), *checks]:
            try:
                read[cell]
            except UnreadableError as error:
                self.table.source.refuse(error, row, header)
                bad = True
        return bad

    def entries(self) -> Iterator[Entry]:
        days = Remembered[int, str](lambda ordinal: date.fromordinal(ordinal).isoformat())
        name = self.table.source.name
        for (owner, ordinal), (row, slots) in self._days.items():
            series = slots if isinstance(slots, str) else ",".join(slots)
            values = dict(owner, type="half_hours", date=days[ordinal], kwh=series)
            yield Entry(Place(name, row), values, self._headers)


def _figures(unit: str) -> Remembered[str, str]:
    return Remembered(partial(cells.figure, power=cells.POWERS_OF_KWH.get(unit, 0)))


def read_wide(
    table: Table, columns: dict[str, Column], positions: list[int], unit: str
) -> Iterator[Entry]:
    """One row a contract and day. `positions` are those of its 48 columns, from midnight."""
    days, figures, slots_of = Days(table, columns), _figures(unit), itemgetter(*positions)
    dated = columns["date"]
    ordinals = Remembered[str, int](
        lambda cell: date_cells.moment(cells.content_of(cell)).toordinal()
    )
    for row, found in table.rows(least_width=max(positions) + 1):
        try:
            owner, ordinal = days.owners[days.owner_cells(found)], ordinals[found[dated.position]]
            days.add_day(owner, ordinal, ",".join(map(figures.__getitem__, slots_of(found))), row)
        except UnreadableError as error:
            checks = [(table.headers[at], figures, found[at]) for at in positions]
            if not days.refuse(
                row, found, [(dated.header, ordinals, found[dated.position]), *checks]
            ):
                table.source.refuse(error, row)
    yield from days.entries()


class LongReader:
    """One row a half hour, its start in one column or in a date and a time."""

    def __init__(self, table: Table, columns: dict[str, Column]) -> None:
        self.table, self.days = table, Days(table, columns)
        self.kwh, self.figures = columns["kwh"], _figures(columns["kwh"].unit)
        names = ["start"] if "start" in columns else ["date", "time", "time_code"]
        self.when = [columns[name] for name in names if name in columns][:2]
        self.half_hours = Remembered(self._half_hour)
        self.whole_days: dict[Any, list[Any]] = {}  # A day's 48 starts as written, by the first.
        self.saw_a_time = False

    def _half_hour(self, found: str | tuple[str, str]) -> int:
        if isinstance(found, str):
            text = cells.content_of(found)
            self.saw_a_time = self.saw_a_time or not date_cells.is_date_alone(text)
            return date_cells.half_hour(text)
        self.saw_a_time = True
        day, time = map(cells.content_of, found)
        by_code = self.when[1].field.name == "time_code"
        slot = date_cells.slot_of_code(time) if by_code else date_cells.slot_of_label(time)
        if slot is None or slot == SLOTS_A_DAY:
            raise unexpected(
                time,
                "expected the start of a half hour, from 0:00 to 23:30",
                "30分ごとの開始時刻（0:00〜23:30）を入力してください",
            )
        return date_cells.moment(day).toordinal() * SLOTS_A_DAY + slot

    def read(self) -> Iterator[Entry]:
        for block in self.table.blocks(least_width=self.kwh.position + 1):
            self._read_block(block)
        if self.half_hours and not self.saw_a_time:
            raise UnreadableError(
                "has dates but no times. Half hours need the time at which each starts;"
                " monthly readings need the columns from (前回検針日) and to (今回検針日)",
                "時刻がありません。30分値には開始時刻が、月々の検針には"
                "「前回検針日」と「今回検針日」の列が必要です",
                field=self.when[0].header,
            )
        yield from self.days.entries()

    def _read_block(self, block: Block) -> None:
        owners, starts = _keys(block, self.days.owner_columns), _keys(block, self.when)
        used = block.column(self.kwh.position)
        days, half_hours, figures = self.days, self.half_hours, self.figures
        index, count = 0, len(used)
        while index < count:
            row, end = block.numbers[index], index + SLOTS_A_DAY
            try:
                owner = days.owners[owners[index]]
                ordinal, slot = divmod(half_hours[starts[index]], SLOTS_A_DAY)
                # Rows nearly always come a whole day at a time, and are then taken together.
                if not slot and (series := self._whole_day(owners, starts, used, index, end)):
                    days.add_day(owner, ordinal, series, row)
                    index = end
                    continue
                days.add_half_hour(owner, ordinal, slot, figures[used[index]], row)
            except UnreadableError as error:
                checks: list[tuple[str, Any, Any]] = [
                    (self.when[-1].header, half_hours, starts[index]),
                    (self.kwh.header, figures, used[index]),
                ]
                if not days.refuse(row, block.row(index), checks):
                    self.table.source.refuse(error, row, self.kwh.header)
            index += 1

    def _whole_day(
        self, owners: list[Any], starts: list[Any], used: list[str], index: int, end: int
    ) -> str | None:
        """The series of these rows, if they are one contract's new day in order and all good."""
        if owners[index:end].count(owners[index]) != SLOTS_A_DAY:
            return None
        written = starts[index:end]
        try:
            midnight = self.half_hours[written[0]]
            if self.days.has(self.days.owners[owners[index]], midnight // SLOTS_A_DAY):
                return None
            if self.whole_days.get(written[0]) != written:
                if any(self.half_hours[text] != midnight + i for i, text in enumerate(written)):
                    return None
                self.whole_days[written[0]] = written
            return ",".join(map(self.figures.__getitem__, used[index:end]))
        except UnreadableError:
            return None


def _keys(block: Block, columns: list[Column]) -> list[Any]:
    """Each row's cell in a column, or its tuple of cells in several."""
    found = [block.column(column.position) for column in columns]
    return found[0] if len(found) == 1 else list(zip(*found, strict=True))
