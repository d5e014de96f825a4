"""Tells a file's kind by its content, and hands it to the reader of that kind."""

from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath

from kenshin.errors import Place
from kenshin.formats import archives, delimited, limits, recognising, workbooks
from kenshin.formats.banks import stores
from kenshin.formats.contents import Content
from kenshin.formats.decoding import Decoded
from kenshin.formats.entries import Entry, Findings
from kenshin.formats.facts import json_facts, tariff_file
from kenshin.formats.meter import grid
from kenshin.formats.source import Source, UnreadableError, printable
from kenshin.formats.zengin.reader import looks_like_zengin, read_zengin
from kenshin.validation import shown
from tariffs.text import Text

_DESKTOP_LITTER = ("__MACOSX", ".DS_Store", "Thumbs.db", "desktop.ini")
_EXCEL_LOCK = "~$"  # Begins the name of a hidden file beside each open workbook.


def read_path(path: Path, findings: Findings) -> Iterator[Entry]:
    return _read_given(str(path), lambda: Content.at(path), findings)


def read_file(name: str, content: bytes, findings: Findings) -> Iterator[Entry]:
    """Bad input never raises: it adds to the problems of `findings`."""
    return _read_given(name, lambda: Content.of(content), findings)


def _read_given(name: str, opened: Callable[[], Content], findings: Findings) -> Iterator[Entry]:
    try:
        content = opened()
    except UnreadableError as error:
        findings.problems.add(Place(printable(name)), None, error.text)
    else:
        yield from _read(printable(name), content, findings, archives.Unpacker(content.size), 0)


def _read(
    name: str, content: Content, findings: Findings, unpacker: archives.Unpacker, depth: int
) -> Iterator[Entry]:
    try:
        if archives.looks_like_zip(content.head):
            yield from _read_zip(name, content.whole(), findings, unpacker, depth + 1)
        elif workbooks.looks_like_xls(content.head):
            yield from workbooks.read_xls(name, content.whole(), findings)
        elif stores.looks_like_store_records(content.head):
            yield from stores.read_store_records(name, content.whole(), findings)
        elif looks_like_zengin(content.head):
            yield from read_zengin(name, content.whole(), findings)
        else:
            yield from _read_text(name, Decoded(content), findings)
    except UnreadableError as error:
        findings.problems.add(Place(name, error.row), error.field, error.text)


def _read_zip(
    name: str, content: bytes, findings: Findings, unpacker: archives.Unpacker, depth: int
) -> Iterator[Entry]:
    if depth > limits.MAX_ZIP_NESTING:
        raise UnreadableError(
            f"zips are nested deeper than the limit of {limits.MAX_ZIP_NESTING}; unpack it first",
            f"zip の入れ子が上限の{limits.MAX_ZIP_NESTING}段を超えています。展開してください",
        )
    members = unpacker.unpack(content)
    if workbooks.looks_like_xlsx(dict.fromkeys(members, b"")):
        parts = {part: member.whole() for part, member in members.items()}
        yield from workbooks.read_xlsx(name, parts, findings)
        return
    if members.keys() & {"[Content_Types].xml", "mimetype"}:
        raise UnreadableError(
            "is an office document of a kind that is not read; save its table as .xlsx or CSV",
            "この形式の文書は取り込めません。表を .xlsx か CSV で保存してください",
        )
    wanted = [m for m in members if not _is_litter(PurePosixPath(m))]
    if not wanted:
        raise UnreadableError("the zip holds no files", "zip にファイルがありません")
    for member in wanted:
        yield from _read(f"{name}[{member}]", members.pop(member), findings, unpacker, depth)


def _read_text(name: str, text: Decoded, findings: Findings) -> Iterator[Entry]:
    opening, encoding, doubtful = text.opening, text.encoding, text.doubtful
    if not opening:
        raise UnreadableError(
            "the file is empty; export it again", "ファイルが空です。出力し直してください"
        )
    if json_facts.looks_like_json(opening):
        source = Source(name, findings, Text("JSON", "JSON"), encoding)
        entries = json_facts.read_json(text, source)
    elif grid.looks_like_xml(opening):
        source = Source(name, findings, Text("grid file", "送配電事業者の使用量"), encoding)
        entries = grid.read_grid_file(text, source)
    elif tariff_file.looks_like_tariff(opening):
        return tariff_file.read_tariff(name, text.whole(), findings)
    else:
        separator = delimited.separator_of(opening)
        source = Source(name, findings, delimited.SEPARATORS[separator], encoding)
        entries = recognising.read_table(delimited.read_blocks(text, separator), source)
    if doubtful:
        source.warn(
            f"the bytes fit both cp932 and EUC-JP, and were read as {encoding}; if"
            f" {shown(doubtful)} is wrong, save the file as UTF-8",
            f"Shift_JIS とも EUC-JP とも読めるため {encoding} として読み込みました。"
            f"{shown(doubtful)} が誤りであれば UTF-8 で保存し直してください",
        )
    return source.read(entries)


def _is_litter(member: PurePosixPath) -> bool:
    return member.name.startswith(_EXCEL_LOCK) or not set(member.parts).isdisjoint(_DESKTOP_LITTER)
