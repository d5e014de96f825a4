"""A table of text cells, the same from CSV as from a workbook."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, groupby, islice
from typing import NamedTuple

from kenshin.formats import limits
from kenshin.formats.sheets import asides
from kenshin.formats.sheets.cells import Convert
from kenshin.formats.sheets.header import Header, meaning_of
from kenshin.formats.sheets.layout import Layout, Merge
from kenshin.formats.source import Source, UnreadableError, shortened, unexpected
from kenshin.validation import shown

Row = tuple[int, Sequence[str]]  # Its number as an editor counts, and its cells.
BLOCK_ROWS = 2_000
MOST_ROWS_NAMED = 10
MOST_NOTES = 200
AMOUNTS = ("kwh", "yen", "bands_kwh")  # A cell of these that is merged down would count twice.

_BETWEEN_DATES = ("", "~", "～", "〜")  # A period may be laid out over three columns.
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

    def __init__(
        self,
        source: Source,
        headers: Sequence[str],
        blocks: Iterable[Block],
        *,
        heading: Iterable[Row] = (),
        layout: Layout | None = None,
    ) -> None:
        """`heading` are the titles and rows of headers, which a printed list repeats on each page."""
        self.source = source
        self.headers = [h if isinstance(h, Header) else h.strip() for h in headers]
        self.notes: list[tuple[int, str]] = []  # What the rows that were passed over say.
        self._blocks = blocks
        self._heading = {_words_of(headers), *(_words_of(cells) for _, cells in heading)}
        self._layout = layout or Layout()
        self._merged = _merges_by_row(self._layout.merges)
        self._merged_values: dict[tuple[int, int], str] = {}
        self._merged_into: dict[int, int] = {}  # By column, the first row given a merged value.
        self._skipped: dict[int, str] = {}
        self._hidden: list[int] = []

    def blocks(self, *, least_width: int = 0) -> Iterator[Block]:
        """Each at least as wide as the header. Rows that do not fit under it are refused.

        `least_width` is for tables of like figures, where a lost cell shifts the rest unnoticed.
        """
        width = len(self.headers)
        unnamed = [index for index, header in enumerate(self.headers) if not header]
        named_width = max(index for index, header in enumerate(self.headers, 1) if header)
        last_width = 0
        for block in map(self._as_laid_out, self._blocks):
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
        unwanted = {shortened(h) for h in self.headers if not meaning_of(h)}  # By the office.
        if listed := ", ".join(h for h in understood.ignored_columns if h not in unwanted):
            self.source.warn(
                f"ignored the columns {listed}", f"次の列は読み込んでいません: {listed}"
            )

    def _fitted(self, block: Block, unnamed: list[int], least_width: int) -> Iterator[Row]:
        width = len(self.headers)
        outside = [i for i in (*unnamed, *range(width, block.width)) if i < block.width]
        for number, cells in block.rows():
            error = None
            if stray := [i for i in outside if cells[i].strip() not in _BETWEEN_DATES]:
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

    def positions_of(self, *fields: str) -> set[int]:
        """The columns that give these fields, or any field if none is named."""
        columns = self.source.understood.columns
        return {
            position
            for position, header in enumerate(self.headers)
            if header in columns and (not fields or columns[header] in fields)
        }

    def passes_over(self, number: int, cells: Sequence[str]) -> bool:
        """Whether a row that gives no fact is blank, a total (合計), a note, or the heading again."""
        if is_blank(cells):
            return True
        if _words_of(cells) in self._heading:
            self.source.skip(number)
            return True
        owners = self.positions_of("contract", "supply_point")
        if aside := asides.is_aside(cells, self.positions_of(), owners):
            self.skip(number, cells)
        return aside

    def skip(self, number: int, cells: Sequence[str]) -> None:
        self.source.skip(number)
        filled = _words_of(cells)
        if asides.is_hints(filled):
            return
        if len(self.notes) < MOST_NOTES:
            self.notes.append((number, " ".join(filled)))
        if any(map(asides.is_figure, filled)) or len(re.findall(r"\d", "".join(filled))) > 1:
            self._skipped.setdefault(number, " ".join(filled)[:100])

    def finish(self) -> None:
        """Names what the rows held that was not read as it stands. Call it after the last."""
        source, first = self.source, min(self._skipped, default=None)
        if first is not None:
            rows, example = _named(self._skipped), shown(self._skipped[first])
            source.warn(
                f"passed over as a total or a note: row {rows} ({example})",
                f"合計や注記として読み飛ばした行: {rows}行目（{example}）",
                first,
            )
        if self._hidden:
            rows = _named(self._hidden)
            source.warn(
                f"hidden or filtered out, but read like the rest: row {rows};"
                " delete any that should not be recorded",
                f"非表示の行も読み込みました: {rows}行目。記録しない行は削除してください",
                self._hidden[0],
            )
        for position in self.positions_of(*AMOUNTS) & self._merged_into.keys():
            error = UnreadableError(
                "the figure is in merged cells, and would count once for each row;"
                " unmerge them and give each row its own",
                "数値のセルが複数の行に結合されています。結合を解除し、行ごとに入力してください",
            )
            source.refuse(error, self._merged_into[position], self.headers[position])

    def _as_laid_out(self, block: Block) -> Block:
        """With each merged cell's value in all of its rows that give something of their own."""
        if not (self._merged or self._layout.hidden_rows):
            return block
        for index, number in enumerate(block.numbers):
            row, merged = block.row(index), self._merged.get(number, ())
            if number in self._layout.hidden_rows and re.search(r"\d", "".join(row)):
                self._hidden.append(number)
            if not merged:
                continue
            typed = self.positions_of("type")  # Which columns are read is then known row by row.
            read = [at for at in self.positions_of() if at < block.width]
            own = row if typed else [row[at] for at in read]
            continues = not is_blank(own) and not any(map(asides.is_total, _words_of(own)))
            for first_row, _, column in merged:
                if column >= block.width:
                    continue
                if number == first_row:
                    self._merged_values[first_row, column] = row[column]
                elif continues and (value := self._merged_values.get((first_row, column))):
                    block.cells[index * block.width + column] = value
                    self._merged_into.setdefault(column, number)
        return block


def _words_of(cells: Sequence[str]) -> tuple[str, ...]:
    return tuple(text for cell in cells if (text := cell.strip()))


def _named(rows: Collection[int]) -> str:
    listed = ", ".join(map(str, islice(rows, MOST_ROWS_NAMED)))
    more = len(rows) - MOST_ROWS_NAMED
    return f"{listed} … {max(rows)} (+{more:,})" if more > 0 else listed


def _merges_by_row(merges: Iterable[Merge]) -> dict[int, list[Merge]]:
    rows = ((row, m) for m in merges for row in range(m.first_row, m.last_row + 1) if m[0] < m[1])
    found = defaultdict(list)
    for row, merge in islice(rows, limits.ANY_SPARSE_CELLS):
        found[row].append(merge)
    return found


def _under_no_header(found: str, index: int) -> UnreadableError:
    return unexpected(
        found,
        f"column {index + 1} has no header; name it, or put a number such as 1,234 in quotes",
        f"{index + 1}列目に見出しがありません。見出しを付けるか、"
        "1,234 のような数値を引用符で囲んでください",
    )
