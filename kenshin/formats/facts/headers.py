"""Matches the headers of a table to the fields of a type of fact."""

import re
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from functools import cache, lru_cache
from typing import NamedTuple

from domain.catalogue import FACT_TYPES
from kenshin.formats.facts import vocabulary
from kenshin.formats.facts.fields import ENERGY_UNITS, Field, band_field, fields_of
from kenshin.formats.sheets.cells import POWERS, key_of
from kenshin.formats.sheets.date_cells import time_of
from kenshin.formats.sheets.header import Header, meaning_of
from kenshin.formats.source import UnreadableError

LONGEST_HEADER = 100
NEAR_MISS = 0.85  # demand_kv is nearer than this to demand_kw; season to reason is not.
METER_TABLE = "meter table"  # Stands for a type: half hours, one a row or 48 across.

_BRACKETS = re.compile(r"(.+?)[(\[【]([^()\[\]【】]*)[)\]】]")
_REMARK = re.compile(
    r"必須|任意|required|optional|西暦|和暦|jst|日本時間|\d+桁|[ymd/年月日]{4,}|税込み?|税抜き?|税別"
    r"|半角(?:数字)?|全角|漢字|低圧|"
)
_UNIT = re.compile(
    rf"{'|'.join(POWERS)}|kwh?|k?va|a|h|%|分|日|時間|倍|桁|(?:円|yen)(?:/(?:kwh?|kl|t))?"
)
_UNIT_AND_TAX = re.compile(r"^単位:?|[,、]?税(?:込み?|抜き?|別)[,、]?")
_MULTIPLIER = re.compile(
    r"(?:計器|計量器?|メーター?|電力量計|合成|検針|換算)?(?:乗率|倍率|乗数|倍数)"
)
_PREFERRED = {"holder": "カナ|ガナ|かな", "plan": "id$|^plan$"}
_SECOND_BEST = re.compile("税抜|税別|契約種別")
_UNIT_AT_END = re.compile(r"(.*[^ -~千]|usage|energy|consumption|)([km]?wh|千kwh|kw|kva)")


class Column(NamedTuple):
    position: int
    header: str
    field: Field
    unit: str
    loose: bool = False  # Its header is a word, such as 金額, that many types would take.


def name_and_unit(header: str) -> tuple[str, str]:
    """`使用量（ｋＷｈ）` gives ("使用量", "kwh")."""
    return _name_and_unit(meaning_of(header)[:LONGEST_HEADER])


@lru_cache(maxsize=4096)
def _name_and_unit(header: str) -> tuple[str, str]:
    name, unit = key_of(header).rstrip(".:"), ""
    while found := _BRACKETS.fullmatch(name):
        inside = _UNIT_AND_TAX.sub("", found[2])
        if _UNIT.fullmatch(inside) and unit in ("", inside):
            unit = inside
        elif not _REMARK.fullmatch(inside):
            break
        name = found[1]
    if _MULTIPLIER.fullmatch(name):
        name = "乗率"
    if not unit and (found := _UNIT_AT_END.fullmatch(name)):
        name, unit = found[1] or "kwh", found[2]
    return name, unit or vocabulary.UNIT_OF_HEADER.get(name, "")


def _fields(topic: str) -> dict[str, Field]:
    if topic != METER_TABLE:
        return fields_of(topic)
    times = [Field(name, name, "text") for name in ("start", "time", "time_code")]
    kwh = Field("kwh", "使用量", "text", units=ENERGY_UNITS)
    return fields_of("half_hours") | {field.name: field for field in (*times, kwh)}


@cache
def _names(topic: str) -> tuple[dict[str, Field], ...]:
    """A type's fields by their firm names, and by ever looser ones."""
    fields = _fields(topic)
    topic = "half_hours" if topic == METER_TABLE else topic

    def by_name(*tables: dict[str, str]) -> dict[str, Field]:
        return {
            name_and_unit(polite + word)[0]: fields[name]
            for table in tables
            for name, words in table.items()
            if name in fields
            for word in words.split()
            for polite in ("", "ご")
        }

    own = {name: f"{name} {key_of(field.title)}" for name, field in fields.items()}
    if topic == "half_hours":
        own["kwh"] += " 30分値"
    return (
        by_name(vocabulary.HEADERS, vocabulary.HEADERS_BY_TYPE.get(topic, {}), own),
        by_name(vocabulary.LOOSE_HEADERS, vocabulary.LOOSE_HEADERS_BY_TYPE.get(topic, {})),
        by_name(vocabulary.LAST_RESORTS),
    )


@cache
def _all_names() -> frozenset[str]:
    tables = (table for topic in (*FACT_TYPES, METER_TABLE) for table in _names(topic))
    return frozenset({"受渡日"}).union(*tables)


def known_names() -> set[str]:
    """Each field's own two."""
    fields = (field for topic in FACT_TYPES for field in fields_of(topic).values())
    return {name for field in fields for name in (field.name, field.title)}


def is_known(header: str) -> bool:
    return name_and_unit(header)[0] in _all_names() or bool(_band_of(header))


def _band_of(header: str) -> str | None:
    return header.band if isinstance(header, Header) else None


def is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(key_of(text[:LONGEST_HEADER]).strip("()[]")))


def takes_unit(header: str, unit: str) -> bool:
    """Whether a unit below a header bears on it. One that scales a figure always does."""
    name = name_and_unit(header)[0]
    fields = (names.get(name) for topic in FACT_TYPES for names in _names(topic))
    return bool(name) and (unit in POWERS or any(f and unit in f.units for f in fields))


@cache
def topics_with(name: str) -> frozenset[str]:
    """The types that have a column of this name."""
    return frozenset(t for t in FACT_TYPES if any(name in names for names in _names(t)))


def slot_of_header(header: str) -> int | None:
    """The half hour that heads a column of a wide table, whatever unit follows it."""
    label = re.split(r"[(（\[]", meaning_of(header)[:LONGEST_HEADER])[0]
    time = None if label.strip().isdigit() else time_of(label)  # 1000 is likelier a figure.
    return time.slot if time else None


def count_known(headers: Iterable[str]) -> int:
    return sum(is_known(header) or slot_of_header(header) is not None for header in headers)


def match(headers: Sequence[str], topic: str) -> list[Column]:
    """The columns that give this type's fields. Several may give the same one."""
    firm, *looser = _names(topic)

    def under(names: dict[str, Field]) -> Iterable[Column]:
        for position, header in enumerate(headers):
            name, unit = name_and_unit(header)
            band = topic == "reading" and names is firm and _band_of(header)
            field = names.get(name) or (band_field(band) if band else None)
            if field and (not unit or unit in field.units):
                yield Column(position, header, field, unit, loose=names is not firm)

    columns = _preferred(list(under(firm)))
    kinds = {column.field.name: column.field.kind for column in columns}
    if "band" in kinds.values() and "kwh" not in kinds:
        columns += under(dict.fromkeys(vocabulary.TOTAL_OF_BANDS, firm["使用量"]))
    for loose in looser:
        given = filled_by(columns)
        for column in under(loose):
            taken = [other for other in columns if other.position == column.position]
            spare = not taken or (column.field.required and not taken[0].field.required)
            if spare and given.isdisjoint(column.field.fills):
                columns = [other for other in columns if other not in taken] + [column]
    return sorted(columns, key=lambda column: column.position)


def _preferred(columns: list[Column]) -> list[Column]:
    """Without the columns that only repeat another for people: in kanji, by name, or before tax."""

    def rank(column: Column) -> int:
        header = key_of(meaning_of(column.header)[:LONGEST_HEADER])
        wanted = _PREFERRED.get(column.field.name)
        return bool(wanted and re.search(wanted, header)) - bool(_SECOND_BEST.search(header))

    ranks = [(column, rank(column)) for column in columns]
    best = {column.field.name: own for column, own in sorted(ranks, key=lambda each: each[1])}
    return [column for column, own in ranks if own == best[column.field.name]]


def filled_by(columns: Iterable[Column]) -> set[str]:
    return {name for column in columns for name in column.field.fills}


def near_misses(
    headers: Sequence[str], topic: str, columns: list[Column]
) -> Iterable[UnreadableError]:
    """To ignore a misspelt header would bill as if its column were blank."""
    given, used = filled_by(columns), {column.position for column in columns}
    lacking = {n: field for n, field in _names(topic)[0].items() if given.isdisjoint(field.fills)}
    for position, header in enumerate(headers):
        if position in used or not meaning_of(header):
            continue
        name = name_and_unit(header)[0]
        meant = lacking.get(re.split(r"[(\[【]", name)[0])
        if not meant and not is_known(header):
            meant = next((field for field in lacking.values() if _resembles(name, field)), None)
        if meant and meant.name not in vocabulary.NEVER_BILLED:
            yield UnreadableError(
                f"is this {meant.name} ({meant.title})? Give the column that header and unit,"
                " or say what it is with `kenshin headers map` (`ignore` if it does not matter)",
                f"「{meant.title}」の列であれば見出しと単位をそのとおりに直し、"
                "別の列であれば読み替え（読み込まない列は「無視」）を登録してください",
                field=header,
            )


def _resembles(name: str, field: Field) -> bool:
    return any(
        sorted(name) == sorted(own) or SequenceMatcher(None, name, own).ratio() >= NEAR_MISS
        for own in (key_of(field.name), name_and_unit(field.title)[0])
    )
