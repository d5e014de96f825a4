"""Direct debits and transfers. The bank's own files come in through /v1/files."""

from typing import Annotated

from fastapi import Path, Query, Response
from pydantic import BaseModel, Field, StrictBool

from api.downloads import download, file_of
from api.http.guard import routers
from api.http.parameters import After, AfterNumber, Limit, Page, page, part_of
from api.http.service import TheLedger, TheService
from kenshin.results.bank import DebitRequestView, DebitsRequested, DebitView, TransferView
from tariffs.fields import Day, Words

reader, operator = routers("bank")
RequestNumber = Annotated[int, Path(examples=[1])]


class DebitsAsked(BaseModel, extra="forbid"):
    date: Day = Field(description="The day of the debit (引落日).", examples=["2024-07-29"])
    dry_run: StrictBool = False


class Reasoned(BaseModel, extra="forbid"):
    reason: Words


class Assigning(BaseModel, extra="forbid"):
    contract: Words = Field(examples=["C1"])
    reason: Words | None = Field(default=None, description="Needed to change an earlier decision.")


@operator.post("/debit-requests")
async def request_debits(
    ledger: TheLedger, service: TheService, asked: DebitsAsked
) -> DebitsRequested:
    """Records a request for what direct-debit customers owe and no open request asks for."""
    return await service.write(ledger.bank.request_debits, asked.date, dry_run=asked.dry_run)


@reader.get("/debit-requests")
def list_debit_requests(
    ledger: TheLedger, after: AfterNumber = 0, limit: Limit = 100
) -> Page[DebitRequestView]:
    return part_of(ledger.bank.debit_requests(), after, limit)


@reader.get("/debit-requests/{number}/file", **file_of("application/octet-stream"))
def get_debit_file(ledger: TheLedger, number: RequestNumber) -> Response:
    """The Zengin file for the bank: the same bytes every time."""
    content = ledger.bank.debit_file(number)
    return download(f"debits-{number}.txt", "application/octet-stream", [content])


@operator.post("/debit-requests/{number}/cancel")
async def cancel_debit_request(
    ledger: TheLedger, service: TheService, number: RequestNumber, asked: Reasoned
) -> DebitRequestView:
    """Frees the debts of a request that the bank will not answer, for the next to ask for."""
    return await service.write(ledger.bank.cancel_request, number, reason=asked.reason)


@reader.get("/debits")
def list_debits(
    ledger: TheLedger,
    request: int | None = None,
    contract: str | None = None,
    failed: Annotated[bool, Query(description="Only those not collected.")] = False,
    after: After = "",
    limit: Limit = 100,
) -> Page[DebitView]:
    """In the order asked for, each with the bank's answer."""
    found = ledger.bank.debits(
        request=request, contract=contract, failed=failed, after=after, limit=limit + 1
    )
    return page(found, limit, lambda debit: debit.reference)


@reader.get("/transfers")
def list_transfers(
    ledger: TheLedger,
    everything: Annotated[bool, Query(alias="all", description="Those dealt with too.")] = False,
    after: After = "",
    limit: Limit = 100,
) -> Page[TransferView]:
    """Those that wait to be assigned, oldest first."""
    found = ledger.bank.transfers(everything=everything, after=after, limit=limit + 1)
    return page(found, limit, lambda transfer: transfer.id)


@operator.post("/transfers/{id:id}/assign")
async def assign_transfer(
    ledger: TheLedger, service: TheService, id: str, asked: Assigning
) -> TransferView:
    """Makes it a contract's payment."""
    return await service.write(ledger.bank.assign, id, asked.contract, reason=asked.reason)


@operator.post("/transfers/{id:id}/dismiss")
async def dismiss_transfer(
    ledger: TheLedger, service: TheService, id: str, asked: Reasoned
) -> TransferView:
    """Takes off the list a transfer that is no customer's payment."""
    return await service.write(ledger.bank.dismiss, id, reason=asked.reason)


@operator.post("/transfers/{id:id}/reopen")
async def reopen_transfer(
    ledger: TheLedger, service: TheService, id: str, asked: Reasoned
) -> TransferView:
    """Undoes an assignment or a dismissal."""
    return await service.write(ledger.bank.reopen, id, reason=asked.reason)


@reader.get("/transfers/{id:id}")
def get_transfer(ledger: TheLedger, id: str) -> TransferView:
    return ledger.bank.transfer(id)
