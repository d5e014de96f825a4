"""The same use priced on other plans, and what it would cost to leave this one."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from domain.contract import Contract
from domain.course import Stretch
from domain.market import Market, Offer
from projections.billing import Priced, rate_on, to_record
from projections.outlook import outlook
from projections.splits import cut_into_parts
from tariffs.capacity import in_kw, refuse_capacity, refuse_load_factor, unit_of
from tariffs.charges.capacity_fee import NOTHING
from tariffs.dates import ONE_DAY, Month, Period, add_months, month_read_after, nominal_date
from tariffs.fees import cancellation_fee, tax_percent
from tariffs.lines import Line, total_of
from tariffs.model import Plan
from tariffs.money import exact
from tariffs.rating import Rating
from tariffs.sections import Cause
from tariffs.text import Text
from tariffs.usage import Leaving, Usage

SMALL_SITE_KW = 6  # A minimum-charge plan is for sites under 6 kVA.


def equivalent(capacity: Decimal | None, own: Plan, other: Plan) -> Decimal | None:
    """A capacity in another plan's unit."""
    kw, unit = in_kw(own, capacity), unit_of(other)
    return None if unit is None else kw * 10 if unit == "A" else kw


def is_open_to(contract: Contract, latest: Priced, offer: Offer) -> bool:
    """Same area, same kind of supply, and a capacity that the plan offers."""
    own, plan, capacity = latest.offer, offer.plan, latest.usage.parts[-1].capacity
    if (offer.tariff.area, plan.supply) != (own.tariff.area, own.plan.supply):
        return False
    if plan.set_with_lighting:
        lighting = contract.lighting_contract
        theirs = lighting.offer_on(latest.usage.period.last_date) if lighting else None
        if not theirs or theirs.tariff.id != offer.tariff.id:
            return False
    if plan.minimum_charge:
        return in_kw(own.plan, capacity) < SMALL_SITE_KW
    return not refuse_capacity(plan, equivalent(capacity, own.plan, plan))


def on_plan(market: Market, plan_id: str, usage: Usage) -> tuple[Usage, list[Offer]] | Text:
    """The use cut into parts as another plan's revisions cut it, with each part's version."""
    period, month = usage.period, usage.month

    def opening(revised: Month) -> date:
        return nominal_date(add_months(revised, -1), period.start_date.day)

    offers = market.offers_during(
        plan_id, month, period, lambda each: period.start_date if each == month else opening(each)
    )
    if offers is None:
        return Text(
            f"there is no plan {plan_id} for {month}; `kenshin plans` lists them",
            f"{month}分に料金プラン {plan_id} はありません",
        )
    own = {part.period.start_date: part for part in usage.parts if not part.by_revision}
    stretches, part, offer = [], usage.parts[0], offers[period.start_date]
    for day in sorted({*own, *offers}):
        part, offer = own.get(day, part), offers.get(day, offer)
        plan = offer.plan
        if why := refuse_capacity(plan, part.capacity) or refuse_load_factor(
            plan, part.load_factor
        ):
            return why
        stretches.append(Stretch(day, part.capacity, part.load_factor, offer, day not in own))
    parts, measured = usage.parts, usage.measured
    if [each.start_date for each in stretches] != [each.period.start_date for each in parts]:
        parts = cut_into_parts(period, stretches, usage.stoppages, measured)
    if measured.plan != plan_id:  # A band of the same name may have other hours.
        measured = replace(measured, plan="", bands_kwh=None)
    return replace(usage, parts=parts, measured=measured), [each.offer for each in stretches]


@exact
def price_on(market: Market, plan_id: str, usage: Usage, *, estimate: bool = True) -> Rating | Text:
    """The bill for this use on a plan, or why there can be none.

    With `estimate`, a kWh that its half hours do not bear out is given their shape, or none.
    """
    found = on_plan(market, plan_id, usage)
    if isinstance(found, Text):
        return found
    usage, offers = found
    rating = rate_on(market, offers, usage)
    if estimate and not isinstance(rating, Rating):
        rating = rate_on(market, offers, replace(usage, measured=replace(usage.measured, kwh=None)))
    return to_record(rating) if isinstance(rating, list) else rating


@exact
def cost_on(market: Market, offer: Offer, months: Sequence[Priced]) -> int | Text:
    """These months' bills on a plan at today's capacity and options, without one-off fees.

    A discount that lasts for some bills counts them from the contract's start, as after a change.
    """
    latest = months[-1]
    now = latest.usage.parts[-1]
    capacity = equivalent(now.capacity, latest.offer.plan, offer.plan)
    total, carry = 0, NOTHING
    for month in months:
        usage = month.usage
        whole_period = Stretch(usage.period.start_date, capacity, now.load_factor, offer)
        usage = replace(
            usage,
            parts=cut_into_parts(usage.period, [whole_period], usage.stoppages, usage.measured),
            carry=carry,
            pays_contract_fee=False,
            leaving=None,
            options=latest.usage.options,
            payment_method=latest.usage.payment_method,
        )
        rating = price_on(market, offer.id, usage, estimate=False)
        if isinstance(rating, Text):
            return rating
        total, carry = total + int(total_of(rating.lines)), rating.carry
    return total - int(carry.yen)


def cost_of_leaving(contract: Contract, day: date, cause: Cause) -> tuple[Line | None, date]:
    """The cancellation fee if supply ended on this day, and the first day from then without one."""
    standing = outlook(contract, until=day).standing
    month = month_read_after(day - ONE_DAY, contract.terms.reading_day)
    offer = contract.market.offer(standing.plan, month, day - ONE_DAY, contract.nominal_opening)

    def fee_on(end: date) -> Line | None:
        leaving = Leaving(contract.terms.start_date, standing.plan_date, end, cause)
        percent = tax_percent(Period(standing.period.start_date if standing.period else end, end))
        return cancellation_fee(offer.tariff, leaving, percent) if offer else None

    free_from = day
    while fee_on(free_from):
        free_from += ONE_DAY
    return fee_on(day), free_from
