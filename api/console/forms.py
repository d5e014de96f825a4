"""Forms for facts. They follow from the facts' own models, and are read as a sheet's row is."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from api.console.wording import day
from domain.catalogue import FACT_TYPES
from domain.money import Movement, Slip
from kenshin.errors import InputError, Place
from kenshin.formats.entries import Entry, Findings
from kenshin.formats.facts.fact_rows import normalise_cells
from kenshin.formats.facts.fields import Field, converter, fields_of, keyword_in_japanese
from kenshin.formats.facts.inference import IN_ROWS
from kenshin.formats.source import UnreadableError
from kenshin.results.contracts import PlanView
from kenshin.results.events import EventView

FORM = Place("画面入力")
# Not those that the ledger records from a bank's file, nor a tariff, which has a page of its own.
FORMS = [*IN_ROWS, "half_hours"]
_HEADINGS = {
    "meter": "検針",
    "terms": "契約",
    "money": "入出金",
    "person": "支払方法・督促",
    "market": "単価・指標",
    "office": "自社の設定",
}
_FEW = 3  # So few optional inputs are all shown. Of more, those that are usually wanted:
_USUAL = {
    "contract_started": "capacity name kana postcode address phone supply_point payment_method",
    "capacity_changed": "capacity equipment_removed",
    "terms_changed": "name kana postcode address phone payment_method paper_statement",
    "plan_changed": "capacity",
    "contract_terminated": "notice_date",
    "payment": "",
    "issuer": "address contact how_to_pay date",
    "notice_schedule": "reminder_days termination_days least_yen",
    "virtual_account": "branch_code bank_name branch_name holder",
    "fraud": "true_kwh plan capacity",
    "half_hours": "",
}
_HINTS_BY_KIND = {
    "day": "例: 2024/6/15、R6.6.15",
    "month": "例: 2024/6",
    "year": "例: 2024",
    "capacity": "例: 40A、6kVA、5kW",
    "numbers": "セミコロンで区切ります。例: 120;180",
    "supply_point": "22桁",
    "names": "セミコロンで区切ります",
    "bands": "例: 昼間=120;夜間=180",
}
_HINTS = {
    "to": "この前日までが使用期間です",
    "contract_terminated.date": "電気を使わなくなる最初の日（最終使用日の翌日）",
    "contract_terminated.notice_date": "空欄なら、期限までに通知があったものとします",
    "supply_suspended.date": "この日から停止として計算します",
    "supply_resumed.date": "この日から供給として計算します",
    "capacity_changed.date": "この日から新しい容量で日割計算します",
    "plan_changed.date": "この日以降に始まる最初の使用期間から適用します",
    "capacity_reconciliation.yen_per_kw": "還元はマイナスで入力します",
    "half_hours.kwh": "0時からの48コマ。Excel の1行をそのまま貼り付けられます",
    "opening_balance.yen": "未収はプラス、お預かりはマイナスで入力します",
    "billing_from": "他のシステムから移す契約で、この台帳が請求を始める検針日",
    "reading_day": "毎月の検針日。例: 15",
    "registration_number": "適格請求書の登録番号。T と13桁",
    "issuer.date": "変更するときだけ。この日以降の請求書に使います",
    "waiver.month": "免除する請求の月",
    "reissue.month": "現在の名義・住所・発行者で出し直す請求の月。金額は変わりません",
    "other_charge.yen": "税込。減額はマイナスで入力します",
}


def menu() -> dict[str, list[str]]:
    """The types that have a form, by heading."""
    found: dict[str, list[str]] = {heading: [] for heading in _HEADINGS.values()}
    for topic in FORMS:
        found.setdefault(_HEADINGS.get(FACT_TYPES[topic].shelf, "そのほか"), []).append(topic)
    return found


def needs_run(topic: str) -> bool:
    """Whether it may change a bill, and so takes effect only with the next run."""
    kind = FACT_TYPES[topic]
    return kind.shelf in ("terms", "meter", "market", "money") and not issubclass(kind, Movement)


def usual_inputs(topic: str) -> list[Field]:
    inputs = inputs_of(topic)
    if topic not in _USUAL and sum(not each.required for each in inputs) <= _FEW:
        return inputs
    return [each for each in inputs if each.required or each.name in _USUAL.get(topic, "").split()]


def hints_of(topic: str) -> dict[str, str]:
    return {field.name: _hint(topic, field) for field in inputs_of(topic)}


def _hint(topic: str, field: Field) -> str:
    if hint := _HINTS.get(f"{topic}.{field.name}") or _HINTS.get(field.name):
        return hint
    info = FACT_TYPES[topic].model_fields.get(field.name)
    if info and type(info.default) is int:
        return f"空欄なら {info.default}"
    return _HINTS_BY_KIND.get(field.kind, "")


def inputs_of(topic: str) -> list[Field]:
    """Without what the ledger works out itself, or what only a file can give."""
    kind, fields = FACT_TYPES[topic], fields_of(topic)
    left_out = kind.incidental | {"half_hours", "awaited_days"}
    return [
        fields[info.alias or name]
        for name, info in kind.model_fields.items()
        if name not in left_out
    ]


def key_of(topic: str) -> list[str]:
    """The inputs that say which fact is meant. A correction leaves them as they are."""
    kind = FACT_TYPES[topic]
    owned = "contract" in kind.model_fields and not issubclass(kind, Slip)
    return ["contract"] * owned + [kind.model_fields[name].alias or name for name in kind.key]


def is_checkbox(topic: str, field: Field) -> bool:
    """Only where leaving it out means no. Any other flag needs a third choice: not given."""
    return field.kind == "flag" and FACT_TYPES[topic].model_fields[field.name].default is False


def options_of(field: Field, plans: Sequence[PlanView]) -> dict[str, str]:
    """Each value that may be chosen, with its name. Empty if the field is typed."""
    if field.name == "plan":
        return {plan.plan: f"{plan.name}（{keyword_in_japanese(plan.area)}）" for plan in plans}
    if field.name == "tariff":
        return {plan.plan.partition("/")[0]: plan.tariff_name for plan in plans}
    choices = ("はい", "いいえ") if field.kind == "flag" else field.choices
    return {choice: keyword_in_japanese(choice) for choice in choices}


def is_amendable(event: EventView) -> bool:
    """Half hours are corrected by giving the day, or the month of prices, again."""
    in_bulk = "half_hours" in (event.type, *event.data)
    return event.type in FORMS and not (event.retracted or in_bulk)


def filled_from(event: EventView) -> dict[str, str]:
    """The inputs as they would be typed to give this fact again."""
    fields = [field for field in inputs_of(event.type) if field.name in event.data]
    return {field.name: _typed(field, event.data[field.name]) for field in fields}


def _typed(field: Field, value: Any) -> str:
    if field.kind == "flag":
        return "はい" if value else "いいえ"
    if isinstance(value, dict):
        return ";".join(f"{name}={each}" for name, each in value.items())
    if isinstance(value, list):
        return ";".join(map(str, value))
    return day(value) if field.kind in ("day", "month") else str(value)


def identity(event: EventView) -> tuple[str, ...]:
    """The same for a fact and its corrections. Any other event stands alone."""
    if event.type not in FACT_TYPES:
        return (str(event.position),)
    return event.type, *(str(event.data.get(name)) for name in key_of(event.type))


def standing(timeline: Iterable[EventView]) -> list[EventView]:
    """The facts that have been neither corrected nor retracted since."""
    latest = {identity(event): event for event in timeline if event.type in FACT_TYPES}
    return [event for event in latest.values() if not event.retracted]


def read(topic: str, typed: Mapping[str, str], *, verbatim: Mapping[str, Any]) -> Entry:
    """Takes full-width digits, units and Japanese dates, except in the values that are `verbatim`."""
    names = [*(field.name for field in inputs_of(topic)), "reason", "retracted"]
    cells, findings = (
        {name: typed.get(name, "") for name in names if name not in verbatim},
        Findings(),
    )
    if topic == "half_hours" and "kwh" in cells:
        verbatim = {**verbatim, "kwh": _series(cells.pop("kwh"), findings)}
    entry = normalise_cells({"type": topic, **cells}, FORM, findings)
    if entry is None or findings.problems:
        raise InputError(findings.problems)
    entry.values.update(verbatim)
    return entry


def _series(typed: str, findings: Findings) -> str:
    """Figures parted by tabs, as Excel copies a row, or by commas, semicolons or spaces."""
    text, read = unicodedata.normalize("NFKC", typed), converter(fields_of("reading")["kwh"])
    try:
        figures = map(read, re.split(r" *[\t,;] *| +", text.strip(" \r\n")))
        return ",".join(
            "" if each is None else f"{Decimal(each).normalize():f}" for each in figures
        )
    except UnreadableError as error:
        findings.problems.add(FORM, "kwh", error.text)
        return ""


def errors_by_input(topic: str, error: InputError) -> dict[str, list[str]]:
    """Those that concern no one input are under the empty name."""
    names = {"reason", *(field.name for field in inputs_of(topic))}
    errors = defaultdict(list)
    for problem in error.problems:
        name = (problem.field or "").split(" ")[0].split(".")[0]
        errors[name if name in names else ""].append(problem.text.ja)
    return dict(errors)
