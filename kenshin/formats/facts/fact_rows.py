"""A table with one fact a row; or, in a customer master (顧客台帳), a contract's several facts."""

from collections.abc import Iterator, Mapping, Sequence

from domain.catalogue import FACT_TYPES
from kenshin.errors import Place
from kenshin.formats.entries import Entry, Findings
from kenshin.formats.facts import vocabulary
from kenshin.formats.facts.fact_reader import FactReader
from kenshin.formats.facts.fields import TYPE, converter
from kenshin.formats.facts.headers import match
from kenshin.formats.facts.row_reader import RowReader
from kenshin.formats.facts.titles import Titles
from kenshin.formats.sheets import asides
from kenshin.formats.sheets.cells import Remembered
from kenshin.formats.sheets.tables import Row, Table
from kenshin.formats.source import Source, UnreadableError
from tariffs.text import Text

_DITTO = frozenset(vocabulary.DITTO.split())


def _rows(table: Table) -> Iterator[Row]:
    """With the cell above in place of a ditto mark (〃)."""
    mailing = table.positions_of("mailing_address", "mailing_postcode")
    above: Sequence[str] = ()
    for number, written in table.rows():
        cells = written
        if not above and asides.is_hints([cell for cell in cells if cell]):
            table.passes_over(number, cells)  # Its words could pass for codes and names.
            continue
        if above and not _DITTO.isdisjoint(written):
            cells = [
                above[at] if cell in _DITTO and above[at] and at not in mailing else cell
                for at, cell in enumerate(written)
            ]
        yield number, cells
        above = cells


def _reader(
    table: Table, topic: str, titles: Titles, header_row: int, *, mixed: bool
) -> FactReader:
    try:
        reader = FactReader(table, topic, titles, mixed=mixed)
    except UnreadableError as error:
        error.row = header_row
        raise
    for objection in reader.objections():
        table.source.refuse(objection, header_row)
    return reader


def read_one_type(table: Table, topic: str, titles: Titles, header_row: int) -> Iterator[Entry]:
    reader = _reader(table, topic, titles, header_row, mixed=False)
    table.list_ignored_columns()
    for number, cells in _rows(table):
        yield from reader.entries(number, cells)
    reader.check_notes()


def read_typed_rows(
    table: Table, type_position: int, titles: Titles, header_row: int
) -> Iterator[Entry]:
    """Each row says its own type, and uses the columns that its type has."""
    source, type_header = table.source, table.headers[type_position]
    source.understood.columns[type_header] = "type"
    topics = Remembered(converter(TYPE))
    readers: dict[str, FactReader] = {}
    unused: dict[str, list[int]] = {}  # By type: the other columns, until one holds a value.
    passed_over: list[tuple[str, str, int]] = []
    for number, cells in _rows(table):
        try:
            topic = topics[cells[type_position]]
            if topic is None:
                raise UnreadableError("is blank; give the type of fact", "種別を入力してください")
        except UnreadableError as error:
            if not table.passes_over(number, cells):
                source.refuse(error, number, type_header)
            continue
        if topic not in readers:
            readers[topic] = _reader(table, topic, titles, header_row, mixed=True)
            used = {type_position, *readers[topic].read}
            unused[topic] = [position for position in range(len(cells)) if position not in used]
        for position in [position for position in unused[topic] if cells[position].strip()]:
            unused[topic].remove(position)
            passed_over.append((topic, table.headers[position], number))
        yield from readers[topic].entries(number, cells)
    if readers:
        table.list_ignored_columns()
    for reader in readers.values():
        reader.check_notes()
    for topic, header, number in passed_over:
        if header in source.understood.columns:
            source.warn(
                f"ignored the column {header} in rows of type {topic}",
                f"{FACT_TYPES[topic].title}の行では「{header}」の列を読み込んでいません",
                number,
            )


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
    columns, cells = match(list(filled), topic), list(filled.values())
    reader = RowReader(Table(source, list(filled), ()), topic, columns)
    try:
        read = reader.values(cells)
        reader.work_out(read, place.row or 0)
    except UnreadableError as error:
        reader.refuse(error, place.row or 0, cells)
        return None
    known = {column.header for column in columns}
    return Entry(place, {name: text for name, text in filled.items() if name not in known} | read)
