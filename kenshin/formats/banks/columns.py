"""Finding a bank's or an agent's columns by their header words, and reading the cells under them."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeVar

from kenshin.errors import Place
from kenshin.formats.entries import Entry
from kenshin.formats.sheets.asides import is_aside, is_figure
from kenshin.formats.sheets.cells import DASHES, content_of, key_of, number
from kenshin.formats.sheets.tables import Row, is_blank
from kenshin.formats.source import Source, UnreadableError, shortened, unexpected
from tariffs.text import Text

T = TypeVar("T")


class Vocabulary:
    """The headers that give each field, parted by spaces. An earlier one is preferred."""

    def __init__(self, **headers: str) -> None:
        self._words = {field: list(map(_word, own.split())) for field, own in headers.items()}

    def positions(self, headers: Sequence[str]) -> dict[str, int]:
        words = [_word(header[:100]) for header in headers]
        return {
            field: words.index(found)
            for field, own in self._words.items()
            if (found := next((word for word in own if word in words), None))
        }


def _word(header: str) -> str:
    return re.sub(r"\((円|jpy|[和西]暦|.*マイナス.*)\)$", "", key_of(header))


class Line:
    """One row, by field."""

    def __init__(self, row: Row, positions: Mapping[str, int], headers: Sequence[str]) -> None:
        self.number, self.cells = row
        self._positions, self._headers = positions, headers

    def __contains__(self, field: str) -> bool:
        return field in self._positions

    def text(self, field: str) -> str:
        return self.read(field, str) or ""

    def read(self, field: str, convert: Callable[[str], T]) -> T | None:
        """None for a blank, or a column that the file lacks."""
        at = self._positions.get(field)
        try:
            text = content_of(self.cells[at]) if at is not None and at < len(self.cells) else ""
            return convert(text) if text and text not in DASHES else None
        except UnreadableError as error:
            raise self.error(field, *error.text) from None

    def need(self, field: str, convert: Callable[[str], T]) -> T:
        if (value := self.read(field, convert)) is None:
            raise self.error(field, "is blank", "空欄です")
        return value

    def error(self, field: str, en: str, ja: str) -> UnreadableError:
        header = self._headers[self._positions[field]] if field in self else None
        return UnreadableError(en, ja, row=self.number, field=header)


class Sheet:
    """The rows under a header that a vocabulary knows."""

    def __init__(
        self, source: Source, kind: Text, headers: Sequence[str], positions: Mapping[str, int]
    ) -> None:
        self.source, self._positions = source, positions
        self._headers = [header.strip() for header in headers]
        understood = source.understood
        source.describe(*kind)
        understood.columns = {self._headers[at]: field for field, at in positions.items()}
        unread = (each for each in self._headers if each and each not in understood.columns)
        understood.ignored_columns = list(map(shortened, unread))

    def lines(self, rows: Iterable[Row]) -> Iterator[Line]:
        """Without blank rows, totals or the header again. A row wider than the header has slipped."""
        for row, cells in rows:
            if is_blank(cells) or [cell.strip() for cell in cells] == self._headers:
                continue
            if is_aside(cells, self._positions.values(), ()):
                self.source.skip(row)
                if any(map(is_figure, map(str.strip, cells))):
                    self.source.warn(
                        "passed over as a total or a note", "合計や注記として読み飛ばしました", row
                    )
            elif is_blank(cells[len(self._headers) :]):
                yield Line((row, cells), self._positions, self._headers)
            else:
                self.source.refuse(_TOO_WIDE, row)

    def entries(
        self, rows: Iterable[Row], read: Callable[[Line], dict[str, Any]], names: Mapping[str, str]
    ) -> Iterator[Entry]:
        """`names` gives, for a fact's field, the sheet's that it comes from."""
        at = self._positions
        headers = {own: self._headers[at[field]] for own, field in names.items() if field in at}
        for line in self.lines(rows):
            try:
                yield Entry(Place(self.source.name, line.number), read(line), headers)
            except UnreadableError as error:
                self.source.refuse(error, line.number)


_TOO_WIDE = UnreadableError(
    "has more cells than the header; put a number such as 1,234 in quotes, or import the file"
    " unedited",
    "見出しより列が多い行です。1,234 のような数値を引用符で囲むか、編集せずに取り込んでください",
)


def yen(text: str) -> int:
    figure = Decimal(number(text, ("円",)))
    if figure != int(figure) or re.search(r"[.．]\d{3}(?!\d)", text):  # 5.000 may mean 5,000.
        raise unexpected(text, "expected whole yen", "円単位の整数にしてください")
    return int(figure)
