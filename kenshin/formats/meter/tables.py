"""Tells a table of half hours (30分値), long or wide, and what its figures and times mean."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from kenshin.formats.days import OWNER_FIELDS
from kenshin.formats.entries import Entry
from kenshin.formats.facts.headers import (
    METER_TABLE,
    Column,
    count_known,
    filled_by,
    match,
    name_and_unit,
)
from kenshin.formats.facts.titles import Titles
from kenshin.formats.meter import labels
from kenshin.formats.meter.clock import Clock, Edge
from kenshin.formats.meter.long import LongReader
from kenshin.formats.meter.rows import UNITS, Rows, heed_caveats
from kenshin.formats.meter.wide import WideReader
from kenshin.formats.sheets.cells import content_of
from kenshin.formats.sheets.date_cells import time_of
from kenshin.formats.sheets.tables import Row, Table
from kenshin.formats.source import UnreadableError
from kenshin.validation import shown
from tariffs.dates import SLOTS_A_DAY

_ENDS = {
    "start": re.compile(
        r"(?:計量)?終了日時|日時\(終了?\)|end(?:at|time|datetime)?|(?:interval|period)end"
    ),
    "time": re.compile(r"(?:計量)?終了時[刻間]|時[刻間]\(終了?\)"),
}
_START = re.compile("開始|start")
_UTC = re.compile("(?<![a-z])(?:utc|gmt)(?! ?[+]0?9)")
_BY_END = re.compile(
    "終了時[刻間]|時刻は.*(?:終わり|終端|末尾)|終了時点|まで?の30分|前30分|period ending|interval end"
)
_UNIT_IN_HEADER = re.compile(r"(?<![a-z])(千kwh|[km]?wh|kw)(?![a-z])")


def read(table: Table, titles: list[str], first: Row) -> Iterator[Entry] | None:
    """None if it is some other table."""
    headers, said = table.headers, Titles(titles)
    metered = match(headers, METER_TABLE)
    if positions := labels.slot_positions(headers):
        columns = _by_field(metered, needed="date")
        slots = [Column(at, headers[at], columns["date"].field, "") for at in positions]
        units = {
            "".join(_UNIT_IN_HEADER.findall(" ".join(name_and_unit(c.header)))[:1]) for c in slots
        }
        read = {columns["date"].header: "date"} | {column.header: "kwh" for column in slots}
        rows = _rows(table, columns, read, units, said, first[1])
        table.source.describe("half hours, a day a row", "30分値（1日1行）")
        return WideReader(rows, columns["date"], slots).read()

    if "kwh" not in filled_by(metered):
        _refuse_if_only_times(table, metered, Titles(titles, table.source.name))
        return None
    when, edge = _times(headers, metered, first[1])
    # A reading has two dates, and a sheet that names each row's type is read by it.
    timed = bool(when) and (edge == "end" or "to" not in filled_by(match(headers, "reading")))
    if not timed or (when[-1].field.name == "date" and "type" in filled_by(metered)):
        return None
    columns = _by_field(metered)
    read = {column.header: column.field.name for column in (*when, columns["kwh"])}
    rows = _rows(table, columns, read, {columns["kwh"].unit}, said, first[1])
    table.source.describe("half hours, one a row", "30分値（1コマ1行）")
    clock = Clock(table.source, when, edge or ("end" if said.saying(_BY_END) else None))
    return LongReader(rows, clock, columns["kwh"]).read()


def _refuse_if_only_times(table: Table, metered: list[Column], said: Titles) -> None:
    """Or it would be refused as some other type of fact that has just a contract and a date."""
    given = filled_by(metered)
    timed = "start" in given or ("date" in given and given & {"time", "time_code"})
    named = (said.topics() | said.topics_of_file()) - {"half_hours"}
    if timed and not (named or "type" in given) and count_known(table.headers) == len(metered):
        raise UnreadableError(
            "looks like half hours, but no column gives their usage; head it 使用量(kWh) or kwh."
            " For another type of fact, add a `type` column",
            "30分値の表のようですが、使用量の列がありません。見出しを「使用量(kWh)」にしてください。"
            "ほかのデータであれば「データ種別」の列を追加してください",
        )


def _times(
    headers: Sequence[str], metered: list[Column], first: Sequence[str]
) -> tuple[list[Column], Edge | None]:
    """The one or two columns that place a row, and which edge of its half hour they claim to be."""
    columns = {column.field.name: column for column in metered}
    ends = {
        name: Column(at, header, columns["kwh"].field._replace(name="end"), "")
        for at, header in enumerate(headers)
        for name, pattern in _ENDS.items()
        if pattern.fullmatch(name_and_unit(header)[0])
    }
    dated = [columns["date"]] if "date" in columns else []
    clock = columns.get("time") or columns.get("time_code")
    if when := [columns["start"]] if "start" in columns else dated and clock and [*dated, clock]:
        if end := ends.get("start") or ends.get("time"):
            _refuse_longer_steps(when[-1], end, first)
        return when, "start" if _START.search(name_and_unit(when[-1].header)[0]) else None
    if dated and ends and (end := ends.get("time") or ends["start"]) and _is_clock(end, first):
        return [*dated, end], "end"
    if "start" in ends and "from" not in filled_by(match(headers, "reading")):
        return [ends["start"]], "end"
    return dated, None


def _cell(column: Column, cells: Sequence[str]) -> str:
    return "".join(cells[column.position : column.position + 1])[:100]


def _is_clock(column: Column, first: Sequence[str]) -> bool:
    return time_of(_cell(column, first)) is not None


def _refuse_longer_steps(start: Column, end: Column, first: Sequence[str]) -> None:
    texts, slots = [_cell(column, first).strip() for column in (start, end)], []
    with suppress(UnreadableError):
        slots = [(time_of(text) or labels.moment_in(text)).slot for text in texts]
    if slots and ":" in texts[1] and (slots[1] - slots[0]) % SLOTS_A_DAY != 1:
        raise UnreadableError(
            f"the first row runs from {shown(texts[0])} to {shown(texts[1])}, but each figure must"
            " be one half hour's",
            f"最初の行が {shown(texts[0])} から {shown(texts[1])} までです。30分ごとの使用量が必要です",
            field=end.header,
        )


def _by_field(found: list[Column], needed: str = "contract") -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for column in found:
        if columns.setdefault(column.field.name, column) is not column:
            both = columns[column.field.name].header, column.header
            raise UnreadableError(
                f"{both[0]} and {both[1]} both give {column.field.name}; keep one",
                f"「{both[0]}」と「{both[1]}」は同じ項目です。一方にしてください",
            )
    if not filled_by(found) >= {"contract", needed}:
        raise UnreadableError(
            "a table of half hours needs a column contract (契約番号) or supply_point"
            " (供給地点特定番号), and one for the date (年月日) or start",
            "30分値の表には「契約番号」か「供給地点特定番号」の列と、「年月日」の列が必要です",
        )
    return columns


def _rows(
    table: Table,
    columns: dict[str, Column],
    read: dict[str, str],
    units: set[str],
    said: Titles,
    first: Sequence[str],
) -> Rows:
    heed_caveats(said)
    if zone := said.saying(_UTC):
        raise UnreadableError(
            f"the sheet says {shown(zone)}; give the times in Japan's time or each with its offset,"
            " and take those words out",
            f"{shown(zone)} とあります。日本時間に直し、この記載を削除してください",
        )
    in_rows = Titles([content_of(_cell(columns["unit"], first))] if "unit" in columns else [])
    unit = _unit(table, units, (said.units() | in_rows.units()) & UNITS)
    others = {c.header: name for name, c in columns.items() if name in (*OWNER_FIELDS, "unit")}
    table.source.understood.columns = others | read
    table.list_ignored_columns()
    return Rows(table, columns, unit, said)


def _unit(table: Table, in_headers: set[str], elsewhere: set[str]) -> str:
    """The headers' unit, or else the one that a title or a column of units gives."""
    if in_headers == {"", "kwh"}:
        in_headers = {"kwh"}
    stated = (in_headers | elsewhere) - {""}
    if len(in_headers) == 1 and len(stated) <= 1 and "kw" not in stated:
        return min(stated, default="")
    if in_headers == {"wh"} and elsewhere <= {"wh", "kwh"}:
        table.source.warn(
            "read the half hours in Wh, as their headers say, though kWh stands elsewhere",
            "ほかに kWh の記載がありますが、30分値は見出しのとおり Wh として読み込みました",
        )
        return "wh"
    raise UnreadableError(
        "the unit is unclear; put the same one, (kWh) or (Wh), in the header of each column of"
        " half hours, and no other in a title or a cell",
        "単位がはっきりしません。30分値の各列の見出しに (kWh) か (Wh) を付け、"
        "表題やセルの異なる単位は消してください",
    )
