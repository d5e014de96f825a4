"""Accounts, the journal feed, and the reports that it is reconciled with."""

from typing import Annotated

from fastapi import Query, Response
from pydantic import BaseModel, Field

from api.downloads import download, file_of, with_warnings
from api.http.endpoints import slow
from api.http.guard import TheRole, accounting_router, routers
from api.http.parameters import (
    AfterNumber,
    Contract,
    First,
    Last,
    Limit,
    MonthFilter,
    OnDay,
    Page,
    part_of,
)
from api.http.service import TheLedger
from domain.books import JournalEncoding, JournalFormat, Role, Title
from kenshin.results.books import (
    Ageing,
    BooksView,
    JournalPage,
    MonthSummary,
    Statement,
    TrialBalance,
)
from tariffs.fields import Day, Words

reader, operator = routers("books")
accounting = accounting_router("books")


class AgeingPage(Ageing):
    next: str | None = Field(description="Send it as `after`. Null on the last page.")


class AccountName(BaseModel, extra="forbid"):
    role: Role
    name: Title = Field(examples=["売掛金"])
    sub_account: Title | None = None
    reason: Words | None = Field(default=None, description="Needed to change a name again.")


@accounting.get("/journal")
def follow_journal(ledger: TheLedger, after: AfterNumber = 0, limit: Limit = 100) -> JournalPage:
    """Following `next` gives every entry exactly once and in order, across restarts and rebuilds."""
    return ledger.books.journal(after=after, limit=limit)


@accounting.get("/exports/journal", **file_of("text/csv"))
@slow
def export_journal(
    ledger: TheLedger,
    format: JournalFormat = "csv",
    first: First = None,
    last: Last = None,
    by_day: Annotated[bool, Query(description="One entry for each day.")] = False,
    encoding: Annotated[JournalEncoding | None, Query(description="Default: the layout's.")] = None,
) -> Response:
    file = ledger.books.export_journal(
        format, first_date=first, last_date=last, by_day=by_day, encoding=encoding
    )
    response = download(f"journal-{format}.csv", file.media_type, file)
    return with_warnings(response, file.warnings)


@accounting.get("/trial-balance")
def get_trial_balance(ledger: TheLedger, first: First = None, last: Last = None) -> TrialBalance:
    return ledger.books.trial_balance(first_date=first, last_date=last)


@accounting.get("/summary")
def get_summary(
    ledger: TheLedger,
    month: MonthFilter = None,
    by_bill_month: bool = False,
    after: AfterNumber = 0,
    limit: Limit = 100,
) -> Page[MonthSummary]:
    """By month and tariff. By posted month it ties to the journal."""
    return part_of(ledger.books.summary(month, by_bill_month=by_bill_month), after, limit)


@accounting.get("/ageing")
@slow
def get_ageing(
    ledger: TheLedger,
    role: TheRole,
    date: OnDay = None,
    after: AfterNumber = 0,
    limit: Limit = 100,
) -> AgeingPage:
    """Who was overdue at the end of a day. Every page has the whole ledger's totals.

    For an `accounting` token every `name` is null.
    """
    ageing = ledger.books.ageing(date, names=role != "accounting")
    return AgeingPage(**dict(ageing) | dict(part_of(ageing.items, after, limit)))


@reader.get("/contracts/{contract:id}/account")
def get_account(
    ledger: TheLedger,
    contract: Contract,
    date: Annotated[Day | None, Query(description="Stop at the end of this day.")] = None,
) -> Statement:
    """Debts, payments, credit and deposit."""
    return ledger.books.account(contract, date=date)


@accounting.get("/books")
def get_books(ledger: TheLedger) -> BooksView:
    """The last month closed, and the name of each account."""
    return ledger.books.settings()


@operator.post("/books/accounts")
def name_account(ledger: TheLedger, asked: AccountName) -> BooksView:
    """For entries posted from now on."""
    return ledger.books.name_account(**dict(asked))
