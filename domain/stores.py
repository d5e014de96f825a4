"""Paying at a convenience store (コンビニ収納): the agent, a slip's barcode, and the agent's reports."""

import datetime as dt
import re
from collections.abc import Sequence
from functools import partial
from typing import Annotated, Literal, NamedTuple

from pydantic import AfterValidator, Field

from domain.bank import BankFact, digits
from domain.bills import Bill
from domain.events import Event, current
from domain.facts import Fact
from domain.money import Payment
from domain.ways_to_pay import in_force
from tariffs.fields import Count, Day, Name, PositiveInteger, Words, expected

STORE_PAYMENT = "store-"
MOST_YEN = 300_000  # Stores take no more.
STAMP_FROM_YEN = 50_000  # Without tax: from here the receipt needs a revenue stamp (収入印紙).


class CollectionAgent(Fact):
    """収納代行会社. One with a date serves the bills from that day."""

    topic = "collection_agent"
    title = "収納代行会社"
    shelf = "office"
    key = ("date",)
    dated_by = "date"

    company_code: Annotated[str, AfterValidator(partial(digits, length=6))] = Field(
        title="収納代行会社コード"
    )
    client_code: Annotated[str, AfterValidator(partial(digits, length=5))] = Field(
        title="収納企業コード"
    )
    name: Words | None = Field(default=None, title="収納代行会社名")
    grace_days: Count = Field(
        default=0,
        le=365,
        title="取扱期限までの日数",
        description="How long after the due date stores still take a slip.",
    )
    date: Day | None = Field(default=None, title="適用日")

    def last_day(self, due_date: dt.date) -> dt.date:
        """取扱期限: the last day on which a store takes a slip."""
        return due_date + dt.timedelta(days=self.grace_days)


def agent_of(
    office: Sequence[Event[object]], *, position: int, day: dt.date
) -> CollectionAgent | None:
    """The agent for a bill of this date, as on record at a position."""
    agent = in_force(current(office, position), CollectionAgent, day)
    return agent.body if agent else None


def check_digit(body: str) -> str:
    weighted = sum(int(digit) * (1 if place % 2 else 3) for place, digit in enumerate(body[::-1]))
    return str(-weighted % 10)


def barcode(
    agent: CollectionAgent, bill: Bill, *, yen: int, due_date: dt.date | None
) -> str | None:
    """The 44 digits of a GS1-128 slip that asks these yen for a bill, if a store would take them.

    The slip's number is the bill's, so the agent's report needs nothing else to find it.
    """
    if not 0 < yen <= MOST_YEN:
        return None
    last_day = f"{agent.last_day(due_date):%y%m%d}" if due_date else "999999"
    tax = bill.tax * min(yen, bill.total) // bill.total if bill.total > 0 else 0
    body = (
        f"91{agent.company_code}{agent.client_code}{bill.number:016}{min(bill.revision - 1, 9)}"
        f"{last_day}{yen - tax >= STAMP_FROM_YEN:d}{yen:06}"
    )
    return body + check_digit(body)


class PaymentSlip(NamedTuple):
    """What a barcode says."""

    codes: tuple[str, str]  # The agent's company code and its client's.
    number: int
    reissued: int
    yen: int

    @classmethod
    def of(cls, code: str) -> "PaymentSlip":
        return cls((code[2:8], code[8:13]), int(code[13:29]), int(code[29]), int(code[37:43]))


def _barcode(text: str) -> str:
    if not (re.fullmatch("91[0-9]{42}", text) and PaymentSlip.of(text).yen):
        raise expected(
            "expected the slip's 44 digits, starting 91",
            "91 で始まる44桁のバーコードを入力してください",
        )
    if check_digit(text[:-1]) != text[-1]:
        raise expected(
            "the check digit does not match; download the file again, and import it unedited",
            "チェックデジットが合いません。ダウンロードし直し、編集せずに取り込んでください",
        )
    return text


ReportKind = Literal["preliminary", "final", "cancelled"]  # 速報, 確報 and 速報取消


class StoreReport(BankFact):
    """The agent's word on one payment at a till. Only the final one is money."""

    topic = "store_report"
    title = "コンビニ収納データ"
    key = ("date", "time", "barcode", "kind")
    dated_by = "date"

    kind: ReportKind = Field(title="収納データ種別")
    date: Day = Field(title="収納日")
    time: Annotated[str, AfterValidator(partial(digits, length=4))] = Field(title="収納時刻")
    barcode: Annotated[str, AfterValidator(_barcode)] = Field(title="バーコード情報")
    store: Name | None = Field(default=None, title="コンビニ店舗コード")
    remittance_date: Day | None = Field(default=None, title="振込予定日")
    # The ledger gives these two, if the slip is one of its own.
    contract: Name | None = Field(default=None, title="契約番号")
    bill: PositiveInteger | None = Field(default=None, title="請求番号")

    @property
    def slip(self) -> PaymentSlip:
        return PaymentSlip.of(self.barcode)

    @property
    def paid(self) -> str:
        """The id of the payment at the till, which all its reports share."""
        return f"{self.date:%Y%m%d}-{self.time}-{self.slip.number}-{self.slip.yen}"


def store_payment(report: StoreReport, contract: str) -> Payment:
    """Dated when the customer paid, though the agent remits it later."""
    return Payment(
        id=STORE_PAYMENT + report.paid,
        contract=contract,
        date=report.date,
        yen=report.slip.yen,
        bill=report.bill if contract == report.contract else None,
        via="convenience_store",
    )


def awaiting_final(reports: Sequence[Event[StoreReport]]) -> list[Event[StoreReport]]:
    """The 速報 that no 確報 or 取消 has followed, in whatever order their files came."""
    closed = {each.body.paid for each in reports if each.body.kind != "preliminary"}
    return [each for each in reports if each.body.paid not in closed]
