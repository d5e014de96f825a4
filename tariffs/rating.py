"""Rating: the lines of one period's bill, in the order in which they are printed."""

from decimal import Decimal

from msgspec import Struct

from tariffs import basic
from tariffs.adjustments import capacity_lines, levy_lines, market_lines
from tariffs.capacity import describe, in_kw
from tariffs.carry import NOTHING, carry_lines
from tariffs.energy import energy_lines, tier_widths
from tariffs.fees import fee_lines, tax_percent
from tariffs.lines import LABELS, Kind, Line, amount_of, total_of
from tariffs.model import Plan, Tariff
from tariffs.money import ROUNDING_NAMES, ROUNDINGS, YEN
from tariffs.prices import PriceSheet
from tariffs.proration import share_kwh, share_of_month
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


def rate(prices: PriceSheet, plan: Plan, usage: Usage) -> Rating:
    tariff = prices.tariff
    percent = tax_percent(usage.period)
    standing, stopped, energy, splits = _rate_parts(tariff, plan, usage)
    lines = standing + stopped + _discounts(tariff, plan, usage, standing) + energy

    if top_up := _minimum_top_up(tariff, plan, usage, lines):
        lines.append(top_up)
    else:
        lines += market_lines(prices, usage.kwh, percent)
    if tariff.capacity_fee:
        supplied = any(part.supplied_days for part in usage.parts)
        lines += capacity_lines(prices, in_kw(plan, usage.parts[-1].capacity), supplied)
    whole_block = plan.minimum_charge and plan.minimum_charge.levy_on_whole_block
    least_kwh = splits[0].tier_widths[0] if whole_block else 0
    lines += levy_lines(prices, usage.kwh, least_kwh, usage.levy_reduction)

    carry = NOTHING
    if usage.carry.yen or prices.reconciliations:
        carried, carry = carry_lines(tariff, usage, lines)
        lines += carried
    lines.append(_rounding(tariff, total_of(lines)))
    lines += fee_lines(tariff, usage, percent)
    return Rating(tuple(filter(amount_of, lines)), tuple(splits), carry, percent)


def _rate_parts(
    tariff: Tariff, plan: Plan, usage: Usage
) -> tuple[list[Line], list[Line], list[Line], list[Split]]:
    """Each part is priced by itself: its standing charge, its stopped days and its energy."""
    standing, stopped, energy, splits = [], [], [], []
    month_days = tariff.proration.month_days
    for part, (kwh, how_shared) in zip(usage.parts, share_kwh(usage), strict=True):
        when = f"（{part.period.in_japanese()}）" if how_shared else ""
        share = share_of_month(part.supplied_days, usage.cycle_days, month_days)
        size = part.capacity, part.load_factor
        standing.append(basic.standing_charge(tariff, plan, size, share, usage.kwh > 0, when))
        if tariff.suspension and (days := part.period.days - part.supplied_days):
            stopped_share = share_of_month(days, usage.cycle_days, month_days)
            clause = tariff.suspension.clause
            stopped.append(
                basic.suspension_charge(plan, size, stopped_share, clause=clause, when=when)
            )
        widths, how_wide = tier_widths(plan, usage, part, share)
        energy += energy_lines(plan, part, kwh, widths, when)
        working = f"{how_shared}。{how_wide}".strip("。")
        capacity = describe(plan, part.capacity)
        splits.append(
            Split(part.period, capacity, part.supplied_days, str(share), kwh, widths, working)
        )
    return standing, stopped, energy, splits


def _discounts(tariff: Tariff, plan: Plan, usage: Usage, standing: list[Line]) -> list[Line]:
    """Each is a percentage of the standing charges alone, so none compounds with another."""
    if not (plan.power_factor or plan.load_factor or usage.interruptions):
        return []
    base = total_of(standing)
    lines = (
        plan.power_factor and basic.power_factor(plan.power_factor, usage, base),
        plan.load_factor and basic.load_factor(plan.load_factor, plan, usage, base),
        tariff.outage and basic.outage(tariff.outage, usage, base),
    )
    return [line for line in lines if line]


def _minimum_top_up(tariff: Tariff, plan: Plan, usage: Usage, lines: list[Line]) -> Line | None:
    rule = plan.minimum_monthly
    if rule is None:
        return None
    share = share_of_month(usage.period.days, usage.cycle_days, tariff.proration.month_days)
    floor, steps = share.of_yen(rule.yen)
    charged = total_of(lines, "basic", "suspension", "energy")
    if charged >= floor:
        return None
    shown = f"{rule.yen:,}円{steps} − 基本料金と電力量料金 {charged:,}円"
    return Line("minimum_top_up", LABELS["minimum_top_up"], floor - charged, rule.clause, shown)


def _rounding(tariff: Tariff, subtotal: Decimal) -> Line:
    mode = tariff.rounding.mode
    charge = ROUNDINGS[mode](subtotal, YEN)
    shown = f"{subtotal:,}円 → {int(charge):,}円（円未満{ROUNDING_NAMES[mode]}）"
    return Line("rounding", LABELS["rounding"], charge - subtotal, tariff.rounding.clause, shown)
