"""Tells a 全銀 file by its header, and reads it into entries for an import."""

import re
from codecs import BOM_UTF8, BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from kenshin.arguments import today
from kenshin.errors import Place
from kenshin.formats.entries import Entry, Findings
from kenshin.formats.source import Source, UnreadableError
from kenshin.formats.zengin import debit_file, layouts, transfer_files
from kenshin.formats.zengin.records import Group, as_sent, groups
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


def read_zengin(name: str, content: bytes, findings: Findings) -> Iterator[Entry]:
    content = as_sent(content)
    if content[3:4] != b"0":
        raise UnreadableError(
            "expected a 全銀 file in JIS code (Shift_JIS), not EBCDIC or another; download it so",
            "JIS（シフトJIS）の全銀ファイルではありません。EBCDIC ではなく JIS でダウンロードしてください",
            row=1,
            field="コード区分",
        )
    headers = None
    read: Callable[[Group], Iterator[tuple[int, dict[str, Any]]]]
    match content[1:3]:
        case b"91":
            kind, layout = Text("全銀 direct-debit result", "全銀 口座振替結果"), layouts.DEBITS
            read, headers = debit_file.results, debit_file.RESULT_FIELDS
        case b"01":
            kind, layout = Text("全銀 transfer notice", "全銀 振込入金通知"), layouts.NOTICES
            read = partial(transfer_files.notices, today=today())
        case b"03":
            kind, layout = Text("全銀 account statement", "全銀 入出金取引明細"), layouts.STATEMENTS
            read = partial(transfer_files.statements, today=today())
        case _:
            raise UnreadableError(
                "this kind of 全銀 file is not read; expected 91 (口座振替結果), 01 (振込入金通知)"
                " or 03 (入出金取引明細)",
                "取り込める全銀ファイルは 91（口座振替結果）、01（振込入金通知）、03（入出金取引明細）です",
                row=1,
                field="種別コード",
            )

    def entries() -> Iterator[Entry]:
        for group in groups(content, layout):
            for row, values in read(group):
                yield Entry(Place(name, row), values, headers)

    return Source(name, findings, kind, layouts.ENCODING).read(entries())
