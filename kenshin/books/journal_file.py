"""A journal file, written as it is read."""

import csv
import io
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Literal

from domain.books import JournalFormat
from kenshin.books.layouts import LAYOUTS, Row, spell_out
from kenshin.books.vouchers import Voucher
from tariffs.text import Text

Encoding = Literal["utf-8", "utf-8-sig", "cp932"]

_FORMULA_STARTS = tuple("=+-@＝＋－＠")
_VOUCHERS_A_CHUNK = 500
_YAYOI_NAME_BYTES = 24


class JournalFile:
    """Iterate it, once, for its bytes. Its counts and warnings are complete after that."""

    def __init__(
        self, vouchers: Iterable[Voucher], format: JournalFormat, encoding: Encoding | None = None
    ) -> None:
        self.format = format
        self.encoding = encoding or LAYOUTS[format].encoding
        self.entries = 0
        self.rows = 0
        self._vouchers = iter(vouchers)
        self._layout = LAYOUTS[format]
        self._missing: dict[str, int] = {}  # Each character outside cp932, and its first entry.
        self._names: set[str] = set()
        self._rows_in_file = self._most_rows = 0

    @property
    def media_type(self) -> str:
        return f"text/csv; charset={'Shift_JIS' if self.encoding == 'cp932' else 'utf-8'}"

    def __iter__(self) -> Iterator[bytes]:
        return self._chunks(self._vouchers)

    def parts(self, entries_each: int) -> Iterator[Iterator[bytes]]:
        """As several whole files. Read each to its end before taking the next."""
        first = list(islice(self._vouchers, 1))
        while True:
            yield self._chunks(chain(first, islice(self._vouchers, entries_each - 1)))
            if not (first := list(islice(self._vouchers, 1))):
                return

    def _chunks(self, vouchers: Iterator[Voucher]) -> Iterator[bytes]:
        header = [self._layout.header] if self._layout.header else []
        yield _csv(header).encode(self.encoding)
        self._rows_in_file = 0
        encoding = self.encoding.removesuffix("-sig")
        while batch := list(islice(vouchers, _VOUCHERS_A_CHUNK)):
            text = _csv(row for voucher in batch for row in self._rows(voucher))
            yield text.encode(encoding)

    def _rows(self, voucher: Voucher) -> list[Row]:
        rows = list(self._layout.rows(voucher))
        self.entries += bool(rows)
        self.rows += len(rows)
        self._rows_in_file += len(rows)
        self._most_rows = max(self._most_rows, self._rows_in_file)
        if self.format == "yayoi" and voucher.books.accounts:
            self._names.update(*(voucher.books.account(p.role) for p in voucher.gross))
        if self.encoding == "cp932" or self.format == "yayoi":
            return self._in_cp932(voucher, rows)
        return rows

    def _in_cp932(self, voucher: Voucher, rows: list[Row]) -> list[Row]:
        text = voucher.description + "".join(c for row in rows for c in row if isinstance(c, str))
        if spell_out(text, "cp932") == text:
            return rows
        for character in text:
            if not character.encode("cp932", "ignore"):
                self._missing.setdefault(character, voucher.number)
        return [[spell_out(c, "cp932") if isinstance(c, str) else c for c in row] for row in rows]

    @property
    def warnings(self) -> list[Text]:
        warnings = [
            Text(
                f"cp932 has no {character}: it is written {code}, first in entry {entry}",
                f"「{character}」は cp932 にないため {code} と出力しました（仕訳{entry}ほか）",
            )
            for character, entry in self._missing.items()
            for code in [spell_out(character, "cp932")]
        ]
        warnings += [
            Text(
                f"{name} is over the {_YAYOI_NAME_BYTES} bytes that 弥生 takes for a name",
                f"「{name}」は弥生の科目名の上限（{_YAYOI_NAME_BYTES}バイト）を超えています",
            )
            for name in sorted(self._names)
            if len(name.encode("cp932", "replace")) > _YAYOI_NAME_BYTES
        ]
        if (most := self._layout.most_rows) and self._most_rows > most:
            warnings.append(
                Text(
                    f"{self.format} takes {most:,} rows a file: sum by day, or split the export",
                    f"取り込めるのは1ファイル{most:,}行までです。日計にするか、分割してください",
                )
            )
        return warnings


def _csv(rows: Iterable[Row]) -> str:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    out = io.StringIO()
    csv.writer(out).writerows(
        [f"'{c}" if isinstance(c, str) and c.startswith(_FORMULA_STARTS) else c for c in row]
        for row in rows
    )
    return out.getvalue()
