"""What a month's end gives: the returns, the unbilled usage and the reconciliation."""

import datetime as dt

from pydantic import Field

from kenshin.results.base import Amount, Message, Result
from kenshin.results.books import BooksView
from projections.returns import SupplyKind
from projections.unbilled import Method
from tariffs.areas import Area


class Sales(Result):
    """A row of 電力取引報."""

    area: Area
    supply: SupplyKind
    kwh: int
    yen: int = Field(description="The electricity charge, without tax or the levy.")
    contracts: int


class ReturnFigures(Result):
    sales: list[Sales]
    levy_payable: int = Field(description="Owed to OCCTO: less reductions, and without tax.")
    levy_reductions: int = Field(description="With tax.")
    levy_billed: int = Field(description="With tax, less reductions, and cut on each bill.")
    subsidy: int = Field(description="The discount given, with tax.")
    subsidy_without_tax: int
    subsidy_booked: int = Field(description="As the journal has it: cut on each bill.")


class ReturnCorrection(ReturnFigures):
    """What later revisions change in one bill month's figures."""

    month: str
    reported_in: str = Field(description="The month whose return carries it.")
    bills: list[int]


class Returns(ReturnFigures):
    month: str
    closed: bool = Field(description="Then its figures and `corrections` can no longer change.")
    position: int = Field(description="Ask as of it to get the same again.")
    corrections: list[ReturnCorrection] = Field(
        description="To earlier months. They are not in this month's own figures."
    )
    later_corrections: list[ReturnCorrection] = Field(
        description="To this month, which later returns carry."
    )
    amended: ReturnFigures = Field(description="This month's bills as they now stand.")
    warnings: list[Message]


class ReturnLine(Result):
    """What one revision of a bill adds to a return. Its yen include tax."""

    reported_in: str
    month: str
    contract: str
    bill: int
    revision: int
    date: dt.date
    area: Area
    supply: SupplyKind
    tax_percent: int
    contracts: int
    kwh: int
    charge: int = Field(description="The electricity charge without the levy.")
    levy: Amount = Field(description="kWh × the unit price.")
    levy_reduction: int
    levy_billed: int
    subsidy: Amount
    subsidy_booked: int


class UnbilledLine(Result):
    contract: str
    from_date: dt.date
    last_date: dt.date
    days: int
    measured_days: int = Field(description="Those with a reading or all of their half hours.")
    method: Method
    kwh: Amount
    yen_a_day: Amount
    yen_a_kwh: Amount
    yen: int


class Accrual(Result):
    month: str
    date: dt.date
    reversal_date: dt.date
    contracts: int
    kwh: int
    yen: int = Field(description="The estimate, without tax or the levy.")
    accrued: int | None = Field(description="What the journal holds for the month, if anything.")
    posted: bool = Field(default=False, description="Whether this call changed that.")
    position: int = Field(description="Ask as of it to get the same estimate again.")
    warnings: list[Message]


class Unbilled(Accrual):
    items: list[UnbilledLine]


class Receivables(Result):
    """opening + brought_in + billed − paid + refunded − given_up should be closing."""

    opening: int
    brought_in: int = Field(description="Opening balances from another system.")
    billed: int
    paid: int = Field(description="With deposits set against debts.")
    refunded: int
    given_up: int = Field(description="Waived, written off or assigned.")
    closing: int


class ContractDifference(Result):
    """How far a contract's balance moved in the month, on each side."""

    contract: str
    journal: int
    accounts: int


class Reconciliation(Result):
    month: str
    closed: bool
    agrees: bool
    journal: Receivables
    accounts: Receivables
    differences: list[Message]
    contracts: list[ContractDifference] = Field(description="The first 100 that differ.")
    warnings: list[Message]


class MonthClose(BooksView):
    reconciliation: Reconciliation
