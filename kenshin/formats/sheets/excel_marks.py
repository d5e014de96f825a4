"""What calamine would lose, found in an .xlsx workbook's bytes before it opens them.

It gives an error (#N/A) or an uncalculated formula as a blank, and knows nothing of formats or
hidden rows. It also lays a sheet out in full, so one stray cell far away would take gigabytes.
"""

import io
import posixpath
import re
import zipfile
from collections import defaultdict
from html import unescape

from kenshin.formats import limits
from kenshin.formats.sheets.layout import Layout, Merge, Show, struck_out, telling_format
from kenshin.formats.source import UnreadableError

EXCEL_ERROR = "#VALUE!"
SCAN_BYTES = 4_000_000
WORKBOOK = "xl/workbook.xml"

_FILLED_CELL = re.compile(rb"""[<:]c\s[^<>]*?\br=["']([A-Z]{1,7})(\d{1,10})["'][^<>]*+(?<!/)>""")
_FORMULA = rb"<f\b[^<>]*+(?:(?<=/)>|>[^<]*+</f>)"
_UNCALCULATED = re.compile(
    rb'<c( r="\w+")(?![^<>]*t="str")[^<>]*+>%b(?:<v ?/>|<v></v>)?</c>' % _FORMULA
)
# A program that cannot calculate stores 0, and asks Excel to calculate everything on opening.
_PLACEHOLDER = re.compile(rb'<c( r="\w+")[^<>]*+>%b(?:<v ?/>|<v>0?</v>)?</c>' % _FORMULA)
_STYLED = rb'<c r="([A-Z]{1,3})(\d{1,7})"[^<>]*? s="(%b)"[^<>]*+(?<!/)>'
_HIDDEN_ROW = re.compile(rb'<row\b[^<>]*? (?:hidden="(?:1|true)"|ht="0")[^<>]*+>')
_TEXT = re.compile(rb"<t\b[^<>]*+>([^<]*+)")
_MERGE = re.compile(rb'<mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')


def prepared_xlsx(parts: dict[str, bytes]) -> bytes:
    """The workbook again, with errors and uncalculated formulas as text that is refused."""
    asks_to_calculate = re.search(rb'fullCalcOnLoad="(1|true)"', parts[WORKBOOK])
    never_calculated = asks_to_calculate or b"calcPr" not in parts[WORKBOOK]
    uncalculated = _PLACEHOLDER if never_calculated else _UNCALCULATED
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, part in parts.items():
            if b"<!DOCTYPE" in part[:4096] and name.endswith(".xml"):
                raise UnreadableError(
                    "has a DOCTYPE or entities, which are never expanded; save it again in Excel",
                    "DOCTYPE や実体参照を含むブックは取り込めません。Excel で保存し直してください",
                )
            if b"sheetData" in part:
                _check_extent(*_xlsx_extent(part), len(part))
                archive.writestr(name, _with_errors_as_text(part, uncalculated))
            elif name:
                archive.writestr(name, part)
    return packed.getvalue()


def may_be_stale(parts: dict[str, bytes]) -> bool:
    """Whether it has formulas that Excel was told not to calculate, even on saving."""
    manual = re.search(rb'calcMode="manual"', parts[WORKBOOK])
    unsaved = re.search(rb'calcOnSave="(0|false)"|calcCompleted="(0|false)"', parts[WORKBOOK])
    return bool(manual and unsaved) and any(b"</f>" in part for part in parts.values())


def _with_errors_as_text(sheet: bytes, uncalculated: re.Pattern[bytes]) -> bytes:
    sheet = sheet.replace(b' t="e"', b' t="str"')
    if b"<f" not in sheet:
        return sheet
    return uncalculated.sub(rb'<c\1 t="str"><v>%b</v></c>' % EXCEL_ERROR.encode(), sheet)


def _xlsx_extent(sheet: bytes) -> tuple[int, int]:
    rows, letters = 0, set[bytes]()
    for start in range(0, len(sheet), SCAN_BYTES):
        if found := _FILLED_CELL.findall(sheet, start, start + SCAN_BYTES + 200):
            columns, numbers = zip(*found, strict=True)
            rows = max(rows, *map(int, set(numbers)))
            letters.update(columns)
    return rows, max(map(_column_number, letters), default=0)


def _column_number(letters: bytes) -> int:
    return int(sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))))


def _check_extent(rows: int, columns: int, size: int) -> None:
    most = min(max(size, limits.ANY_SPARSE_CELLS), limits.MAX_SHEET_CELLS)
    if columns > limits.MAX_COLUMNS or rows * columns > most:
        raise UnreadableError(
            f"a sheet reaches row {rows:,} and column {columns:,}, past the limit of {most:,} cells"
            f" or {limits.MAX_COLUMNS:,} columns; delete stray far cells, or split it",
            f"シートが{rows:,}行・{columns:,}列まであり、上限（{most:,}セル、{limits.MAX_COLUMNS:,}列）"
            "を超えています。表から離れたセルを削除するか、シートを分けてください",
        )


def layouts(parts: dict[str, bytes]) -> dict[str, Layout]:
    """By the name of the sheet."""
    styles = _telling_styles(parts.get("xl/styles.xml", b""))
    links = _tags(parts.get("xl/_rels/workbook.xml.rels", b""), b"Relationship")
    targets = {_attribute(tag, b"Id"): _attribute(tag, b"Target") for tag in links}
    found = {}
    for tag in _tags(parts[WORKBOOK], b"sheet"):
        target = targets.pop(_attribute(tag, rb"\w+:id"), "")
        path = _path("xl", target)
        found[_attribute(tag, b"name")] = layout = _layout(parts.get(path, b""), styles)
        layout.remarks = _remarks(parts, path)
    return found


def _path(folder: str, target: str) -> str:
    return posixpath.normpath(posixpath.join(folder, target)).lstrip("/")


def _remarks(parts: dict[str, bytes], sheet: str) -> list[str]:
    folder, name = posixpath.split(sheet)
    tail = parts.get(sheet, b"").rpartition(b"</sheetData>")[2]
    found = re.findall(rb"<odd(?:Header|Footer)\b[^<>]*+>([^<]*+)", tail)
    for link in _tags(parts.get(f"{folder}/_rels/{name}.rels", b""), b"Relationship"):
        if _attribute(link, b"Type").endswith("/comments"):
            comments = parts.get(_path(folder, _attribute(link, b"Target")), b"")
            found += [b"".join(_TEXT.findall(each)) for each in comments.split(b"</comment>")]
    return [re.sub("&[LCR]", " ", unescape(text.decode(errors="replace"))) for text in found]


def _layout(sheet: bytes, styles: dict[bytes, Show]) -> Layout:
    shown = defaultdict(list)
    for cell in re.finditer(_STYLED % b"|".join(styles), sheet) if styles else ():
        shown[int(cell[2])].append((_column_number(cell[1]) - 1, styles[cell[3]]))
    hides = b' hidden="1"' in sheet or b' hidden="true"' in sheet or b' ht="0"' in sheet
    hidden = (_attribute(tag, b"r") for tag in (_HIDDEN_ROW.findall(sheet) if hides else ()))
    merges = [
        Merge(int(first), int(last), _column_number(column) - 1)
        for column, first, last in _MERGE.findall(sheet)
    ]
    return Layout({int(row) for row in hidden if re.fullmatch("[0-9]{1,7}", row)}, merges, shown)


def _telling_styles(styles: bytes) -> dict[bytes, Show]:
    """By number, the styles that change what a cell says."""
    codes = {"9": "0%", "10": "0.00%"}
    for tag in _tags(styles.partition(b"</numFmts>")[0], b"numFmt"):
        codes[_attribute(tag, b"numFmtId")] = _attribute(tag, b"formatCode")
    fonts = re.split(rb"<font\b", styles.partition(b"</fonts>")[0])[1:]
    struck = {
        str(number)
        for number, font in enumerate(fonts)
        if any(_attribute(tag, b"val") in ("", "1", "true") for tag in _tags(font, b"strike"))
    }
    cell_styles = _tags(styles.partition(b"<cellXfs")[2].partition(b"</cellXfs>")[0], b"xf")
    found = {}
    for number, tag in enumerate(cell_styles):
        show = telling_format(codes.get(_attribute(tag, b"numFmtId"), ""))
        if show := struck_out if _attribute(tag, b"fontId") in struck else show:
            found[b"%d" % number] = show
    return found


def _tags(xml: bytes, name: bytes) -> list[bytes]:
    return re.findall(rb"<(?:\w{1,9}:)?%b\b[^<>]*+>" % name, xml)


def _attribute(tag: bytes, name: bytes) -> str:
    found = re.search(rb'\s%b="([^"]*)"' % name, tag)
    return unescape(found[1].decode(errors="replace")) if found else ""
