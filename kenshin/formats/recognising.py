"""Finds a table's header below any titles, and tells from it what the table holds."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from pathlib import PurePath

from domain.catalogue import FACT_TYPES
from kenshin.formats import limits
from kenshin.formats.banks.reader import read_bank_table
from kenshin.formats.entries import Entry
from kenshin.formats.facts import fact_rows, inference, reshaping, spot_prices
from kenshin.formats.facts.fields import topics_by_name
from kenshin.formats.facts.header_rows import headers_from
from kenshin.formats.facts.headers import METER_TABLE, count_known, match, name_and_unit
from kenshin.formats.facts.titles import Titles
from kenshin.formats.meter import tables as meter_tables
from kenshin.formats.sheets import asides
from kenshin.formats.sheets.cells import POWERS
from kenshin.formats.sheets.header import meaning_of
from kenshin.formats.sheets.layout import Layout
from kenshin.formats.sheets.tables import Block, Row, Table, blocks_of, opening_rows
from kenshin.formats.source import Source, UnreadableError, shortened
from kenshin.formats.spelling import key_of

SURELY_A_HEADER = 3  # Known headers in a row. Two also turn up in a title: 契約番号, C1, 氏名...


class NoTableError(UnreadableError):
    """Nothing here looks like a header, so a workbook may pass the sheet over."""


def read_table(
    blocks: Iterator[Block], source: Source, sheet: str = "", layout: Layout | None = None
) -> Iterator[Entry]:
    opening, rest = opening_rows(blocks, limits.MAX_TITLE_ROWS + 2)
    if (from_a_bank := read_bank_table(opening, rest, source)) is not None:
        return from_a_bank
    failures: list[tuple[int, int, list[str], UnreadableError]] = []
    for index, (number, _) in enumerate(opening[: limits.MAX_TITLE_ROWS + 1]):
        headers, depth = headers_from(opening[index:], source.findings.office.names)
        titles = _titles(sheet, opening[:index], headers, source.name)
        if shape := reshaping.shape_of(headers, titles):
            headers = shape.headers
        known = count_known(headers)
        wider_below = any(sum(map(bool, cells)) > 1 for _, cells in opening[index:])
        if known < 2 and (wider_below or not inference.heads_a_table_alone(headers)):
            continue
        # A header may have a row of group names just above it, but never a table of its own.
        if any(count >= SURELY_A_HEADER and at < index - 1 for count, at, *_ in failures):
            break
        heading, below = opening[: index + depth], opening[index + depth :]
        rows: Iterator[Block] = chain(blocks_of(below), rest)
        if shape:
            rows = blocks_of(shape.rows(chain.from_iterable(map(Block.rows, rows))))
            below = list(shape.rows(below[:1]))
        table = Table(source, headers, rows, heading=heading, layout=layout)
        try:
            entries = _reader(table, number, titles, below[0] if below else (number, ()))
        except UnreadableError as error:
            error.row = number
            failures.append((known, index, headers, error))
        else:
            return _to_the_end(table, opening[:index], entries, layout or Layout())
    if failures:
        _, _, headers, failure = max(failures, key=lambda failure: failure[0])
        _give_up(source, headers, failure)
        raise failure
    words = [cells for _, cells in opening if not any(map(asides.is_figure, cells))]
    likeliest = max(words, key=lambda cells: sum(map(bool, cells)), default=())
    no_table = NoTableError(
        "has no header row that names its columns, such as contract,from,to,kwh or"
        " contract,start,kwh; `kenshin template TYPE` writes a sheet with the right headers,"
        " and `kenshin headers map` says once what your own are",
        "見出しの行（契約番号、前回検針日、今回検針日、使用量など）が見つかりません。"
        "ひな形の見出しを使うか、見出しの読み替えを登録してください",
        row=opening[0][0] if opening else None,
    )
    _give_up(source, headers_from([(0, likeliest)], source.findings.office.names)[0], no_table)
    raise no_table


def _titles(sheet: str, above: list[Row], headers: Sequence[str], file: str) -> list[str]:
    """All that is said of a table outside its rows. A label and its value may be two cells."""
    titles = [sheet, *(header for header in headers if re.match("[(（]?単位[:：]", header))]
    for _, cells in above:
        filled = [text for cell in cells if (text := cell.strip())]
        labelled = (pair for pair in pairwise(filled) if pair[1].isascii() and len(pair[0]) < 12)
        titles += [*filled, *map(": ".join, labelled)]
    if not (Titles(titles).units() or any(name_and_unit(header)[1] for header in headers)):
        titles += Titles([PurePath(file.split("[")[0]).stem]).units() & POWERS.keys()
    return titles


def _give_up(source: Source, headers: Sequence[str], error: UnreadableError) -> None:
    """Keeps what a refusal needs in order to say what the table was taken for."""
    if isinstance(error, inference.UntoldError) and error.nearest:
        source.describe(error.nearest, FACT_TYPES[error.nearest].title)
        read = {column.position for column in match(headers, error.nearest)}
    else:
        read = {position for position, header in enumerate(headers) if count_known([header])}
    source.understood.ignored_columns = [
        shortened(header)
        for at, header in enumerate(headers)
        if at not in read and meaning_of(header)
    ]
    source.findings.unread.append(source.understood)


def _to_the_end(
    table: Table, above: list[Row], entries: Iterator[Entry], layout: Layout
) -> Iterator[Entry]:
    width = sum(map(bool, table.headers))
    for number, cells in above:
        like_a_row = sum(map(bool, cells)) >= max(width - 1, 3)
        if like_a_row and any(map(asides.is_figure, cells)):
            table.skip(number, cells)
    table.notes.clear()  # Those were titles, and have been heeded.
    table.notes += [(0, text) for text in layout.remarks if Titles([text]).units() & POWERS.keys()]
    yield from entries
    table.finish()


def _reader(table: Table, header_row: int, titles: list[str], first: Row) -> Iterator[Entry]:
    headers, source = table.headers, table.source
    if spot_prices.looks_like_spot_prices(headers):
        source.describe("JEPX spot prices", "JEPXスポット価格")
        return spot_prices.read_spot_prices(table, Titles(titles))
    if (half_hours := meter_tables.read(table, titles, first)) is not None:
        return half_hours

    said = Titles(titles, source.name)
    if (position := _type_position(headers, first[1])) is not None:
        return fact_rows.read_typed_rows(table, position, said, header_row)
    topic, assumed = inference.topic_of(headers, said)
    title = FACT_TYPES[topic].title
    if assumed and topic == "payment":
        source.warn(
            "read as payments; for refunds or the like, add a `type` column",
            "入金として読み込みました。返金などの場合は「データ種別」の列を追加してください",
        )
    elif assumed:
        source.warn(
            f"read as {topic} ({title}); for any other price, add a `type` column",
            f"{title}として読み込みました。ほかの単価の場合は「データ種別」の列を追加してください",
        )
    source.describe(topic, title)
    return fact_rows.read_one_type(table, topic, said, header_row)


def _type_position(headers: Sequence[str], first: Sequence[str]) -> int | None:
    """種別 may also head a column of something else, such as kinds of meter."""
    for column in match(headers, METER_TABLE):
        if column.field.name == "type":
            below = "".join(first[column.position : column.position + 1])[:100]
            if not column.loose or key_of(below) in topics_by_name():
                return column.position
    return None
