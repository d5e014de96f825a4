"""Tells the tables of banks and agents from all others, and hands each to its reader."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, zip_longest

from domain.bank import CARD_RECORD
from domain.money import Payment
from kenshin.formats.banks import cards, statements, stores
from kenshin.formats.entries import Entry
from kenshin.formats.facts.header_rows import headers_from
from kenshin.formats.facts.headers import filled_by, match
from kenshin.formats.sheets.asides import is_figure
from kenshin.formats.sheets.tables import Block, Row
from kenshin.formats.source import Source
from kenshin.formats.zengin.as_sheet import looks_like_zengin_sheet
from kenshin.formats.zengin.reader import read_zengin_sheet

# It is shown a row as its header, and answers None, without taking a row, if that is not its own.
Reader = Callable[[Sequence[Row], Row, Iterable[Row], Source], Iterator[Entry] | None]


def read_bank_table(
    opening: list[Row], rest: Iterator[Block], source: Source
) -> Iterator[Entry] | None:
    """None, with `rest` untouched, if the table is no bank's or agent's."""

    def rows_from(index: int) -> Iterator[Row]:
        return chain(opening[index:], chain.from_iterable(map(Block.rows, rest)))

    for index, header in enumerate(opening):
        if looks_like_zengin_sheet(header):
            return read_zengin_sheet(rows_from(index), source)
        if statements.looks_like_bizstation(header):
            return statements.read_bizstation(rows_from(index), source)
        for read in _readers(opening[index:], source):
            if (entries := read(opening[:index], header, rows_from(index + 1), source)) is not None:
                return entries
        if (stacked := _stacked(opening[index : index + 2], source)) and (
            entries := statements.read_statement_sheet(
                opening[:index], stacked, rows_from(index + 2), source
            )
        ):
            return entries
    return None


def _stacked(rows: list[Row], source: Source) -> Row | None:
    """A header of two rows, as where 金額 stands over 出金 and 入金."""
    if len(rows) < 2 or rows[1][1][0].strip() or any(map(is_figure, rows[1][1])):
        return None
    if sum(bool(cell.strip()) for cell in rows[0][1]) < 3:  # A title, which must stay one.
        return None
    pairs = zip_longest(rows[0][1], rows[1][1], fillvalue="")
    header = rows[0][0], [lower.strip() or upper for upper, lower in pairs]
    return header if statements.read_statement_sheet in _readers([header], source) else None


def _readers(rows: list[Row], source: Source) -> Iterator[Reader]:
    """A column of contracts makes a sheet one of payments, unless a barcode or our own name says not."""
    yield stores.read_store_sheet
    headers, _ = headers_from(rows[:1], source.findings.office.names)
    has_contracts = "contract" in filled_by(match(headers, Payment.topic))
    below = (cell.strip() for _, cells in rows[1:2] for cell in cells)
    if not has_contracts or any(cell.startswith(CARD_RECORD) for cell in below):
        yield cards.read_card_results
    if not has_contracts:
        yield statements.read_statement_sheet
