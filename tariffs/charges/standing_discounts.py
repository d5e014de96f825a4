"""Percentages of the standing charges: the power factor, the load factor and outages."""

from decimal import Decimal
from typing import Self

from pydantic import Field, model_validator

from tariffs.fields import Count, Percent, PositiveInteger
from tariffs.lines import LABELS, Kind, Line, remembered
from tariffs.money import plain, to_sen, whole
from tariffs.sections import Rule, Section, check_rising
from tariffs.usage import Usage


class PowerFactor(Rule):
    """力率割引・割増."""

    standard: Count
    percent: Percent
    at_zero_kwh: bool = False


class LoadFactorBand(Section):
    up_to_per_kw: PositiveInteger
    percent: Percent


class LoadFactor(Rule):
    """負荷率割引."""

    bands: tuple[LoadFactorBand, ...] = Field(min_length=1)
    at_zero_kwh: bool = True

    @model_validator(mode="after")
    def _bands_rise(self) -> Self:
        check_rising([band.up_to_per_kw for band in self.bands], "bands")
        return self


class OutageDiscount(Rule):
    """制限・中止割引."""

    percent_per_day: Percent
    least_minutes: Count
    free_planned_days: Count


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


def load_factor(rule: LoadFactor, kw: Decimal, usage: Usage, standing: Decimal) -> Line | None:
    """The thresholds are not prorated, and go by the kW of the period's last day."""
    if not (usage.kwh or rule.at_zero_kwh):
        return None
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
