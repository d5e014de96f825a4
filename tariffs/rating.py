"""Rating: the lines of one period's bill, in the order in which they are printed."""

from collections.abc import Sequence

from msgspec import Struct

from tariffs.capacity import billed_kw
from tariffs.charges import (
    capacity_fee,
    discounts,
    fuel,
    levy,
    minimum,
    procurement,
    rounding,
    spot,
    standing_discounts,
    subsidy,
    surcharges,
)
from tariffs.fees import fee_lines, tax_percent
from tariffs.lines import Kind, Line, amount_of, remembered, total_of
from tariffs.load import Load
from tariffs.model import Plan, Tariff
from tariffs.parts import Version, price_parts
from tariffs.prices import PriceSheet
from tariffs.proration import Share
from tariffs.usage import Carry, Split, Usage

# Raise this with any change to a rule that can change a bill. The first run under a new version
# records it and rebills what it changes.
CALCULATION_VERSION = 2
# The kinds of line that each version changed. `verify` excuses an older bill in these alone.
CHANGED_KINDS: dict[int, tuple[Kind, ...]] = {
    2: ("late_interest", "penalty", "other", "statement_fee"),
}


def changed_since(version: int) -> tuple[Kind, ...]:
    later = (kinds for each, kinds in CHANGED_KINDS.items() if each > version > 0)
    return tuple(dict.fromkeys(kind for kinds in later for kind in kinds))


class Rating(Struct, frozen=True, gc=False):
    lines: tuple[Line, ...]  # None of them zero.
    splits: tuple[Split, ...]
    carry: Carry  # To the next bill.
    tax_percent: int
    note: str = ""  # What was assumed of the half hours.


def rate(prices: PriceSheet, plan: Plan, usage: Usage, versions: Sequence[Version] = ()) -> Rating:
    """Raises UnpricedError for want of a half hour, its price, or a capacity.

    The prices and the plan are those of the period's last day. If the tariff was revised within
    the period, `versions` has the one of each part.
    """
    tariff, percent = prices.tariff, tax_percent(usage.period)
    versions = versions or [Version(tariff, plan)] * len(usage.parts)
    supplied = tariff.proration.share(usage.supplied_days, usage)

    parts = price_parts(versions, usage)
    lines = parts.standing + parts.stopped
    if plan.power_factor or plan.load_factor or usage.interruptions:
        lines += _standing_discounts(tariff, plan, usage, parts.standing)
    lines += parts.energy
    if parts.load:
        lines += _market(prices, versions, usage, parts.load, percent)
    if plan.surcharges:
        lines += _surcharges(plan, usage, supplied)

    adjustments = _adjustments(prices, usage.kwh, supplied, percent)
    if plan.minimum_monthly:
        share = tariff.proration.share(usage.period.days, usage)
        adjustments = minimum.topped_up(plan.minimum_monthly, share, lines, adjustments)
    lines += adjustments
    if plan.discounts:
        lines += discounts.lines(plan.discounts, usage, supplied, lines)

    if prices.capacity:
        lines += capacity_fee.lines(prices.capacity, billed_kw(plan, usage), supplied.days > 0)
    block = plan.minimum_charge
    least_kwh = supplied.of_kwh(block.kwh) if block and block.levy_on_whole_block else 0
    lines += levy.lines(tariff.levy, prices.levy, usage.kwh, least_kwh, usage.levy_reduction)

    carry = capacity_fee.NOTHING
    if usage.carry.yen or (prices.capacity and prices.capacity.reconciliations):
        carried, carry = capacity_fee.carry_lines(tariff.capacity_fee, usage, lines)
        lines += carried
    lines.append(rounding.line(tariff.rounding, total_of(lines)))
    lines += fee_lines(tariff, usage, percent)
    note = parts.load.note if parts.load else ""
    return Rating(tuple(filter(amount_of, lines)), tuple(parts.splits), carry, percent, note)


def _standing_discounts(
    tariff: Tariff, plan: Plan, usage: Usage, standing: list[Line]
) -> list[Line]:
    """Each is a percentage of the standing charges alone, so none compounds with another."""
    base, lines = total_of(standing), []
    if plan.power_factor:
        lines.append(standing_discounts.power_factor(plan.power_factor, usage, base))
    if plan.load_factor:
        kw = billed_kw(plan, usage)
        lines.append(standing_discounts.load_factor(plan.load_factor, kw, usage, base))
    if tariff.outage:
        lines.append(standing_discounts.outage(tariff.outage, usage, base))
    return [line for line in lines if line]


def _market(
    prices: PriceSheet, versions: Sequence[Version], usage: Usage, load: Load, percent: int
) -> list[Line]:
    units = [
        spot.units_of(plan.spot, prices.indices, tariff.area, part.period, percent)
        for (tariff, plan), part in zip(versions, usage.parts, strict=True)
        if plan.spot
    ]
    return [spot.line(units, load, usage.measured.places)] if units else []


def _surcharges(plan: Plan, usage: Usage, share: Share) -> list[Line]:
    return [
        surcharges.by_kwh(rule, usage.kwh)
        if rule.per == "kwh"
        else surcharges.by_month(rule, billed_kw(plan, usage) if rule.per == "kw" else None, share)
        for rule in plan.surcharges
    ]


@remembered
def _adjustments(prices: PriceSheet, kwh: int, share: Share, percent: int) -> Sequence[Line]:
    """A first block that has a fuel amount of its own is subsidised in full."""
    lines, subsidised = [], kwh
    if prices.fuel:
        lines.append(fuel.line(prices.fuel, kwh, share))
        if prices.fuel.block_kwh:
            subsidised = max(kwh, share.of_kwh(prices.fuel.block_kwh))
    if prices.procurement:
        lines.append(procurement.line(prices.procurement, kwh, percent))
    if prices.subsidy:
        lines.append(subsidy.line(prices.subsidy, subsidised))
    return tuple(lines)
