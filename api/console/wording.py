"""Figures, days and facts as a clerk reads them."""

import datetime as dt
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from domain.catalogue import FACT_TYPES
from kenshin.files.fields import TYPE, Field, fields_of, keyword_in_japanese
from kenshin.results.events import EventView
from tariffs.dates import JAPAN, ONE_DAY

_UNITS = {
    "a": "A",
    "kw": "kW",
    "kwh": "kWh",
    "円/kwh": "円/kWh",
    "円/kw": "円/kW",
    "円/kl": "円/kL",
}
_DATED_LABEL = re.compile(r"(.+)（(\d{4}-\d\d-\d\d)〜(\d{4}-\d\d-\d\d)）")
# Columns of half-hour sheets, which are no fact's fields.
_OTHER_COLUMNS = {
    "start": "開始日時",
    "time": "時刻",
    "time_code": "時刻コード",
    "type": TYPE.title,
}


def figure(number: int | Decimal) -> str:
    return f"{number:,}".replace("-", "−")


def signed(number: int | Decimal) -> str:
    return f"+{figure(number)}" if number > 0 else figure(number)


def day(value: dt.date | str) -> str:
    return str(value).replace("-", "/")


def month(value: str) -> str:
    return f"{value[:4]}年{int(value[5:])}月"


def moment(value: dt.datetime) -> str:
    return value.astimezone(JAPAN).strftime("%Y/%m/%d %H:%M")


def last_day(end: dt.date) -> str:
    """The last day of use, since the day of a reading belongs to the next period."""
    return day(end - ONE_DAY)


def days_of_use(start: dt.date, end: dt.date) -> str:
    return f"{day(start)}〜{last_day(end)}"


def encoding(codec: str) -> str:
    return {"cp932": "Shift_JIS", "utf-8-sig": "UTF-8"}.get(codec, codec.upper())


def label_and_days(label: str) -> tuple[str, str]:
    """Parts a line's name from the days of its split, which are set in smaller type."""
    found = _DATED_LABEL.fullmatch(label)
    return (found[1], f"{day(found[2][5:])}〜{day(found[3][5:])}") if found else (label, "")


def type_title(topic: str) -> str:
    return FACT_TYPES[topic].title if topic in FACT_TYPES else topic


def column_title(name: str, topics: Mapping[str, int]) -> str:
    """The field that a file's column was taken for, given the types of fact that it held."""
    for topic in [*topics, *FACT_TYPES]:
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


class Particular(NamedTuple):
    title: str
    value: str
    was: str | None = None  # Where a correction changed it.


def particulars(
    event: EventView, names: Mapping[str, str], replaced: EventView | None = None
) -> list[Particular]:
    """What a fact says. `names` gives the names of plans and tariffs."""
    now = _values(event, names)
    if replaced is None or replaced.retracted:
        return [Particular(*each) for each in now.items()]
    before = _values(replaced, names)
    if event.retracted:
        return [Particular(*each) for each in before.items()]
    pairs = {title: (now.get(title, "なし"), before.get(title, "なし")) for title in now | before}
    return [
        Particular(title, new, None if new == old else old) for title, (new, old) in pairs.items()
    ]


def _values(event: EventView, names: Mapping[str, str]) -> dict[str, str]:
    if event.type not in FACT_TYPES:
        return {}
    fields, data, values = fields_of(event.type), dict(event.data), {}
    if "from" in data and "to" in data:
        values["使用期間"] = days_of_use(
            *(dt.date.fromisoformat(data[end]) for end in ("from", "to"))
        )
        del data["from"], data["to"]
    if event.type == "half_hours" and "kwh" in data:
        total = sum(Decimal(each) for each in data["kwh"].split(",") if each)
        return {"年月日": day(data["date"]), "1日の合計": f"{figure(total)} kWh"}
    for name, value in data.items():
        if name in fields and name not in ("contract", "capacity_unit"):
            unit = data.get("capacity_unit", "") if name == "capacity" else unit_of(fields[name])
            values[title_of(fields[name])] = f"{_value(fields[name], value, names)} {unit}".strip()
    return values


def _value(field: Field, value: Any, names: Mapping[str, str]) -> str:
    match field.kind:
        case "day":
            return day(value)
        case "month":
            return month(value)
        case "year":
            return f"{value}年度"
        case "flag":
            return "はい" if value else "いいえ"
        case "choice":
            return keyword_in_japanese(value)
        case "number":
            return figure(Decimal(value))
        case "numbers":
            return "、".join(figure(Decimal(each)) for each in value)
    if field.name == "account_number":  # Enough to confirm it with the customer.
        return f"****{value[-3:]}"
    return names.get(value, value) if field.name in ("plan", "tariff") else str(value)


FILTERS: tuple[Callable[..., object], ...] = (
    figure,
    signed,
    day,
    month,
    moment,
    last_day,
    days_of_use,
    encoding,
    label_and_days,
    type_title,
    column_title,
    problem_column,
    unit_of,
    title_of,
    particulars,
)
