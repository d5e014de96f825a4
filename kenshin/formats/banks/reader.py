"""Tells the tables of banks and agents from all others, and hands each to its reader."""

from collections.abc import Iterator
from itertools import chain

from kenshin.formats.banks import cards, statements, stores
from kenshin.formats.entries import Entry
from kenshin.formats.sheets.tables import Block, Row
from kenshin.formats.source import Source
from kenshin.formats.zengin.as_sheet import looks_like_zengin_sheet
from kenshin.formats.zengin.reader import read_zengin_sheet

# Each is shown a row as its header, and answers None, without taking a row, if it is not its own.
_READERS = (stores.read_store_sheet, cards.read_card_results, statements.read_statement_sheet)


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
        for read in _READERS:
            if (entries := read(opening[:index], header, rows_from(index + 1), source)) is not None:
                return entries
    return None
