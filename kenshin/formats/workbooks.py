"""Excel workbooks (.xlsx, .xls): each sheet is a table."""

import io
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Any, NamedTuple

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from kenshin.formats.entries import Entry, Findings
from kenshin.formats.recognising import NoTableError, read_table
from kenshin.formats.sheets import excel_marks
from kenshin.formats.sheets.layout import Layout, Merge, Show, struck_out, telling_format
from kenshin.formats.sheets.tables import Row, blocks_of
from kenshin.formats.source import Source, UnreadableError, shortened
from kenshin.validation import shown
from tariffs.text import Text

HALF_SECOND = timedelta(milliseconds=500)
LAST_SERIAL = 2_900_000  # Near the year 9999. A number past it is no date, whatever its format.
ENCRYPTED_XLSX = "EncryptedPackage".encode("utf-16-le")  # Its wrapper looks like an .xls.
# A program that cannot calculate gives each formula of an .xls the empty text as its result,
# and leaves out the record in which Excel says what calculated it.
_EMPTY_RESULT, _CALCULATED_BY = b"\x03\0\0\0\0\0\xff\xff", b"\xc1\x01\x08\0\xc1\x01"


class Sheet(NamedTuple):
    name: str
    rows: Iterable[list[Any]] | None  # None if it is hidden.
    layout: Layout


def looks_like_xls(content: bytes) -> bool:
    return content.startswith(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")


def looks_like_xlsx(parts: dict[str, bytes]) -> bool:
    return excel_marks.WORKBOOK in parts


def read_xlsx(name: str, parts: dict[str, bytes], findings: Findings) -> Iterator[Entry]:
    if excel_marks.may_be_stale(parts):
        raise UnreadableError(
            "its formulas may be out of date, as calculation is set to manual; press F9 in Excel,"
            " set calculation to automatic, and save it",
            "計算方法が手動のため、数式の値が古いおそれがあります。Excel で計算方法を自動にして"
            "保存し直してください",
        )
    return _read(name, _xlsx_sheets(parts), findings)


def read_xls(name: str, content: bytes, findings: Findings) -> Iterator[Entry]:
    return _read(name, _xls_sheets(content), findings)


def _read(name: str, sheets: Iterable[Sheet], findings: Findings) -> Iterator[Entry]:
    no_table: UnreadableError | None = UnreadableError(
        "has no visible sheet with anything in it", "データのあるシートがありません"
    )
    for title, values, layout in sheets:
        source = Source(f"{name}[{shortened(title)}]", findings, Text("Excel", "Excel"))
        if values is None:
            source.warn("passed over this hidden sheet", "非表示のシートは読み込んでいません")
            continue
        try:
            entries = read_table(blocks_of(_rows(values, layout)), source, title, layout)
        except NoTableError as error:
            no_table = no_table and UnreadableError(*error.text)
            source.warn(
                "passed over this sheet: it has no header that names columns of facts",
                "見出しの行が見つからないため、このシートは読み込んでいません",
            )
            continue
        except UnreadableError as error:
            source.refuse(error)
        else:
            yield from source.read(entries)
        no_table = None
    if no_table:
        raise no_table


def _xlsx_sheets(parts: dict[str, bytes]) -> Iterator[Sheet]:
    content = excel_marks.prepared_xlsx(parts)
    with _refusing_damage():
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        layouts = excel_marks.layouts(parts)
        for sheet in book.sheets_metadata:
            if sheet.typ != SheetTypeEnum.WorkSheet:
                continue
            if sheet.visible != SheetVisibleEnum.Visible:
                yield Sheet(sheet.name, None, Layout())
            elif (cells := book.get_sheet_by_name(sheet.name)).start:
                # calamine starts at row 1, but at the first column that is used.
                rows = map(([""] * cells.start[1]).__add__, cells.iter_rows())
                yield Sheet(sheet.name, rows, layouts.get(sheet.name) or Layout())


def _xls_sheets(content: bytes) -> Iterator[Sheet]:
    """Not by calamine, which takes an error for a blank, and gigabytes for one damaged cell."""
    import xlrd  # Seldom needed.

    uncalculated = _EMPTY_RESULT in content and _CALCULATED_BY not in content

    @cache
    def style(index: int) -> Show | None:
        found = book.xf_list[index]
        if book.font_list[found.font_index].struck_out:
            return struck_out
        return telling_format(book.format_map[found.format_key].format_str or "")

    def value_of(cell: xlrd.sheet.Cell) -> object:
        no_result = uncalculated and cell.ctype == xlrd.XL_CELL_TEXT and not cell.value
        if cell.ctype == xlrd.XL_CELL_ERROR or no_result:
            return excel_marks.EXCEL_ERROR
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= (days := float(cell.value)) < LAST_SERIAL:
            if days <= 1:  # A time of day, or 24:00.
                return timedelta(days)
            moment = xlrd.xldate_as_datetime(days, book.datemode)
            return moment.date() if days.is_integer() else moment
        return cell.value

    def as_shown(cell: xlrd.sheet.Cell) -> object:
        show = style(cell.xf_index) if cell.value != "" else None
        return show(value_of(cell)) if show else value_of(cell)

    with _refusing_damage(encrypted=ENCRYPTED_XLSX in content):
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    for sheet in book.sheets():
        if sheet.visibility:
            yield Sheet(sheet.name, None, Layout())
        elif sheet.nrows:
            hidden = {row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden}
            merges = [
                Merge(first + 1, last, column) for first, last, column, _ in sheet.merged_cells
            ]
            margin = [""] * min(max((m.column + 1 for m in merges), default=0), sheet.ncols)
            rows = ([*map(as_shown, row), *margin[len(row) :]] for row in sheet.get_rows())
            yield Sheet(sheet.name, rows, Layout(hidden, merges))


@contextmanager
def _refusing_damage(*, encrypted: bool = False) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A panic in Rust arrives as a BaseException whose class cannot be imported.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        if encrypted or str(error) == "Workbook is encrypted":
            raise UnreadableError(
                "the workbook has a password; save a copy without one",
                "パスワード付きのブックです。パスワードを外して保存してください",
            ) from None
        raise UnreadableError(
            f"the workbook is damaged ({shown(str(error))}); open it in Excel and save it again",
            "ブックが壊れています。Excel で開いて保存し直してください",
        ) from None


def _rows(values: Iterable[list[Any]], layout: Layout) -> Iterator[Row]:
    with _refusing_damage():
        for number, row in enumerate(values, 1):
            for column, show in layout.shown.get(number, ()):
                if column < len(row):
                    row[column] = show(row[column])
            yield number, [value if type(value) is str else _text(value) for value in row]


def _text(value: object) -> str:
    match value:
        case float():
            # Excel shows 15 digits; those after them are only binary noise, as in 0.1 + 0.2.
            return f"{value:.15G}"
        case bool():
            return str(value)
        case int():
            return _text(float(value))
        case datetime():  # A time filled down by formula drifts by a millisecond or so.
            return (value + HALF_SECOND).replace(microsecond=0).isoformat(" ")
        case date():
            return value.isoformat()
        case time():
            return _text(datetime.combine(date.min, value) - datetime.combine(date.min, time()))
        case timedelta():
            minutes, seconds = divmod((value + HALF_SECOND) // timedelta(seconds=1), 60)
            return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value)
