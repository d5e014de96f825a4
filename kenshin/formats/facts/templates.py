"""Sheets to fill in: the Japanese headers of a type of fact, and a note on each column."""

from domain.catalogue import FACT_TYPES
from kenshin.errors import NotFoundError
from kenshin.formats.facts import registers
from kenshin.formats.facts.fields import TYPE, Field, fields_of, keyword_in_japanese, topics_by_name
from kenshin.formats.facts.inference import IN_ROWS, Verdict, topic_of
from kenshin.formats.facts.titles import Titles
from kenshin.formats.sheets.cells import key_of
from kenshin.formats.sheets.date_cells import label_of
from kenshin.formats.sheets.sheets_out import csv_for_excel
from kenshin.formats.source import UnreadableError
from kenshin.validation import shown
from tariffs.dates import SLOTS_A_DAY
from tariffs.text import Text

TYPED_ROWS = 20
WORKED_OUT = {
    "working",
    "capacity_unit",
    "half_hours",
    "awaited_days",
    "retracted",
    *registers.KEPT,
}
_OWN_TITLES = {"registers": "検針（指示数）", "half_hours_wide": "30分値（1日1行）"}
_NOTES = {
    "day": "例 2024/4/5",
    "month": "例 2024年5月",
    "year": "例 2024",
    "number": "数値",
    "register": "数値",
    "multiplier": "数値",
    "day_of_month": "例 15・末日",
    "numbers": "例 120;180",
    "names": "複数は ; で区切る",
    "percent": "例 85",
    "capacity": "例 30A・6kVA・5kW",
    "flag": "はい・いいえ",
    "supply_point": "22桁（列の書式は文字列）",
    "code": "列の書式は文字列",
}


def template_names() -> list[str]:
    return [*IN_ROWS, "registers", "half_hours", "half_hours_wide"]


def template_titles() -> dict[str, str]:
    return {name: _OWN_TITLES.get(name) or FACT_TYPES[name].title for name in template_names()}


def template(topic: str) -> bytes:
    """`topic` is one of `template_names()`, or a type's Japanese name."""
    topic = topics_by_name().get(key_of(topic), topic)
    if topic not in template_names():
        names = ", ".join(template_names())
        raise NotFoundError(
            Text(
                f"There is no template for {shown(topic)}. Choose from {names}.",
                f"{shown(topic)} のひな形はありません。次から選んでください: {names}",
            )
        )
    fields = _columns(topic)
    headers, notes = [field.title for field in fields], [_note(field) for field in fields]
    rows = [headers, [f"※{notes[0]}", *notes[1:]]]
    if topic in IN_ROWS and not _tell(headers, topic):
        blank = [FACT_TYPES[topic].title, *[""] * len(fields)]
        rows = [[TYPE.title, *headers], ["※必須", *notes], *[blank] * TYPED_ROWS]
    return b"".join(csv_for_excel(rows))


def _tell(headers: list[str], topic: str) -> bool:
    try:
        return topic_of(headers, Titles()) == Verdict(topic)
    except UnreadableError:
        return False


def _columns(topic: str) -> list[Field]:
    reading = fields_of("reading")
    contract = reading["contract"]
    if topic == "registers":
        needed = ("previous_register", "current_register")
        meter = [reading[name]._replace(required=name in needed) for name in registers.TITLES]
        return [contract, reading["from"], reading["to"], *meter, reading["reason"]]
    if topic == "half_hours":
        return [contract, Field("start", "開始日時", "start", required=True), reading["kwh"]]
    if topic == "half_hours_wide":
        labels = (f"{label_of(slot)}～{label_of(slot + 1)}" for slot in range(SLOTS_A_DAY))
        slots = [Field("kwh", f"{label}(kWh)", "number") for label in labels]
        return [contract, fields_of("half_hours")["date"], *slots]
    worked_out = WORKED_OUT | FACT_TYPES[topic].incidental | {"bands_kwh"}
    own = {info.alias or name for name, info in FACT_TYPES[topic].model_fields.items()}
    fields = [f for name, f in fields_of(topic).items() if name in (own | {"reason"}) - worked_out]
    return sorted(fields, key=lambda field: not field.required)


def _note(field: Field) -> str:
    particular = {
        "plan": "プラン名か kenshin plans で表示されるID",
        "error_percent": "例 4.5・-3",
        "load_factor": "例 12",
        "start": "例 2024/4/5 0:30",
        "reason": "訂正のときだけ",
    }
    choices = "・".join(map(keyword_in_japanese, field.choices))
    form = particular.get(field.name) or choices or _NOTES.get(field.kind, "")
    return f"{'必須' if field.required else '任意'} {form}".strip()
