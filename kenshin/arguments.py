"""Dates, months and positions as callers give them: checked once, at the Ledger's door."""

import getpass
import os
from datetime import date, datetime, time
from functools import cache
from typing import Annotated, Any, TypeAlias, TypeVar

from pydantic import Field, TypeAdapter, ValidationError

from kenshin.errors import KenshinError, NotFoundError
from kenshin.store.log import Log
from kenshin.validation import faults, shown
from tariffs.dates import JAPAN, Month, nominal_date
from tariffs.fields import Day, Words, YearMonth
from tariffs.text import Text

# A log position, or a time. A date means the end of that day; no offset means Japan.
AsOf: TypeAlias = int | str | date | datetime | None
Bound: TypeAlias = date | str | None  # A day, or a month for its first or its last day.
Cursor = Annotated[int, Field(ge=0, lt=2**63)]  # The number of the last item already seen.
End = TypeVar("End", date, int)


class ArgumentError(KenshinError):
    """A value given to a command or a method is not of the kind that it takes."""

    def __init__(self, name: str, why: Text) -> None:
        super().__init__(Text(f"{name}: {why.en}", f"{name}: {why.ja}"))
        self.name = name


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def checked(name: str, kind: Any, value: object) -> Any:
    try:
        return _adapter(kind).validate_python(value)
    except ValidationError as error:
        raise ArgumentError(name, next(faults(error))[1]) from None


def today() -> date:
    return datetime.now(JAPAN).date()


def day_or_today(value: date | str | None, name: str = "date") -> date:
    day: date = today() if value is None else checked(name, Day, value)
    return day


def a_month(value: str, name: str = "month") -> Month:
    return str(checked(name, YearMonth, value))


def day_range(first: Bound, last: Bound) -> tuple[date | None, date | None]:
    """Both ends are included, and either may be open. The doors call them `from` and `to`."""

    def day(name: str, bound: Bound, day_of_month: int) -> date | None:
        if isinstance(bound, str) and len(bound) == len("2024-05"):
            return nominal_date(a_month(bound, name), day_of_month)
        return None if bound is None else day_or_today(bound, name)

    return in_order("to", day("from", first, 1), day("to", last, 31))


def in_order(name: str, low: End | None, high: End | None) -> tuple[End | None, End | None]:
    if low is not None and high is not None and high < low:
        why = Text(
            f"the range ends at {high}, before its start, {low}; swap the two",
            f"範囲の終わり（{high}）が始まり（{low}）より前です。入れ替えてください",
        )
        raise ArgumentError(name, why)
    return low, high


def words(name: str, value: str | None) -> str | None:
    return checked(name, Words, value) if value and value.strip() else None


def default_actor() -> str:
    try:
        return os.environ.get("KENSHIN_ACTOR") or getpass.getuser()
    except (KeyError, OSError):  # A container's user may have no name.
        return "unknown"


def position_of(log: Log, as_of: AsOf) -> int:
    if isinstance(as_of, str):
        as_of = _read_as_of(as_of)
    if as_of is None:
        return log.position
    if isinstance(as_of, int):
        if not 0 <= as_of <= log.position:
            raise NotFoundError(
                Text(
                    f"There is no position {shown(as_of)}: the log ends at {log.position}.",
                    f"位置 {shown(as_of)} はありません。ログは {log.position} までです。",
                )
            )
        return as_of
    instant = as_of if isinstance(as_of, datetime) else datetime.combine(as_of, time.max)
    if not 1 < instant.year < 9999:  # It would leave the calendar on its way to UTC.
        return log.position if instant.year > 1 else 0
    return log.position_at(instant if instant.tzinfo else instant.replace(tzinfo=JAPAN))


def _read_as_of(text: str) -> int | date | datetime:
    try:
        if text.isdigit():
            return int(text)
        return date.fromisoformat(text) if len(text) <= 10 else datetime.fromisoformat(text)
    except ValueError:
        raise ArgumentError(
            "as_of",
            Text(
                f"expected a log position, or a time such as 2024-06-20T09:00; found {shown(text)}",
                f"ログの位置か 2024-06-20T09:00 のような日時を入力してください（入力: {shown(text)}）",
            ),
        ) from None
