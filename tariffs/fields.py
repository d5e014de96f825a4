"""The value types of tariffs and facts. Each reads its input exactly, or says what would do."""

import re
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Annotated

from pydantic import BeforeValidator, Field, StringConstraints, WithJsonSchema
from pydantic_core import PydanticCustomError

MAX_WHOLE_DIGITS = 12
MAX_DECIMAL_PLACES = 30
FIRST_YEAR, LAST_YEAR = 1951, 2098  # Bank holidays are known for 1949 to 2099.
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_MONTH = re.compile(r"[0-9]{4}-(0[1-9]|1[0-2])")


def expected(en: str, ja: str) -> PydanticCustomError:
    """A validation error that says what would do, in both languages."""
    return PydanticCustomError("expected", "{en}", {"en": en, "ja": ja})


@lru_cache(maxsize=16384)
def _read_number(text: str) -> Decimal:
    if not _NUMBER.fullmatch(text):  # Decimal alone accepts "NaN" and "1_0".
        raise expected("expected a number such as 120.5", "120.5 のような数値を入力してください")
    number = Decimal(text)
    places = -int(number.as_tuple().exponent)
    if number.adjusted() >= MAX_WHOLE_DIGITS or places > MAX_DECIMAL_PLACES:
        raise expected(
            f"expected at most {MAX_WHOLE_DIGITS} digits before the point"
            f" and {MAX_DECIMAL_PLACES} after it",
            f"整数部{MAX_WHOLE_DIGITS}桁・小数部{MAX_DECIMAL_PLACES}桁以内で入力してください",
        )
    return Decimal(f"{number if number else number.copy_abs():f}")


def _number(value: object) -> Decimal:
    if isinstance(value, str):
        return _read_number(value)
    if isinstance(value, int) and value.bit_length() > 128:  # str() refuses a huge integer.
        value = "1e99"
    readable = isinstance(value, int | float | Decimal)
    return _read_number(str(value) if readable else "")


def _integer(value: object) -> int:
    if type(value) is int and abs(value) < 10**MAX_WHOLE_DIGITS:
        return value
    number = _number(value)
    if number != int(number):
        raise expected("expected a whole number", "整数で入力してください")
    return int(number)


def _check_year(year: int) -> None:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise expected(
            f"expected a year from {FIRST_YEAR} to {LAST_YEAR}",
            f"{FIRST_YEAR}年から{LAST_YEAR}年の範囲で入力してください",
        )


@lru_cache(maxsize=8192)
def _read_day(text: str) -> date:
    if not _DATE.fullmatch(text):
        raise expected("expected a date such as 2024-05-15", "2024-05-15 の形で入力してください")
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise expected(
            "the calendar has no such date; check the month and the day",
            "存在しない日付です。月と日を確認してください",
        ) from None
    _check_year(day.year)
    return day


def _day(value: object) -> date:
    if isinstance(value, str):
        return _read_day(value)
    is_day = isinstance(value, date) and not isinstance(value, datetime)
    return _read_day(str(value) if is_day else "")


def _month(value: object) -> str:
    if not isinstance(value, str) or not _MONTH.fullmatch(value):
        raise expected("expected a month such as 2024-05", "2024-05 の形で入力してください")
    _check_year(int(value[:4]))
    return value


def _month_or_day(value: object) -> str:
    if isinstance(value, date) or (isinstance(value, str) and _DATE.fullmatch(value)):
        return str(_day(value))
    if isinstance(value, str) and _MONTH.fullmatch(value):
        return _month(value)
    raise expected(
        'expected a bill month such as "2024-05", or a day of use such as "2024-05-01"',
        '請求月は "2024-05"、使用日は "2024-05-01" の形で入力してください',
    )


_EXACT = BeforeValidator(_number)
_WHOLE = BeforeValidator(_integer)

Number = Annotated[Decimal, _EXACT]
Quantity = Annotated[Decimal, Field(ge=0), _EXACT]
Positive = Annotated[Decimal, Field(gt=0), _EXACT]
Percent = Annotated[Decimal, Field(ge=0, le=100), _EXACT]
Integer = Annotated[int, _WHOLE]
Count = Annotated[int, Field(ge=0), _WHOLE]
PositiveInteger = Annotated[int, Field(gt=0), _WHOLE]
Year = Annotated[int, Field(ge=FIRST_YEAR, le=LAST_YEAR), _WHOLE]
ReadingDay = Annotated[int, Field(ge=1, le=31), _WHOLE]
Day = Annotated[date, BeforeValidator(_day)]
YearMonth = Annotated[
    str,
    BeforeValidator(_month),
    WithJsonSchema({"type": "string", "pattern": f"^{_MONTH.pattern}$", "examples": ["2024-05"]}),
]
MonthOrDay = Annotated[
    str,
    BeforeValidator(_month_or_day),
    WithJsonSchema({"type": "string", "pattern": f"^{_MONTH.pattern}(-[0-9]{{2}})?$"}),
]

# No control characters: they part the keys of events, and PostgreSQL stores no NUL.
PRINTABLE = r"^[^\x00-\x1f\x7f-\x9f]*$"
Name = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=64, pattern=PRINTABLE)
]
Words = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=1000, pattern=PRINTABLE)
]


def is_printable(text: str) -> bool:
    """Whether either store can take it as text: no control characters or lone surrogates."""
    return not re.search(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", text)
