"""What each bill adds to the monthly returns, and which month's return takes it.

Every revision counts in exactly one return, so the returns of all months add up to the bills.
"""

import datetime as dt
from collections.abc import Mapping
from decimal import Decimal
from operator import add, sub
from typing import Literal, NamedTuple

from domain.bills import Bill
from domain.market import Market, Offer
from projections.books import Books
from tariffs.areas import Area
from tariffs.dates import Month, levy_year, month_of
from tariffs.lines import electricity_charge, total_of
from tariffs.money import ZERO, tax_within

SupplyKind = Literal["lighting", "power"]
SUPPLY_NAMES: dict[SupplyKind, str] = {"lighting": "低圧電灯", "power": "低圧電力"}


class Heading(NamedTuple):
    """What bills are summed under. Tax comes off each rate's sum, not off each bill."""

    area: Area
    supply: SupplyKind
    tax_percent: int


class Figures(NamedTuple):
    """Of one bill or of many. The yen include tax."""

    contracts: int = 0
    kwh: int = 0
    charge: int = 0  # The electricity charge without the levy.
    levy: Decimal = ZERO  # kWh × the unit price, uncut.
    levy_reduction: int = 0
    levy_billed: int = 0
    subsidy: Decimal = ZERO
    subsidy_booked: int = 0  # The journal cuts each bill's to the yen.

    def plus(self, other: "Figures", sign: int = 1) -> "Figures":
        return Figures._make(map(add if sign > 0 else sub, self, other))


def return_month(bill_month: Month, *, first_date: dt.date, date: dt.date, books: Books) -> Month:
    """The return that takes a revision of this date, given the books when it was issued.

    A bill's own month takes it until that month, and the one in which the bill first went out,
    are over. After that, or once the month is closed, a return may have been filed.
    """
    posted = month_of(max(date, books.first_open_date))
    is_open = bill_month >= month_of(books.first_open_date)
    return bill_month if is_open and posted <= max(bill_month, month_of(first_date)) else posted


def change_by(bill: Bill, previous: Bill | None, market: Market) -> dict[Heading, Figures]:
    """Two headings where a revision moves the bill to another area, supply or rate."""
    changes: dict[Heading, Figures] = {}
    for each, sign in ((previous, -1), (bill, 1)):
        if each and each.supply and not each.withdrawn:
            heading, figures = _figures_of(each, market.as_of(each.rated_at))
            changes[heading] = changes.get(heading, Figures()).plus(figures, sign)
    return {heading: figures for heading, figures in changes.items() if any(figures)}


def _figures_of(bill: Bill, market: Market) -> tuple[Heading, Figures]:
    assert bill.supply
    assert bill.month
    offer, unit = _offer_of(bill, market), market.indices.levy(levy_year(bill.month))
    assert unit, "no bill is issued without the levy"
    levy = int(total_of(bill.lines, "levy", "levy_reduction"))
    subsidy = ZERO - total_of(bill.lines, "subsidy")
    return Heading(offer.tariff.area, offer.plan.supply, bill.tax_percent), Figures(
        contracts=1,
        kwh=bill.supply.kwh,
        charge=electricity_charge(bill.lines) - levy,
        levy=bill.supply.kwh * unit.value,
        levy_reduction=-int(total_of(bill.lines, "levy_reduction")),
        levy_billed=levy,
        subsidy=subsidy,
        subsidy_booked=int(subsidy),
    )


def _offer_of(bill: Bill, market: Market) -> Offer:
    assert bill.supply
    versions = market.versions_of(bill.supply.plan)
    return ([each for each in versions if each.source in bill.supply.sources] or versions)[-1]


def without_tax(yen: int | Decimal, percent: int) -> int:
    """yen ÷ 1.1, cut toward zero so that a correction mirrors what it takes back."""
    return int(Decimal(yen) * 100 // (100 + percent))


def levy_payable(by_rate: Mapping[int, Figures]) -> int:
    """納付金: kWh × the unit price, less reductions, less the tax in it."""
    owed = {rate: int(each.levy) - each.levy_reduction for rate, each in by_rate.items()}
    return sum(yen - tax_within(yen, rate) for rate, yen in owed.items())
