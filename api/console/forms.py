"""Forms for facts. They follow from the facts' own models, and are read as a sheet's row is."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from api.console.wording import day
from domain.catalogue import FACT_TYPES
from kenshin.errors import InputError, Place
from kenshin.formats.entries import Entry, Findings
from kenshin.formats.facts.fact_rows import normalise_cells
from kenshin.formats.facts.fields import Field, fields_of, keyword_in_japanese
from kenshin.results.contracts import PlanView
from kenshin.results.events import EventView

FORM = Place("画面入力")
# The types that have a form, by heading. With each, the optional fields that are usually wanted.
MENU: dict[str, dict[str, str]] = {
    "検針": {"reading": "", "usage_agreed": "", "outage": "planned customer_fault"},
    "契約": {
        "capacity_changed": "capacity equipment_removed",
        "supply_suspended": "",
        "supply_resumed": "",
        "contract_terminated": "notice_date",
        "plan_changed": "capacity",
        "terms_changed": "name kana address payment_method paper_statement",
        "contract_started": "capacity name kana address supply_point payment_method",
        "levy_reduction": "revoked_date",
    },
    "入出金": {
        "payment": "",
        "bank_account": "date",
        "refund": "",
        "deposit": "action expected_monthly_yen",
        "other_charge": "",
        "statement_requested": "",
    },
    "単価・指標": {
        "fuel_unit_price": "includes_subsidy",
        "fuel_prices": "",
        "spot_average": "all_day afternoon",
        "levy": "",
        "subsidy": "",
        "capacity_price": "",
        "capacity_reconciliation": "",
    },
    "自社の設定": {"issuer": "address contact how_to_pay date", "collection_account": ""},
}
FORMS = {topic: usual.split() for forms in MENU.values() for topic, usual in forms.items()}
# The others wait for a run.
IN_EFFECT_AT_ONCE = {"payment", "refund", "deposit", "bank_account", *MENU["自社の設定"]}
_HINTS_BY_KIND = {
    "day": "例: 2024/6/15、R6.6.15",
    "month": "例: 2024/6",
    "year": "例: 2024",
    "capacity": "例: 40A、6kVA、5kW",
    "numbers": "セミコロンで区切ります。例: 120;180",
    "supply_point": "22桁",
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
    "other_charge.yen": "税込。減額はマイナスで入力します",
}


def hints_of(topic: str) -> dict[str, str]:
    return {
        name: _HINTS.get(f"{topic}.{name}") or _HINTS.get(name) or _HINTS_BY_KIND.get(kind, "")
        for name, _, kind, *_ in inputs_of(topic)
    }


def inputs_of(topic: str) -> list[Field]:
    """Without what the ledger works out itself, or what only a file can give."""
    kind, fields = FACT_TYPES[topic], fields_of(topic)
    left_out = kind.incidental | {"half_hours"}
    return [
        fields[info.alias or name]
        for name, info in kind.model_fields.items()
        if name not in left_out
    ]


def key_of(topic: str) -> list[str]:
    """The inputs that say which fact is meant. A correction leaves them as they are."""
    kind = FACT_TYPES[topic]
    owned = "contract" in kind.model_fields and kind.shelf != "money"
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


def filled_from(event: EventView) -> dict[str, str]:
    """The inputs as they would be typed to give this fact again."""
    fields = [field for field in inputs_of(event.type) if field.name in event.data]
    return {field.name: _typed(field, event.data[field.name]) for field in fields}


def _typed(field: Field, value: Any) -> str:
    if field.kind == "flag":
        return "はい" if value else "いいえ"
    if field.kind == "numbers":
        return ";".join(map(str, value))
    return day(value) if field.kind in ("day", "month") else str(value)


def identity(event: EventView) -> tuple[str, ...]:
    """The same for a fact and its corrections. An event without a form stands alone."""
    if event.type not in FORMS:
        return (str(event.position),)
    return event.type, *(str(event.data.get(name)) for name in key_of(event.type))


def standing(timeline: Iterable[EventView]) -> list[EventView]:
    """The facts with a form that have been neither corrected nor retracted since."""
    latest = {identity(event): event for event in timeline if event.type in FORMS}
    return [event for event in latest.values() if not event.retracted]


def read(topic: str, typed: Mapping[str, str], *, verbatim: Mapping[str, Any]) -> Entry:
    """Takes full-width digits, units and Japanese dates, except in the values that are `verbatim`."""
    names = [*(field.name for field in inputs_of(topic)), "reason", "retracted"]
    cells, findings = (
        {name: typed.get(name, "") for name in names if name not in verbatim},
        Findings(),
    )
    entry = normalise_cells({"type": topic, **cells}, FORM, findings)
    if entry is None:
        raise InputError(findings.problems)
    entry.values.update(verbatim)
    return entry


def errors_by_input(topic: str, error: InputError) -> dict[str, list[str]]:
    """Those that concern no one input are under the empty name."""
    names = {"reason", *(field.name for field in inputs_of(topic))}
    errors = defaultdict(list)
    for problem in error.problems:
        name = (problem.field or "").split(" ")[0].split(".")[0]
        errors[name if name in names else ""].append(problem.text.ja)
    return dict(errors)
