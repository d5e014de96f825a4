"""電力量料金: a part's kWh, priced by tier and by season."""

from decimal import Decimal

from tariffs.lines import Line
from tariffs.model import Plan
from tariffs.money import cut, plain, whole
from tariffs.proration import Share
from tariffs.usage import Part, Usage


def tier_widths(plan: Plan, usage: Usage, part: Part, share: Share) -> tuple[tuple[int, ...], str]:
    """The kWh that each bounded tier holds, a minimum charge's block first; and the working."""
    bounded = plan.energy.tiers[:-1]
    if bounded and bounded[0].up_to_per_kw:
        assert part.capacity
        supplied = sum(each.supplied_days for each in usage.parts)
        per_kw = [tier.up_to_per_kw or 0 for tier in bounded]
        limits = [
            whole(kwh * part.capacity * part.supplied_days, over=supplied or 1) for kwh in per_kw
        ]
        days = f" × {part.supplied_days}日 ÷ {supplied}日" if len(usage.parts) > 1 else ""
        shown = "、".join(f"{kwh}kWh × {plain(part.capacity)}kW{days}" for kwh in per_kw)
        return _widths(limits), f"段階の上限: {shown}（四捨五入）"
    limits = [plan.minimum_charge.kwh] if plan.minimum_charge else []
    limits += [tier.up_to or 0 for tier in bounded]
    widths = _widths(limits)
    if not (share.shown and widths):
        return widths, ""
    shown = "、".join(f"{kwh}kWh{share.shown}" for kwh in widths)
    return tuple(map(share.of_kwh, widths)), f"段階の幅: {shown}（四捨五入）"


def _widths(limits: list[int]) -> tuple[int, ...]:
    return tuple(upper - lower for lower, upper in zip([0, *limits], limits, strict=False))


def energy_lines(
    plan: Plan, part: Part, kwh: int, widths: tuple[int, ...], *, when: str
) -> list[Line]:
    tiers, clause = plan.energy.tiers, plan.energy.clause
    if plan.minimum_charge:
        kwh -= widths[0]
        widths = widths[1:]
    lines = []
    for index, tier in enumerate(tiers):
        if kwh <= 0:
            break
        in_tier = min(kwh, widths[index]) if index < len(widths) else kwh
        kwh -= in_tier
        label = f"電力量料金 第{index + 1}段階" if widths else "電力量料金"
        if tier.summer_price is None:
            lines.append(_line(label + when, in_tier, tier.price, clause))
            continue
        summer, basis = _summer_kwh(part, in_tier)
        lines.append(_line(f"{label} 夏季{when}", summer, tier.summer_price, clause, basis))
        lines.append(_line(f"{label} その他季{when}", in_tier - summer, tier.price, clause, basis))
    return lines


def _summer_kwh(part: Part, kwh: int) -> tuple[int, str]:
    summer, total = part.summer_share or (Decimal(part.summer_days), Decimal(part.supplied_days))
    if not summer or summer == total:
        return (kwh if summer else 0), ""
    unit = "kWh" if part.summer_share else "日"
    basis = f"夏季分は {kwh}kWh × {plain(summer)}{unit} ÷ {plain(total)}{unit}（四捨五入）"
    return whole(kwh * summer, over=total), basis


def _line(label: str, kwh: int, price: Decimal, clause: str, basis: str = "") -> Line:
    return Line("energy", label, cut(kwh * price), clause, f"{kwh}kWh × {price}円", (), basis)
