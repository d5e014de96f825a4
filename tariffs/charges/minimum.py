"""The two kinds of minimum: a charge that covers the first kWh, and a floor under a bill."""

from collections.abc import Sequence

from tariffs.fields import Count, Quantity
from tariffs.lines import LABELS, Kind, Line, total_of
from tariffs.proration import Share
from tariffs.sections import Rule

_TOWARD_THE_FLOOR: tuple[Kind, ...] = ("basic", "suspension", "energy", "market", "fuel", "subsidy")


class MinimumCharge(Rule):
    """最低料金: stands in for the basic charge, and covers the first block of kWh."""

    yen: Quantity
    kwh: Count
    levy_on_whole_block: bool = False


class MinimumMonthly(Rule):
    """最低月額料金: a floor under the basic and energy charges together."""

    yen: Quantity
    includes_fuel: bool = False


def line(rule: MinimumCharge, share: Share, kind: Kind, clause: str, when: str) -> Line:
    amount, steps = share.of_yen(rule.yen)
    return Line(kind, LABELS[kind] + when, amount, clause, f"{rule.yen:,}円{steps}")


def topped_up(
    rule: MinimumMonthly, share: Share, so_far: list[Line], adjustments: Sequence[Line]
) -> Sequence[Line]:
    """The adjustments; or, under the floor, those that count toward it and the difference."""
    counted = []
    if rule.includes_fuel:
        counted = [each for each in adjustments if each.kind in _TOWARD_THE_FLOOR]
    floor, steps = share.of_yen(rule.yen)
    charged = total_of(so_far + counted, *_TOWARD_THE_FLOOR)
    if charged >= floor:
        return adjustments
    what = "燃料費調整後の料金" if rule.includes_fuel else "基本料金と電力量料金"
    shown = f"{rule.yen:,}円{steps} − {what} {charged:,}円"
    kind: Kind = "minimum_top_up"
    return [*counted, Line(kind, LABELS[kind], floor - charged, rule.clause, shown)]
