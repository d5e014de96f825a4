"""The lines that follow a published index: fuel, procurement, subsidy, capacity and the levy."""

from decimal import Decimal

from msgspec.structs import replace

from tariffs.lines import LABELS, Kind, Line, remembered
from tariffs.money import YEN, ZERO, cut, half_up, plain, to_sen
from tariffs.prices import PriceSheet, UnitPrice
from tariffs.usage import Reduction

SUBSIDY_CLAUSE = "国の電気・ガス料金支援"  # It is the state's, and in no retailer's terms.


def _line(kind: Kind, amount: Decimal, clause: str, arithmetic: str, unit: UnitPrice) -> Line:
    return Line(kind, LABELS[kind], amount, clause, arithmetic, unit.sources, unit.basis)


@remembered
def market_lines(prices: PriceSheet, kwh: int, tax_percent: int) -> tuple[Line, ...]:
    tariff = prices.tariff
    lines = []
    if (unit := prices.fuel) and tariff.fuel:
        amount, step = to_sen(kwh * unit.yen)
        shown = f"{kwh}kWh × {unit.shown}{step}"
        lines.append(_line("fuel", amount, tariff.fuel.clause, shown, unit))
    if (unit := prices.procurement) and (rule := tariff.procurement):
        amount = half_up(kwh * unit.yen, YEN, over=unit.over)
        shown = f"{kwh}kWh × {unit.shown}（円未満四捨五入）"
        if rule.add_tax:
            amount = cut(amount * (100 + tax_percent), YEN, over=100)
            shown += f" × {100 + tax_percent}%（円未満切捨て）"
        lines.append(_line("procurement", amount + ZERO, rule.clause, shown, unit))
    if unit := prices.subsidy:
        amount, step = to_sen(kwh * unit.yen)
        shown = f"{kwh}kWh × -{unit.shown}{step}"
        lines.append(_line("subsidy", -amount, SUBSIDY_CLAUSE, shown, unit))
    return tuple(lines)


@remembered
def capacity_lines(prices: PriceSheet, kw: Decimal, supplied: bool) -> tuple[Line, ...]:
    """Neither is prorated. A reconciliation needs at least one supplied day."""
    rule = prices.tariff.capacity_fee
    assert rule

    def per_kw(kind: Kind, unit: UnitPrice, clause: str) -> Line:
        shown = f"{plain(kw)}kW × {unit.shown}（銭未満四捨五入）"
        return _line(kind, half_up(kw * unit.yen), clause, shown, unit)

    lines = [per_kw("capacity", prices.capacity, rule.clause)] if prices.capacity else []
    for unit in prices.reconciliations if supplied else ():
        lines.append(per_kw("reconciliation", unit, rule.reconciliation_clause))
    return tuple(lines)


@remembered
def levy_lines(
    prices: PriceSheet, kwh: int, least_kwh: int, reduction: Reduction | None
) -> tuple[Line, ...]:
    rule, unit = prices.tariff.levy, prices.levy
    if kwh < least_kwh:
        kwh = least_kwh
        unit = replace(unit, basis=f"{unit.basis}。最低料金に含まれる {kwh}kWh 分を申し受けます")
    levy = cut(kwh * unit.yen, YEN)
    lines = [
        _line("levy", levy + ZERO, rule.clause, f"{kwh}kWh × {unit.shown}（円未満切捨て）", unit)
    ]
    if reduction:
        lines.append(
            Line(
                "levy_reduction",
                LABELS["levy_reduction"],
                ZERO - cut(levy * reduction.percent, YEN, over=100),
                rule.reduction_clause,
                f"{levy:,}円 × -{reduction.percent}%（円未満切捨て）",
                (reduction.source,),
            )
        )
    return tuple(lines)
