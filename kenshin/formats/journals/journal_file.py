"""A journal file, written as it is read."""

import csv
import io
from collections.abc import Iterable, Iterator
from itertools import chain

from domain.books import JournalEncoding, JournalFormat
from kenshin.batching import batches
from kenshin.formats.journals.products import LAYOUTS, Row, spell_out
from kenshin.formats.journals.vouchers import Voucher
from kenshin.formats.sheets.sheets_out import no_formula
from tariffs.text import Text

_ENTRIES_A_CHUNK = 500
_YAYOI_NAME_BYTES = 24


class JournalFile:
    """Iterate it, once, for its bytes. Its counts and warnings are complete after that."""

    def __init__(
        self,
        vouchers: Iterable[Voucher],
        format: JournalFormat,
        encoding: JournalEncoding | None = None,
    ) -> None:
        self.format = format
        self.encoding = encoding or LAYOUTS[format].encoding
        self.entries = 0
        self.rows = 0
        self._vouchers = vouchers
        self._layout = LAYOUTS[format]
        self._missing: dict[str, int] = {}  # Each character outside cp932, and its first entry.
        self._names: set[str] = set()
        self._longest_file = 0

    @property
    def media_type(self) -> str:
        return f"text/csv; charset={'Shift_JIS' if self.encoding == 'cp932' else 'utf-8'}"

    def __iter__(self) -> Iterator[bytes]:
        return self._chunks(map(self._rows, self._vouchers))

    def parts(self, most_rows: int) -> Iterator[bytes]:
        """As several whole files of at most so many rows, though no entry is ever split."""
        part: list[Row] = []
        for rows in map(self._rows, self._vouchers):
            if part and len(part) + len(rows) > most_rows:
                yield b"".join(self._chunks([part]))
                part = []
            part += rows
        yield b"".join(self._chunks([part]))

    def _chunks(self, entries: Iterable[list[Row]]) -> Iterator[bytes]:
        header = [self._layout.header] if self._layout.header else []
        yield _csv(header).encode(self.encoding)
        written = 0
        for batch in batches(entries, _ENTRIES_A_CHUNK):
            written += sum(map(len, batch))
            yield _csv(chain.from_iterable(batch)).encode(self.encoding.removesuffix("-sig"))
        self._longest_file = max(self._longest_file, written)

    def _rows(self, voucher: Voucher) -> list[Row]:
        rows = list(self._layout.rows(voucher))
        self.entries += bool(rows)
        self.rows += len(rows)
        if self.format == "yayoi" and voucher.books.accounts:
            self._names.update(*(voucher.books.account(p.role) for p in voucher.gross))
        if self.encoding == "cp932" or self.format == "yayoi":
            return self._in_cp932(voucher, rows)
        return rows

    def _in_cp932(self, voucher: Voucher, rows: list[Row]) -> list[Row]:
        text = voucher.description + "".join(c for row in rows for c in row if isinstance(c, str))
        if spell_out(text) == text:
            return rows
        for character in text:
            if not character.encode("cp932", "ignore"):
                self._missing.setdefault(character, voucher.number)
        return [[spell_out(c) if isinstance(c, str) else c for c in row] for row in rows]

    @property
    def warnings(self) -> list[Text]:
        warnings = [_spelt_out(character, entry) for character, entry in self._missing.items()]
        warnings += [
            Text(
                f"{name} is over the {_YAYOI_NAME_BYTES} bytes that 弥生 takes for a name",
                f"「{name}」は弥生の科目名の上限（{_YAYOI_NAME_BYTES}バイト）を超えています",
            )
            for name in sorted(self._names)
            if len(name.encode("cp932", "replace")) > _YAYOI_NAME_BYTES
        ]
        if (most := self._layout.most_rows) and self._longest_file > most:
            warnings.append(
                Text(
                    f"{self.format} takes {most:,} rows a file: sum by day, or split the export",
                    f"取り込めるのは1ファイル{most:,}行までです。日計にするか、分割してください",
                )
            )
        return warnings


def _spelt_out(character: str, entry: int) -> Text:
    code = spell_out(character)
    return Text(
        f"cp932 has no {character}: it is written {code}, first in entry {entry}",
        f"「{character}」は cp932 にないため {code} と出力しました（仕訳{entry}ほか）",
    )


def _csv(rows: Iterable[Row]) -> str:
    out = io.StringIO()
    csv.writer(out).writerows(
        [no_formula(cell) if cell and isinstance(cell, str) else cell for cell in row]
        for row in rows
    )
    return out.getvalue()
