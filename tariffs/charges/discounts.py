"""割引: by the bill, by the kWh or as a percentage, for an option, a way of paying or a time."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Literal, Self

from pydantic import model_validator

from tariffs.fields import Name, Percent, PositiveInteger, Quantity
from tariffs.lines import LABELS, Discountable, Line, total_of
from tariffs.money import SEN, YEN, ZERO, cut
from tariffs.proration import WHOLE_MONTH, Share
from tariffs.sections import PaymentMethod, Rule, check_one_of, wrong
from tariffs.usage import Usage

_CUT_TO = {"sen": (SEN, "（銭未満切捨て）"), "yen": (YEN, "（円未満切捨て）")}


class Discount(Rule):
    label: Name
    yen: Quantity | None = None
    yen_per_kwh: Quantity | None = None
    percent: Percent | None = None
    of: tuple[Discountable, ...] = ()
    cap: Quantity | None = None
    prorated: bool = False
    cut_to: Literal["sen", "yen"] = "sen"
    option: Name | None = None
    payment_method: PaymentMethod | None = None
    from_bill: PositiveInteger | None = None
    through_bill: PositiveInteger | None = None

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        check_one_of(self, "yen", "yen_per_kwh", "percent")
        if (self.percent is None) == bool(self.of):
            raise wrong(
                "of",
                'percent and of go together, as percent = 5, of = ["basic", "energy"]',
                'percent と of は組で使います（例 percent = 5, of = ["basic", "energy"]）',
            )
        if self.from_bill and self.through_bill and self.from_bill > self.through_bill:
            raise wrong(
                "through_bill",
                "through_bill must not be before from_bill",
                "through_bill は from_bill 以上にしてください",
            )
        return self

    def applies(self, usage: Usage) -> bool:
        number = usage.bill_number
        return (
            (self.option is None or self.option in usage.options)
            and self.payment_method in (None, usage.payment_method)
            and (self.from_bill or 1) <= number <= (self.through_bill or number)
        )


def lines(rules: Sequence[Discount], usage: Usage, share: Share, so_far: list[Line]) -> list[Line]:
    """None compounds with another, and each is at most what the lines before it add up to."""
    found, left = [], total_of(so_far)
    for rule in rules:
        if not rule.applies(usage):
            continue
        amount, shown, basis = _worth(rule, usage, share if rule.prorated else WHOLE_MONTH, so_far)
        if amount > left:
            basis = f"割引額 {amount:,}円のうち、ここまでの料金の合計までを差し引きます"
            amount, shown = left, f"-{left:,}円"
        if amount > 0:
            found.append(Line("discount", rule.label, ZERO - amount, rule.clause, shown, (), basis))
            left -= amount
    return found


def _worth(
    rule: Discount, usage: Usage, share: Share, so_far: list[Line]
) -> tuple[Decimal, str, str]:
    """The yen, their arithmetic and their basis. They are `yen` ÷ `over` until they are cut."""
    basis, over = "", 1
    if rule.percent is not None:
        base = total_of(so_far, *rule.of)
        yen, over, shown = base * rule.percent, 100, f"{base:,}円 × -{rule.percent}%"
        basis = f"対象は{'、'.join(LABELS[kind] for kind in rule.of)}"
    elif rule.yen_per_kwh is not None:
        yen, shown = usage.kwh * rule.yen_per_kwh, f"{usage.kwh}kWh × -{rule.yen_per_kwh}円"
    else:
        assert rule.yen is not None
        yen, over, shown = rule.yen * share.days, share.over, f"-{rule.yen:,}円{share.shown}"
    if rule.cap is not None and yen * share.over > rule.cap * share.days * over:
        basis = f"{shown} は上限を超えます"
        yen, over, shown = rule.cap * share.days, share.over, f"-{rule.cap:,}円{share.shown}"
    unit, step = _CUT_TO[rule.cut_to]
    amount = cut(yen, unit, over=over)
    return amount, shown + ("" if amount * over == yen else step), basis
