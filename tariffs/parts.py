"""Each part of a period is priced by itself: its standing charge, stopped days and energy."""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec import Struct

from tariffs.capacity import describe
from tariffs.charges import basic, energy, minimum
from tariffs.charges.basic import Size
from tariffs.charges.energy import Used
from tariffs.lines import Line, remembered
from tariffs.load import Load, load_of
from tariffs.model import Plan, Tariff
from tariffs.proration import Proration, Share, share_kwh
from tariffs.usage import BandUse, Part, Split, Usage


class Version(NamedTuple):
    """A plan as one version of its tariff has it."""

    tariff: Tariff
    plan: Plan


class PricedParts(Struct, gc=False):
    standing: list[Line]
    stopped: list[Line]
    energy: list[Line]
    splits: list[Split]
    load: Load | None  # If half hours were needed.


def price_parts(versions: Sequence[Version], usage: Usage) -> PricedParts:
    """`versions` has the one in force in each part."""
    used, load = _share_use(versions, usage)
    priced = PricedParts([], [], [], [], load)
    proration, several = versions[-1].tariff.proration, len(versions) > 1
    revised = several and versions[0].tariff is not versions[-1].tariff
    for (tariff, plan), part, use in zip(versions, usage.parts, used, strict=True):
        when = f"（{part.period.in_japanese()}）" if several else ""
        days = part.supplied_days
        share = proration.share_within(days, usage.supplied_days if revised else days, usage)
        size = part.capacity, part.load_factor
        priced.standing += _standing(plan, size, days, share, usage.kwh > 0, proration, when)
        if usage.stoppages and tariff.suspension and (days := part.period.days - days):
            in_all = usage.period.days - usage.supplied_days if revised else days
            idle = proration.share_within(days, in_all, usage)
            priced.stopped += _stopped(plan, size, days, idle, tariff.suspension.clause, when)
        lines, split = _energy(plan, usage, part, use, share, when)
        priced.energy += lines
        priced.splits.append(split)
    return priced


def _share_use(versions: Sequence[Version], usage: Usage) -> tuple[list[Used], Load | None]:
    if len(versions) == 1 and not versions[0].plan.by_time:  # As nearly every bill is.
        return [Used(usage.kwh, "")], None
    if not any(plan.by_time for _, plan in versions):
        return [Used(kwh, working) for kwh, working in share_kwh(usage)], None
    rules = [plan.energy for _, plan in versions]
    banded = any(rule and rule.bands for rule in rules)
    at_spot = any(plan.spot for _, plan in versions)
    if banded and usage.measured.bands_kwh is not None and not usage.is_estimated:
        return energy.as_read(rules, usage), load_of(usage) if at_spot else None
    load = load_of(usage, or_bands=bool(usage.measured.plan) and not at_spot)
    return energy.as_measured(rules, [tariff.days for tariff, _ in versions], usage, load), load


@remembered
def _standing(
    plan: Plan, size: Size, days: int, share: Share, used: bool, proration: Proration, when: str
) -> tuple[Line, ...]:
    cited = f"、{proration.clause}" if share.shown else ""
    if rule := plan.basic:
        assert plan.capacity
        clause = rule.clause + ("" if rule.per_day else cited)
        return (
            basic.line(rule, size, plan.capacity.unit, days, share, used, "basic", clause, when),
        )
    if block := plan.minimum_charge:
        return (minimum.line(block, share, "minimum_charge", block.clause + cited, when),)
    return ()


def _stopped(plan: Plan, size: Size, days: int, share: Share, clause: str, when: str) -> list[Line]:
    """Stopped days cost what they would without use."""
    lines = []
    if plan.basic and plan.capacity:
        unit = plan.capacity.unit
        lines.append(
            basic.line(plan.basic, size, unit, days, share, False, "suspension", clause, when)
        )
    if plan.minimum_charge:
        lines.append(minimum.line(plan.minimum_charge, share, "suspension", clause, when))
    return lines + (energy.while_stopped(plan.energy, share, clause, when) if plan.energy else [])


def _energy(
    plan: Plan, usage: Usage, part: Part, use: Used, share: Share, when: str
) -> tuple[Sequence[Line], Split]:
    lines: Sequence[Line] = ()
    widths: tuple[int, ...] = ()
    bands: tuple[BandUse, ...] = ()
    rule, working = plan.energy, ""
    if rule and rule.bands:
        lines, bands, working = energy.by_band(rule, use.by_band, share, when)
    elif rule:
        lines, widths, working = energy.by_tier(
            rule, plan.block_kwh, usage, part, use.kwh, share, when
        )
    if use.working:
        working = f"{use.working}。{working}".strip("。")
    capacity, days = describe(plan, part.capacity), part.supplied_days
    return lines, Split(part.period, capacity, days, str(share), use.kwh, widths, working, bands)
