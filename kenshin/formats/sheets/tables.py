"""A table of text cells, the same from CSV as from a workbook."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby, islice
from typing import NamedTuple

from kenshin.formats import limits
from kenshin.formats.sheets.cells import Convert, narrow
from kenshin.formats.source import Source, UnreadableError, shortened, unexpected

Row = tuple[int, Sequence[str]]  # Its number as an editor counts, and its cells.
BLOCK_ROWS = 2_000

_TOTAL = re.compile(
    r"[【\[<(]?(?:.{0,8}[合小総累]計|[月日年]?計|平均|以上|(?:grand|sub)?totals?|sum|average)"
    r"(?:[】\]>):(].*|\d+件)?"
)
_DATED = re.compile(  # Loosely, so that a row with a bad date is still taken for a fact.
    r"\D{0,3}(?:\d{1,4}[-/－／年]\d(?!.*計$)|\d{1,4}[.．]\d\d?[.．]\d"
    r"|20[0-3]\d(?:0[1-9]|1[0-2])[0-3]\d$|２０\d{6}$)"
)
_HINT = re.compile(r"※?(必須|任意)( .*)?")  # A template's second row, wherever its columns went.
_UNIT = re.compile(r"[(\[（]?(?:-|%|円|日|(?:円/)?kWh?)[)\]）]?", re.IGNORECASE)
_SPLIT_NUMBER = re.compile(r"(?<![^,])-?[1-9][0-9]{0,2},[0-9]{3}(?:\.[0-9]+)?(?![^,])")


class Block(NamedTuple):
    """Rows of one width, their cells end to end, so that a column is a single slice."""

    numbers: Sequence[int]
    cells: list[str]
    width: int

    def column(self, index: int) -> list[str]:
        return self.cells[index :: self.width]

    def row(self, index: int) -> list[str]:
        return self.cells[index * self.width : (index + 1) * self.width]

    def rows(self) -> Iterator[Row]:
        return zip(self.numbers, zip(*[iter(self.cells)] * self.width, strict=True), strict=True)

    def after(self, count: int) -> "Block":
        return Block(self.numbers[count:], self.cells[count * self.width :], self.width)


def blocks_of(rows: Iterable[Row]) -> Iterator[Block]:
    for width, alike in groupby(rows, key=lambda row: len(row[1])):
        while batch := list(islice(alike, BLOCK_ROWS)):
            if width > limits.MAX_COLUMNS:
                raise limits.too_wide(batch[0][0])
            if width:
                cells = list(chain.from_iterable(cells for _, cells in batch))
                yield Block([number for number, _ in batch], cells, width)


def is_blank(cells: Sequence[str]) -> bool:
    return not "".join(cells).strip()


def opening_rows(blocks: Iterator[Block], count: int) -> tuple[list[Row], Iterator[Block]]:
    """The first rows that hold something, and the blocks that follow them."""
    rows: list[Row] = []
    for block in blocks:
        for taken, row in enumerate(block.rows(), 1):
            if not is_blank(row[1]):
                rows.append(row)
                if len(rows) == count:
                    return rows, chain([block.after(taken)], blocks)
    return rows, blocks


class Table:
    """The rows below a header."""

    def __init__(self, source: Source, headers: Sequence[str], blocks: Iterable[Block]) -> None:
        self.source = source
        self.headers = [header.strip() for header in headers]
        self._blocks = blocks

    def blocks(self, *, least_width: int = 0) -> Iterator[Block]:
        """Each at least as wide as the header. Rows that do not fit under it are refused.

        `least_width` is for tables of like figures, where a lost cell shifts the rest unnoticed.
        """
        width = len(self.headers)
        unnamed = [index for index, header in enumerate(self.headers) if not header]
        named_width = max(index for index, header in enumerate(self.headers, 1) if header)
        last_width = 0
        for block in self._blocks:
            # Some programs leave out the blanks that end a row, but not in just one row.
            alone = least_width and len(block.numbers) == 1 and last_width >= named_width
            least, last_width = named_width if alone else least_width, block.width
            if block.width == width and all(is_blank(block.column(i)) for i in unnamed):
                yield block
            else:
                yield from blocks_of(self._fitted(block, unnamed, least))

    def rows(self, *, least_width: int = 0) -> Iterator[Row]:
        return chain.from_iterable(map(Block.rows, self.blocks(least_width=least_width)))

    def refuse_cells(
        self, number: int, cells: Sequence[str], readers: Iterable[tuple[int, Convert]]
    ) -> None:
        """Names every bad cell of a row, not only the first."""
        for position, read in readers:
            try:
                read(cells[position])
            except UnreadableError as error:
                self.source.refuse(error, number, self.headers[position])

    def unread_headers(self) -> list[str]:
        read = self.source.understood.columns
        return [shortened(header) for header in self.headers if header and header not in read]

    def list_ignored_columns(self) -> None:
        understood = self.source.understood
        understood.ignored_columns = self.unread_headers()
        if listed := ", ".join(understood.ignored_columns):
            self.source.warn(
                f"ignored the columns {listed}", f"次の列は読み込んでいません: {listed}"
            )

    def _fitted(self, block: Block, unnamed: list[int], least_width: int) -> Iterator[Row]:
        width = len(self.headers)
        outside = [i for i in (*unnamed, *range(width, block.width)) if i < block.width]
        for number, cells in block.rows():
            error = None
            if stray := [i for i in outside if cells[i].strip()]:
                error = _under_no_header(cells[stray[0]], stray[0])
            elif block.width > width and (split := _SPLIT_NUMBER.search(",".join(cells))):
                error = _under_no_header(split[0], width)
            elif block.width < least_width:
                error = UnreadableError(
                    f"has {block.width} cells under {width} headers; the row is cut short,"
                    " or lacks the separator of a blank cell",
                    f"見出し{width}列に対して{block.width}列しかありません。"
                    "行が途切れているか、空欄の区切りが抜けています",
                )
            if error is None:
                yield number, [*cells[:width], *[""] * (width - block.width)]
            elif not self.passes_over(number, cells):
                self.source.refuse(error, number)

    def passes_over(self, number: int, cells: Sequence[str]) -> bool:
        """Whether a row that gives no fact is blank, a total (合計), a note, units or the header."""
        filled = [text for cell in cells if (text := cell.strip())]
        if not filled:
            return True
        if any(map(_DATED.match, filled)):
            return False
        if (
            filled[0].startswith(("※", "# "))
            or any(map(_is_total, filled))
            or all(map(_UNIT.fullmatch, filled))
            or all(map(_HINT.fullmatch, filled))
            or filled == [header for header in self.headers if header]
        ):
            self.source.skip(number)
            return True
        return False


def _is_total(text: str) -> bool:
    short_word = len(text) < 30 and not text[-1].isdigit()
    return short_word and bool(_TOTAL.fullmatch("".join(narrow(text).lower().split())))


def _under_no_header(found: str, index: int) -> UnreadableError:
    return unexpected(
        found,
        f"column {index + 1} has no header; name it, or put a number such as 1,234 in quotes",
        f"{index + 1}列目に見出しがありません。見出しを付けるか、"
        "1,234 のような数値を引用符で囲んでください",
    )
