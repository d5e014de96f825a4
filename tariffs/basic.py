"""The charges for being connected (基本料金・最低料金), and the discounts on them."""

from decimal import Decimal
from typing import TypeAlias

from tariffs.capacity import describe, in_kw, unit_price
from tariffs.lines import LABELS, Kind, Line, remembered
from tariffs.model import LoadFactor, OutageDiscount, Plan, PowerFactor, Tariff
from tariffs.money import plain, to_sen, whole
from tariffs.proration import Share
from tariffs.usage import Usage

HALF = Decimal("0.5")
# What a month's standing charge depends on within a plan: the capacity and the load factor.
Size: TypeAlias = tuple[Decimal | None, Decimal | None]


def _monthly(plan: Plan, size: Size, *, used: bool) -> tuple[Decimal, str, str]:
    """A month's charge, its arithmetic and its clause. With no use, a basic charge is halved."""
    if plan.minimum_charge:
        yen = plan.minimum_charge.yen
        return yen, f"{yen:,}円", plan.minimum_charge.clause
    basic, (capacity, load_factor) = plan.basic, size
    assert basic
    assert capacity
    if basic.by_amperes:
        yen = basic.by_amperes[int(capacity)]
        shown = f"{yen:,}円（{describe(plan, capacity)}）"
    else:
        price = unit_price(basic, load_factor)
        assert price is not None
        yen, shown = price * capacity, f"{price:,}円 × {describe(plan, capacity)}"
    return (yen, shown, basic.clause) if used else (yen * HALF, f"{shown} × 1/2", basic.clause)


@remembered
def standing_charge(
    tariff: Tariff, plan: Plan, size: Size, share: Share, used: bool, when: str
) -> Line:
    """The basic or minimum charge for a part's supplied days."""
    kind: Kind = "basic" if plan.basic else "minimum_charge"
    yen, shown, clause = _monthly(plan, size, used=used)
    if share.shown:
        clause += f"、{tariff.proration.clause}"
    amount, steps = share.of_yen(yen)
    return Line(kind, LABELS[kind] + when, amount, clause, shown + steps)


def suspension_charge(plan: Plan, size: Size, share: Share, *, clause: str, when: str) -> Line:
    """Stopped days cost what a month without use would."""
    yen, shown, _ = _monthly(plan, size, used=False)
    amount, steps = share.of_yen(yen)
    return Line("suspension", LABELS["suspension"] + when, amount, clause, shown + steps)


@remembered
def _percent_of(
    standing: Decimal,
    percent: Decimal,
    *,
    kind: Kind,
    label: str,
    clause: str,
    basis: str,
    sources: tuple[int, ...] = (),
) -> Line:
    amount, cut = to_sen(standing * percent, over=100)
    return Line(kind, label, amount, clause, f"{standing:,}円 × {percent}%{cut}", sources, basis)


def power_factor(rule: PowerFactor, usage: Usage, standing: Decimal) -> Line | None:
    factor = rule.standard if usage.power_factor is None else whole(usage.power_factor)
    if factor == rule.standard or not (usage.kwh or rule.at_zero_kwh):
        return None
    better = factor > rule.standard
    return _percent_of(
        standing,
        -rule.percent if better else rule.percent,
        kind="power_factor",
        label="力率割引" if better else "力率割増",
        clause=rule.clause,
        basis=f"力率 {factor}%（基準 {rule.standard}%）",
    )


def load_factor(rule: LoadFactor, plan: Plan, usage: Usage, standing: Decimal) -> Line | None:
    """The thresholds are not prorated, and go by the kW of the period's last day."""
    if not (usage.kwh or rule.at_zero_kwh):
        return None
    kw = in_kw(plan, usage.parts[-1].capacity)
    for band in rule.bands:
        if usage.kwh <= band.up_to_per_kw * kw:
            return _percent_of(
                standing,
                -band.percent,
                kind="load_factor",
                label=LABELS["load_factor"],
                clause=rule.clause,
                basis=f"{usage.kwh}kWh は {plain(kw)}kW の{band.up_to_per_kw}倍以下",
            )
    return None


def outage(rule: OutageDiscount, usage: Usage, standing: Decimal) -> Line | None:
    counted = [day for day in usage.interruptions if day.minutes >= rule.least_minutes]
    excused = min(rule.free_planned_days, sum(day.planned for day in counted))
    days = len(counted) - excused
    if not days:
        return None
    basis = f"{rule.least_minutes}分以上の制限・中止 {days}日 × {rule.percent_per_day}%"
    return _percent_of(
        standing,
        -min(days * rule.percent_per_day, Decimal(100)),
        kind="outage",
        label=LABELS["outage"],
        clause=rule.clause,
        basis=basis + (f"（予告のあった{excused}日を除く）" if excused else ""),
        sources=tuple(day.source for day in counted),
    )
