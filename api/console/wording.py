"""Figures, days and names as a clerk reads them."""

import datetime as dt
import re
from collections.abc import Callable, Mapping
from decimal import Decimal

from domain.catalogue import FACT_TYPES
from kenshin.arguments import ArgumentError
from kenshin.errors import KenshinError, Problem
from kenshin.formats.facts.fields import TYPE, Field, fields_of
from kenshin.importing.sources import GIVEN_DIRECTLY
from kenshin.results.events import EventView
from tariffs.dates import JAPAN, ONE_DAY, month_in_japanese
from tariffs.text import Text

ROLES = {
    "accounting": "経理",
    "reader": "閲覧",
    "operator": "担当者",
    "administrator": "管理者",
}
_UNITS = {
    "a": "A",
    "kw": "kW",
    "kwh": "kWh",
    "円/kwh": "円/kWh",
    "円/kw": "円/kW",
    "円/kl": "円/kL",
}
_DATED_LABEL = re.compile(r"(.+)（(\d{4}-\d\d-\d\d)〜(\d{4}-\d\d-\d\d)）")
# Not within a contract's id or a file's name, nor in what was typed and is being quoted.
_DAY_OR_MONTH = re.compile(r"(?<![!-~])(?<!契約 )\d{4}-\d\d(-\d\d)?(?![!-~])", re.ASCII)
# Columns of half-hour sheets and of banks' and agents' files, which are no fact's fields.
_OTHER_COLUMNS = {
    "start": "開始日時",
    "time": "時刻",
    "time_code": "時刻コード",
    "type": TYPE.title,
    "reference": "取引番号",
    "result": "結果",
    "code": "エラーコード",
    "received": "入金額",
    "paid": "出金額",
    "signed": "入出金額",
    "amount": "取引金額",
    "summary": "摘要",
}
_OTHER_TYPES = {
    "personal_details": "個人情報",
    "details_erased": "個人情報の消去",
    "bill_issued": "請求書",
}


def figure(number: int | Decimal) -> str:
    return f"{number:,}".replace("-", "−")


def signed(number: int | Decimal) -> str:
    return f"+{figure(number)}" if number > 0 else figure(number)


def day(value: dt.date | str) -> str:
    return str(value).replace("-", "/")


def month(value: str) -> str:
    return month_in_japanese(value)


def moment(value: dt.datetime) -> str:
    return value.astimezone(JAPAN).strftime("%Y/%m/%d %H:%M")


def last_day(end: dt.date) -> str:
    """The last day of use, since the day of a reading belongs to the next period."""
    return day(end - ONE_DAY)


def days_of_use(start: dt.date, end: dt.date) -> str:
    return f"{day(start)}〜{last_day(end)}"


def last_digits(number: str) -> str:
    """Enough of an account number to confirm it with the customer."""
    return f"****{number[-3:]}"


def role(name: str) -> str:
    return ROLES[name]


def encoding(codec: str) -> str:
    return {"cp932": "Shift_JIS", "utf-8-sig": "UTF-8"}.get(codec, codec.upper())


def label_and_days(label: str) -> tuple[str, str]:
    """Parts a line's name from the days of its split, which are set in smaller type."""
    found = _DATED_LABEL.fullmatch(label)
    return (found[1], f"{day(found[2][5:])}〜{day(found[3][5:])}") if found else (label, "")


def prose(message: str | Text) -> str:
    """The ledger's message with its days and months as the console writes them."""
    message = message.ja if isinstance(message, Text) else message
    return _DAY_OR_MONTH.sub(lambda found: (day if found[1] else month)(found[0]), message)


def refusal(error: KenshinError) -> str:
    named = f"{error.name}: " if isinstance(error, ArgumentError) else ""
    return prose(error.text.ja.removeprefix(named))


def problem_in_words(problem: Problem) -> str:
    in_a_file = problem.place.row and problem.place.file != GIVEN_DIRECTLY
    place = f"{problem.place.row}行目 {problem.field or ''}: " if in_a_file else ""
    return place + prose(problem.text)


def origin(event: EventView) -> str:
    if event.file == GIVEN_DIRECTLY:
        return "システム連携"
    return f"{event.file} {event.row}行目" if event.row else event.file or ""


def type_title(topic: str) -> str:
    return FACT_TYPES[topic].title if topic in FACT_TYPES else _OTHER_TYPES.get(topic, topic)


def column_title(name: str, topics: Mapping[str, int]) -> str:
    """The field that a file's column was taken for, given the types of fact that it held."""
    for topic in [*topics, *([] if name in _OTHER_COLUMNS else FACT_TYPES)]:
        if topic in FACT_TYPES and (field := fields_of(topic).get(name)):
            return field.title
    return _OTHER_COLUMNS.get(name, name)


def problem_column(field: str | None) -> str:
    """A problem names a sheet's column as `header (field)`, and a JSON key as it is."""
    header, bracket, _ = (field or "").rpartition(" (")
    return header if bracket else column_title(field or "", {})


def unit_of(field: Field) -> str:
    """Capacity has none here: it is in the unit of the contract's plan."""
    if field.kind == "capacity" or not field.units:
        return ""
    unit = next((each for each in field.units if each.startswith("円/")), field.units[0])
    return _UNITS.get(unit, unit)


def title_of(field: Field) -> str:
    return field.title.removesuffix(f"({unit_of(field)})")


FILTERS: tuple[Callable[..., object], ...] = (
    figure,
    signed,
    day,
    month,
    moment,
    last_day,
    days_of_use,
    last_digits,
    role,
    encoding,
    label_and_days,
    prose,
    origin,
    type_title,
    column_title,
    problem_column,
    unit_of,
    title_of,
)
