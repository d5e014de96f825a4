"""調達調整費・市場価格調整: each kWh, by how far a mean of JEPX prices lies beyond a threshold."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Literal, Self

from msgspec import Struct
from pydantic import Field, model_validator

from tariffs.areas import SPOT_AREA_NAMES, Area, SpotArea
from tariffs.charges.spot import Loss, SpotPrice, spot_area
from tariffs.dates import ONE_DAY, SLOTS_A_DAY, Month, Period, add_months, nominal_date
from tariffs.fields import Count, Positive, Quantity, ReadingDay, YearMonth
from tariffs.indices import Indices, Mean, SpotMeans, lacking
from tariffs.lines import LABELS, Line
from tariffs.money import YEN, ZERO, cut, half_up, plain
from tariffs.sections import Rule, wrong

_AFTERNOON = range(26, 44)  # Time codes 27 to 44: 13:00 to 22:00.
_MEAN_NAMES = {"afternoon": "13〜22時", "all_day": "24時間"}


class Procurement(Rule):
    """The settings act in the order in which they are listed."""

    from_month: YearMonth | None = None
    price: SpotPrice = "area"
    mean: Literal["afternoon", "all_day"] = "afternoon"
    months_before: Count = Field(default=1, le=12)
    closing_day: ReadingDay | None = None  # 20: from the 21st of the month before to the 20th.
    factor: Positive | None = None
    cap: Quantity | None = None
    refund_below: Quantity
    charge_above: Quantity
    loss_percent: Loss | None = None
    tax_on_unit: bool = False
    round_unit: bool = False
    add_tax: bool = False

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        if self.refund_below > self.charge_above:
            raise wrong(
                "refund_below",
                "refund_below must not be above charge_above",
                "refund_below は charge_above 以下にしてください",
            )
        if self.tax_on_unit and self.add_tax:
            raise wrong(
                "add_tax",
                "tax_on_unit and add_tax would add the tax twice; keep one",
                "tax_on_unit と add_tax を併用すると消費税が二重になります",
            )
        return self


def means_of(prices: Sequence[Decimal | None], sources: tuple[int, ...]) -> SpotMeans | None:
    """Of whole days. None if they have no afternoon price at all."""

    def mean(of: Sequence[Decimal | None]) -> Mean:
        priced = [yen for yen in of if yen is not None]
        return Mean(sum(priced, Decimal(0)), len(priced), len(of) - len(priced))

    afternoon = mean([yen for slot, yen in enumerate(prices) if slot % SLOTS_A_DAY in _AFTERNOON])
    return SpotMeans(mean(prices), afternoon, sources) if afternoon.slots else None


def month_means(indices: Indices, area: SpotArea, month: Month) -> SpotMeans:
    if (means := indices.spot_means(area, month)) is None:
        name = SPOT_AREA_NAMES[area]
        raise lacking(
            "spot_average",
            f"{name} spot mean for {month}",
            f"{name}の{month}のスポット価格",
            area=area,
            month=month,
        )
    return means


def _window_means(indices: Indices, area: SpotArea, window: Period) -> SpotMeans:
    days = [found for day in window if (found := indices.spot_day(area, day))]
    sources = tuple(dict.fromkeys(day.source for day in days))
    means = means_of([price for day in days for price in day.prices], sources)
    if len(days) < window.days or means is None:
        name = SPOT_AREA_NAMES[area]
        raise lacking(
            "spot_average",
            f"{name} half-hourly spot prices for {window}",
            f"{name}の {window.in_japanese()} の30分ごとのスポット価格",
        )
    return means


class Excess(Struct, frozen=True, eq=False):
    """yen ÷ over: how far the mean lies beyond its threshold. `over` keeps the mean exact."""

    rule: Procurement
    yen: Decimal
    over: int
    shown: str
    basis: str
    sources: tuple[int, ...]


def price(rule: Procurement, indices: Indices, area: Area, month: Month) -> Excess | None:
    if month < (rule.from_month or ""):
        return None
    priced_as, when = spot_area(rule.price, area), add_months(month, -rule.months_before)
    if day := rule.closing_day:
        window = Period(*(nominal_date(add_months(when, n), day) + ONE_DAY for n in (-1, 0)))
        means, when = _window_means(indices, priced_as, window), window.in_japanese()
    else:
        means = month_means(indices, priced_as, when)
    mean = means.afternoon if rule.mean == "afternoon" else means.all_day
    total, slots = mean.total, mean.slots
    shown = f"{total}円" if slots == 1 else f"{plain(total)}円 ÷ {slots}"
    name = "システムプライス" if priced_as == "system" else "エリアプライス"
    basis = f"{when}の{_MEAN_NAMES[rule.mean]}の{name}平均 {mean}"
    if rule.factor:
        total, shown = total * rule.factor, f"{shown} × {rule.factor}"
    if rule.cap is not None and total > rule.cap * slots:
        basis += f"。{shown} は上限を超えます"
        total, shown = rule.cap * slots, f"{rule.cap}円"
    if total > rule.charge_above * slots:
        threshold = rule.charge_above
    elif total < rule.refund_below * slots:
        threshold = rule.refund_below
    else:
        return None
    shown = f"({shown} − {threshold}円)"
    return Excess(rule, total - threshold * slots, slots, shown, basis, means.sources)


def _unit(excess: Excess, tax_percent: int) -> tuple[Decimal, Decimal, str]:
    """Yen a kWh as a fraction, with its arithmetic."""
    rule, yen, over, shown = excess.rule, excess.yen, Decimal(excess.over), excess.shown
    if rule.loss_percent:
        yen, over = yen * 100, over * (100 - rule.loss_percent)
        shown += f" ÷ (1 − {rule.loss_percent}%)"
    if rule.tax_on_unit:
        yen, over, shown = yen * (100 + tax_percent), over * 100, f"{shown} × {100 + tax_percent}%"
    return yen, over, shown


def line(excess: Excess, kwh: int, tax_percent: int) -> Line:
    rule, basis = excess.rule, excess.basis
    yen, over, unit = _unit(excess, tax_percent)
    if rule.round_unit:
        yen, over = half_up(yen, over=over), Decimal(1)
        unit, basis = f"{yen}円", f"{basis}。単価 {unit}（銭未満四捨五入）"
    amount = half_up(kwh * yen, YEN, over=over)
    shown = f"{kwh}kWh × {unit}（円未満四捨五入）"
    if rule.add_tax:
        amount = cut(amount * (100 + tax_percent), YEN, over=100)
        shown += f" × {100 + tax_percent}%（円未満切捨て）"
    label = LABELS["procurement"]
    return Line("procurement", label, amount + ZERO, rule.clause, shown, excess.sources, basis)
