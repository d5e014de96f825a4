"""The steps that the terms forbid, where that does not depend on how the periods fell."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from domain.contract import Contract, Objection
from domain.events import Event
from domain.market import Offer
from domain.terms import (
    CapacityChanged,
    ContractTerminated,
    DatedTermsFact,
    PlanChanged,
    Sized,
    SupplySuspended,
    TermsChanged,
)
from tariffs.capacity import LOW_VOLTAGE_LIMIT_KW, breaker_capacity, in_kw
from tariffs.dates import ONE_DAY, month_of
from tariffs.money import plain
from tariffs.text import Text

_STEPS: tuple[type[DatedTermsFact], ...] = (
    CapacityChanged,
    PlanChanged,
    TermsChanged,
    SupplySuspended,
)


def given_capacity(fact: Sized) -> Decimal | None:
    if fact.breaker_amperes and fact.wiring:
        return breaker_capacity(fact.breaker_amperes, fact.wiring)
    return fact.capacity


def objections(contract: Contract) -> list[Objection]:
    found = []
    if contract.has_changes:
        found += [*_steps_outside_the_contract(contract), *_switches_out_of_turn(contract)]
    if contract.terms.options or contract.has_changes:
        found += _unknown_options(contract)
    if contract.ending:
        found += _bad_ending(contract)
    if contract.relatives or contract.terms.paired_with:
        found += [*_shared_supply_point(contract), *_bad_pair(contract), *_pair_too_large(contract)]
    return found


def _steps_outside_the_contract(contract: Contract) -> Iterator[Objection]:
    start, end = contract.terms.start_date, contract.end_date
    for kind in _STEPS:
        for event in contract.facts(kind):
            day = event.body.date
            if day < start:
                text = Text(
                    f"{kind.topic} on {day} is before the contract starts on {start}; correct one",
                    f"{day} の{kind.title}が供給開始日 {start} より前です。日付を訂正してください",
                )
                yield Objection(event.position, day, "date", text)
            # A forwarding address can follow the end.
            elif day >= end and kind is not TermsChanged:
                text = Text(
                    f"{kind.topic} on {day} is after supply ended on {end}; correct one",
                    f"{day} の{kind.title}が終了日 {end} 以降です。日付を訂正してください",
                )
                yield Objection(event.position, day, "date", text)


def _switches_out_of_turn(contract: Contract) -> Iterator[Objection]:
    stopped, previous = False, 0
    for switch in contract.switches:
        day, stops = switch.body.date, isinstance(switch.body, SupplySuspended)
        later_recorded = max(previous, switch.position)
        if stops and stopped:
            text = Text(
                f"supply is suspended on {day} while already suspended; record the resumption",
                f"{day} の供給停止は停止期間と重なっています。供給再開を記録してください",
            )
            yield Objection(later_recorded, day, "date", text)
        elif not stops and not stopped:
            text = Text(
                f"supply is resumed on {day} while it is not suspended; record the suspension",
                f"{day} の供給再開に対応する供給停止がありません。供給停止を記録してください",
            )
            yield Objection(later_recorded, day, "date", text)
        stopped, previous = stops, switch.position


def _unknown_options(contract: Contract) -> Iterator[Objection]:
    """An option may be given ahead of a change to the plan that has it."""
    lists = [(contract.start.position, contract.terms.start_date, contract.terms.options)]
    lists += [(e.position, e.body.date, e.body.options or ()) for e in contract.facts(TermsChanged)]
    for position, day, options in lists:
        if not options:
            continue
        plan, changes = contract.plan_on(day), contract.facts(PlanChanged)
        # A change takes effect with the next period, so the latest before the day may be to come.
        earlier = [change.body.plan for change in changes if change.body.date <= day]
        plans = {plan, *earlier[-1:], *(change.body.plan for change in changes[len(earlier) :])}
        offers = [offer for each in plans for offer in contract.market.versions_of(each)]
        if offers and (why := refuse_options(options, plan, offers)):
            yield Objection(position, day, "options", why)


def refuse_options(options: Iterable[str], plan: str, offers: Iterable[Offer]) -> Text | None:
    known = sorted({each.option for o in offers for each in o.plan.discounts if each.option})
    if (option := next((each for each in options if each not in known), None)) is None:
        return None
    return Text(
        f"{plan} has no option {option}; it has {', '.join(known) or 'none'}",
        f"料金プラン {plan} にオプション {option} はありません（候補: {'、'.join(known) or 'なし'}）",
    )


def _bad_ending(contract: Contract) -> Iterator[Objection]:
    start = contract.terms.start_date
    for event in contract.facts(ContractTerminated):
        fact = event.body
        last_date = fact.date - ONE_DAY
        if fact.date <= start:
            text = Text(
                f"the end, {fact.date}, must be after the start, {start};"
                " retract the contract if it never began",
                f"終了日 {fact.date} は供給開始日 {start} より後にしてください。"
                "供給しなかった契約は契約開始を取り消してください",
            )
            yield Objection(event.position, last_date, "date", text)
        offer = contract.offer_on(last_date)
        rule = offer.tariff.breach_notice if offer and fact.cause == "breach" else None
        if rule and fact.notice_date and (fact.date - fact.notice_date).days < rule.days:
            text = Text(
                f"ending for breach needs {rule.days} days' notice ({rule.clause}); end it later",
                f"解除には{rule.days}日前までの通知が必要です（{rule.clause}）。"
                "終了日を遅らせてください",
            )
            yield Objection(event.position, last_date, "notice_date", text)


def _together(one: Contract, other: Contract) -> tuple[date, date]:
    return max(one.terms.start_date, other.terms.start_date), min(one.end_date, other.end_date)


def _shared_supply_point(contract: Contract) -> Iterator[Objection]:
    point = contract.terms.supply_point
    for other in contract.relatives:
        since, until = _together(contract, other)
        if point and other.terms.supply_point == point and since < until:
            text = Text(
                f"contracts {contract.id} and {other.id} both have this supply point from {since};"
                " record the earlier one's end",
                f"{since} から契約 {contract.id} と {other.id} の供給地点が重なっています。"
                "先の契約の終了を記録してください",
            )
            position = max(contract.start.position, other.start.position)
            yield Objection(position, since, "supply_point", text)


def _bad_pair(contract: Contract) -> Iterator[Objection]:
    named, start = contract.terms.paired_with, contract.terms.start_date
    if not named:
        return
    lighting = contract.lighting_contract
    offer = lighting.offer_on(start) if lighting else None
    if not (offer and offer.plan.supply == "lighting"):
        text = Text(
            f"{named} is not another recorded lighting contract; import it too, or correct this",
            f"{named} は記録済みの別の電灯契約ではありません。"
            "あわせて取り込むか、番号を訂正してください",
        )
        yield Objection(contract.start.position, start, "paired_with", text)


def agreed_kw(contract: Contract, day: date) -> tuple[Decimal, int]:
    """The capacity last agreed by a day, in kW, and the position of the fact that agreed it."""
    capacity, position = given_capacity(contract.terms), contract.start.position
    changes: list[Event[PlanChanged] | Event[CapacityChanged]] = [
        *contract.facts(PlanChanged),
        *contract.facts(CapacityChanged),
    ]
    offer = contract.offer_on(contract.terms.start_date)
    for change in sorted(changes, key=lambda event: event.body.date):
        fact = change.body
        if fact.date > day:
            break
        if isinstance(fact, PlanChanged):
            offer = contract.market.offer(fact.plan, month_of(day), day)
        if fact.gives_capacity or (offer and not offer.plan.capacity):
            capacity, position = given_capacity(fact), change.position
    if offer is None or (capacity is None and offer.plan.capacity):
        return Decimal(0), position  # Demand sets it, or another objection covers it.
    return in_kw(offer.plan, capacity), position


def pair_limit_text(contract: Contract, other: Contract, kw: Decimal, day: date) -> Text:
    offer = contract.offer_on(day)
    clause = offer.tariff.pair_limit.clause if offer else ""
    return Text(
        f"contracts {contract.id} and {other.id} come to {plain(kw)} kW on {day}, and together"
        f" must stay under {LOW_VOLTAGE_LIMIT_KW} ({clause}); lower one",
        f"{day} に契約 {contract.id} と {other.id} の合計が {plain(kw)}kW になります。"
        f"合計は{LOW_VOLTAGE_LIMIT_KW}kW 未満にしてください（{clause}）",
    )


def _pair_too_large(contract: Contract) -> Iterator[Objection]:
    for other in contract.paired:
        since, until = _together(contract, other)
        days = {since}
        for each in (contract, other):
            days |= {event.body.date for event in each.facts(CapacityChanged)}
            days |= {event.body.date for event in each.facts(PlanChanged)}
        for day in sorted(day for day in days if since <= day < until):
            (own, own_source), (theirs, their_source) = (
                agreed_kw(contract, day),
                agreed_kw(other, day),
            )
            if own + theirs >= LOW_VOLTAGE_LIMIT_KW:
                text = pair_limit_text(contract, other, own + theirs, day)
                # Before they overlap, a capacity offends only once the later start pairs it.
                starts = (contract.start.position, other.start.position) if day == since else ()
                yield Objection(max(own_source, their_source, *starts), day, "capacity", text)
