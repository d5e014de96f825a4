"""端数処理: what brings the electricity charge (電気料金) to a whole yen."""

from decimal import Decimal

from tariffs.lines import LABELS, Line
from tariffs.money import ROUNDING_NAMES, ROUNDINGS, YEN, Rounding
from tariffs.sections import Rule


class TotalRounding(Rule):
    mode: Rounding = "cut"


def line(rule: TotalRounding, subtotal: Decimal) -> Line:
    charge = ROUNDINGS[rule.mode](subtotal, YEN)
    shown = f"{subtotal:,}円 → {int(charge):,}円（円未満{ROUNDING_NAMES[rule.mode]}）"
    return Line("rounding", LABELS["rounding"], charge - subtotal, rule.clause, shown)
