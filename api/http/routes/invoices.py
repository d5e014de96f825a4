"""Invoices as PDF, and the search of those issued."""

from io import BytesIO
from itertools import islice
from typing import Annotated
from zipfile import ZipFile, ZipInfo

from fastapi import Query, Response
from starlette.exceptions import HTTPException

from api.downloads import download, file_of, with_warnings
from api.http.guard import routers
from api.http.parameters import (
    MAX_PAGE,
    AfterNumber,
    BillNumber,
    First,
    Last,
    Limit,
    MonthFilter,
    Page,
    page,
)
from api.http.service import TheLedger, TheService
from kenshin.results.invoices import FoundBill

reader, operator = routers("invoices")


@reader.get("/invoices")
def search_invoices(
    ledger: TheLedger,
    first: First = None,
    last: Last = None,
    min_total: int | None = None,
    max_total: int | None = None,
    customer: Annotated[
        str | None, Query(description="Any part of a name, past or present, or of a number.")
    ] = None,
    after: AfterNumber = 0,
    limit: Limit = 100,
) -> Page[FoundBill]:
    """Every revision issued, by number (電子帳簿保存法). Each range includes both its ends."""
    found = ledger.invoices.search(
        first_date=first,
        last_date=last,
        min_total=min_total,
        max_total=max_total,
        customer=customer,
        after=after,
        limit=limit + 1,
    )
    return page(found, limit, lambda each: each.bill)


@reader.get("/invoices/{number}", **file_of("application/pdf"))
def get_invoice(ledger: TheLedger, number: BillNumber) -> Response:
    """The same bytes whenever it is asked for."""
    pdf = ledger.invoices.pdf(number)
    return with_warnings(download(pdf.file_name, "application/pdf", [pdf.content]), pdf.warnings)


@reader.get("/exports/invoices", **file_of("application/zip"))
async def export_invoices(
    ledger: TheLedger,
    service: TheService,
    contract: str | None = None,
    month: MonthFilter = None,
    all_revisions: bool = False,
    first: First = None,
    last: Last = None,
) -> Response:
    """One PDF for each current revision, or for each issued in a range of dates; up to 1,000."""

    def export() -> Response:
        if first or last:
            numbers = ledger.invoices.numbers(
                contract=contract, month=month, first_date=first, last_date=last
            )
        else:
            bills = ledger.bills(contract, month, all_revisions=all_revisions)
            numbers = [each.bill for each in islice(bills, MAX_PAGE + 1) if each.bill]
        if len(numbers) > MAX_PAGE:
            raise HTTPException(
                422,
                f"That is over {MAX_PAGE:,} invoices. Name a contract or a month, or list"
                " /v1/bills and get each from /v1/invoices/{number}.",
            )
        content, warnings = BytesIO(), []
        with ZipFile(content, "w") as archive:
            for pdf in map(ledger.invoices.pdf, numbers):
                archive.writestr(ZipInfo(pdf.file_name), pdf.content)
                warnings += pdf.warnings
        response = download("invoices.zip", "application/zip", [content.getvalue()])
        return with_warnings(response, dict.fromkeys(warnings))

    return await service.survey(export)
