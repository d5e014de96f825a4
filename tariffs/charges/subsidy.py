"""国の電気料金支援: the state's discount on each kWh, in the months that have one."""

from tariffs.dates import Month
from tariffs.indices import Indices, UnitPrice
from tariffs.lines import Line
from tariffs.money import to_sen

CLAUSE = "国の電気・ガス料金支援"  # It is the state's, and in no retailer's terms.


def price(indices: Indices, month: Month) -> UnitPrice | None:
    found = indices.subsidy(month)
    return UnitPrice(found.value, (found.source,)) if found else None


def line(unit: UnitPrice, kwh: int) -> Line:
    amount, step = to_sen(kwh * unit.yen)
    return unit.line("subsidy", -amount, CLAUSE, f"{kwh}kWh × -{unit}{step}")
