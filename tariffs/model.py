"""What a tariff file can say. A rule that a file leaves out does not apply to its plans.

Each kind of price has its keys in its own module, in `charges`. Here they are put together.
"""

from functools import cached_property
from typing import Literal, Self

from pydantic import Field, model_validator

from tariffs.areas import Area
from tariffs.charges.bands import check_against
from tariffs.charges.basic import Basic
from tariffs.charges.calendar import NO_HOLIDAYS, Calendar
from tariffs.charges.capacity_fee import CapacityFee
from tariffs.charges.discounts import Discount
from tariffs.charges.energy import Energy
from tariffs.charges.fuel import Fuel
from tariffs.charges.levy import Levy
from tariffs.charges.minimum import MinimumCharge, MinimumMonthly
from tariffs.charges.procurement import Procurement
from tariffs.charges.rounding import TotalRounding
from tariffs.charges.spot import Spot
from tariffs.charges.standing_discounts import LoadFactor, OutageDiscount, PowerFactor
from tariffs.charges.surcharges import Surcharge
from tariffs.fields import Count, Percent, Positive, PositiveInteger, Words
from tariffs.proration import Proration
from tariffs.sections import Cause, Rule, Section, Slug, Unit, check_one_of, wrong


class Capacity(Rule):
    """契約電流・契約容量・契約電力."""

    unit: Unit
    least: Positive | None = None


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
    energy: Energy | None = None
    spot: Spot | None = None
    surcharges: tuple[Surcharge, ...] = ()
    discounts: tuple[Discount, ...] = ()
    minimum_monthly: MinimumMonthly | None = None
    power_factor: PowerFactor | None = None
    load_factor: LoadFactor | None = None
    ratchet: Ratchet | None = None
    demand_based: Rule | None = None
    set_with_lighting: Rule | None = None

    @cached_property
    def by_time(self) -> bool:
        """Whether it matters when a kWh was used."""
        return bool(self.spot or (self.energy and self.energy.bands))

    @cached_property
    def block_kwh(self) -> int | None:
        return self.minimum_charge.kwh if self.minimum_charge else None

    @cached_property
    def by_demand(self) -> bool:
        """Whether it has a rule that goes by the contract's kW."""
        per_kw = self.energy and any(tier.up_to_per_kw for tier in self.energy.tiers)
        return bool(self.ratchet or self.demand_based or self.load_factor or per_kw)

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        unit = self.capacity.unit if self.capacity else None
        if not (self.energy or self.spot):
            raise wrong("energy", "give energy, or spot", "energy か spot を指定してください")
        if (self.basic and not unit) or (self.minimum_charge and unit):
            raise wrong(
                "capacity" if unit else "basic",
                "give capacity with basic, or minimum_charge alone, or neither charge",
                "basic には capacity が必要です。minimum_charge は単独で指定してください",
            )
        if self.basic and not self.basic.steps and bool(self.basic.by_amperes) != (unit == "A"):
            raise wrong(
                "basic",
                'by_amperes and unit = "A" go together',
                'by_amperes は unit = "A" と組で使います',
            )
        if self.by_demand and unit not in ("kVA", "kW"):
            raise wrong(
                "capacity",
                "ratchet, demand_based, load_factor and up_to_per_kw need a unit of kVA or kW",
                "ratchet・demand_based・load_factor・up_to_per_kw は kVA か kW のプラン用です",
            )
        if self.minimum_charge and self.energy:
            self._check_block(self.minimum_charge, self.energy)
        return self

    @staticmethod
    def _check_block(block: MinimumCharge, energy: Energy) -> None:
        if block.kwh and (energy.bands or energy.tiers[0].yen is not None):
            raise wrong(
                "minimum_charge.kwh",
                "a minimum charge can cover kWh only of tiers with prices, not of bands or a flat"
                " block; give 0, and make those kWh a first tier with yen = 0",
                "時間帯別料金や定額の段階がある場合、最低料金の kwh は 0 にしてください。"
                "含まれる kWh は yen = 0 の第1段階で表します",
            )
        if energy.tiers and (up_to := energy.tiers[0].up_to) and up_to <= block.kwh:
            raise wrong(
                "energy.tiers.0.up_to",
                "the first tier must end above the minimum charge's kWh",
                "第1段階の上限は最低料金の kWh より大きくしてください",
            )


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
        check_one_of(self, "term_months", "within_years")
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
    calendar: Calendar | None = None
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

    @property
    def days(self) -> Calendar:
        return self.calendar or NO_HOLIDAYS

    @model_validator(mode="after")
    def _plans_fit(self) -> Self:
        if self.fuel:
            has_blocks = any(plan.minimum_charge for plan in self.plans.values())
            self.fuel.check_for(self.area, has_blocks=has_blocks)
        for key, plan in self.plans.items():
            if plan.energy and plan.energy.bands:
                check_against(plan.energy.bands, self.days, f"plans.{key}.energy.bands")
        return self

    @model_validator(mode="after")
    def _area_has_a_price(self) -> Self:
        if self.area != "okinawa":
            return self
        if self.fuel and self.fuel.formula and self.fuel.formula.delta:
            raise wrong(
                "fuel.formula.delta",
                "δ goes by the area's JEPX price, and 沖縄 has none",
                "δはエリアプライスで決まりますが、沖縄にはエリアプライスがありません",
            )
        spots = {f"plans.{key}.spot": plan.spot for key, plan in self.plans.items()}
        for key, rule in {"procurement": self.procurement, **spots}.items():
            if rule and rule.price == "area":
                raise wrong(
                    f"{key}.price",
                    '沖縄 has no JEPX area price; give price = "system"',
                    '沖縄にはエリアプライスがありません。price = "system" を指定してください',
                )
        return self
