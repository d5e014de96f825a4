"""Dates, months and words as callers give them: checked once, at the Ledger's door."""

import getpass
import os
from datetime import date, datetime
from functools import cache
from typing import Annotated, Any, TypeAlias, TypeVar

from pydantic import Field, TypeAdapter, ValidationError

from kenshin.errors import KenshinError
from kenshin.validation import faults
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
        super().__init__(why.about(name))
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
