"""Contract capacities: which a plan offers, what they cost a month, and their size in kW."""

from decimal import Decimal
from typing import Literal

from tariffs.indices import UnpricedError
from tariffs.lines import remembered
from tariffs.model import Plan
from tariffs.money import plain, whole
from tariffs.sections import Unit
from tariffs.text import Text
from tariffs.usage import Usage

Wiring = Literal["single_phase_100", "single_phase_200", "single_phase_3_wire", "three_phase"]

LOW_VOLTAGE_LIMIT_KW = 50
HALF_KW = Decimal("0.5")
MINIMUM_CHARGE_KW = Decimal(4)  # What a plan without a capacity counts as.
_AMPERES = (5, 10, 15, 20, 30, 40, 50, 60)  # The sizes in which limiters are made.
_LEAST = {"kVA": Decimal(6), "kW": HALF_KW}
_VOLTS: dict[Wiring, Decimal] = {
    "single_phase_100": Decimal(100),
    "single_phase_200": Decimal(200),
    "single_phase_3_wire": Decimal(200),
    "three_phase": Decimal("346.4"),  # 200 V × 1.732
}


def rounded_demand(kw: Decimal) -> Decimal:
    return HALF_KW if kw <= HALF_KW else Decimal(whole(kw))


def breaker_capacity(amperes: Decimal, wiring: Wiring) -> Decimal:
    return rounded_demand((amperes * _VOLTS[wiring]).scaleb(-3))


def unit_of(plan: Plan) -> Unit | None:
    return plan.capacity.unit if plan.capacity else None


def least_capacity(plan: Plan) -> Decimal:
    assert plan.capacity
    return plan.capacity.least or _LEAST[plan.capacity.unit]


@remembered
def in_kw(plan: Plan, capacity: Decimal | None) -> Decimal:
    """10 A, 1 kVA and 1 kW count alike."""
    if capacity is None:
        return MINIMUM_CHARGE_KW
    return capacity.scaleb(-1) if unit_of(plan) == "A" else capacity


def billed_kw(plan: Plan, usage: Usage) -> Decimal:
    """That of the period's last day, for a charge by the kW."""
    capacity = usage.parts[-1].capacity
    if capacity is None and not plan.minimum_charge:
        raise UnpricedError(
            Text(
                f"{plan.name} has a charge by the kW, but the contract has no capacity; record it"
                + ("" if plan.capacity else ", once the tariff gives the plan a capacity unit"),
                f"{plan.name}には kW あたりの料金がありますが、契約容量がありません。"
                + ("" if plan.capacity else "料金表に capacity を加えてから、")
                + "契約容量を記録してください",
            )
        )
    return in_kw(plan, capacity)


def amperes_offered(plan: Plan) -> list[int]:
    if not plan.capacity or plan.capacity.unit != "A":
        return []
    if plan.basic and plan.basic.by_amperes:
        return list(plan.basic.by_amperes)
    return [each for each in _AMPERES if (plan.capacity.least or 0) <= each <= _most(plan, each)]


def _most(plan: Plan, otherwise: int) -> int:
    """Steps without a price for further units end with the last."""
    basic = plan.basic
    closed = basic and basic.steps and basic.per_unit is None
    return min(int(basic.steps[-1].up_to), otherwise) if basic and closed else otherwise


@remembered
def describe(plan: Plan, capacity: Decimal | None) -> str:
    return "" if capacity is None else f"{plain(capacity)}{unit_of(plan)}"


@remembered
def refuse_capacity(plan: Plan, capacity: Decimal | None) -> Text | None:
    """Why the plan cannot have this capacity, if it cannot."""
    if capacity is None and not (plan.basic or plan.by_demand):
        return None
    if plan.capacity is None:
        return Text(
            f"{plan.name} has no capacity; leave it out",
            f"{plan.name}に契約容量はありません。空欄にしてください",
        )
    unit, clause = plan.capacity.unit, plan.capacity.clause
    if unit == "A":
        if capacity in amperes_offered(plan):
            return None
        listed = ", ".join(map(str, amperes_offered(plan)))
        offer = Text(f"one of {listed} A", f"{listed} A のいずれか")
    else:
        least, most = least_capacity(plan), _most(plan, LOW_VOLTAGE_LIMIT_KW - 1)
        if capacity and least <= capacity <= most and capacity in (least, int(capacity)):
            return None
        offer = Text(
            f"{least}, or a whole number up to {most} {unit}",
            f"{least} {unit}、またはそれを超え {most} {unit} までの整数",
        )
    found = Text("none", "未入力") if capacity is None else Text(plain(capacity), plain(capacity))
    return Text(
        f"{plan.name} takes a capacity of {offer.en} ({clause}); found {found.en}",
        f"{plan.name}の契約容量は {offer.ja}です（{clause}）。入力: {found.ja}",
    )


def refuse_load_factor(plan: Plan, load_factor: Decimal | None) -> Text | None:
    basic = plan.basic
    if not basic or not basic.by_load_factor or basic.unit_price(load_factor) is not None:
        return None
    most = plain(basic.by_load_factor[-1].up_to_percent)
    return Text(
        f"{plan.name} needs an agreed load_factor of at most {most}% ({basic.clause})",
        f"{plan.name}には {most}% 以下の負荷率の取り決めが必要です（{basic.clause}）",
    )
