"""The same use priced on other plans, and what it would cost to leave this one."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from domain.contract import Contract
from domain.market import Market, Offer
from projections.billing import Priced, prices_for, to_record
from projections.outlook import outlook
from tariffs.capacity import in_kw, refuse_capacity, refuse_load_factor, unit_of
from tariffs.carry import NOTHING
from tariffs.dates import ONE_DAY, Period, month_read_after
from tariffs.fees import cancellation_fee, tax_percent
from tariffs.lines import Line, total_of
from tariffs.model import Cause, Plan
from tariffs.money import exact
from tariffs.prices import PriceSheet
from tariffs.rating import Rating, rate
from tariffs.text import Text
from tariffs.usage import Leaving, Usage

SMALL_SITE_KW = 6  # A plan without a capacity is for sites under 6 kVA.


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
    if plan.capacity is None:
        return in_kw(own.plan, capacity) < SMALL_SITE_KW
    return not refuse_capacity(plan, equivalent(capacity, own.plan, plan))


@exact
def price_on(market: Market, plan_id: str, usage: Usage) -> Rating | Text:
    """The bill for this use on a plan, or why there can be none."""
    offer = market.offer(plan_id, usage.month)
    if offer is None:
        return Text(
            f"there is no plan {plan_id} for {usage.month}; `kenshin plans` lists them",
            f"{usage.month}分に料金プラン {plan_id} はありません",
        )
    for part in usage.parts:
        plan = offer.plan
        if why := refuse_capacity(plan, part.capacity) or refuse_load_factor(
            plan, part.load_factor
        ):
            return why
    prices = prices_for(market, offer, usage.month)
    return rate(prices, offer.plan, usage) if isinstance(prices, PriceSheet) else to_record(prices)


@exact
def cost_on(market: Market, offer: Offer, months: Sequence[Priced]) -> int | Text:
    """These months' bills on a plan at today's capacity, without one-off fees."""
    latest = months[-1]
    now = latest.usage.parts[-1]
    capacity = equivalent(now.capacity, latest.offer.plan, offer.plan)
    total, carry = 0, NOTHING
    for month in months:
        usage = month.usage
        part = replace(
            now,
            period=usage.period,
            capacity=capacity,
            supplied_days=sum(part.supplied_days for part in usage.parts),
            summer_days=sum(part.summer_days for part in usage.parts),
            summer_share=usage.parts[0].summer_share if len(usage.parts) == 1 else None,
        )
        usage = replace(usage, parts=(part,), carry=carry, pays_contract_fee=False, leaving=None)
        rating = price_on(market, offer.id, usage)
        if isinstance(rating, Text):
            return rating
        total, carry = total + int(total_of(rating.lines)), rating.carry
    return total - int(carry.yen)


def cost_of_leaving(contract: Contract, day: date, cause: Cause) -> tuple[Line | None, date]:
    """The cancellation fee if supply ended on this day, and the first day from then without one."""
    standing = outlook(contract, until=day).standing
    month = month_read_after(day - ONE_DAY, contract.terms.reading_day)
    offer = contract.market.offer(standing.plan, month)

    def fee_on(end: date) -> Line | None:
        leaving = Leaving(contract.terms.start_date, standing.plan_date, end, cause)
        percent = tax_percent(Period(standing.period.start_date if standing.period else end, end))
        return cancellation_fee(offer.tariff, leaving, percent) if offer else None

    free_from = day
    while fee_on(free_from):
        free_from += ONE_DAY
    return fee_on(day), free_from
