"""Invoices as PDF, and the search of those issued."""

from collections.abc import Iterator
from io import BytesIO
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated
from zipfile import ZipFile, ZipInfo

from fastapi import Query, Response
from starlette.exceptions import HTTPException

from api.downloads import download, file_of, with_warnings
from api.http.endpoints import slow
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
from api.http.service import TheLedger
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
@slow
def export_invoices(
    ledger: TheLedger,
    contract: str | None = None,
    month: MonthFilter = None,
    all_revisions: bool = False,
    first: First = None,
    last: Last = None,
) -> Response:
    """One PDF for each current revision, or for each issued in a range of dates; up to 1,000."""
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


@reader.get("/exports/statement", **file_of("application/pdf"))
def export_statement(ledger: TheLedger, contract: str, month: str) -> Response:
    """The one statement over a month's bills, for the sites billed together with this contract."""
    pdf = ledger.invoices.statement(contract, month)
    return with_warnings(download(pdf.file_name, "application/pdf", [pdf.content]), pdf.warnings)


@reader.get("/exports/mailing", **file_of("application/zip"))
@slow
def export_mailing(
    ledger: TheLedger,
    contract: str | None = None,
    month: MonthFilter = None,
    first: First = None,
    last: Last = None,
    print_file: Annotated[bool, Query(description="One PDF for the printer.")] = False,
    paper_only: Annotated[bool, Query(description="Leave out the paperless.")] = False,
) -> Response:
    """Invoices to be sent, their statements, and the sheet of who gets which.

    As separate files, up to 1,000; as a print file, any number.
    """
    invoices = ledger.invoices
    numbers = invoices.numbers(contract=contract, month=month, first_date=first, last_date=last)
    if len(numbers) > MAX_PAGE and not print_file:
        raise HTTPException(
            422, f"That is over {MAX_PAGE:,} files. Ask for fewer, or for a print_file."
        )
    with TemporaryDirectory() as scratch:
        folder = Path(scratch, "mailing")
        out = folder / "invoices.pdf" if print_file else folder
        written = (invoices.print_file if print_file else invoices.mailing)(
            numbers, out, paper_only=paper_only, workers=None
        )
        response = download("mailing.zip", "application/zip", _zipped(folder))
    return with_warnings(response, written.warnings)


def _zipped(folder: Path) -> Iterator[bytes]:
    path = folder.with_suffix(".zip")
    with ZipFile(path, "w") as archive:
        for each in sorted(folder.iterdir()):
            archive.write(each, each.name)
    with path.open("rb") as file:
        yield from iter(lambda: file.read(2**20), b"")
