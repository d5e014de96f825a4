"""Debits, refunds, transfers and store payments, as people and programs are shown them."""

import datetime as dt
from typing import Literal

from pydantic import Field

from domain.bank import RequestMethod
from kenshin.results.base import Message, Result

DebitStatus = Literal["open", "collected", "failed", "cancelled"]
TransferStatus = Literal["waiting", "assigned", "dismissed", "cancelled", "debit_run"]


class DebitRequestView(Result):
    request: int
    date: dt.date = Field(description="The day of the debit (引落日).")
    status: Literal["open", "answered", "cancelled"] = Field(
        description="Open until every debit has its result, or the request is cancelled."
    )
    debits: int
    yen: int
    collected: int
    collected_yen: int
    failed: int
    failed_yen: int
    method: RequestMethod = "direct_debit"


class LeftOut(Result):
    """A sum that a request or a notice passes over."""

    contract: str
    yen: int
    reason: Message


class DebitsRequested(Result):
    request: DebitRequestView | None = Field(description="Null if there was nothing to ask for.")
    left_out: list[LeftOut]
    dry_run: bool
    warnings: list[Message] = Field(default=[], description="To look into before it is sent.")
    items: list["DebitView"] = Field(default=[], description="In a dry run, what it would ask for.")


class DebitView(Result):
    reference: str = Field(description="The request's number and its line, ten digits each.")
    request: int
    date: dt.date
    contract: str
    yen: int
    bills: list[int]
    status: DebitStatus
    code: int | None = Field(description="The bank's 振替結果コード.")
    reason: Message | None = Field(description="Why the bank did not collect it.")
    method: RequestMethod
    record: str = Field(
        description="Its 顧客番号 or 取引番号 in the file. Contracts billed together share one."
    )


class RemittanceView(Result):
    contract: str
    yen: int
    refund: str = Field(description="The id of its refund.")
    cancelled: bool


class RefundRequestView(Result):
    request: int
    date: dt.date = Field(description="The day of the transfer (振込指定日).")
    yen: int = Field(description="Without what was cancelled.")
    items: list[RemittanceView]


class RefundsRequested(Result):
    request: RefundRequestView | None = Field(description="Null if there was nothing to return.")
    left_out: list[LeftOut]
    dry_run: bool
    warnings: list[Message]


class StorePaymentView(Result):
    id: str
    date: dt.date = Field(description="The day on which the customer paid (収納日).")
    yen: int
    status: Literal["preliminary", "paid", "cancelled", "unmatched"] = Field(
        description="Unmatched is final, but for a slip that this ledger did not print."
    )
    contract: str | None
    bill: int | None


class Suggestion(Result):
    contract: str
    name: str | None


class PayerView(Result):
    contract: str
    payer: str
    transfer: str = Field(description="The one on which a clerk confirmed it.")


class Share(Result):
    """The part of a transfer that pays one contract."""

    contract: str
    yen: int


class TransferView(Result):
    id: str
    date: dt.date
    yen: int = Field(description="Negative on a cancellation whose transfer is not known.")
    payer: str | None
    payer_code: str | None
    edi: str | None
    memo: str | None
    account: str = Field(description="The retailer's bank, branch and number, if the file says.")
    status: TransferStatus
    contract: str | None = Field(description="The contract that it is assigned to, or the first.")
    reason: Message | None = Field(description="Why it waits, or is no customer's payment.")
    suggestions: list[Suggestion]
    shares: list[Share] = Field(description="What it paid to each contract.")
    proposed: list[Share] = Field(description="What confirming it would pay, if a match is likely.")
    warnings: list[Message] = []


class SiteView(Result):
    """One of the contracts that are billed together."""

    contract: str
    lead: bool

    @classmethod
    def each_of(cls, sites: list[str]) -> list["SiteView"]:
        return [cls(contract=each, lead=each == sites[0]) for each in sites]
