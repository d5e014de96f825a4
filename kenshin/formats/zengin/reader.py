"""Tells a 全銀 file by its header, and reads it into entries for an import."""

import re
from codecs import BOM_UTF8, BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from kenshin.arguments import today
from kenshin.errors import Place
from kenshin.formats.entries import Entry, Findings
from kenshin.formats.sheets.tables import Row
from kenshin.formats.source import Source, UnreadableError
from kenshin.formats.zengin import debit_file, layouts, transfer_files
from kenshin.formats.zengin.as_sheet import as_records
from kenshin.formats.zengin.layouts import FileLayout
from kenshin.formats.zengin.records import Group, as_sent, groups, rows_of
from tariffs.text import Text

# データ区分, 種別コード, コード区分 and ten more digits, in a long line that is no row of a table.
_HEADER = re.compile(rb"1[0-9]{2}[01][0-9]{10}[^,;|\t\r\n]{45}")
_EBCDIC_HEADER = re.compile(rb"\xf1[\xf0-\xf9]{13}")
_SAMPLE_BYTES = 1000


def looks_like_zengin(content: bytes) -> bool:
    sample = content[:_SAMPLE_BYTES].removeprefix(BOM_UTF8)
    if sample.startswith((BOM_UTF16_LE, BOM_UTF16_BE)):
        sample = sample.decode("utf-16", errors="replace").encode()
    return bool(_HEADER.match(sample.lstrip(b"\r\n")) or _EBCDIC_HEADER.match(content))


class _Kind(NamedTuple):
    name: Text
    layout: FileLayout
    read: Callable[[Group], Iterator[tuple[int, dict[str, Any]]]]
    headers: Mapping[str, str] | None = None

    def entries(self, name: str, rows: Iterable[tuple[int, bytes]]) -> Iterator[Entry]:
        for group in groups(rows, self.layout):
            for row, values in self.read(group):
                yield Entry(Place(name, row), values, self.headers)


def read_zengin(name: str, content: bytes, findings: Findings) -> Iterator[Entry]:
    content = as_sent(content)
    if content[3:4] != b"0":
        raise UnreadableError(
            "expected a 全銀 file in JIS code (Shift_JIS), not EBCDIC or another; download it so",
            "JIS（シフトJIS）の全銀ファイルではありません。EBCDIC ではなく JIS でダウンロードしてください",
            row=1,
            field="コード区分",
        )
    kind = _kind(content[1:3].decode(errors="replace"))
    entries = kind.entries(name, rows_of(content, kind.layout.header.length))
    return Source(name, findings, kind.name, layouts.ENCODING).read(entries)


def read_zengin_sheet(rows: Iterator[Row], source: Source) -> Iterator[Entry]:
    header = next(rows)
    kind = _kind(header[1][1].strip().zfill(2))
    source.understood.format = Text(*map("{}: {}".format, source.understood.format, kind.name))
    return kind.entries(source.name, as_records(chain([header], rows), kind.layout))


def _kind(code: str) -> _Kind:
    match code:
        case "91":
            name = Text("全銀 direct-debit result", "全銀 口座振替結果")
            return _Kind(name, layouts.DEBITS, debit_file.results, debit_file.RESULT_FIELDS)
        case "01":
            name = Text("全銀 transfer notice", "全銀 振込入金通知")
            return _Kind(name, layouts.NOTICES, partial(transfer_files.notices, today=today()))
        case "03":
            name = Text("全銀 account statement", "全銀 入出金取引明細")
            return _Kind(
                name, layouts.STATEMENTS, partial(transfer_files.statements, today=today())
            )
    raise UnreadableError(
        "this kind of 全銀 file is not read; expected 91 (口座振替結果), 01 (振込入金通知)"
        " or 03 (入出金取引明細)",
        "取り込める全銀ファイルは 91（口座振替結果）、01（振込入金通知）、03（入出金取引明細）です",
        row=1,
        field="種別コード",
    )
