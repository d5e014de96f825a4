"""基本料金: the charge for being connected, by the contract's capacity."""

from decimal import Decimal
from typing import Self, TypeAlias

from pydantic import Field, model_validator

from tariffs.fields import Percent, Positive, PositiveInteger, Quantity
from tariffs.lines import LABELS, Kind, Line
from tariffs.money import plain, to_sen
from tariffs.proration import Share
from tariffs.sections import Rule, Section, Unit, check_one_of, check_rising

HALF = Decimal("0.5")
# What a basic charge depends on within a plan: the capacity and the load factor.
Size: TypeAlias = tuple[Decimal | None, Decimal | None]


class LoadFactorPrice(Section):
    up_to_percent: Percent
    per_unit: Quantity


class Step(Section):
    up_to: Positive
    yen: Quantity


class Basic(Rule):
    """For a month, or a day. Beside steps, per_unit is for each unit above the last."""

    by_amperes: dict[PositiveInteger, Quantity] = Field(default={})
    per_unit: Quantity | None = None
    by_load_factor: tuple[LoadFactorPrice, ...] = ()
    steps: tuple[Step, ...] = ()
    per_day: bool = False
    halved_at_zero: bool = True

    @model_validator(mode="after")
    def _priced_one_way(self) -> Self:
        check_one_of(self, "by_amperes", "steps" if self.steps else "per_unit", "by_load_factor")
        check_rising([band.up_to_percent for band in self.by_load_factor], "by_load_factor")
        check_rising([step.up_to for step in self.steps], "steps")
        return self

    def unit_price(self, load_factor: Decimal | None) -> Decimal | None:
        """Of one kVA or kW. None if no band holds the load factor (負荷率)."""
        if load_factor is not None:
            for band in self.by_load_factor:
                if load_factor <= band.up_to_percent:
                    return band.per_unit
        return self.per_unit


def _price(rule: Basic, size: Size, unit: Unit) -> tuple[Decimal, str]:
    capacity, load_factor = size
    assert capacity
    if rule.by_amperes:
        yen = rule.by_amperes[int(capacity)]
        return yen, f"{yen:,}円（{plain(capacity)}A）"
    for step in rule.steps:
        if capacity <= step.up_to:
            return step.yen, f"{step.yen:,}円（{plain(step.up_to)}{unit}まで）"
    price = rule.unit_price(load_factor)
    assert price is not None
    if not rule.steps:
        return price * capacity, f"{price:,}円 × {plain(capacity)}{unit}"
    last = rule.steps[-1]
    further = capacity - last.up_to
    return last.yen + price * further, f"({last.yen:,}円 + {price:,}円 × {plain(further)}{unit})"


def line(
    rule: Basic,
    size: Size,
    unit: Unit,
    days: int,
    share: Share,
    used: bool,
    kind: Kind,
    clause: str,
    when: str,
) -> Line:
    """For some days, which are this share of a month. With no use it is halved."""
    yen, shown = _price(rule, size, unit)
    if rule.halved_at_zero and not used:
        yen, shown = yen * HALF, f"{shown} × 1/2"
    if rule.per_day:
        amount, cut = to_sen(yen * days)
        steps = f" × {days}日{cut}"
    else:
        amount, steps = share.of_yen(yen)
    return Line(kind, LABELS[kind] + when, amount, clause, shown + steps)
