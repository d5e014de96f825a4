"""What tables of half hours share, long or wide: whose a row is, and what else it says."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from domain.half_hours import WattHours
from kenshin.formats.days import OWNER_FIELDS, Days, Owner
from kenshin.formats.entries import Entry
from kenshin.formats.facts import caveats, vocabulary
from kenshin.formats.facts.doubts import Watch
from kenshin.formats.facts.fields import converter, fields_of
from kenshin.formats.facts.headers import Column
from kenshin.formats.facts.titles import Titles
from kenshin.formats.meter.figures import in_wh
from kenshin.formats.sheets.cells import POWERS_OF_KWH, Remembered
from kenshin.formats.sheets.tables import Block, Table, blocks_of
from kenshin.formats.source import UnreadableError, unexpected
from kenshin.formats.unsplit import Unsplit

UNITS = frozenset({"kwh", "kw", *POWERS_OF_KWH})  # Those that could be said of half hours.
_YES = frozenset(vocabulary.YES.lower().split())
Check = tuple[Sequence[Column], Mapping[Any, Any]]  # Some columns, and what reads their cells.


def cells_in(block: Block, columns: Sequence[Column]) -> list[Any]:
    """Each row's cell in a column, or its tuple of cells in several."""
    cells: Sequence[str] = block.cells
    # Cutting out a few columns of many is quicker than splitting them all.
    column = cells.column if isinstance(cells, Unsplit) and block.width > 12 else block.column
    found = [column(each.position) for each in columns]
    return found[0] if len(found) == 1 else list(zip(*found, strict=True))


def numbers(read: Mapping[Any, int], cells: list[Any]) -> NDArray[np.int64]:
    return np.fromiter(map(read.__getitem__, cells), np.int64, len(cells))


def heed_caveats(said: Titles) -> None:
    usage = Column(0, "", fields_of("reading")["kwh"], "")
    for objection in caveats.in_titles(said, "half_hours", [usage]):
        raise objection


class Rows:
    def __init__(self, table: Table, columns: dict[str, Column], unit: str, said: Titles) -> None:
        self._said = said
        self.table, self.figures, self.unit = table, in_wh(unit), unit
        self.owner_columns = [columns[name] for name in OWNER_FIELDS if name in columns]
        self.owner_numbers = Remembered(self._owner_number)
        self._owners: list[Owner] = []
        self._numbers: dict[Owner, int] = {}
        self._readers = [converter(column.field) for column in self.owner_columns]
        self._headers = {name: column.header for name, column in columns.items()}
        self._unit_column = columns.get("unit")
        self._flagging: list[Column] = []
        read = table.positions_of()
        self._watch = Watch(table.headers, read, "half_hours")
        self.others = [
            Column(at, header, self.owner_columns[0].field, "")
            for at, header in enumerate(table.headers)
            if header and at not in read
        ]

    def _owner_number(self, found: str | tuple[str, ...]) -> int:
        values = {}
        texts = (found,) if isinstance(found, str) else found
        for column, read, text in zip(self.owner_columns, self._readers, texts, strict=True):
            try:
                if value := read(text):
                    values[column.field.name] = value
            except UnreadableError as error:
                error.field = column.header
                raise
        if "contract" not in values and "supply_point" not in values:
            raise UnreadableError(
                "is blank; every row needs its contract or supply point",
                "すべての行に契約番号か供給地点特定番号を入力してください",
                field=self.owner_columns[0].header,
            )
        owner = tuple(values.items())
        if (number := self._numbers.setdefault(owner, len(self._owners))) == len(self._owners):
            self._owners.append(owner)
        return number

    def sound(self, block: Block, checks: list[Check]) -> Iterator[Block]:
        """Without the rows that are totals or notes, or have a bad cell. Each bad cell is named."""
        kept = []
        for number, cells in block.rows():
            errors = []
            for columns, read in [(self.owner_columns, self.owner_numbers), *checks]:
                found = tuple(cells[column.position] for column in columns)
                try:
                    read[found if found[1:] else found[0]]
                except UnreadableError as error:
                    errors.append((error, columns[-1].header))
            if not errors:
                kept.append((number, cells))
            elif not self.table.passes_over(number, cells):
                for failure, header in errors:
                    self.table.source.refuse(failure, number, header)
        return blocks_of(kept)

    def heed_other_columns(self, block: Block) -> None:
        """Refuses the first row with each value that may change what its figures mean."""
        for column in (*self.others, *filter(None, [self._unit_column])):
            found, row = cells_in(block, [column]), [""] * block.width
            for value in dict.fromkeys(found):
                row[column.position] = value
                try:
                    if column is self._unit_column:
                        self._heed_unit(value)
                    else:
                        self._watch.check(row, {})
                        self._heed_missing(column, value, block, found)
                except UnreadableError as error:
                    self.table.source.refuse(
                        error, block.numbers[found.index(value)], column.header
                    )

    def _heed_missing(self, column: Column, value: str, block: Block, found: list[str]) -> None:
        """Some systems write 0 for a half hour that they lack, and flag it."""
        flagged = "欠測" in column.header and value.strip().lower() in _YES
        if (flagged or value.strip() == "欠測") and column not in self._flagging:
            self._flagging.append(column)
            self.table.source.warn(
                f"{column.header} marks half hours as missing, but any figure in such a row is"
                " recorded; leave a missing one blank",
                f"「{column.header}」に欠測の印がありますが、その行の数値はそのまま記録します。"
                "欠測のコマは空欄にしてください",
                block.numbers[found.index(value)],
            )

    def heed_notes(self) -> None:
        """After the last row: a footnote comes too late to be applied."""
        said = Titles([*self._said.texts, *(note for _, note in self.table.notes)])
        fractional = any(map(caveats.has_point, self.figures))
        for doubt in caveats.against_the_figures(said, "half_hours", fractional=fractional):
            self.table.source.refuse(doubt, None)
        for number, note in self.table.notes:
            try:
                heed_caveats(Titles([note]))
                for unit in sorted(Titles([note]).units() & UNITS):
                    self._heed_unit(unit)
            except UnreadableError as error:
                self.table.source.refuse(error, number)

    def _heed_unit(self, cell: str) -> None:
        unit = "".join(Titles([cell]).texts).strip("()[]")
        if unit and (
            not unit.endswith("wh") or POWERS_OF_KWH.get(unit) != POWERS_OF_KWH.get(self.unit)
        ):
            raise unexpected(
                cell,
                "the half hours were read in another unit; give them one unit, in their headers",
                "30分値の単位が一致しません。単位をそろえ、列の見出しに書いてください",
            )

    def entry(
        self, owner: NDArray[np.int64], ordinal: NDArray[np.int64], row: Any, wh: WattHours
    ) -> Entry:
        present, index = np.unique(owner, return_inverse=True)
        owners = [self._owners[number] for number in present.tolist()]
        days = Days(owners, index, ordinal, np.asarray(row), wh)
        return days.entry(self.table.source.name, self._headers)
