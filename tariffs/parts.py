"""Each part of a period is priced by itself: its standing charge, stopped days and energy."""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec import Struct

from tariffs.capacity import describe
from tariffs.charges import basic, energy, minimum
from tariffs.charges.energy import Used
from tariffs.lines import Kind, Line
from tariffs.load import Load, load_of
from tariffs.model import Plan, Tariff
from tariffs.proration import Share, share_kwh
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

    def share_of(days: int, in_all: int) -> Share:
        if revised:
            return proration.share_within(days, in_all, usage)
        return proration.share(days, usage)

    for (tariff, plan), part, use in zip(versions, usage.parts, used, strict=True):
        when = f"（{part.period.in_japanese()}）" if several else ""
        days, share = part.supplied_days, share_of(part.supplied_days, usage.supplied_days)
        if rule := plan.basic or plan.minimum_charge:
            prorated = share.shown and not (plan.basic and plan.basic.per_day)
            clause = f"{rule.clause}、{proration.clause}" if prorated else rule.clause
            kind: Kind = "basic" if plan.basic else "minimum_charge"
            priced.standing += _standing(plan, part, days, share, usage.kwh > 0, kind, clause, when)
        if usage.stoppages and tariff.suspension and (days := part.period.days - days):
            # Stopped days cost what they would without use.
            idle = share_of(days, usage.period.days - usage.supplied_days)
            clause = tariff.suspension.clause
            priced.stopped += _standing(plan, part, days, idle, False, "suspension", clause, when)
            if plan.energy:
                priced.stopped += energy.while_stopped(plan.energy, idle, clause, when)
        lines, split = _energy(plan, usage, part, use, share, when)
        priced.energy += lines
        priced.splits.append(split)
    return priced


def _share_use(versions: Sequence[Version], usage: Usage) -> tuple[list[Used], Load | None]:
    if not any(plan.by_time for _, plan in versions):
        return [Used(kwh, working) for kwh, working in share_kwh(usage)], None
    rules = [plan.energy for _, plan in versions]
    banded = any(rule and rule.bands for rule in rules)
    at_spot = any(plan.spot for _, plan in versions)
    if banded and usage.measured.bands_kwh is not None and not usage.is_estimated:
        return energy.as_read(rules, usage), load_of(usage) if at_spot else None
    load = load_of(usage, or_bands=not at_spot)
    return energy.as_measured(rules, [tariff.days for tariff, _ in versions], usage, load), load


def _standing(
    plan: Plan, part: Part, days: int, share: Share, used: bool, kind: Kind, clause: str, when: str
) -> list[Line]:
    if plan.basic:
        assert plan.capacity
        assert part.capacity
        size = basic.Size(part.capacity, plan.capacity.unit, part.load_factor)
        return [basic.line(plan.basic, size, days, share, used, kind, clause, when)]
    if plan.minimum_charge:
        return [minimum.line(plan.minimum_charge, share, kind, clause, when)]
    return []


def _energy(
    plan: Plan, usage: Usage, part: Part, use: Used, share: Share, when: str
) -> tuple[list[Line], Split]:
    lines: list[Line] = []
    widths: tuple[int, ...] = ()
    bands: tuple[BandUse, ...] = ()
    rule, working = plan.energy, ""
    if rule and rule.bands:
        lines, bands, working = energy.by_band(rule, part, use.by_band, share, when)
    elif rule:
        lines, widths, working = energy.by_tier(
            rule, plan.block_kwh, usage, part, use.kwh, share, when
        )
    if use.working:
        working = f"{use.working}。{working}".strip("。")
    capacity, days = describe(plan, part.capacity), part.supplied_days
    return lines, Split(part.period, capacity, days, str(share), use.kwh, widths, working, bands)
