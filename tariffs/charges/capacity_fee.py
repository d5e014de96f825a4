"""供給能力維持費, its yearly reconciliation, and the refund that passes from bill to bill."""

from decimal import Decimal

from msgspec import Struct

from tariffs.dates import Month, levy_year
from tariffs.fields import Words, YearMonth
from tariffs.indices import Indices, UnitPrice, lacking
from tariffs.lines import LABELS, Kind, Line, remembered, total_of
from tariffs.money import ZERO, half_up, plain
from tariffs.sections import Rule
from tariffs.usage import Carry, Usage

NOTHING = Carry()
_FROM_AN_EARLIER_TARIFF = "変更前の料金プランの還元額の繰越"


class CapacityFee(Rule):
    from_month: YearMonth | None = None
    reconciliation_clause: Words
    carry_clause: Words


class CapacityPrices(Struct, frozen=True, eq=False):
    rule: CapacityFee
    fee: UnitPrice | None  # None before its first month.
    reconciliations: tuple[UnitPrice, ...]  # 年次再算定調整金


def price(
    rule: CapacityFee, indices: Indices, tariff: str, name: str, month: Month
) -> CapacityPrices:
    fee, year = None, levy_year(month)
    if month >= (rule.from_month or ""):
        if (found := indices.capacity_price(tariff, year)) is None:
            raise lacking(
                "capacity_price",
                f"{tariff} capacity price for {year}",
                f"{name}の{year}年度の供給能力維持費単価",
                tariff=tariff,
                year=year,
            )
        fee = UnitPrice(found.value, (found.source,), f"{year}年度単価")
    notices = indices.reconciliations(tariff, month)
    units = (UnitPrice(each.value, (each.source,), f"{day} の通知") for day, each in notices)
    return CapacityPrices(rule, fee, tuple(units))


@remembered
def lines(prices: CapacityPrices, kw: Decimal, supplied: bool) -> tuple[Line, ...]:
    """Neither is prorated. A reconciliation needs at least one supplied day."""

    def per_kw(kind: Kind, unit: UnitPrice, clause: str) -> Line:
        shown = f"{plain(kw)}kW × {unit}（銭未満四捨五入）"
        return unit.line(kind, half_up(kw * unit.yen), clause, shown)

    found = [per_kw("capacity", prices.fee, prices.rule.clause)] if prices.fee else []
    for unit in prices.reconciliations if supplied else ():
        found.append(per_kw("reconciliation", unit, prices.rule.reconciliation_clause))
    return tuple(found)


def carry_lines(
    rule: CapacityFee | None, usage: Usage, so_far: list[Line]
) -> tuple[list[Line], Carry]:
    """Brings the last bill's refund in, and carries on what would make this bill negative."""
    clause = rule.carry_clause if rule else _FROM_AN_EARLIER_TARIFF
    lines = []
    if brought := usage.carry.yen:
        shown = f"前月からの繰越 -{brought:,}円"
        lines.append(
            Line("carry_in", LABELS["carry_in"], -brought, clause, shown, usage.carry.sources)
        )
    refunds = lines + [line for line in so_far if line.kind == "reconciliation" and line.amount < 0]
    refunded, subtotal = -total_of(refunds), total_of(so_far + lines)
    carried = ZERO if usage.leaving else min(-subtotal, refunded)  # The final bill pays it out.
    if carried <= 0:
        return lines, NOTHING
    sources = tuple(source for line in refunds for source in line.sources)
    shown = f"ここまでの合計のマイナス分 {-subtotal:,}円と還元額 {refunded:,}円の小さい方"
    lines.append(Line("carry_out", LABELS["carry_out"], carried, clause, shown, sources))
    return lines, Carry(carried, sources)
