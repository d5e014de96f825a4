"""The capacity-fee refund that passes from bill to bill until it is used up or paid out."""

from tariffs.lines import LABELS, Line, total_of
from tariffs.model import Tariff
from tariffs.money import ZERO
from tariffs.usage import Carry, Usage

NOTHING = Carry()
_FROM_AN_EARLIER_TARIFF = "変更前の料金プランの還元額の繰越"


def carry_lines(tariff: Tariff, usage: Usage, so_far: list[Line]) -> tuple[list[Line], Carry]:
    """Brings the last bill's refund in, and carries on what would make this bill negative."""
    clause = tariff.capacity_fee.carry_clause if tariff.capacity_fee else _FROM_AN_EARLIER_TARIFF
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
