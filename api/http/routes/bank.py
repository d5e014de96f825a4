"""Debits, cards, refunds, transfers and store payments. Banks' and agents' files come in through /v1/files."""

from typing import Annotated

from fastapi import Path, Query, Response
from pydantic import BaseModel, Field, StrictBool

from api.downloads import download, file_of, with_warnings
from api.http.endpoints import slow
from api.http.guard import routers
from api.http.parameters import After, AfterNumber, Contract, Limit, Page, page, part_of
from api.http.service import TheLedger
from kenshin.results.bank import (
    DebitRequestView,
    DebitsRequested,
    DebitView,
    PayerView,
    RefundRequestView,
    RefundsRequested,
    SiteView,
    StorePaymentView,
    TransferView,
)
from tariffs.fields import Day, PositiveInteger, Words

reader, operator = routers("bank")
Everything = Annotated[bool, Query(alias="all", description="Those dealt with too.")]
RequestNumber = Annotated[int, Path(examples=[1])]


class DebitsAsked(BaseModel, extra="forbid"):
    date: Day = Field(description="The day of the debit (引落日).", examples=["2024-07-29"])
    dry_run: StrictBool = False


class Reasoned(BaseModel, extra="forbid"):
    reason: Words


class RefundsAsked(BaseModel, extra="forbid"):
    date: Day = Field(description="The day of the transfer (振込指定日).", examples=["2024-07-29"])
    contracts: list[Words] = Field(default=[], description="By default, all that are due back.")
    dry_run: StrictBool = False


class RefundsCancelled(Reasoned):
    contract: Words | None = Field(default=None, description="Only this one's refund.")


class Deciding(BaseModel, extra="forbid"):
    reason: Words | None = Field(default=None, description="Needed to change an earlier decision.")


class Placing(Deciding):
    contract: Words = Field(examples=["C1"])


class Assigning(Placing):
    remember: StrictBool = Field(default=True, description="Assign this payer's later transfers.")


class Splitting(Deciding):
    shares: dict[Words, PositiveInteger] = Field(
        description="Yen by contract.", examples=[{"C1": 5000}]
    )


class Confirming(BaseModel, extra="forbid"):
    transfers: list[Words] | None = Field(
        description="Null for every proposed match.", examples=[None]
    )
    remember: StrictBool = True


@operator.post("/debit-requests")
def request_debits(ledger: TheLedger, asked: DebitsAsked) -> DebitsRequested:
    """Records a request for what direct-debit customers owe and no open request asks for."""
    return ledger.bank.request_debits(asked.date, dry_run=asked.dry_run)


@operator.post("/card-requests")
def request_cards(ledger: TheLedger, asked: DebitsAsked) -> DebitsRequested:
    """The same for card customers. It is listed, fetched and cancelled as a debit request."""
    return ledger.bank.request_cards(asked.date, dry_run=asked.dry_run)


@reader.get("/debit-requests")
def list_debit_requests(
    ledger: TheLedger, after: AfterNumber = 0, limit: Limit = 100
) -> Page[DebitRequestView]:
    return part_of(ledger.bank.debit_requests(), after, limit)


@reader.get("/debit-requests/{number}/file", **file_of("application/octet-stream"))
@slow
def get_debit_file(ledger: TheLedger, number: RequestNumber) -> Response:
    """The Zengin file for the bank, or the card agent's CSV: the same bytes every time.

    `Kenshin-Warning` headers say what has come to speak against sending it.
    """
    bank = ledger.bank
    content = bank.debit_file(number)
    by_card = any(each.method == "credit_card" for each in bank.debits(request=number, limit=1))
    name = f"cards-{number}.csv" if by_card else f"debits-{number}.txt"
    file = download(name, "application/octet-stream", [content])
    return with_warnings(file, bank.check_request(number))


@operator.post("/debit-requests/{number}/cancel")
def cancel_debit_request(
    ledger: TheLedger, number: RequestNumber, asked: Reasoned
) -> DebitRequestView:
    """Frees the debts of a request that the bank will not answer, for the next to ask for."""
    return ledger.bank.cancel_request(number, reason=asked.reason)


@reader.get("/debits")
def list_debits(
    ledger: TheLedger,
    request: int | None = None,
    contract: str | None = None,
    failed: Annotated[bool, Query(description="Only those not collected.")] = False,
    excessive: Annotated[bool, Query(description="Only open ones above what is owed.")] = False,
    after: After = "",
    limit: Limit = 100,
) -> Page[DebitView]:
    """In the order asked for, each with the bank's answer."""
    found = ledger.bank.debits(
        request=request,
        contract=contract,
        failed=failed,
        excessive=excessive,
        after=after,
        limit=limit + 1,
    )
    return page(found, limit, lambda debit: debit.reference)


@reader.get("/transfers")
def list_transfers(
    ledger: TheLedger,
    everything: Everything = False,
    after: After = "",
    limit: Limit = 100,
) -> Page[TransferView]:
    """Those that wait to be assigned, oldest first."""
    found = ledger.bank.transfers(everything=everything, after=after, limit=limit + 1)
    return page(found, limit, lambda transfer: transfer.id)


@operator.post("/transfers/{id:id}/assign")
def assign_transfer(ledger: TheLedger, id: str, asked: Assigning) -> TransferView:
    """Makes it a contract's payment."""
    return ledger.bank.assign(id, asked.contract, reason=asked.reason, remember=asked.remember)


@operator.post("/transfers/{id:id}/split")
def split_transfer(ledger: TheLedger, id: str, asked: Splitting) -> TransferView:
    """Shares it among contracts. The shares must come to its whole."""
    return ledger.bank.split(id, asked.shares, reason=asked.reason)


@operator.post("/transfers/confirm")
def confirm_transfers(ledger: TheLedger, asked: Confirming) -> Page[TransferView]:
    """Pays in transfers as proposed, all or none."""
    done = ledger.bank.confirm(asked.transfers, remember=asked.remember)
    return Page(items=done, next=None)


@operator.post("/transfers/{id:id}/dismiss")
def dismiss_transfer(ledger: TheLedger, id: str, asked: Reasoned) -> TransferView:
    """Takes off the list a transfer that is no customer's payment."""
    return ledger.bank.dismiss(id, reason=asked.reason)


@operator.post("/transfers/{id:id}/reopen")
def reopen_transfer(ledger: TheLedger, id: str, asked: Reasoned) -> TransferView:
    """Undoes an assignment or a dismissal."""
    return ledger.bank.reopen(id, reason=asked.reason)


@reader.get("/transfers/{id:id}")
def get_transfer(ledger: TheLedger, id: str) -> TransferView:
    return ledger.bank.transfer(id)


@reader.get("/contracts/{contract:id}/sites")
def list_sites(ledger: TheLedger, contract: Contract) -> Page[SiteView]:
    """The contracts that are billed together with it, the lead first. Empty if it is alone."""
    return Page(items=SiteView.each_of(ledger.bank.sites(contract)), next=None)


@reader.get("/contracts/{contract:id}/payers")
def list_payers(ledger: TheLedger, contract: Contract) -> Page[PayerView]:
    """The names under which transfers go to this contract without a clerk."""
    return Page(items=ledger.bank.payers(contract), next=None)


@operator.post("/contracts/{contract:id}/payers/forget")
def forget_payers(ledger: TheLedger, contract: Contract, asked: Reasoned) -> Page[PayerView]:
    """Answers with those forgotten."""
    forgotten = ledger.bank.forget_payers(contract, reason=asked.reason)
    return Page(items=forgotten, next=None)


@reader.get("/store-payments")
def list_store_payments(
    ledger: TheLedger,
    everything: Everything = False,
    after: After = "",
    limit: Limit = 100,
) -> Page[StorePaymentView]:
    """Payments at convenience stores that are not final, or lack a contract."""
    found = ledger.bank.store_payments(everything=everything, after=after, limit=limit + 1)
    return page(found, limit, lambda payment: payment.id)


@operator.post("/store-payments/{id:id}/assign")
def assign_store_payment(ledger: TheLedger, id: str, asked: Placing) -> StorePaymentView:
    """Makes a final one a contract's payment."""
    return ledger.bank.assign_store_payment(id, asked.contract, reason=asked.reason)


@operator.post("/refund-requests")
def request_refunds(ledger: TheLedger, asked: RefundsAsked) -> RefundsRequested:
    """Records refunds of the credit that is due back, for a transfer file."""
    return ledger.bank.request_refunds(asked.date, contracts=asked.contracts, dry_run=asked.dry_run)


@reader.get("/refund-requests")
def list_refund_requests(
    ledger: TheLedger, after: AfterNumber = 0, limit: Limit = 100
) -> Page[RefundRequestView]:
    return part_of(ledger.bank.refund_requests(), after, limit)


@reader.get("/refund-requests/{number}/file", **file_of("application/octet-stream"))
def get_refund_file(ledger: TheLedger, number: RequestNumber) -> Response:
    """The Zengin 総合振込 file of its refunds that stand."""
    content = ledger.bank.refund_file(number)
    return download(f"refunds-{number}.txt", "application/octet-stream", [content])


@operator.post("/refund-requests/{number}/cancel")
def cancel_refunds(
    ledger: TheLedger, number: RequestNumber, asked: RefundsCancelled
) -> RefundRequestView:
    """Restores the credit of a request that was not sent, or of one transfer that came back."""
    return ledger.bank.cancel_refunds(number, reason=asked.reason, contract=asked.contract)
