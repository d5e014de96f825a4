"""CSV, TSV and their kin, as blocks of rows."""

import csv
from collections import deque
from collections.abc import Iterator
from itertools import chain
from typing import cast

from kenshin.formats import limits
from kenshin.formats.decoding import SAMPLE_BYTES, Decoded
from kenshin.formats.facts.headers import count_known
from kenshin.formats.sheets.tables import Block, Row, blocks_of
from kenshin.formats.source import UnreadableError
from kenshin.formats.unsplit import Unsplit
from tariffs.text import Text

SEPARATORS = {
    ",": Text("CSV", "CSV"),
    "\t": Text("TSV", "TSV（タブ区切り）"),
    ";": Text("CSV with semicolons", "CSV（セミコロン区切り）"),
}


def separator_of(text: str) -> str:
    """The one that parts some early line into the most headers that we know, or else cells."""
    lines = [line for line in text[:SAMPLE_BYTES].replace('"', "").split("\n") if line.strip()]
    lines = lines[: limits.MAX_TITLE_ROWS + 1]

    def fit(separator: str) -> tuple[int, int]:
        parted = [line.split(separator)[: limits.MAX_COLUMNS] for line in lines]
        return max(map(count_known, parted), default=0), max(map(len, parted), default=0)

    return max(SEPARATORS, key=fit)


def read_blocks(text: Decoded, separator: str) -> Iterator[Block]:
    pieces = text.pieces()
    for rows, written in pieces:
        piece = _without_needless_quotes(written, separator)
        if '"' in piece:
            yield from blocks_of(_quoted_rows(rows.start, piece, pieces, separator))
        # Without quotes a row is a line, and splitting many at once is several times quicker.
        elif (
            cells := Unsplit.of(piece, separator, len(rows))
        ) and cells.width <= limits.MAX_COLUMNS:
            yield Block(rows, cast(list[str], cells), cells.width)
        else:
            lines = zip(rows, piece.split("\n"), strict=True)
            yield from blocks_of((row, line.split(separator)) for row, line in lines if line)


def _without_needless_quotes(piece: str, separator: str) -> str:
    """Unchanged, unless each pair is around a whole cell that has no separator or line end in it."""
    if '"' not in piece:
        return piece
    parts = piece.split('"')
    pairs, quoted = len(parts) // 2, "".join(parts[1::2])
    if len(parts) % 2 == 0 or separator in quoted or "\n" in quoted:
        return piece
    marked = separator + '"'.join(parts[::2]).replace("\n", separator) + separator
    whole_cells = marked.count(f'{separator}"') == pairs == marked.count(f'"{separator}')
    return "".join(parts) if whole_cells else piece


def _quoted_rows(
    first_row: int, piece: str, later: Iterator[tuple[range, str]], separator: str
) -> Iterator[Row]:
    """This piece's rows. One that runs past its end takes the next piece along."""
    waiting = deque(piece.split("\n"))

    def lines() -> Iterator[str]:
        for _, more in chain([(None, None)], later):
            waiting.extend(() if more is None else more.split("\n"))
            while waiting:
                yield f"{waiting.popleft()}\n"

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=True)
    row = first_row
    try:
        while waiting:
            yield row, next(reader)
            row = first_row + reader.line_num
    except csv.Error as error:
        if "limit" in str(error) and first_row + reader.line_num == row + 1:
            raise limits.cell_too_long(row) from None
        raise UnreadableError(
            'a quotation mark is unclosed or out of place; inside quotes, write it twice ("")',
            '引用符 " が閉じていないか、位置が正しくありません。値の中では "" と重ねてください',
            row=row,
        ) from None
