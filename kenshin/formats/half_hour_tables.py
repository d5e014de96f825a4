"""Tells a table of half hours by its headers."""

import re
from collections.abc import Iterator, Sequence

from domain.meter import SLOTS_A_DAY
from kenshin.formats.entries import Entry
from kenshin.formats.facts.headers import (
    METER_TABLE,
    Column,
    filled_by,
    match,
    name_and_unit,
    slot_of_header,
)
from kenshin.formats.meter import half_hours
from kenshin.formats.sheets.cells import narrow
from kenshin.formats.sheets.tables import Row, Table
from kenshin.formats.source import Source, UnreadableError
from tariffs.text import Text

LEAST_TIME_COLUMNS = 12
_OTHER_UNIT = re.compile(r"(?<![A-Za-z])M?Wh(?![A-Za-z])")


def read(table: Table, titles: list[str], first: Row) -> Iterator[Entry] | None:
    headers, source = table.headers, table.source
    metered = match(headers, METER_TABLE)
    if positions := _slot_positions(headers):
        units = {name_and_unit(headers[position])[1] for position in positions}
        columns = _meter_columns(table, metered, "date")
        unit = _energy_unit(units, [*titles, *first[1]])
        _describe(source, "half hours, a day a row", "30分値（1日1行）")
        source.understood.columns |= {headers[position]: "kwh" for position in positions}
        table.list_ignored_columns()
        return half_hours.read_wide(table, columns, positions, unit)

    given = filled_by(metered)
    timed = "start" in given or ("date" in given and given & {"time", "time_code"})
    if timed and "kwh" in given and "to" not in filled_by(match(headers, "reading")):
        columns = _meter_columns(table, metered)
        _energy_unit({columns["kwh"].unit}, [*titles, *first[1]])
        _describe(source, "half hours, one a row", "30分値（1コマ1行）")
        table.list_ignored_columns()
        return half_hours.LongReader(table, columns).read()

    return None


def _describe(source: Source, en: str, ja: str) -> None:
    container = source.understood.format
    source.understood.format = Text(f"{container.en}: {en}", f"{container.ja}: {ja}")


def _meter_columns(table: Table, found: list[Column], *needed: str) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for column in found:
        if columns.setdefault(column.field.name, column) is not column:
            both = columns[column.field.name].header, column.header
            raise UnreadableError(
                f"{both[0]} and {both[1]} both give {column.field.name}; keep one",
                f"「{both[0]}」と「{both[1]}」は同じ項目です。一方にしてください",
            )
    if not filled_by(found) >= {"contract", *needed}:
        raise UnreadableError(
            "a table of half hours needs a column contract (契約番号) or supply_point"
            " (供給地点特定番号), and one for the date (年月日) or start",
            "30分値の表には「契約番号」か「供給地点特定番号」の列と、「年月日」の列が必要です",
        )
    read = ("date",) if needed else ("kwh", "start", "date", "time", "time_code")
    table.source.understood.columns = {
        column.header: name
        for name, column in columns.items()
        if name in (*half_hours.OWNER_FIELDS, *read)
    }
    return columns


def _slot_positions(headers: Sequence[str]) -> list[int] | None:
    """Where a wide table has each half hour, from midnight on. None if it is not such a table."""
    slots = [(slot, at) for at, h in enumerate(headers) if (slot := slot_of_header(h)) is not None]
    if not slots:  # They may be numbered with time codes instead.
        codes = (re.fullmatch(r"(?:コマ)?([0-9]{1,2})(?:コマ)?", narrow(h)) for h in headers)
        slots = [(int(code[1]), at) for at, code in enumerate(codes) if code]
    if len(slots) < LEAST_TIME_COLUMNS:
        return None
    in_order = [slot for slot, _ in slots]
    # Labels that run to 24:00 mark the end of each half hour. Excel shows that last one as 0:00.
    if in_order == [*range(1, SLOTS_A_DAY), 0] and not re.search(
        "[-~]", narrow(headers[slots[0][1]])
    ):
        return [at for _, at in slots]
    if sorted(in_order) in (list(range(SLOTS_A_DAY)), list(range(1, SLOTS_A_DAY + 1))):
        return [at for _, at in sorted(slots)]
    raise UnreadableError(
        f"has {len(slots)} columns of times, but a day needs each of its 48 half hours once,"
        " from 0:00~0:30 to 23:30~24:00",
        f"時刻の列が{len(slots)}列あります。0:00〜0:30 から 23:30〜24:00 までの48列が"
        "1つずつ必要です",
    )


def _energy_unit(units: set[str], nearby: list[str]) -> str:
    """Only a header sets the unit. One that stands elsewhere must not go unnoticed."""
    elsewhere = any(_OTHER_UNIT.search(narrow(text[:200])) for text in nearby)
    if units in ({"wh"}, {"mwh"}) or (units <= {"", "kwh"} and not elsewhere):
        return max(units)
    raise UnreadableError(
        "the unit is unclear; put the same one, (kWh) or (Wh), in the header of each column of"
        " half hours, and no other in a title or a cell",
        "単位がはっきりしません。30分値の各列の見出しに (kWh) か (Wh) を付け、"
        "表題やセルの異なる単位は消してください",
    )
