"""Excel workbooks (.xlsx, .xls): each sheet is a table."""

import io
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from typing import Any

from python_calamine import (
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from kenshin.files import excel_marks
from kenshin.files.entries import Entry, Findings
from kenshin.files.layouts import NoTableError, read_table
from kenshin.files.source import Source, UnreadableError, shortened
from kenshin.files.tables import Row, blocks_of
from kenshin.validation import shown
from tariffs.text import Text

HALF_SECOND = timedelta(milliseconds=500)


def looks_like_xls(content: bytes) -> bool:
    return content.startswith(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")


def looks_like_xlsx(parts: dict[str, bytes]) -> bool:
    return "xl/workbook.xml" in parts


def read_xlsx(name: str, parts: dict[str, bytes], findings: Findings) -> Iterator[Entry]:
    return _read(name, excel_marks.prepared_xlsx(parts), [], findings)


def read_xls(name: str, content: bytes, findings: Findings) -> Iterator[Entry]:
    return _read(name, content, list(excel_marks.xls_errors(content)), findings)


def _read(
    name: str, content: bytes, errors: list[list[tuple[int, int]]], findings: Findings
) -> Iterator[Entry]:
    with _refusing_damage():
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    no_table: UnreadableError | None = UnreadableError(
        "has no visible sheet with anything in it", "データのあるシートがありません"
    )
    for index, sheet in enumerate(sheets):
        source = Source(f"{name}[{shortened(sheet.name)}]", findings, Text("Excel", "Excel"))
        if sheet.visible != SheetVisibleEnum.Visible:
            source.warn("passed over this hidden sheet", "非表示のシートは読み込んでいません")
            continue
        with _refusing_damage():
            cells = book.get_sheet_by_name(sheet.name)
        if cells.start is None:
            continue
        rows = _rows(cells.iter_rows(), cells.start[1], errors[index] if errors[index:] else [])
        try:
            entries = read_table(blocks_of(rows), source, sheet.name)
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


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except PasswordError:
        raise UnreadableError(
            "the workbook has a password; save a copy without one",
            "パスワード付きのブックです。パスワードを外して保存してください",
        ) from None
    except BaseException as error:
        # A panic in Rust arrives as a BaseException whose class cannot be imported.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise UnreadableError(
            f"the workbook is damaged ({shown(str(error))}); open it in Excel and save it again",
            "ブックが壊れています。Excel で開いて保存し直してください",
        ) from None


def _rows(
    rows: Iterable[list[Any]], first_column: int, errors: list[tuple[int, int]]
) -> Iterator[Row]:
    """calamine starts at row 1, but at the first column that is used."""
    error_columns = defaultdict(list)
    for row, column in errors:
        error_columns[row].append(column)
    margin = [""] * first_column
    with _refusing_damage():
        for index, values in enumerate(rows):
            cells = margin + [value if type(value) is str else _text(value) for value in values]
            for column in error_columns.get(index, ()):
                if cells[column : column + 1] == [""]:
                    cells[column] = excel_marks.EXCEL_ERROR
            yield index + 1, cells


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
