"""What a tariff file can say. A rule that a file leaves out does not apply to its plans."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, model_validator

from tariffs.areas import Area
from tariffs.fields import (
    Count,
    Percent,
    Positive,
    PositiveInteger,
    Quantity,
    Words,
    YearMonth,
    expected,
)
from tariffs.money import Rounding

Slug = Annotated[str, StringConstraints(pattern=r"^[a-z0-9][a-z0-9_-]{0,30}$")]
Unit = Literal["A", "kVA", "kW"]
Cause = Literal["customer", "moving", "rebuilding", "no_fault", "breach", "vacated"]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Rule(Section):
    """Every rule names the clause (条項) that it comes from."""

    clause: Words


def _check_rising(limits: Sequence[Decimal | int], name: str) -> None:
    if any(lower >= upper for lower, upper in pairwise(limits)):
        raise expected(f"list the {name} from the lowest up", f"{name} は昇順に並べてください")


class Capacity(Rule):
    """契約電流・契約容量・契約電力. An ampere plan offers the values that it has prices for."""

    unit: Unit
    least: Positive | None = None


class LoadFactorPrice(Section):
    up_to_percent: Percent
    per_unit: Quantity


class Basic(Rule):
    """基本料金 a month, priced in exactly one of three ways."""

    by_amperes: dict[PositiveInteger, Quantity] = {}
    per_unit: Quantity | None = None
    by_load_factor: tuple[LoadFactorPrice, ...] = ()

    @model_validator(mode="after")
    def _priced_one_way(self) -> Self:
        if bool(self.by_amperes) + (self.per_unit is not None) + bool(self.by_load_factor) != 1:
            raise expected(
                "give exactly one of by_amperes, per_unit and by_load_factor",
                "by_amperes・per_unit・by_load_factor のいずれか1つを指定してください",
            )
        _check_rising([band.up_to_percent for band in self.by_load_factor], "by_load_factor")
        return self


class MinimumCharge(Rule):
    """最低料金: stands in for the basic charge, and covers the first block of kWh."""

    yen: Quantity
    kwh: Count
    levy_on_whole_block: bool = False


class MinimumMonthly(Rule):
    """最低月額料金: a floor under the basic and energy charges together."""

    yen: Quantity


class Tier(Section):
    """A tier ends at up_to kWh, or at up_to_per_kw for each contracted kW. The last has no end."""

    up_to: PositiveInteger | None = None
    up_to_per_kw: PositiveInteger | None = None
    price: Quantity
    summer_price: Quantity | None = None


class Energy(Rule):
    """電力量料金."""

    tiers: tuple[Tier, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _tiers_cover_every_kwh(self) -> Self:
        *bounded, last = self.tiers
        fixed = [tier.up_to for tier in bounded if tier.up_to]
        scaled = [tier.up_to_per_kw for tier in bounded if tier.up_to_per_kw]
        if (
            sorted((len(fixed), len(scaled))) != [0, len(bounded)]
            or last.up_to
            or last.up_to_per_kw
        ):
            raise expected(
                "give every tier but the last an up_to, or every one but the last an up_to_per_kw",
                "最後以外のすべての段階に up_to か up_to_per_kw の一方を指定してください",
            )
        _check_rising(fixed or scaled, "tiers")
        return self


class PowerFactor(Rule):
    """力率割引・割増."""

    standard: Count
    percent: Percent
    at_zero_kwh: bool = False


class LoadFactorBand(Section):
    up_to_per_kw: PositiveInteger
    percent: Percent


class LoadFactor(Rule):
    """負荷率割引."""

    bands: tuple[LoadFactorBand, ...] = Field(min_length=1)
    at_zero_kwh: bool = True

    @model_validator(mode="after")
    def _bands_rise(self) -> Self:
        _check_rising([band.up_to_per_kw for band in self.bands], "bands")
        return self


class Ratchet(Rule):
    """Demand above the capacity raises it, and lowering it needs equipment removed (減設)."""

    removal_needed: Literal["first_year", "always"]
    reset_month: int | None = Field(default=None, ge=1, le=12)


class Plan(Section):
    name: Words
    supply: Literal["lighting", "power"]
    capacity: Capacity | None = None
    basic: Basic | None = None
    minimum_charge: MinimumCharge | None = None
    energy: Energy
    minimum_monthly: MinimumMonthly | None = None
    power_factor: PowerFactor | None = None
    load_factor: LoadFactor | None = None
    ratchet: Ratchet | None = None
    demand_based: Rule | None = None
    set_with_lighting: Rule | None = None

    __hash__ = object.__hash__  # For remembering lines: an equal copy just works them out again.

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        sized = self.capacity is not None
        if (self.basic is not None) != sized or (self.minimum_charge is not None) == sized:
            raise expected(
                "give capacity with basic, or minimum_charge alone",
                "capacity と basic の組か、minimum_charge の一方を指定してください",
            )
        unit = self.capacity.unit if self.capacity else None
        if self.basic and bool(self.basic.by_amperes) != (unit == "A"):
            raise expected(
                'by_amperes and unit = "A" go together', 'by_amperes は unit = "A" と組で使います'
            )
        first = self.energy.tiers[0]
        by_demand = self.ratchet or self.demand_based or self.load_factor or first.up_to_per_kw
        if by_demand and unit not in ("kVA", "kW"):
            raise expected(
                "ratchet, demand_based, load_factor and up_to_per_kw need a unit of kVA or kW",
                "ratchet・demand_based・load_factor・up_to_per_kw は kVA か kW のプラン用です",
            )
        if self.minimum_charge and first.up_to and first.up_to <= self.minimum_charge.kwh:
            raise expected(
                "the first tier must end above the minimum charge's kWh",
                "第1段階の上限は最低料金の kWh より大きくしてください",
            )
        return self


class Proration(Rule):
    """日割計算. Without month_days, the days are divided by those of the reading cycle."""

    month_days: PositiveInteger | None = None


class TotalRounding(Rule):
    mode: Rounding = "cut"


class FuelConstants(Section):
    crude: Quantity
    lng: Quantity
    coal: Quantity
    base_price: Quantity
    base_unit: Quantity


class DeltaBand(Section):
    at_least: Quantity
    refund: Quantity
    charge: Quantity


class FuelFormula(Section):
    constants: dict[Area, FuelConstants]
    cap: Quantity | None = None
    rounding: Rounding
    delta: tuple[DeltaBand, ...] = ()

    @model_validator(mode="after")
    def _delta_covers_every_mean(self) -> Self:
        _check_rising([band.at_least for band in self.delta], "delta bands")
        if self.delta and self.delta[0].at_least:
            raise expected("start the delta bands at 0", "delta は at_least = 0 から始めてください")
        return self


class Fuel(Rule):
    """燃料費調整. Without a formula, the unit price is that of the area's utility."""

    formula: FuelFormula | None = None
    rebased_from: YearMonth | None = None


class Procurement(Rule):
    """調達調整費."""

    refund_below: Quantity
    charge_above: Quantity
    from_month: YearMonth | None = None
    add_tax: bool = False

    @model_validator(mode="after")
    def _thresholds_in_order(self) -> Self:
        if self.refund_below > self.charge_above:
            raise expected(
                "refund_below must not be above charge_above",
                "refund_below は charge_above 以下にしてください",
            )
        return self


class CapacityFee(Rule):
    """供給能力維持費, with its yearly reconciliation (年次再算定調整金)."""

    from_month: YearMonth | None = None
    reconciliation_clause: Words
    carry_clause: Words


class Levy(Rule):
    """再生可能エネルギー発電促進賦課金."""

    reduction_clause: Words


class OutageDiscount(Rule):
    """制限・中止割引."""

    percent_per_day: Percent
    least_minutes: Count
    free_planned_days: Count


class Fee(Rule):
    yen: Count
    tax: Literal["included", "added", "none"]


class CancellationFee(Fee):
    """解約違約金: outside each term's renewal months (更新月), or within the first years."""

    causes: tuple[Cause, ...]
    term_months: int | None = Field(default=None, ge=1, le=600)
    renewal_months: PositiveInteger = 2
    within_years: int | None = Field(default=None, ge=1, le=50)

    @model_validator(mode="after")
    def _timed_one_way(self) -> Self:
        if (self.term_months is None) == (self.within_years is None):
            raise expected(
                "give exactly one of term_months and within_years",
                "term_months か within_years の一方を指定してください",
            )
        return self


class BreachNotice(Rule):
    days: Count


class FraudPenalty(Rule):
    """違約金 for fraudulent use."""

    times: PositiveInteger
    most_periods_if_unknown: PositiveInteger


class LateInterest(Rule):
    """延滞利息."""

    percent_a_year: Percent


class SmallBills(Rule):
    below_yen: Count


class Tariff(Section):
    id: Slug
    name: Words
    area: Area
    prices_include_tax_percent: Count = 10
    proration: Proration
    rounding: TotalRounding
    suspension: Rule | None = None
    fuel: Fuel | None = None
    procurement: Procurement | None = None
    capacity_fee: CapacityFee | None = None
    levy: Levy
    outage: OutageDiscount | None = None
    statement_fee: Fee | None = None
    single_statement_fee: Fee | None = None
    contract_fee: Fee | None = None
    cancellation_fee: CancellationFee | None = None
    late_notice: Rule | None = None
    breach_notice: BreachNotice | None = None
    pair_limit: Rule
    agreed_usage: Rule
    fraud: FraudPenalty
    late_interest: LateInterest | None = None
    small_bills: SmallBills | None = None
    plans: dict[Slug, Plan] = Field(min_length=1)

    __hash__ = object.__hash__  # As for a plan.

    @model_validator(mode="after")
    def _fuel_covers_own_area(self) -> Self:
        if self.fuel and self.fuel.formula and self.area not in self.fuel.formula.constants:
            raise expected(
                f"add fuel.formula.constants.{self.area}, the tariff's own area",
                f"fuel.formula.constants.{self.area} を追加してください",
            )
        return self
