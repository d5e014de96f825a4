"""A table with one fact a row."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from kenshin.errors import Place
from kenshin.formats.entries import Entry, Findings
from kenshin.formats.facts import registers
from kenshin.formats.facts.fields import TYPE, converter, fields_of
from kenshin.formats.facts.headers import Column, match, near_misses
from kenshin.formats.sheets.cells import Convert, Remembered
from kenshin.formats.sheets.tables import Table
from kenshin.formats.source import Source, UnreadableError
from kenshin.validation import shown
from tariffs.text import Text


class RowReader:
    """Reads the rows of one type under one header."""

    def __init__(self, table: Table, topic: str) -> None:
        self.table, self.topic = table, topic
        self.columns = match(table.headers, topic)
        fields = fields_of(topic)
        columns = [column for column in self.columns if column.field is not TYPE]
        self.headers = {c.field.name: c.header for c in columns}
        for column in columns:
            for name in column.field.gives:
                self.headers.setdefault(name, column.header)
        self._required = {name for name, field in fields.items() if field.required}
        self._has_registers = not registers.TITLES.keys().isdisjoint(self.headers)
        # Most columns give one field that no other column gives, and take the quick way.
        self._simple: list[tuple[int, str, Convert]] = []
        self._shared: list[tuple[Column, str, Convert]] = []
        for column in columns:
            field = column.field
            name = field.gives[0] if field.kind == "last_day" else field.name
            read = converter(field, column.unit)
            if field.kind not in ("code", "words", "supply_point"):
                read = Remembered(read).__getitem__
            if field.kind in ("capacity", "days_of_use") or name in (s[1] for s in self._simple):
                self._shared.append((column, name, read))
            else:
                self._simple.append((column.position, name, read))

    def entry(self, number: int, cells: Sequence[str]) -> Entry | None:
        values: dict[str, Any] = {"type": self.topic}
        try:
            for position, name, read in self._simple:
                if (value := read(cells[position])) is not None:
                    values[name] = value
            if self._shared:
                self._add_shared(values, cells)
            if not self._required <= values.keys() and self._is_no_fact(values, number, cells):
                return None
            if self._has_registers and (digits := registers.work_out_kwh(values)):
                self.table.source.warn(
                    f"took the register to have {digits} digits and to have rolled over",
                    f"{digits}桁の計器が一巡したものとして計算しました",
                    number,
                )
        except UnreadableError as error:
            if not self.table.passes_over(number, cells):
                self._refuse(error, number, cells)
            return None
        return Entry(Place(self.table.source.name, number), values, self.headers)

    def _is_no_fact(self, values: dict[str, Any], number: int, cells: Sequence[str]) -> bool:
        if len(values) == 1:  # Prepared and never filled in: it has only a type or a row number.
            if sum(map(bool, cells)) > 1:
                self.table.source.skip(number)
            return True
        if "supply_point" in values and self._required - values.keys() == {"contract"}:
            return False
        return self.table.passes_over(number, cells)

    def _add_shared(self, values: dict[str, Any], cells: Sequence[str]) -> None:
        for column, name, read in self._shared:
            if (found := read(cells[column.position])) is None:
                continue
            for field, value in (found if isinstance(found, dict) else {name: found}).items():
                if field in fields_of(self.topic) or field == name:
                    _add_agreeing(values, field, value, column)

    def _refuse(self, error: UnreadableError, number: int, cells: Sequence[str]) -> None:
        readers = [(position, read) for position, _, read in self._simple]
        readers += [(column.position, read) for column, _, read in self._shared]
        self.table.refuse_cells(number, cells, readers)
        if error.field:
            error.field = self.headers.get(error.field, error.field)
            self.table.source.refuse(error, number)


def _add_agreeing(values: dict[str, Any], field: str, value: Any, column: Column) -> None:
    earlier = values.setdefault(field, value)
    numeric = column.field.kind in ("number", "percent") or field == "capacity"
    if earlier != value and not (numeric and Decimal(earlier) == Decimal(value)):
        both = shown(str(earlier)), shown(str(value))
        raise UnreadableError(
            f"two columns give {field} differently, as {both[0]} and {both[1]}; keep one",
            f"同じ項目の2つの列が食い違っています（{both[0]} と {both[1]}）。一方にしてください",
            field=column.header,
        )


def _reader(table: Table, topic: str, header_row: int | None) -> RowReader:
    reader = RowReader(table, topic)
    for error in near_misses(table.headers, topic, reader.columns):
        table.source.refuse(error, header_row)
    table.source.understood.columns |= {c.header: c.field.name for c in reader.columns}
    return reader


def read_one_type(table: Table, topic: str, header_row: int) -> Iterator[Entry]:
    read = _reader(table, topic, header_row).entry
    table.list_ignored_columns()
    for number, cells in table.rows():
        if entry := read(number, cells):
            yield entry


def read_typed_rows(table: Table, type_position: int, header_row: int) -> Iterator[Entry]:
    """Each row says its own type, and uses the columns that its type has."""
    source, type_header = table.source, table.headers[type_position]
    source.understood.columns[type_header] = "type"
    topics = Remembered(converter(TYPE))
    readers: dict[str, RowReader] = {}
    unused: dict[str, list[int]] = {}  # By type: the other columns, until one holds a value.
    passed_over: list[tuple[str, str, int]] = []
    for number, cells in table.rows():
        try:
            topic = topics[cells[type_position]]
            if topic is None:
                raise UnreadableError("is blank; give the type of fact", "種別を入力してください")
        except UnreadableError as error:
            if not table.passes_over(number, cells):
                source.refuse(error, number, type_header)
            continue
        if topic not in readers:
            readers[topic] = _reader(table, topic, header_row)
            used = {type_position, *(column.position for column in readers[topic].columns)}
            unused[topic] = [position for position in range(len(cells)) if position not in used]
        for position in [position for position in unused[topic] if cells[position].strip()]:
            unused[topic].remove(position)
            passed_over.append((topic, table.headers[position], number))
        if entry := readers[topic].entry(number, cells):
            yield entry
    if readers:
        table.list_ignored_columns()
    for topic, header, number in passed_over:
        if header in source.understood.columns:
            source.warn(
                f"ignored the column {header} in rows of type {topic}",
                f"{topic} の行では「{header}」の列を読み込んでいません",
                number,
            )


class Form(Table):
    def passes_over(self, number: int, cells: Sequence[str]) -> bool:
        return False  # What someone typed into a form is never a total or a note.


def normalise_cells(values: Mapping[str, str], place: Place, findings: Findings) -> Entry | None:
    """Reads a form's inputs, `type` among them, as a row of a sheet. None if one is refused.

    An input that the type does not have is passed on as it is, for the import to refuse.
    """
    source = Source(place.file, findings, Text("form", "フォーム"))
    try:
        topic = converter(TYPE)(values.get("type", ""))
    except UnreadableError as error:
        source.refuse(error, place.row, "type")
        return None
    filled = {name: text for name, text in values.items() if text.strip()}
    if topic is None:
        return Entry(place, filled)
    reader = RowReader(Form(source, list(filled), ()), topic)
    problems = len(findings.problems)
    entry = reader.entry(place.row or 0, list(filled.values()))
    if problems != len(findings.problems):
        return None
    known = {column.header for column in reader.columns}
    unknown = {name: text for name, text in filled.items() if name not in known}
    return Entry(place, unknown | (entry.values if entry else {"type": topic}))
