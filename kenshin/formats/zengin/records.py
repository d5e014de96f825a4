"""A 全銀 file's bytes as records, grouped from each header to its trailer."""

import codecs
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

from kenshin.formats.source import UnreadableError
from kenshin.formats.zengin.layouts import ENCODING, FileLayout, Layout
from kenshin.validation import shown
from tariffs.dates import anniversary

REIWA_BEGAN = date(2019, 5, 1)
# A western year read as a 平成 one lands twelve years back, so nothing that old is believed.
YEARS_BACK = 10
DAYS_AHEAD = timedelta(days=366)
_HALF_WIDTH = re.compile(r"[\x00-\x7f｡-ﾟ]*")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


class Record(NamedTuple):
    row: int
    content: bytes
    layout: Layout

    def text(self, field: str) -> str:
        slot = self.layout.slots[field]
        text = self.content[slot.start : slot.end].decode(ENCODING, errors="replace")
        return _CONTROL.sub("�", text).strip()

    def digits(self, field: str) -> str:
        """Empty only where the layout lets the field be blank."""
        slot = self.layout.slots[field]
        raw = self.content[slot.start : slot.end]
        if not (raw.isdigit() or (slot.optional and not raw.strip(b" "))):
            raise self.damaged(field, "expected digits only", "数字だけのはずです")
        return raw.decode().strip()

    def number(self, field: str) -> int:
        return int(self.digits(field) or 0)

    def day(self, field: str, today: date) -> date:
        """YYMMDD with the year of the era, which the file does not name."""
        year, month_day = divmod(self.number(field), 10_000)
        for era_zero in (2018, 1988):
            with suppress(ValueError):
                day = date(era_zero + year, *divmod(month_day, 100))
                in_its_era = (day >= REIWA_BEGAN) == (era_zero == 2018)
                if (
                    in_its_era
                    and today <= anniversary(day, YEARS_BACK)
                    and day <= today + DAYS_AHEAD
                ):
                    return day
        raise self.error(
            field,
            f"{shown(self.text(field))} is no recent date as YYMMDD with the year of the era"
            " (2024-07-01 is 060701); download the file with 和暦 dates",
            f"{shown(self.text(field))} は和暦の年月日（2024年7月1日は 060701）として読めません。"
            "和暦でダウンロードし直してください",
        )

    def error(self, field: str | None, en: str, ja: str) -> UnreadableError:
        return UnreadableError(en, ja, row=self.row, field=field)

    def damaged(self, field: str, en: str, ja: str) -> UnreadableError:
        found = shown(self.text(field))
        return _damaged(self.row, f"{en}, found {found}", f"{ja}（ファイルの値: {found}）", field)

    def must_total(self, field: str, *totals: int) -> None:
        if self.number(field) not in totals:
            raise self.damaged(
                field,
                f"the trailer disagrees with the data records: expected {totals[0]}",
                f"トレーラーがデータ・レコードの合計 {totals[0]} と一致しません",
            )


class Group(NamedTuple):
    header: Record
    data: list[Record]
    trailer: Record


def _damaged(row: int, en: str, ja: str, field: str | None = None) -> UnreadableError:
    return UnreadableError(
        f"{en}; download the file from the bank again, and import it unedited",
        f"{ja}。銀行からダウンロードし直し、編集せずに取り込んでください",
        row=row,
        field=field,
    )


def as_sent(content: bytes) -> bytes:
    """The bank's bytes again, if an editor saved them as Unicode."""
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    with suppress(UnicodeError):
        text = content.decode("utf-16" if wide else "utf-8-sig")
        # Kana in cp932 can be valid UTF-8 by chance, but then never half-width kana.
        if _HALF_WIDTH.fullmatch(text):
            content = text.encode(ENCODING)
    return content.removeprefix(codecs.BOM_UTF8).lstrip(b"\r\n")


def rows_of(content: bytes, length: int) -> Iterator[tuple[int, bytes]]:
    lines = content.rstrip(b"\x1a\r\n").splitlines()
    if len(lines) == 1:  # Joined with nothing between them.
        lines = [lines[0][start : start + length] for start in range(0, len(lines[0]), length)]
    # Only if an editor trimmed every line can a short one be made whole.
    trimmed = not any(line.endswith(b" ") for line in lines)
    for row, line in enumerate(lines, start=1):
        if not (bare := line.rstrip(b" ")):
            continue
        if len(bare) > length or (len(line) < length and not trimmed and bare != b"9"):
            raise _damaged(
                row,
                f"expected a record of {length} bytes, found {len(line)}",
                f"レコードは{length}バイトのはずですが、{len(line)}バイトです",
            )
        yield row, bare.ljust(length)


def groups(rows: Iterable[tuple[int, bytes]], layout: FileLayout) -> list[Group]:
    layouts = dict(zip(b"1289", layout, strict=True))
    found: list[Group] = []
    records: list[Record] = []
    allowed, row, first = b"1", 0, b""
    for row, line in rows:
        first = first or line
        kind = line[:1]
        if kind not in allowed:
            listed = allowed.decode()
            raise _damaged(
                row,
                f"expected a record that starts with {' or '.join(listed)}",
                f"{' か '.join(listed)} で始まるレコードのはずです",
                "データ区分",
            )
        record = Record(row, line, layouts[line[0]])
        if kind == b"1" and line[1:4] != first[1:4]:
            raise record.damaged(
                "種別コード",
                "expected the first header's kind",
                "先頭のヘッダーと同じ種別のはずです",
            )
        if kind == b"8":
            found.append(Group(records[0], records[1:], record))
            records, allowed = [], b"19"
        elif kind == b"9":
            allowed = b"1"
        else:
            records.append(record)
            allowed = b"28"
    if allowed != b"1":
        raise _damaged(
            row,
            "the file stops before its trailer and end record",
            "トレーラーとエンド・レコードの前でファイルが切れています",
        )
    return found
