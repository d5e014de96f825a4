"""A month's end: the returns, the accrual, the reconciliation and the close."""

from typing import Annotated

from fastapi import Path, Response
from pydantic import BaseModel, Field

from api.downloads import download, file_of
from api.http.endpoints import slow
from api.http.guard import accounting_router, routers
from api.http.parameters import AfterNumber, AsOf, BillMonth, Limit, Page, part_of
from api.http.service import TheLedger
from kenshin.results.closing import (
    Accrual,
    MonthClose,
    Reconciliation,
    ReturnLine,
    Returns,
    Unbilled,
)
from tariffs.fields import Words, YearMonth

_, operator = routers("books")
accounting = accounting_router("books")

CalendarMonth = Annotated[YearMonth, Path(examples=["2024-06"])]


class UnbilledPage(Unbilled):
    next: str | None = Field(description="Send it as `after`. Null on the last page.")


class Closing(BaseModel, extra="forbid"):
    month: YearMonth


class Accruing(Closing):
    reason: Words | None = Field(default=None, description="Needed to correct an accrual.")


class AccrualWithdrawal(Closing):
    reason: Words


@accounting.get("/returns/{month}")
@slow
def get_returns(ledger: TheLedger, month: BillMonth, as_of: AsOf = None) -> Returns:
    """電力取引報, the levy owed to OCCTO and the subsidy claim, with corrections apart."""
    return ledger.books.returns(month, as_of=as_of)


@accounting.get("/returns/{month}/bills")
@slow
def list_return_bills(
    ledger: TheLedger,
    month: BillMonth,
    as_of: AsOf = None,
    after: AfterNumber = 0,
    limit: Limit = 100,
) -> Page[ReturnLine]:
    """The bills behind every figure. Give the returns' `position` as `as_of` on each page."""
    lines = ledger.books.return_bills(month, as_of=as_of)
    return part_of(lines, after, limit)


@accounting.get("/exports/returns/{month}", **file_of("text/csv"))
@slow
def export_return_bills(ledger: TheLedger, month: BillMonth, as_of: AsOf = None) -> Response:
    sheet = ledger.books.returns_sheet(month, as_of=as_of)
    return download(f"returns-{month}.csv", "text/csv; charset=utf-8", [sheet])


@accounting.get("/unbilled/{month}")
@slow
def get_unbilled(
    ledger: TheLedger,
    month: CalendarMonth,
    as_of: AsOf = None,
    after: AfterNumber = 0,
    limit: Limit = 100,
) -> UnbilledPage:
    """The estimate of usage not yet billed at a month's end. Every page has the totals."""
    found = ledger.books.unbilled(month, as_of=as_of)
    return UnbilledPage(**dict(found) | dict(part_of(found.items, after, limit)))


@accounting.get("/exports/unbilled/{month}", **file_of("text/csv"))
@slow
def export_unbilled(ledger: TheLedger, month: CalendarMonth, as_of: AsOf = None) -> Response:
    sheet = ledger.books.unbilled_sheet(month, as_of=as_of)
    return download(f"unbilled-{month}.csv", "text/csv; charset=utf-8", [sheet])


@accounting.get("/reconciliation/{month}")
@slow
def get_reconciliation(ledger: TheLedger, month: CalendarMonth) -> Reconciliation:
    """The month's receivables by the journal and by the accounts. Look at `agrees`."""
    return ledger.books.reconcile(month)


@operator.post("/books/accrue")
@slow
def accrue(ledger: TheLedger, asked: Accruing) -> Accrual:
    """Posts the estimate on the month's last day, and reverses it on the next."""
    return ledger.books.accrue(asked.month, reason=asked.reason)


@operator.post("/books/withdraw-accrual")
@slow
def withdraw_accrual(ledger: TheLedger, asked: AccrualWithdrawal) -> Accrual:
    return ledger.books.withdraw_accrual(asked.month, reason=asked.reason)


@operator.post("/books/close")
@slow
def close_month(ledger: TheLedger, asked: Closing) -> MonthClose:
    """Closes the month and every month before it, for good."""
    return ledger.books.close_and_reconcile(asked.month)
