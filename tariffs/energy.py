"""電力量料金: a part's kWh, priced by tier and by season."""

from decimal import Decimal
from itertools import pairwise
from typing import TypeAlias

from tariffs.lines import LABELS, Line, remembered
from tariffs.model import Plan
from tariffs.money import plain, to_sen, whole
from tariffs.proration import Share
from tariffs.usage import Part, Usage

SUMMER, OTHER_SEASON = " 夏季", " その他季"
Widths: TypeAlias = tuple[int, ...]


def tier_widths(plan: Plan, usage: Usage, part: Part, share: Share) -> tuple[Widths, str]:
    """The kWh that each bounded tier holds, a minimum charge's block first; and the working."""
    if plan.energy.tiers[0].up_to_per_kw is None:
        return _prorated_widths(plan, share)
    supplied = sum([each.supplied_days for each in usage.parts])
    return _widths_by_kw(plan, part.capacity, part.supplied_days, supplied)


@remembered
def _prorated_widths(plan: Plan, share: Share) -> tuple[Widths, str]:
    limits = [plan.minimum_charge.kwh] if plan.minimum_charge else []
    limits += [tier.up_to for tier in plan.energy.tiers if tier.up_to]
    widths = _widths(limits)
    if not (share.shown and widths):
        return widths, ""
    shown = "、".join(f"{kwh}kWh{share.shown}" for kwh in widths)
    return tuple(map(share.of_kwh, widths)), f"段階の幅: {shown}（四捨五入）"


@remembered
def _widths_by_kw(plan: Plan, kw: Decimal, days: int, of_days: int) -> tuple[Widths, str]:
    """These are shared among the parts by their supplied days, and not prorated to the month."""
    per_kw = [tier.up_to_per_kw for tier in plan.energy.tiers if tier.up_to_per_kw]
    limits = [whole(kwh * kw * days, over=of_days or 1) for kwh in per_kw]
    portion = f" × {days}日 ÷ {of_days}日" if days != of_days else ""
    shown = "、".join(f"{kwh}kWh × {plain(kw)}kW{portion}" for kwh in per_kw)
    return _widths(limits), f"段階の上限: {shown}（四捨五入）"


def _widths(limits: list[int]) -> Widths:
    return tuple(upper - lower for lower, upper in pairwise([0, *limits]))


def energy_lines(plan: Plan, part: Part, kwh: int, widths: Widths, when: str) -> list[Line]:
    if plan.minimum_charge:
        kwh, widths = kwh - widths[0], widths[1:]
    lines = []
    for number, tier in enumerate(plan.energy.tiers, start=1):
        if kwh <= 0:
            break
        in_tier = min(kwh, widths[number - 1]) if number <= len(widths) else kwh
        kwh -= in_tier
        if tier.summer_price is None:
            lines.append(_line(plan, number, "", when, in_tier, ""))
        else:
            summer, basis = _summer_kwh(part, in_tier)
            lines.append(_line(plan, number, SUMMER, when, summer, basis))
            lines.append(_line(plan, number, OTHER_SEASON, when, in_tier - summer, basis))
    return lines


def _summer_kwh(part: Part, kwh: int) -> tuple[int, str]:
    summer, total = part.summer_share or (part.summer_days, part.supplied_days)
    if not summer or summer == total:
        return (kwh if summer else 0), ""
    unit = "kWh" if part.summer_share else "日"
    basis = f"夏季分は {kwh}kWh × {summer}{unit} ÷ {total}{unit}（四捨五入）"
    return whole(kwh * summer, over=total), basis


@remembered
def _line(plan: Plan, tier_number: int, season: str, when: str, kwh: int, basis: str) -> Line:
    tiers = plan.energy.tiers
    tier = tiers[tier_number - 1]
    price = tier.summer_price if season == SUMMER else tier.price
    assert price is not None
    stage = f" 第{tier_number}段階" if len(tiers) > 1 else ""
    label = f"{LABELS['energy']}{stage}{season}{when}"
    yen, cut = to_sen(kwh * price)
    return Line("energy", label, yen, plan.energy.clause, f"{kwh}kWh × {price}円{cut}", (), basis)
