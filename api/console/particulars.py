"""What a recorded fact says, in Japanese."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from api.console.wording import day, days_of_use, figure, last_digits, month, title_of, unit_of
from domain.catalogue import FACT_TYPES
from kenshin.formats.facts.fields import Field, fields_of, keyword_in_japanese
from kenshin.results.contracts import PlanView
from kenshin.results.events import EventView

_MASKED = ("account_number", "token")


@dataclass(frozen=True)
class Glossary:
    """What a fact leaves unsaid: the names of plans and tariffs, and the unit of a capacity."""

    plans: Sequence[PlanView]
    plans_in_use: Collection[str | None] = ()

    @cached_property
    def names(self) -> dict[str, str]:
        tariffs = {plan.plan.partition("/")[0]: plan.tariff_name for plan in self.plans}
        return tariffs | {plan.plan: plan.name for plan in self.plans}

    def name(self, plan_or_tariff: str) -> str:
        return self.names.get(plan_or_tariff, plan_or_tariff)

    def capacity_unit(self, plan: str | None) -> str:
        """Empty unless it is certain."""
        meant = [plan] if plan else self.plans_in_use
        units = {each.unit for each in self.plans if each.plan in meant}
        return (units.pop() or "") if len(units) == 1 else ""


class Particular(NamedTuple):
    title: str
    value: str
    was: str | None = None  # Where a correction changed it.


def particulars(
    event: EventView, glossary: Glossary, replaced: EventView | None = None
) -> list[Particular]:
    """What a fact says, beside what it replaced."""
    now = _values(event, glossary)
    if replaced is None or replaced.retracted:
        return [Particular(*each) for each in now.items()]
    before = _values(replaced, glossary)
    if event.retracted:
        return [Particular(*each) for each in before.items()]
    pairs = {title: (now.get(title, "なし"), before.get(title, "なし")) for title in now | before}
    return [
        Particular(title, new, None if new == old else old) for title, (new, old) in pairs.items()
    ]


def _values(event: EventView, glossary: Glossary) -> dict[str, str]:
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
            unit = unit_of(fields[name])
            if name == "capacity":
                unit = data.get("capacity_unit") or glossary.capacity_unit(data.get("plan"))
            values[title_of(fields[name])] = (
                f"{value_in_japanese(fields[name], value, glossary)} {unit}".strip()
            )
    return values


def value_in_japanese(field: Field, value: Any, glossary: Glossary) -> str:
    if isinstance(value, dict):
        return "、".join(f"{name} {each}" for name, each in value.items())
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
        case "number" if field.name != "bill":
            return figure(Decimal(value))
        case "numbers":
            return "、".join(figure(Decimal(each)) for each in value)
    if isinstance(value, list):
        return "、".join(map(str, value)) or "なし"
    if field.name in _MASKED:
        return last_digits(value)
    return glossary.name(value) if field.name in ("plan", "tariff") else str(value)


def summary(event: EventView, glossary: Glossary) -> str:
    """A fact in one line."""
    said = [f"{title} {value}" for title, value in _values(event, glossary).items()]
    said += [f"理由 {event.reason}"] * bool(event.reason)
    state = "の取消" if event.retracted else "の訂正" if event.version > 1 else ""
    return f"{event.title}{state}（{'、'.join(said)}）"
