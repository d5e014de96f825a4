"""Recording facts, as JSON or in files."""

from typing import Annotated

from fastapi import Body, File, Query, Response, UploadFile

from api.downloads import download, file_of
from api.http.fact_schema import FactsBody
from api.http.guard import routers
from api.http.parameters import AfterNumber, Limit, Page, part_of
from api.http.service import TheLedger
from kenshin import Upload
from kenshin.formats.facts.templates import template
from kenshin.results.headers import HeaderView
from kenshin.results.imports import ImportResult

reader, operator = routers("facts")
Reason = Annotated[str | None, Query(description="For corrections that give none of their own.")]
DryRun = Annotated[bool, Query(description="Check everything, and record nothing.")]


@operator.post("/facts")
def record_facts(
    ledger: TheLedger,
    facts: FactsBody,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> ImportResult:
    """All or none. A fact that the ledger already has is skipped."""
    return ledger.record(facts, reason=reason, dry_run=dry_run)


@operator.post("/files")
def import_files(
    ledger: TheLedger,
    file: Annotated[list[UploadFile], File(description="One part for each file.")],
    reason: Reason = None,
    dry_run: DryRun = False,
) -> ImportResult:
    """Whatever `kenshin import` reads. The files are checked together, and recorded all or none."""
    uploads = [Upload(each.filename or "(upload)", each.file.read()) for each in file]
    return ledger.import_files(*uploads, reason=reason, dry_run=dry_run)


@reader.get("/headers")
def list_headers(ledger: TheLedger, after: AfterNumber = 0, limit: Limit = 100) -> Page[HeaderView]:
    """What the office's own headers stand for."""
    return part_of(ledger.headers.all(), after, limit)


@operator.post("/headers")
def map_headers(
    ledger: TheLedger,
    meanings: Annotated[dict[str, str], Body(examples=[{"ご利用量": "kwh", "担当": "ignore"}])],
) -> ImportResult:
    """From each header to a field, a header known for one, or `ignore`. Later imports use them."""
    return ledger.headers.map(meanings)


@operator.delete("/headers")
def forget_header(ledger: TheLedger, header: str) -> ImportResult:
    return ledger.headers.forget(header)


@reader.get("/templates/{type}", **file_of("text/csv"))
def get_template(type: str) -> Response:
    """A sheet to fill in, for a type of fact such as `reading`."""
    return download(f"{type}.csv", "text/csv; charset=utf-8", [template(type)])
