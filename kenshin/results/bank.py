"""Direct debits (口座振替) and transfers received (振込入金), as people and programs are shown them."""

import datetime as dt
from typing import Literal

from pydantic import Field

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


class LeftOut(Result):
    """A debt that a request does not ask for."""

    contract: str
    yen: int
    reason: Message


class DebitsRequested(Result):
    request: DebitRequestView | None = Field(description="Null if there was nothing to ask for.")
    left_out: list[LeftOut]
    dry_run: bool


class DebitView(Result):
    reference: str = Field(description="The 顧客番号 of its record in the file.")
    request: int
    date: dt.date
    contract: str
    yen: int
    bills: list[int]
    status: DebitStatus
    code: int | None = Field(description="The bank's 振替結果コード.")
    reason: Message | None = Field(description="Why the bank did not collect it.")


class Suggestion(Result):
    contract: str
    name: str | None


class TransferView(Result):
    id: str
    date: dt.date
    yen: int = Field(description="Negative on a cancellation whose transfer is not known.")
    payer: str | None
    payer_code: str | None
    edi: str | None
    memo: str | None
    account: str = Field(description="The retailer's: bank, branch and number.")
    status: TransferStatus
    contract: str | None = Field(description="The contract that it is assigned to.")
    reason: Message | None = Field(description="Why it waits, or is no customer's payment.")
    suggestions: list[Suggestion]
