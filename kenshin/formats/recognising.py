"""Finds a table's header below any titles, and tells from it what the table holds."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain

from domain.catalogue import FACT_TYPES
from domain.meter import SLOTS_A_DAY
from kenshin.formats import limits
from kenshin.formats.entries import Entry
from kenshin.formats.facts import fact_rows, inference, spot_prices
from kenshin.formats.facts.fields import topics_by_name
from kenshin.formats.facts.headers import (
    METER_TABLE,
    Column,
    count_known,
    filled_by,
    match,
    name_and_unit,
    slot_of_header,
)
from kenshin.formats.meter import half_hours
from kenshin.formats.sheets.cells import key_of, narrow
from kenshin.formats.sheets.tables import Block, Row, Table, blocks_of, opening_rows
from kenshin.formats.source import Source, UnreadableError
from tariffs.text import Text

SURELY_A_HEADER = 3  # Known headers in a row. Two also turn up in a title: 契約番号, C1, 氏名...
LEAST_TIME_COLUMNS = 12
_OTHER_UNIT = re.compile(r"(?<![A-Za-z])M?Wh(?![A-Za-z])")


class NoTableError(UnreadableError):
    """Nothing here looks like a header, so a workbook may pass the sheet over."""


def read_table(blocks: Iterator[Block], source: Source, sheet: str = "") -> Iterator[Entry]:
    opening, rest = opening_rows(blocks, limits.MAX_TITLE_ROWS + 2)
    failures: list[tuple[int, int, UnreadableError]] = []
    for index, (number, headers) in enumerate(opening[: limits.MAX_TITLE_ROWS + 1]):
        known = count_known(headers)
        if known < 2:
            continue
        # A header may have a row of group names just above it, but never a table of its own.
        if any(count >= SURELY_A_HEADER and at < index - 1 for count, at, _ in failures):
            break
        below = opening[index + 1 :]
        table = Table(source, headers, chain(blocks_of(below), rest))
        titles = [sheet, *(cell for _, cells in opening[:index] for cell in cells)]
        try:
            return _reader(table, number, titles, below[0] if below else (number, ()))
        except UnreadableError as error:
            error.row = number
            failures.append((known, index, error))
    if failures:
        raise max(failures, key=lambda failure: failure[0])[2]
    raise NoTableError(
        "has no header row that names its columns, such as contract,from,to,kwh or"
        " contract,start,kwh; `kenshin template TYPE` writes a sheet with the right headers",
        "見出しの行（契約番号、前回検針日、今回検針日、使用量など）が見つかりません。"
        "ひな形の見出しを使ってください",
        row=opening[0][0] if opening else None,
    )


def _reader(table: Table, header_row: int, titles: list[str], first: Row) -> Iterator[Entry]:
    headers, source = table.headers, table.source
    if spot_prices.looks_like_spot_prices(headers):
        _describe(source, "JEPX spot prices", "JEPXスポット価格")
        return spot_prices.read_spot_prices(table)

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

    if (position := _type_position(metered, first[1])) is not None:
        return fact_rows.read_typed_rows(table, position, header_row)
    topics = inference.likely_topics(headers, titles)
    # Refunds and the like have a payment's columns, but they are rare and say so.
    if len(topics) > 1 and "payment" not in topics:
        raise inference.ambiguous(topics)
    topic = "payment" if len(topics) > 1 else topics[0]
    if len(topics) > 1:
        source.warn(
            "read as payments; for refunds or the like, add a `type` column",
            "入金として読み込みました。返金などの場合は「データ種別」の列を追加してください",
        )
    _describe(source, topic, FACT_TYPES[topic].title)
    return fact_rows.read_one_type(table, topic, header_row)


def _describe(source: Source, en: str, ja: str) -> None:
    container = source.understood.format
    source.understood.format = Text(f"{container.en}: {en}", f"{container.ja}: {ja}")


def _type_position(columns: list[Column], first: Sequence[str]) -> int | None:
    """種別 may also head a column of something else, such as kinds of meter."""
    for column in columns:
        if column.field.name == "type":
            below = "".join(first[column.position : column.position + 1])[:100]
            if key_of(column.header) not in ("種別", "種類") or key_of(below) in topics_by_name():
                return column.position
    return None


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
