"""Why a contract cannot have a plan, or a capacity on it."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from domain.contract import Contract, Objection
from domain.events import Event
from domain.market import Market, Offer, tariff_id
from domain.terms import Sized
from tariffs.capacity import describe, unit_of
from tariffs.dates import Month, anniversary
from tariffs.model import Plan
from tariffs.sections import Unit
from tariffs.text import Text


def no_such_plan(market: Market, plan: str, month: Month) -> Text:
    plans = [offer.id for offer in market.offers(month)]
    listed = ", ".join(each for each in plans if tariff_id(each) == tariff_id(plan))
    if plan in plans:
        return Text(
            f"the version of its tariff for some days of {month}'s period has no plan {plan};"
            " correct the dates, or import that version with the plan",
            f"{month}分の期間の一部に適用する料金表に、料金プラン {plan} がありません。"
            "日付か料金表を訂正してください",
        )
    if listed:
        return Text(
            f"there is no plan {plan} for {month}; its tariff has {listed}",
            f"{month}分に料金プラン {plan} はありません。この料金表のプラン: {listed}",
        )
    return Text(
        f"there is no plan {plan}; `kenshin plans` lists them, or import the tariff's file",
        f"料金プラン {plan} はありません。綴りを確認するか、料金表を取り込んでください",
    )


def wrong_unit(event: Event[Sized], plan: Plan, day: date) -> Iterator[Objection]:
    given, unit = event.body.capacity_unit, unit_of(plan)
    if unit and given not in (None, unit):
        text = Text(
            f"{plan.name} is sized in {unit}, not {given}; check the plan and the capacity",
            f"{plan.name}の契約容量の単位は {given} ではなく {unit} です",
        )
        yield Objection(event.position, day, "capacity", text)
    if unit == "A" and event.body.breaker_amperes:
        text = Text(
            f"{plan.name} is sized in amperes, not by a main breaker; give capacity",
            f"{plan.name}は主開閉器では決められません。契約電流を入力してください",
        )
        yield Objection(event.position, day, "breaker_amperes", text)


def unit_revised(offer: Offer, was: Unit | None) -> Text:
    now = unit_of(offer.plan)
    return Text(
        f"a revision sizes {offer.id} in {now}, and the contract's capacity is in {was};"
        " record a plan_changed to the same plan with its new capacity",
        f"料金表の改定で{offer.plan.name}の単位が {was} から {now} に変わりました。"
        "同じプランへの料金プランの変更として、新しい契約容量を記録してください",
    )


def set_by_demand(plan: Plan) -> Text:
    clause = plan.demand_based.clause if plan.demand_based else ""
    return Text(
        f"a demand_based contract takes its kW from demand ({clause}); give it no capacity",
        f"実量制の契約電力は最大需要電力で決まります（{clause}）。契約容量は入力できません",
    )


def not_by_demand(plan: Plan) -> Text:
    return Text(
        f"{plan.name} cannot be demand_based; leave that out and give a capacity",
        f"{plan.name}は実量制にできません。契約容量を入力してください",
    )


def refuse_set(contract: Contract, offer: Offer, day: date) -> Text | None:
    if (rule := offer.plan.set_with_lighting) is None:
        return None
    lighting = contract.lighting_contract
    theirs = lighting.offer_on(day) if lighting and day < lighting.end_date else None
    if theirs and theirs.tariff.id == offer.tariff.id:
        return None
    return Text(
        f"{offer.id} needs paired_with: a running lighting contract of"
        f" {offer.tariff.id} ({rule.clause})",
        f"{offer.plan.name}には、同じ料金表の継続中の電灯契約が必要です（{rule.clause}）",
    )


def refuse_decrease(plan: Plan, day: date, before: Decimal, since: date) -> Text | None:
    """Without equipment removed. `since` is the start, or the day of the latest ratchet."""
    if plan.ratchet is None:
        return None
    free_from, when = anniversary(since), Text("", "")
    if plan.ratchet.removal_needed == "first_year":
        if day >= free_from:
            return None
        when = Text(f" before {free_from}", f"{free_from} より前に")
    size, clause = describe(plan, before), plan.ratchet.clause
    return Text(
        f"the decrease from {size} on {day} needs equipment_removed{when.en} ({clause});"
        " record that, or retract the change",
        f"{day} の変更: {when.ja}{size} から下げるには負荷設備の減設が必要です（{clause}）。"
        "減設を記録するか、変更を取り消してください",
    )
