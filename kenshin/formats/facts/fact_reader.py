"""Makes facts of the rows of one type, and tells them from the totals and notes among them."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from kenshin.errors import Place
from kenshin.formats.entries import Entry
from kenshin.formats.facts import caveats, doubts
from kenshin.formats.facts.fields import UNIT, converter, fields_of, keyword_in_japanese
from kenshin.formats.facts.headers import filled_by, match, near_misses
from kenshin.formats.facts.inference import derives_its_id
from kenshin.formats.facts.master import companions_of
from kenshin.formats.facts.row_reader import RowReader
from kenshin.formats.facts.titles import Titles, plain
from kenshin.formats.facts.unnumbered import Numbering
from kenshin.formats.sheets import asides
from kenshin.formats.sheets.cells import DASHES, POWERS, Remembered
from kenshin.formats.sheets.tables import Table
from kenshin.formats.source import UnreadableError, unexpected

_PREFILLED = {"multiplier": "1", "kwh": "0", "yen": "0"}  # In the unused rows of a prepared sheet.


def _is_total_label(contract: str) -> bool:
    return len(contract) < 4 and asides.is_total(contract)


class FactReader:
    """Reads the rows of one type under one header."""

    def __init__(self, table: Table, topic: str, titles: Titles, *, mixed: bool = False) -> None:
        self._table, self._topic, self._titles = table, topic, titles
        self._columns = match(table.headers, topic)
        self._reader = RowReader(table, topic, self._columns, titles.units())
        self._by_unit = Remembered(self._reader_in)
        self._unit_at = next((c.position for c in self._columns if c.field is UNIT), None)
        given = filled_by(self._columns)
        self._numbering = (
            Numbering(table.source) if derives_its_id(topic) and "id" not in given else None
        )
        self._stated = self._stated_in_titles(given)
        self._required = {name for name, f in fields_of(topic).items() if f.required}
        self._required -= {*self._stated, *(["id"] if self._numbering else [])}
        self.read = {c.position: c.field.name for c in self._columns}
        self.read |= {at: name for name, parts in self._reader.parts.items() for at in parts}
        self._companions = [] if mixed else companions_of(table, topic, self._columns)
        for companion in self._companions:
            self.read |= companion.read
        self._watch = doubts.Watch(table.headers, self.read, topic)
        amounts = () if topic == "half_hours" else ("yen", "kwh")  # A series is not one figure.
        self._amount = next((name for name in amounts if name in given), "")
        self._sum = self._subtotal = Decimal(0)
        self._last_row = 0
        self._figures = [column.position for column in self._reader.columns if column.field.units]
        self._signed, self._fractional = False, not self._figures
        table.source.understood.columns |= {
            table.headers[at]: "bands_kwh"
            if name not in fields_of(topic) and topic == "reading"
            else name
            for at, name in sorted(self.read.items())
        }

    def objections(self) -> Iterator[UnreadableError]:
        unread = ["" if at in self.read else h for at, h in enumerate(self._table.headers)]
        yield from near_misses(unread, self._topic, self._columns)
        yield from caveats.in_heading(self._titles, self._topic, self._columns)

    def _stated_in_titles(self, given: set[str]) -> dict[str, Any]:
        stated: dict[str, Any] = {}
        lacking, areas = fields_of(self._topic).keys() - given, self._titles.areas()
        if "area" in lacking and len(areas) == 1:
            stated["area"] = area = min(areas)
            self._table.source.warn(
                f"took the area, {area}, from the title",
                f"エリアは表題から{keyword_in_japanese(area)}としました",
            )
        if "includes_subsidy" in lacking and self._titles.includes_subsidy():
            stated["includes_subsidy"] = True
            self._table.source.warn(
                "took the prices to include the state's subsidy, as the title says",
                "表題から、国の値引き込みの単価として読み込みました",
            )
        return stated

    def _reader_in(self, cell: str) -> RowReader:
        """For the rows that have this in their column of units."""
        written = "".join(plain(cell).split()).replace("アンペア", "a")
        if not written or written in DASHES:
            return self._reader
        unit = re.sub(r"^\(|\)$|\(?税込み?\)?|/月$", "", written)
        takers = [column for column in self._columns if unit in column.field.units]
        if not takers and unit in ("kwh", "円"):  # Of some column that is not read.
            return self._reader
        own = {POWERS.get(column.unit, 0) for column in takers if column.unit}
        if not takers or (own and POWERS.get(unit, 0) not in own):
            error = unexpected(
                cell,
                "this is not the unit of any figure in the row, as its headers give them",
                "この行の数値の単位として読めないか、見出しの単位と異なります",
            )
            error.field = UNIT.name if self._unit_at is None else self._table.headers[self._unit_at]
            raise error
        return RowReader(self._table, self._topic, self._columns, {unit, *self._titles.units()})

    def entries(self, number: int, cells: Sequence[str]) -> Iterator[Entry]:
        reader, table = self._reader, self._table
        try:
            if self._unit_at is not None:
                reader = self._by_unit[cells[self._unit_at]]
            values = reader.values(cells)
            lacks_fields = not self._required <= values.keys() or len(values) == 1
            if not (owner := values.get("contract", "")).isascii() and _is_total_label(owner):
                del values["contract"]
                lacks_fields = True
            if lacks_fields and self._is_no_fact(values, number, cells):
                return
            self._watch.check(cells, values)
            reader.work_out(values, number)
        except UnreadableError as error:
            if table.passes_over(number, cells):
                self._check_total(number, cells)
            else:
                reader.refuse(error, number, cells)
            return
        if self._amount in values:
            self._sum += Decimal(values[self._amount])
        self._note_how_figures_are_written(cells, values)
        if self._numbering:
            values["id"] = self._numbering.id_of(values, number)
        self._last_row = number
        place = Place(table.source.name, number)
        yield Entry(place, self._stated | values if self._stated else values, reader.headers)
        for companion in self._companions:
            if entry := companion.entry(place, cells, values):
                yield entry

    def _note_how_figures_are_written(self, cells: Sequence[str], values: dict[str, Any]) -> None:
        if "yen_per_kwh" in values and Decimal(values["yen_per_kwh"]) < 0:
            self._signed = True
        for position in self._figures:
            if caveats.has_point(cells[position]):
                self._fractional = True

    def _is_no_fact(self, values: dict[str, Any], number: int, cells: Sequence[str]) -> bool:
        if len(values) == 1:  # Prepared and never filled in: it has only a type or a row number.
            filled = [cell for cell in cells if cell.strip()]
            if len(filled) > 1 or (
                filled and not filled[0].isdigit() and "type" not in self.read.values()
            ):
                self._table.skip(number, cells)
            return True
        if all(name == "type" or _PREFILLED.get(name) == own for name, own in values.items()):
            self._table.skip(number, cells)
            return True
        if "supply_point" in values and self._required - values.keys() == {"contract"}:
            return False
        if self._table.passes_over(number, cells):
            self._check_total(number, cells)
            return True
        # A total with no label, or with one among the remarks, is known by its figure.
        labelled = any(asides.is_total(cell.strip()) for cell in cells)
        owned = "contract" in values or "supply_point" in values
        undated = not any(asides.is_dated(cell.strip()) for cell in cells)
        like_a_total = (labelled or not owned) if undated else (labelled and not owned)
        if like_a_total and self._adds_up(values.get(self._amount)):
            self._table.skip(number, cells)
            return True
        return False

    def _adds_up(self, figure: str | None) -> bool:
        sums = self._sum, self._sum - self._subtotal
        if figure is None or Decimal(figure) not in sums:
            return False
        self._subtotal = self._sum
        return True

    def _check_total(self, number: int, cells: Sequence[str]) -> None:
        """A total that the rows do not reach means that one was lost or mistyped."""
        column = next((c for c in self._reader.columns if c.field.name == self._amount), None)
        if not column or not any("計" in cell and asides.is_total(cell.strip()) for cell in cells):
            return
        try:
            figure = converter(column.field, column.unit)(cells[column.position])
        except UnreadableError:
            return
        since = self._sum - self._subtotal
        if figure and not self._adds_up(figure) and not self._table.source.findings.problems:
            self._table.source.warn(
                f"the total is {figure}, but the rows above add up to {since or self._sum:f}",
                f"合計は {figure} ですが、上の行を足すと {since or self._sum:f} です",
                number,
            )
        self._subtotal = self._sum

    def check_notes(self) -> None:
        """And whatever else can be judged only once every row is read."""
        if self._last_row:
            headers = (self._table.headers[position] for position in self._figures)
            notes = (note for _, note in self._table.notes)
            said = Titles([*self._titles.texts, *headers, *notes])
            for error in caveats.against_the_figures(
                said, self._topic, signed=self._signed, fractional=self._fractional
            ):
                self._table.source.refuse(error, None)
        for number, note in self._table.notes:
            columns, heads_rows = self._reader.columns, number < self._last_row
            if "includes_subsidy" in self._stated and Titles([note]).includes_subsidy():
                continue
            for error in caveats.in_note(note, self._topic, columns, heads_rows=heads_rows):
                self._table.source.refuse(error, number)
