"""What calamine would lose, found in an .xlsx workbook's bytes before it opens them.

It gives an error (#N/A) or an uncalculated formula as a blank, and 85% as 0.85. It also lays a
sheet out in full, so one stray cell far from the table would take gigabytes.
"""

import io
import re
import zipfile
from decimal import Decimal

from kenshin.formats import limits
from kenshin.formats.source import UnreadableError

EXCEL_ERROR = "#VALUE!"
SCAN_BYTES = 4_000_000

_FILLED_CELL = re.compile(rb"""[<:]c\s[^<>]*?\br=["']([A-Z]{1,7})(\d{1,10})["'][^<>]*+(?<!/)>""")
_UNCALCULATED = re.compile(
    rb'<c( r="\w+")(?![^<>]*t="str")[^<>]*+>'
    rb"<f\b[^<>]*+(?:(?<=/)>|>[^<]*+</f>)(?:<v ?/>|<v></v>)?</c>"
)
_STYLED_NUMBER = (
    rb'<c( r="\w+") s="(%b)"(?: t="n")?>(?:<f\b[^<]*+(?:</f>)?)?<v>(-?[\d.]{1,24}(?:E-\d)?)</v>'
)


def prepared_xlsx(parts: dict[str, bytes]) -> bytes:
    """The workbook again, with such cells as the text that Excel shows in them."""
    formats = _telling_formats(parts.get("xl/styles.xml", b""))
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
                archive.writestr(name, _as_shown(part, formats))
            elif name:
                archive.writestr(name, part)
    return packed.getvalue()


def _xlsx_extent(sheet: bytes) -> tuple[int, int]:
    rows, letters = 0, set[bytes]()
    for start in range(0, len(sheet), SCAN_BYTES):
        if found := _FILLED_CELL.findall(sheet, start, start + SCAN_BYTES + 200):
            columns, numbers = zip(*found, strict=True)
            rows = max(rows, *map(int, set(numbers)))
            letters.update(columns)
    last = max(letters, key=lambda column: (len(column), column), default=b"")
    return rows, sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))


def _check_extent(rows: int, columns: int, size: int) -> None:
    most = min(max(size, limits.ANY_SPARSE_CELLS), limits.MAX_SHEET_CELLS)
    if columns > limits.MAX_COLUMNS or rows * columns > most:
        raise UnreadableError(
            f"a sheet reaches row {rows:,} and column {columns:,}, past the limit of {most:,} cells"
            f" or {limits.MAX_COLUMNS:,} columns; delete stray far cells, or split it",
            f"シートが{rows:,}行・{columns:,}列まであり、上限（{most:,}セル、{limits.MAX_COLUMNS:,}列）"
            "を超えています。表から離れたセルを削除するか、シートを分けてください",
        )


def _telling_formats(styles: bytes) -> dict[bytes, bytes]:
    """By style number: the formats that change what a number says, as b"%" or b"0000"."""
    codes = {b"9": b"%", b"10": b"%"}
    for tag in re.findall(rb"<numFmt [^<>]*+>", styles):
        number, code = _attribute(tag, b"numFmtId"), _attribute(tag, b"formatCode")
        if re.fullmatch(rb"0{2,30}|[#,0.]+%", code):
            codes[number] = b"%" if code.endswith(b"%") else code
    cell_styles = styles.partition(b"<cellXfs")[2].partition(b"</cellXfs>")[0]
    numbers = (_attribute(tag, b"numFmtId") for tag in re.findall(rb"<xf\b[^<>]*+>", cell_styles))
    return {b"%d" % style: codes[n] for style, n in enumerate(numbers) if n in codes}


def _attribute(tag: bytes, name: bytes) -> bytes:
    return tag.partition(b' %b="' % name)[2].partition(b'"')[0]


def _as_shown(sheet: bytes, formats: dict[bytes, bytes]) -> bytes:
    def shown(cell: re.Match[bytes]) -> bytes:
        place, style, value = cell.groups()
        if formats[style] == b"%" and value.count(b".") < 2 and value.strip(b"-."):
            value = f"{Decimal(value.decode()).scaleb(2):.15g}%".encode()
        elif value.isdigit() and len(value) <= 15:  # Excel keeps no more digits than that.
            value = value.zfill(len(formats[style]))
        else:
            return cell[0]
        return b'<c%b t="str"><v>%b</v>' % (place, value)

    sheet = sheet.replace(b' t="e"', b' t="str"')
    if b"<f" in sheet:
        sheet = _UNCALCULATED.sub(rb'<c\1 t="str"><v>%b</v></c>' % EXCEL_ERROR.encode(), sheet)
    return re.sub(_STYLED_NUMBER % b"|".join(formats), shown, sheet) if formats else sheet
