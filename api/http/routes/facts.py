"""Recording facts, as JSON or in files."""

from typing import Annotated

from fastapi import Body, File, Query, Response, UploadFile

from api.downloads import download, file_of
from api.http.fact_schema import FactsBody
from api.http.guard import routers
from api.http.service import TheLedger, TheService
from kenshin import Upload
from kenshin.formats.facts.templates import template
from kenshin.results.headers import HeaderView
from kenshin.results.imports import ImportResult

reader, operator = routers("facts")
Reason = Annotated[str | None, Query(description="For corrections that give none of their own.")]
DryRun = Annotated[bool, Query(description="Check everything, and record nothing.")]


@operator.post("/facts")
async def record_facts(
    ledger: TheLedger,
    service: TheService,
    facts: FactsBody,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> ImportResult:
    """All or none. A fact that the ledger already has is skipped."""
    return await service.write(ledger.record, facts, reason=reason, dry_run=dry_run)


@operator.post("/files")
async def import_files(
    ledger: TheLedger,
    service: TheService,
    file: Annotated[list[UploadFile], File(description="One part for each file.")],
    reason: Reason = None,
    dry_run: DryRun = False,
) -> ImportResult:
    """Whatever `kenshin import` reads. The files are checked together, and recorded all or none."""
    uploads = [Upload(each.filename or "(upload)", await each.read()) for each in file]
    return await service.write(ledger.import_files, *uploads, reason=reason, dry_run=dry_run)


@reader.get("/headers")
def list_headers(ledger: TheLedger) -> list[HeaderView]:
    """What the office's own headers stand for."""
    return ledger.headers.all()


@operator.post("/headers")
async def map_headers(
    ledger: TheLedger,
    service: TheService,
    meanings: Annotated[dict[str, str], Body(examples=[{"ご利用量": "kwh", "担当": "ignore"}])],
) -> ImportResult:
    """From each header to a field, a header known for one, or `ignore`. Later imports use them."""
    return await service.write(ledger.headers.map, meanings)


@operator.delete("/headers")
async def forget_header(ledger: TheLedger, service: TheService, header: str) -> ImportResult:
    return await service.write(ledger.headers.forget, header)


@reader.get("/templates/{type}", **file_of("text/csv"))
def get_template(type: str) -> Response:
    """A sheet to fill in, for a type of fact such as `reading`."""
    return download(f"{type}.csv", "text/csv; charset=utf-8", [template(type)])
