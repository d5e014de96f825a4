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
        piece = written.replace('"', "") if _all_quoted_needlessly(written, separator) else written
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


def _all_quoted_needlessly(text: str, separator: str) -> bool:
    """Whether every cell is in quotes, and none holds a quote, a separator or a line end."""
    if not (text.startswith('"') and text.endswith('"')):
        return False
    separators, line_ends = text.count(separator), text.count("\n")
    return (
        text.count('"') == 2 * (separators + line_ends + 1)
        and text.count(f'"{separator}"') == separators
        and text.count('"\n"') == line_ends
        and f'{separator}"\n"' not in text
        and f'"\n"{separator}' not in text
    )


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
