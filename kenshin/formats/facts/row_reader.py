"""Reads the cells of one row into the fields of one type of fact."""

from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import Any

from kenshin.formats.facts import registers, vocabulary
from kenshin.formats.facts.caveats import measures
from kenshin.formats.facts.fields import TYPE, UNIT, converter, fields_of
from kenshin.formats.facts.headers import Column, name_and_unit
from kenshin.formats.sheets.cells import POWERS, Convert, Remembered, key_of
from kenshin.formats.sheets.date_cells import looks_like_a_date
from kenshin.formats.sheets.tables import Table
from kenshin.formats.source import UnreadableError
from kenshin.validation import shown
from tariffs.money import exact, plain


class RowReader:
    """`units` are those that a title or the row states, for columns whose header has none."""

    def __init__(
        self, table: Table, topic: str, columns: Sequence[Column], units: Collection[str] = ()
    ) -> None:
        self.table, self.topic = table, topic
        self.columns = [_in_units(c, units) for c in columns if c.field not in (TYPE, UNIT)]
        self.headers = {column.field.name: column.header for column in self.columns}
        for column in self.columns:
            for name in column.field.gives:
                self.headers.setdefault(name, column.header)
        self._has_registers = not registers.TITLES.keys().isdisjoint(self.headers)
        self.parts = _parts(table.headers, topic, self.columns)
        # Most columns give one field that no other column gives, and take the quick way.
        self._simple: list[tuple[int, str, Convert]] = []
        self._shared: list[tuple[Column, str, Convert]] = []
        for column in self.columns:
            field = column.field
            name = field.gives[0] if field.kind == "last_day" else field.name
            read = converter(field, column.unit)
            if field.kind not in ("code", "words", "supply_point"):
                read = Remembered(read).__getitem__
            several = field.kind in ("capacity", "days_of_use", "band")
            if several or name in (simple[1] for simple in self._simple):
                self._shared.append((column, name, read))
            else:
                self._simple.append((column.position, name, read))

    def values(self, cells: Sequence[str]) -> dict[str, Any]:
        """What the cells say. Raises UnreadableError at the first bad one."""
        values: dict[str, Any] = {"type": self.topic}
        for position, name, read in self._simple:
            if (value := read(cells[position])) is not None:
                values[name] = value
        if self._shared:
            self._add_shared(values, cells)
        for name, positions in self.parts.items():
            parts = map(converter(fields_of(self.topic)[name]), map(cells.__getitem__, positions))
            if filled := [part for part in parts if part]:
                values[name] = _address(filled) if name == "address" else " ".join(filled)
        return values

    def work_out(self, values: dict[str, Any], number: int) -> None:
        """A reading's kWh, where registers or time bands give it. Warns of what it assumes."""
        # Elsewhere such a number matches no contract, and is refused for that.
        if self.topic == "contract_started" and looks_like_a_date(values.get("contract", "")):
            self.table.source.warn(
                f"took {values['contract']} for a contract number, though it looks like a date;"
                " if Excel changed it, format the column as text and enter it again",
                f"契約番号 {values['contract']} は日付のように見えます。Excel が変換したものであれば、"
                "列の書式を文字列にして入力し直してください",
                number,
            )
        if self._has_registers:
            if registers.multiplies_nothing(values):
                self.table.source.warn(
                    "took the kWh to be multiplied already, as the row has no pair of registers",
                    "前回指示数と今回指示数がないため、使用量は乗率を掛けた後の値として読み込みました",
                    number,
                )
            if digits := registers.work_out_kwh(values):
                self.table.source.warn(
                    f"took the register to have {digits} digits and to have rolled over",
                    f"{digits}桁の計器が一巡したものとして計算しました",
                    number,
                )
        if bands := values.get("bands_kwh"):
            values.setdefault("kwh", _total(bands.values()))
            # A sheet for several plans has zeros under the bands that a row's plan lacks.
            if used := {band: kwh for band, kwh in bands.items() if Decimal(kwh)}:
                values["bands_kwh"] = used
            elif Decimal(values["kwh"]):
                del values["bands_kwh"]

    def _add_shared(self, values: dict[str, Any], cells: Sequence[str]) -> None:
        for column, name, read in self._shared:
            if (found := read(cells[column.position])) is None:
                continue
            if column.field.kind == "band":
                values["bands_kwh"] = bands = dict(values.get("bands_kwh", {}))
                _add_agreeing(bands, name, found, column)
            elif name == "phone":  # A second number is no contradiction.
                values.setdefault(name, found)
            else:
                several = column.field.kind in ("capacity", "days_of_use")
                for field, value in (found if several else {name: found}).items():
                    if field in fields_of(self.topic) or field == name:
                        _add_agreeing(values, field, value, column)

    def refuse(self, error: UnreadableError, number: int, cells: Sequence[str]) -> None:
        readers = [(position, read) for position, _, read in self._simple]
        readers += [(column.position, read) for column, _, read in self._shared]
        problems = self.table.source.findings.problems
        before = len(problems)
        self.table.refuse_cells(number, cells, readers)
        if error.field or len(problems) == before:
            error.field = error.field and self.headers.get(error.field, error.field)
            self.table.source.refuse(error, number)


@exact
def _total(figures: Collection[str]) -> str:
    return plain(sum(map(Decimal, figures), Decimal(0)))


def _in_units(column: Column, units: Collection[str]) -> Column:
    stated = {unit for unit in units if measures(unit, column)}
    if not stated or column.field.kind == "multiplier" or column.field.name == "register_digits":
        return column
    powers = {POWERS.get(unit, 0) for unit in stated}
    if column.unit in POWERS and powers == {0}:
        return column  # Its own header is nearer than a title's general kWh or 円.
    if column.unit and POWERS.get(column.unit, 0) in powers:
        return column
    if not column.unit and len(powers) == 1 and max(stated) in column.field.units:
        return column._replace(unit=max(stated))
    if powers == {0}:
        return column
    both = ", ".join(sorted({*stated, column.unit} - {""}))
    raise UnreadableError(
        f"the unit is unclear ({both}); give the figures in the unit of the column's header,"
        " and no other in a title or a cell",
        f"単位がはっきりしません（{both}）。単位は列の見出しに書き、"
        "表題やセルの異なる単位は消してください",
        field=column.header,
    )


def _parts(headers: Sequence[str], topic: str, columns: list[Column]) -> dict[str, list[int]]:
    """The fields that are spread over several columns, as an address often is."""
    if topic not in ("contract_started", "terms_changed"):
        return {}
    names = {name_and_unit(header)[0]: position for position, header in enumerate(headers)}
    found = {}
    for field, parts in vocabulary.PARTS.items():
        positions = [names[key] for key in map(key_of, parts) if key in names]
        whole = {column.position for column in columns if column.field.name == field}
        if set(positions) > whole and (len(positions) > 1 or "住所1" in names):
            found[field] = positions
    return found


def _address(parts: list[str]) -> str:
    """Beside a whole address, a column 都道府県 only repeats its beginning."""
    address, last = "", ""
    for part in parts:
        repeated = next((head for head in (address, last) if part.startswith(head)), "")
        address += part.removeprefix(repeated) if len(repeated) > 2 else part
        last = part
    return address


def _add_agreeing(values: dict[str, Any], field: str, value: Any, column: Column) -> None:
    earlier = values.setdefault(field, value)
    numeric = column.field.kind in ("number", "percent", "multiplier") or field == "capacity"
    if earlier != value and not (numeric and Decimal(earlier) == Decimal(value)):
        both = shown(str(earlier)), shown(str(value))
        raise UnreadableError(
            f"two columns give {field} differently, as {both[0]} and {both[1]}; keep one",
            f"同じ項目の2つの列が食い違っています（{both[0]} と {both[1]}）。一方にしてください",
            field=column.header,
        )
