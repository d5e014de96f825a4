"""Sorting a table, and writing it as a sheet."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from api.console import wording
from api.console.blocks import Column, Link, Table, Tag
from tariffs.text import Text


def in_order(table: Table, by: int) -> Sequence[Any]:
    """`by` is a column's number, from 1, and negative for the largest first. Blanks come last."""
    if not 0 < abs(by) <= len(table.columns):
        return table.rows
    column = table.columns[abs(by) - 1]
    values = [(plain(column, row), row) for row in table.rows]
    filled = [pair for pair in values if pair[0] is not None]
    filled.sort(key=lambda pair: (isinstance(pair[0], str), pair[0]), reverse=by < 0)
    return [row for _, row in filled] + [row for value, row in values if value is None]


def filled(table: Table, rows: Sequence[Any]) -> dict[int, Column]:
    """By number, the columns that have anything to show for these rows."""
    return {
        number: column
        for number, column in enumerate(table.columns, 1)
        if any(plain(column, row) is not None for row in rows)
    }


def plain(column: Column, row: object) -> str | int | Decimal | None:
    """A cell without its dress. A figure stays a number."""
    match value := column.value(row):
        case None | "" | []:
            return None
        case Text():
            return wording.prose(value.ja)
        case Link() | Tag():
            return value.label
        case list():
            return "\n".join(each.ja if isinstance(each, Text) else str(each) for each in value)
        case int() | Decimal():
            return value
    if column.kind == "moment":
        return wording.moment(value)
    return wording.day(value) if column.kind in ("day", "month") else str(value)


def as_sheet(
    table: Table, by: int, name_of: Callable[[str], str | None] | None
) -> Iterator[list[object]]:
    """With `name_of`, a column of names follows each column of contracts."""
    columns = []
    for column in table.columns:
        if column.kind == "contract":
            columns.append(Column("契約番号", column.read))
            columns += [_names(column, name_of)] if name_of else []
        elif column.kind != "link":
            columns.append(column)
    yield [column.title for column in columns]
    for row in in_order(table, by):
        yield [plain(column, row) for column in columns]


def _names(contracts: Column, name_of: Callable[[str], str | None]) -> Column:
    def name(row: object) -> str | None:
        contract = contracts.value(row)
        return contract and (getattr(row, "name", None) or name_of(contract))

    return Column("契約名義", name)
