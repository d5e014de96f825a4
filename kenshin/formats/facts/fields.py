"""The columns that each type of fact may have, and how each one's cells are read.

All of it follows from the facts' own models, so a new type needs nothing here.
"""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cache, partial
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic.fields import FieldInfo

from domain.catalogue import FACT_TYPES
from domain.terms import CONTACT
from kenshin.formats.facts import registers, vocabulary
from kenshin.formats.limits import MAX_CELL_CHARACTERS
from kenshin.formats.sheets import cells, date_cells
from kenshin.formats.sheets.cells import Convert, key_of
from kenshin.formats.source import unexpected
from tariffs.fields import Words, YearMonth

CAPACITY_UNITS = {"a": "A", "アンペア": "A", "kva": "kVA", "kw": "kW"}
ENERGY_UNITS = ("kwh", *cells.POWERS_OF_KWH)


class Field(NamedTuple):
    name: str
    title: str
    kind: str
    required: bool = False
    units: tuple[str, ...] = ()  # Those that a header or a cell may state, in lower case.
    choices: tuple[str, ...] = ()
    gives: tuple[str, ...] = ()  # For a column that is not a field: the fields that it fills.

    @property
    def fills(self) -> tuple[str, ...]:
        return self.gives or (self.name,)


TYPE = Field("type", "データ種別", "type")
_OF_ANY_TYPE = (TYPE, Field("reason", "訂正理由", "words"), Field("retracted", "取消", "flag"))
UNIT = Field("unit", "単位", "unit")
_SUPPLY_POINT = Field("supply_point", "供給地点特定番号", "supply_point", gives=("contract",))


@cache
def fields_of(topic: str) -> dict[str, Field]:
    fields = [_field(name, info) for name, info in FACT_TYPES[topic].model_fields.items()]
    names = {field.name for field in fields}
    if "contract" in names and "supply_point" not in names:
        fields.append(_SUPPLY_POINT)
    if "to" in names:
        fields.append(Field("last_day", "使用期間終了日", "last_day", gives=("to",)))
        fields.append(Field("days_of_use", "使用期間", "days_of_use", gives=("from", "to")))
    if topic == "contract_terminated":
        fields.append(Field("last_day", "最終使用日", "last_day", gives=("date",)))
    if topic == "reading":
        fields.append(Field("cycle_last_day", "計量期間終了日", "last_day", gives=("cycle_to",)))
        for name, title in registers.TITLES.items():
            gives = ("kwh",) if name == "current_register" else ()
            kind = "multiplier" if name.endswith("multiplier") else "register"
            fields.append(Field(name, title, kind, units=("kwh", "倍", "桁"), gives=gives))
    if any(field.units for field in fields):
        fields.append(UNIT)
    return {field.name: field for field in (*fields, *_OF_ANY_TYPE)}


def band_field(band: str) -> Field:
    """The column of one time band. Together they give the reading's kWh too."""
    return Field(band, band, "band", units=ENERGY_UNITS, gives=("bands_kwh", "kwh"))


def _field(attribute: str, info: FieldInfo) -> Field:
    name = info.alias or attribute
    parts = [*_parts(info.annotation), *info.metadata]
    choices = [arg for part in parts if get_origin(part) is Literal for arg in get_args(part)]
    kind = "choice" if choices else _kind(name, parts)
    title = info.title or name
    return Field(name, title, kind, info.is_required(), _units(name), tuple(map(str, choices)))


def _parts(annotation: object) -> Iterator[object]:
    yield annotation
    for argument in get_args(annotation):
        yield from _parts(argument)


def _kind(name: str, parts: list[object]) -> str:
    if name in ("capacity", "supply_point", "year"):
        return name
    if name == "reading_day":
        return "day_of_month"
    if name == "bands_kwh":
        return "bands"
    if any(get_origin(part) is tuple for part in parts):
        return "numbers" if Decimal in parts or int in parts else "names"
    if Decimal in parts or int in parts:
        return "percent" if name.endswith(("percent", "_factor")) else "number"
    marks = {
        "flag": bool,
        "day": date,
        "month": get_args(YearMonth)[1],
        "words": get_args(Words)[1],
    }
    return next((kind for kind, mark in marks.items() if mark in parts), "code")


def _units(name: str) -> tuple[str, ...]:
    """A field's name ends in its unit."""
    if name in ("all_day", "afternoon") or name.endswith("per_kwh"):
        return ("円", "円/kwh", "yen/kwh", *cells.POWERS_OF_PRICE)
    by_ending = {
        "per_kw": ("円", "円/kw", "yen/kw"),
        "kwh": ENERGY_UNITS,
        "kw": ("kw",),
        "yen": ("円", "yen", *cells.POWERS_OF_YEN),
        "capacity": tuple(CAPACITY_UNITS),
        "amperes": ("a",),
        "percent": ("%",),
        "factor": ("%",),
        "minutes": ("分",),
        "hours": ("時間", "h"),
        "day": ("日",),
        "days": ("日",),
        "crude": ("円", "円/kl"),
        "lng": ("円", "円/t"),
        "coal": ("円", "円/t"),
    }
    return next((units for ending, units in by_ending.items() if name.endswith(ending)), ())


def keyword_in_japanese(keyword: str) -> str:
    return vocabulary.KEYWORDS.get(keyword, keyword).split()[0]


def converter(field: Field, unit: str = "") -> Convert:
    """Reads a cell under a header that states `unit`. A blank gives None."""
    convert = _converter(field, unit)
    blanks = ("",) if field.kind == "words" else ("", *cells.DASHES)
    if field.name in CONTACT:
        blanks = ("", *cells.DASHES, *cells.NONE, *vocabulary.SAME_ADDRESS.split())

    def read(cell: str) -> Any:
        text = cells.content_of(cell)
        return None if text in blanks else convert(text)

    def read_code(cell: str) -> Any:  # Codes seldom repeat, so no cache makes them quick.
        plain = cell.isalnum() and cell.isascii() and len(cell) <= MAX_CELL_CHARACTERS
        return cell if plain else read(cell)

    return read_code if field.kind == "code" else read


def _converter(field: Field, unit: str) -> Convert:
    own_units = set(field.units) - set(cells.POWERS)
    match field.kind:
        case "number" | "numbers" | "band":
            read = cells.numbers if field.kind == "numbers" else cells.number
            read = cells.yen if "yen" in field.units else read
            return partial(read, units=own_units, power=cells.POWERS.get(unit, 0))
        case "code" if field.name in ("bank_code", "branch_code", "account_number"):
            return cells.digits
        case "code" if field.name == "contract":
            return cells.contract
        case "register":
            return partial(cells.number, units=own_units)
        case "capacity":
            return partial(_capacity, stated=unit)
        case "choice":
            meanings = {
                key_of(word): keyword
                for keyword in field.choices
                for word in (keyword, *vocabulary.KEYWORDS.get(keyword, "").split())
            }
            offered = ", ".join(field.choices), "、".join(map(keyword_in_japanese, field.choices))
            return partial(cells.choice, meanings=meanings, offered=offered)
    return _CONVERTERS[field.kind]


def _capacity(text: str, stated: str) -> dict[str, str]:
    figure, unit = cells.number_and_unit(text, CAPACITY_UNITS)
    units = {CAPACITY_UNITS[name] for name in (unit, stated) if name}
    if len(units) > 1:
        raise unexpected(
            text,
            f"the column is in {CAPACITY_UNITS[stated]}; give a capacity in another unit under"
            " the header capacity or 契約容量",
            f"この列の単位は {CAPACITY_UNITS[stated]} です。"
            "別の単位は「契約容量」の列に入力してください",
        )
    return {"capacity": figure, "capacity_unit": units.pop()} if units else {"capacity": figure}


def _bands(text: str) -> dict[str, str]:
    """All in one cell: `day=120;night=180`."""
    items = re.split(r"[;、]|,(?![0-9]{3})", re.sub(r"""[{}"']""", "", cells.narrow(text)))
    pairs = [re.split("[=:]", item) for item in items]
    bands = {pair[0].strip(): pair[1].strip() for pair in pairs if len(pair) == 2}
    if len(bands) != len(pairs):
        raise unexpected(
            text,
            "expected each band once with its kWh, as day=120;night=180",
            "昼間=120;夜間=180 のように、時間帯ごとの使用量を1回ずつ入力してください",
        )
    return {band: cells.number(kwh, ("kwh",)) for band, kwh in bands.items()}


@cache
def topics_by_name() -> dict[str, str]:
    return {
        key_of(name): topic
        for topic, kind in FACT_TYPES.items()
        for name in (topic, kind.title, *vocabulary.TYPE_NAMES.get(topic, "").split())
    }


def _topic(text: str) -> str:
    offered = ", ".join(FACT_TYPES), "、".join(kind.title for kind in FACT_TYPES.values())
    return cells.choice(text, topics_by_name(), offered)


_FLAGS = {
    key_of(word): flag
    for flag, words in ((True, vocabulary.YES), (False, vocabulary.NO))
    for word in words.split()
}
_CONVERTERS: dict[str, Convert] = {
    "type": _topic,
    "code": cells.code,
    "words": cells.words,
    "names": cells.names,
    "bands": _bands,
    "multiplier": cells.multiplier,
    "day_of_month": cells.day_of_month,
    "supply_point": cells.supply_point,
    "percent": cells.percent,
    "flag": partial(cells.choice, meanings=_FLAGS, offered=("true, false", "はい、いいえ")),
    "day": date_cells.day,
    "last_day": date_cells.day_after,
    "days_of_use": date_cells.days_of_use,
    "month": date_cells.month,
    "year": date_cells.year,
}
