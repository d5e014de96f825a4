"""Contracts, and the plans that they could be on."""

from typing import Annotated

from fastapi import Query
from pydantic import BaseModel, Field, StrictBool

from api.http.fact_schema import Exact, Facts
from api.http.guard import routers
from api.http.parameters import (
    After,
    AfterNumber,
    AsOf,
    Contract,
    Limit,
    OnDay,
    Page,
    page,
    part_of,
)
from api.http.service import TheLedger
from kenshin.results.contracts import Comparison, ContractView, LeavingCost, PlanView, Quote
from kenshin.results.events import EventView
from kenshin.results.runs import HeldContract
from tariffs.fields import (
    Count,
    Day,
    Name,
    Percent,
    Positive,
    PositiveInteger,
    Quantity,
    ReadingDay,
    YearMonth,
)
from tariffs.sections import Cause, PaymentMethod

reader, operator = routers("contracts")


class QuoteRequest(BaseModel, extra="forbid"):
    plan: str = Field(examples=["ft-hokuriku/b"])
    month: YearMonth = Field(examples=["2024-06"])
    kwh: Annotated[Quantity, Exact] = Field(examples=[260])
    capacity: Annotated[Positive, Exact] | None = Field(default=None, examples=[30])
    reading_day: ReadingDay = 15
    power_factor: Annotated[Percent, Exact] | None = None
    load_factor: Annotated[Percent, Exact] | None = None
    paper_statement: StrictBool = False
    bands_kwh: dict[Name, Count] | None = Field(
        default=None, description="By band. Without it, the kWh are spread evenly over the day."
    )
    options: list[Name] = []
    payment_method: PaymentMethod | None = None
    bill_number: PositiveInteger = Field(default=1, description="For a discount that ends.")
    what_if: Facts = Field(default=[], description="Indices that are not yet out.")


@reader.get("/plans")
def list_plans(
    ledger: TheLedger, date: OnDay = None, after: AfterNumber = 0, limit: Limit = 100
) -> Page[PlanView]:
    """Those on offer in the day's month."""
    return part_of(ledger.plans(date), after, limit)


@reader.post("/quote")
def quote(ledger: TheLedger, asked: QuoteRequest) -> Quote:
    """A whole month on a plan, without a contract. It records nothing, so a reader may ask."""
    return ledger.quote(**dict(asked))


@reader.get("/contracts")
def list_contracts(
    ledger: TheLedger,
    search: Annotated[
        str, Query(description="Any part of a contract, supply point, customer, name or kana.")
    ] = "",
    after: After = "",
    limit: Limit = 100,
) -> Page[ContractView]:
    found = ledger.contracts(search, after=after, limit=limit + 1)
    return page(found, limit, lambda each: each.contract)


@reader.get("/contracts/{contract:id}/timeline")
def get_timeline(
    ledger: TheLedger,
    contract: Contract,
    as_of: AsOf = None,
    after: AfterNumber = 0,
    limit: Limit = 100,
) -> Page[EventView]:
    """Its events, bills included, in the order in which they were recorded.

    Days of half hours may share a position. They stay on one page, which may then pass `limit`.
    """
    events = [each for each in ledger.timeline(contract, as_of=as_of) if each.position > after]
    last = events[:limit][-1].position if events else 0
    return page(events, sum(each.position <= last for each in events), lambda each: each.position)


@reader.get("/contracts/{contract:id}/plans")
def compare_plans(ledger: TheLedger, contract: Contract, date: OnDay = None) -> Comparison:
    """Ranks the plans open to it on its last twelve months, with the cost of leaving."""
    return ledger.compare_plans(contract, date)


@reader.get("/contracts/{contract:id}/leaving")
def get_cost_of_leaving(
    ledger: TheLedger,
    contract: Contract,
    date: OnDay = None,
    cause: Cause = "customer",
    notice_date: Day | None = None,
) -> LeavingCost:
    return ledger.leaving(contract, date, cause=cause, notice_date=notice_date)


@reader.get("/contracts/{contract:id}/hold")
def get_hold(ledger: TheLedger, contract: Contract) -> HeldContract | None:
    """Why the last run that looked at it held it. Null if it did not."""
    return ledger.hold(contract)


@reader.get("/contracts/{contract:id}")
def get_contract(ledger: TheLedger, contract: Contract) -> ContractView:
    return ledger.contract(contract)
