"""Contracts, and the plans that they could be on."""

import datetime as dt

from pydantic import Field

from kenshin.results.base import Message, Result
from kenshin.results.bills import BandView, LineView


class ContractView(Result):
    """With its latest recorded plan, name and address."""

    contract: str
    supply_point: str | None
    plan: str
    start_date: dt.date
    end_date: dt.date | None
    customer: str | None
    name: str | None
    kana: str | None
    address: str | None


class MonthTotals(Result):
    """Of the current revisions."""

    month: str
    bills: int
    revisions: int = Field(description="Issued after the first.")
    kwh: int
    total: int


class PlanView(Result):
    plan: str
    name: str
    tariff_name: str
    area: str
    supply: str
    unit: str | None
    amperes: list[int] = Field(description="The capacities that an ampere plan offers.")
    bands: dict[str, str] = Field(default={}, description="Time-of-use bands: name and label.")
    options: dict[str, str] = Field(default={}, description="Each with its discount's label.")


class Quote(Result):
    plan: str
    plan_name: str
    month: str
    from_date: dt.date = Field(serialization_alias="from")
    to_date: dt.date = Field(serialization_alias="to")
    kwh: int
    lines: list[LineView]
    total: int
    tax: int
    tax_percent: int
    bands: list[BandView] = []
    notes: list[str] = Field(default=[], description="What was assumed.")


class RankedPlan(Result):
    plan: str
    name: str
    capacity: str
    current: bool
    total: int | None = Field(description="Electricity charges and statement fees, as billed.")
    saving: int | None = Field(description="Against the current plan, before any one-off fee.")
    contract_fee: int
    reason: Message | None = Field(description="Why it has no total.")


class LeavingCost(Result):
    """What ending the contract on a day would cost."""

    date: dt.date
    cause: str
    cancellation_fee: int
    clause: str | None
    free_from: dt.date = Field(description="The first day from `date` on which it costs nothing.")
    next_free_month: str


class Comparison(Result):
    contract: str
    months: list[str]
    kwh: int
    plans: list[RankedPlan] = Field(description="Cheapest first.")
    leaving: LeavingCost | None = Field(description="Null if the contract has ended.")
