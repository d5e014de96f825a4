"""A plan's unit prices for one bill month, worked out once for all its contracts."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

from msgspec import Struct

from tariffs.charges import capacity_fee, fuel, levy, procurement, subsidy
from tariffs.charges.capacity_fee import CapacityPrices
from tariffs.charges.fuel import FuelPrice
from tariffs.charges.procurement import Excess
from tariffs.charges.spot import spot_area
from tariffs.dates import Month, add_months
from tariffs.indices import Indices, Missing, UnitPrice, UnpricedError
from tariffs.model import Plan, Tariff
from tariffs.text import Text

P = ParamSpec("P")
R = TypeVar("R")


class PriceSheet(Struct, frozen=True, eq=False):
    """None where the tariff, or the month, has no such charge."""

    tariff: Tariff
    indices: Indices
    fuel: FuelPrice | None
    procurement: Excess | None
    subsidy: UnitPrice | None
    capacity: CapacityPrices | None
    levy: UnitPrice


def price_sheet(
    tariff: Tariff, plan: Plan, month: Month, indices: Indices
) -> PriceSheet | list[Missing]:
    """The month's prices, or everything that must be recorded first."""
    missing: list[Missing] = []

    def found(price: Callable[P, R], *args: P.args, **kwargs: P.kwargs) -> R | None:
        try:
            return price(*args, **kwargs)
        except UnpricedError as error:
            if isinstance(error.why, Text):
                raise
            missing.extend(error.why)
            return None

    area, excess, for_fuel, for_capacity = tariff.area, None, None, None
    if tariff.procurement:
        excess = found(procurement.price, tariff.procurement, indices, area, month)
    if tariff.fuel:
        if tariff.fuel.formula and tariff.fuel.formula.delta:  # Named even if fuel lacks more.
            found(procurement.month_means, indices, spot_area("area", area), add_months(month, -1))
        for_fuel = found(fuel.price, tariff.fuel, indices, area, month, plan.block_kwh)
    if rule := tariff.capacity_fee:
        for_capacity = found(capacity_fee.price, rule, indices, tariff.id, tariff.name, month)
    for_levy = found(levy.price, indices, month)
    if missing or not for_levy:
        return list(dict.fromkeys(missing))
    for_subsidy = subsidy.price(indices, month)
    return PriceSheet(tariff, indices, for_fuel, excess, for_subsidy, for_capacity, for_levy)
