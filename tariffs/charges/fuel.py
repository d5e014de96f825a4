"""燃料費調整: by the utility's unit price, or by the tariff's own formula."""

from decimal import Decimal
from typing import Self

from msgspec import Struct
from pydantic import model_validator

from tariffs.areas import AREA_NAMES, Area
from tariffs.charges.procurement import month_means
from tariffs.charges.spot import spot_area
from tariffs.dates import Month, add_months
from tariffs.fields import Name, Quantity, Words, YearMonth
from tariffs.indices import ImportPrices, Indices, UnitPrice, lacking
from tariffs.lines import Line
from tariffs.money import ROUNDING_NAMES, ROUNDINGS, YEN, Rounding, half_up, to_sen, whole
from tariffs.proration import Share
from tariffs.sections import Rule, Section, check_rising, wrong


class Baseline(Section):
    """Each 1,000 yen from base_price moves a kWh by base_unit, and a first block by its own."""

    base_price: Quantity
    base_unit: Quantity
    first_block_unit: Quantity | None = None


class FuelConstants(Baseline):
    crude: Quantity
    lng: Quantity
    coal: Quantity


class Island(Baseline):
    """離島ユニバーサルサービス調整: the same formula on the price of crude alone."""

    cap: Quantity | None = None
    clause: Words | None = None


class DeltaBand(Section):
    at_least: Quantity
    refund: Quantity
    charge: Quantity


class FuelFormula(Section):
    constants: dict[Area, FuelConstants]
    cap: Quantity | None = None
    rounding: Rounding
    delta: tuple[DeltaBand, ...] = ()
    island: Island | None = None

    @model_validator(mode="after")
    def _delta_covers_every_mean(self) -> Self:
        check_rising([band.at_least for band in self.delta], "delta")
        if self.delta and self.delta[0].at_least:
            raise wrong(
                "delta.0.at_least",
                "start the delta bands at 0",
                "delta は at_least = 0 から始めてください",
            )
        return self


class Fuel(Rule):
    """Without a formula, the unit price is that of the area's utility."""

    formula: FuelFormula | None = None
    rebased_from: YearMonth | None = None
    series: Name | None = None
    first_block: bool = False  # A minimum charge's block has an amount of its own.

    @model_validator(mode="after")
    def _priced_one_way(self) -> Self:
        if self.formula and self.series:
            raise wrong(
                "series",
                "a series names published unit prices, which a formula does not use",
                "series は公表単価の系列です。formula とは併用できません",
            )
        return self

    def check_for(self, area: Area, *, has_blocks: bool) -> None:
        if not self.formula:
            return
        own = f"fuel.formula.constants.{area}"
        if area not in self.formula.constants:
            raise wrong(
                "fuel.formula.constants",
                f"add {own}, the tariff's own area",
                f"{own} を追加してください",
            )
        baselines = {own: self.formula.constants[area], "fuel.formula.island": self.formula.island}
        for key, each in baselines.items() if self.first_block and has_blocks else ():
            if each and each.first_block_unit is None:
                raise wrong(
                    f"{key}.first_block_unit",
                    "is required with first_block = true; add it",
                    "first_block = true のときは必須です",
                )


class FuelPrice(Struct, frozen=True, eq=False):
    rule: Fuel
    unit: UnitPrice
    block_kwh: int | None = None  # If the block has an amount of its own,
    block_yen: Decimal = Decimal(0)  # which is this for a month.


def price(
    rule: Fuel, indices: Indices, area: Area, month: Month, block_kwh: int | None
) -> FuelPrice:
    """`block_kwh` is that of the plan's minimum charge."""
    block_kwh = block_kwh if rule.first_block else None
    if rule.formula:
        unit, block_yen = _by_formula(rule.formula, indices, area, month, block_kwh is not None)
    else:
        unit, block_yen = _of_the_utility(rule, indices, area, month, block_kwh)
    return FuelPrice(rule, unit, block_kwh, block_yen)


def _of_the_utility(
    rule: Fuel, indices: Indices, area: Area, month: Month, block_kwh: int | None
) -> tuple[UnitPrice, Decimal]:
    name, found = AREA_NAMES[area], indices.utility_fuel(area, month, rule.series)
    series_en = f" in the series {rule.series}" if rule.series else ""
    series = f"（系列 {rule.series}）" if rule.series else ""
    en, ja = (
        f"{name} fuel unit price for {month}{series_en}",
        f"{name}の{month}分の燃料費調整単価{series}",
    )
    if found is None:
        raise lacking("fuel_unit_price", en, ja, area=area, month=month, series=rule.series)
    if block_kwh is not None and found.first_block_yen is None:
        raise lacking("fuel_unit_price", f"first_block_yen of the {en}", f"{ja}の最低料金分の額")
    yen, block_yen = found.yen_per_kwh, found.first_block_yen or Decimal(0)
    basis = f"{name}電力の公表単価{series}"
    if not found.includes_subsidy:
        return UnitPrice(yen, (found.source,), basis), block_yen
    if (subsidy := indices.subsidy(month)) is None:
        raise lacking("subsidy", f"subsidy for {month}", f"{month}分の国の値引き単価", month=month)
    # The subsidy has a line of its own, so it must not come off here as well.
    basis += f" {yen}円に、差引き済みの国の値引き {subsidy.value}円を戻した単価"
    if block_kwh is not None:
        basis += f"。最低料金分は {block_yen:,}円 + {subsidy.value}円 × {block_kwh}kWh"
        block_yen += subsidy.value * block_kwh
    return UnitPrice(yen + subsidy.value, (found.source, subsidy.source), basis), block_yen


def import_prices(indices: Indices, month: Month) -> ImportPrices:
    window_end = add_months(month, -3)
    if (prices := indices.import_prices(window_end)) is None:
        raise lacking(
            "fuel_prices",
            f"fuel import prices for the window ending {window_end}",
            f"{window_end}までの3か月の平均燃料価格",
            window_end=window_end,
        )
    return prices


def _by_formula(
    formula: FuelFormula, indices: Indices, area: Area, month: Month, with_block: bool
) -> tuple[UnitPrice, Decimal]:
    prices, constants = import_prices(indices, month), formula.constants[area]
    crude = half_up(prices.crude, YEN)
    fuels = [
        ("原油", crude, constants.crude),
        ("LNG", half_up(prices.lng, YEN), constants.lng),
        ("石炭", half_up(prices.coal, YEN), constants.coal),
    ]
    weighted = " + ".join(f"{name}{price:,} × {weight}" for name, price, weight in fuels if weight)
    mean, shown = _mean(
        sum((price * weight for _, price, weight in fuels), Decimal(0)), formula.cap
    )
    sources: tuple[int, ...] = (prices.source,)
    delta, delta_basis = None, ""
    if formula.delta:
        spot = month_means(indices, spot_area("area", area), add_months(month, -1))
        day = spot.all_day
        band = [band for band in formula.delta if day.total >= band.at_least * day.slots][-1]
        delta = band.refund if mean < constants.base_price else band.charge
        delta_basis, sources = f"。δは24時間平均 {day}による", sources + spot.sources
    yen, block_yen, working = _units(constants, mean, delta, formula.rounding, with_block)
    basis = f"平均燃料価格 {weighted} → {shown}。{working}{delta_basis}"
    if island := formula.island:
        mean, shown = _mean(crude, island.cap)
        more, more_for_block, working = _units(island, mean, None, formula.rounding, with_block)
        clause = f"（{island.clause}）" if island.clause else ""
        basis += f"。これに加える離島ユニバーサルサービス調整{clause}は、原油 {shown}。{working}"
        yen, block_yen = yen + more, block_yen + more_for_block
    return UnitPrice(yen, sources, basis), block_yen


def _mean(weighted: Decimal, cap: Decimal | None) -> tuple[Decimal, str]:
    mean = Decimal(100 * whole(weighted, over=100))
    if cap is not None and mean > cap:
        return cap, f"{mean:,}円（上限 {cap:,}円）"
    return mean, f"{mean:,}円"


def _units(
    baseline: Baseline, mean: Decimal, delta: Decimal | None, rounding: Rounding, with_block: bool
) -> tuple[Decimal, Decimal, str]:
    """The yen for a kWh and for the first block, each rounded by itself; and the working."""

    def moved(name: str, unit: Decimal) -> tuple[Decimal, str]:
        thousandths = (mean - baseline.base_price) * unit * (1 if delta is None else delta)
        return ROUNDINGS[rounding](thousandths, over=1000), (
            f"{name} ({mean:,} − {baseline.base_price:,}) × {unit} ÷ 1,000"
            f"{'' if delta is None else f' × δ{delta}'}（銭未満{ROUNDING_NAMES[rounding]}）"
        )

    yen, working = moved("単価", baseline.base_unit)
    if not with_block:
        return yen, Decimal(0), working
    assert baseline.first_block_unit is not None
    block_yen, for_block = moved("最低料金分", baseline.first_block_unit)
    return yen, block_yen, f"{working}、{for_block}"


def line(fuel: FuelPrice, kwh: int, share: Share) -> Line:
    """`share` is that of the period's supplied days."""
    unit = fuel.unit
    if fuel.block_kwh is None:
        amount, step = to_sen(kwh * unit.yen)
        return unit.line("fuel", amount, fuel.rule.clause, f"{kwh}kWh × {unit}{step}")
    block = share.of_kwh(fuel.block_kwh)
    beyond = max(0, kwh - block)
    exact = fuel.block_yen * share.days + beyond * unit.yen * share.over
    amount, step = to_sen(exact, over=share.over)
    shown = f"{fuel.block_yen:,}円（最初の{block}kWh）{share.shown} + {beyond}kWh × {unit}{step}"
    return unit.line("fuel", amount, fuel.rule.clause, shown)
