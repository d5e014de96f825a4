"""CSV, TSV and their kin, as blocks of rows."""

import csv
from collections.abc import Iterator

from kenshin.formats import limits
from kenshin.formats.decoding import SAMPLE_BYTES, pieces
from kenshin.formats.facts.headers import count_known
from kenshin.formats.sheets.tables import Block, Row, blocks_of
from kenshin.formats.source import UnreadableError
from tariffs.text import Text

SEPARATORS = {
    ",": Text("CSV", "CSV"),
    "\t": Text("TSV", "TSV（タブ区切り）"),
    ";": Text("CSV with semicolons", "CSV（セミコロン区切り）"),
}


def separator_of(text: str) -> str:
    """The one that parts some early line into the most headers that we know."""
    lines = [line for line in text[:SAMPLE_BYTES].replace('"', "").split("\n") if line.strip()]
    lines = lines[: limits.MAX_TITLE_ROWS + 1]

    def known(separator: str) -> int:
        parted = (line.split(separator)[: limits.MAX_COLUMNS] for line in lines)
        return max(map(count_known, parted), default=0)

    return max(SEPARATORS, key=known)


def read_blocks(text: str, separator: str) -> Iterator[Block]:
    if _all_quoted_needlessly(text, separator):
        text = text.replace('"', "")
    if '"' in text:
        yield from blocks_of(_quoted_rows(text, separator))
        return
    # Without quotes a row is a line, and splitting many at once is several times quicker.
    for rows, piece in pieces(text):
        width = piece.partition("\n")[0].count(separator) + 1
        cells = piece.replace("\n", f"{separator}\n{separator}").split(separator)
        ends = cells[width :: width + 1]
        even = len(cells) == len(rows) * (width + 1) - 1
        if even and width <= limits.MAX_COLUMNS and ends.count("\n") == len(ends):
            del cells[width :: width + 1]
            yield Block(rows, cells, width)
        else:
            lines = zip(rows, piece.split("\n"), strict=True)
            yield from blocks_of((row, line.split(separator)) for row, line in lines if line)


def _all_quoted_needlessly(text: str, separator: str) -> bool:
    """Whether every cell is in quotes, and none holds a quote, a separator or a line end."""
    if not (text.startswith('"') and text.endswith(('"', '"\n'))):
        return False
    separators, line_ends = text.count(separator), text.count("\n", 0, -1)
    return (
        text.count('"') == 2 * (separators + line_ends + 1)
        and text.count(f'"{separator}"') == separators
        and text.count('"\n"') == line_ends
        and f'{separator}"\n"' not in text
        and f'"\n"{separator}' not in text
    )


def _quoted_rows(text: str, separator: str) -> Iterator[Row]:
    lines = (f"{line}\n" for _, piece in pieces(text) for line in piece.split("\n"))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    row = 1
    try:
        for cells in reader:
            yield row, cells
            row = reader.line_num + 1
    except csv.Error as error:
        if "limit" in str(error) and reader.line_num == row:
            raise limits.cell_too_long(row) from None
        raise UnreadableError(
            'a quotation mark is unclosed or out of place; inside quotes, write it twice ("")',
            '引用符 " が閉じていないか、位置が正しくありません。値の中では "" と重ねてください',
            row=row,
        ) from None
