"""All that an invoice says."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from domain.bank import BankAccount
from domain.bills import Bill
from domain.invoicing import InvoiceMessage, WheelingReference
from domain.issuer import Issuer
from domain.meter import Reading
from domain.stores import CollectionAgent
from domain.terms import PaymentMethod
from domain.ways_to_pay import VirtualAccount
from kenshin.invoicing.under_way import UnderWay
from projections.demands import BroughtForward, Demand, Waived
from projections.recipients import Recipient
from tariffs.dates import Month
from tariffs.lines import total_of
from tariffs.text import Text

NO_ISSUER = Text(
    "No issuer is on record, so this is not a qualified invoice (適格請求書). Import one, such as"
    ' {"type": "issuer", "name": "…", "registration_number": "T…"}, or fill in'
    " `kenshin template issuer`; then export again.",
    "発行者が未登録のため、適格請求書になっていません。「請求書の発行者」（事業者名と登録番号）を"
    "取り込んでから、もう一度出力してください。",
)
NO_NAME = Text(
    "the contract had no name when it was issued, or the name has been erased, and a qualified"
    " invoice needs its recipient's. Record `name`, and then a `reissue`.",
    "発行時に契約名義がなかったか、その後に消去されたため、適格請求書に必要な宛名がありません。"
    "契約名義を登録し、再発行してください。",
)


class Subtotal(NamedTuple):
    yen: int = 0  # With its tax.
    tax: int = 0


Subtotals = dict[int | None, Subtotal]  # By the tax rate; None is outside tax (不課税).


def subtotals(bill: Bill | None) -> Subtotals:
    if bill is None:
        return {}
    untaxed = int(total_of(line for line in bill.lines if not line.taxed))
    found: Subtotals = {}
    if bill.total != untaxed or bill.supply:
        found[bill.tax_percent] = Subtotal(bill.total - untaxed, bill.tax)
    if untaxed or not found:
        found[None] = Subtotal(untaxed)
    return found


class Payer(NamedTuple):
    """Who pays and how: the contract itself, or the lead of those that are billed together."""

    recipient: Recipient
    is_group: bool
    bank_account: BankAccount | None
    virtual_account: VirtualAccount | None

    @property
    def method(self) -> PaymentMethod | None:
        return self.recipient.payment_method


class Slip(NamedTuple):
    agent: CollectionAgent
    barcode: str
    yen: int
    last_day: date


@dataclass(frozen=True, kw_only=True)
class Invoice:
    bill: Bill
    issuer: Issuer | None
    recipient: Recipient
    payer: Payer
    demand: Demand
    brought: BroughtForward
    under_way: list[UnderWay]
    slip: Slip | None
    other_slips: bool  # It asks for nothing itself, and what is owed has slips of its own.
    usage: dict[Month, int | None]  # kWh for the chart; None where there was no bill.
    reading: Reading | None
    next_reading_date: date | None
    charge_dates: dict[int, date]  # Of its money facts, which one-off charges cite, by position.
    reasons: dict[int, list[str]]  # By number: why it, and each revision that it settles, changed.
    wheeling: WheelingReference | None
    messages: list[InvoiceMessage]

    @property
    def corrected(self) -> Bill | None:
        return self.revised_by(self.bill)

    def revised_by(self, revision: Bill) -> Bill | None:
        earlier = reversed(self.demand.bills) if revision.corrects else ()
        return next((each for each in earlier if each.number == revision.corrects), None)

    @property
    def companions(self) -> list[Bill]:
        """The other bills that are sent with it."""
        sent = (each for each in self.demand.together if not each.settled_next)
        return [each for each in sent if each.number != self.bill.number]

    @property
    def is_last(self) -> bool:
        return self.demand.bills[-1].number == self.bill.number

    @property
    def settles(self) -> list[Bill]:
        """The revisions that it is the first to tell the customer of (翌月精算)."""
        return self.brought.settled if self.is_last and not self.bill.settled_next else []

    @property
    def waives(self) -> list[Waived]:
        """The waivers that it is the return invoice for."""
        sent = [each.number for each in self.demand.together if not each.settled_next]
        return self.brought.waived if sent[-1:] == [self.bill.number] else []

    @property
    def debit_date(self) -> date | None:
        """For sites that are billed together, only their statement names the day."""
        is_debited = self.payer.method == "direct_debit" and not self.payer.is_group
        return self.demand.debit_date if is_debited and self.demand.yen else None

    @property
    def due_date(self) -> date | None:
        """That of what is left of its own month; failing that, of the total's last part."""
        own = (debt for debt in self.demand.account.unpaid if debt.bill)
        dues = [debt.due_date for debt in own if debt.bill and debt.bill.key == self.bill.key]
        return max(filter(None, dues), default=max(self.demand.by_due_date, default=None))

    @property
    def by_post(self) -> bool:
        """Whether it is wanted on paper: asked for, paid for, or needed at a till."""
        paid_for = any(line.kind == "statement_fee" for line in self.bill.lines)
        asked = self.recipient.paper_statement or self.payer.recipient.paper_statement
        return bool(asked or paid_for or self.slip) and not self.bill.settled_next

    @property
    def returned(self) -> Subtotals:
        """What it gives back (返還), as positive amounts. Empty if nothing."""
        now = subtotals(self.bill)
        for before in subtotals(self.corrected), {}:  # A refund made smaller is still a refund.
            less = {}
            for rate in now | before:
                old, new = before.get(rate, Subtotal()), now.get(rate, Subtotal())
                if old.yen != new.yen:
                    less[rate] = Subtotal(old.yen - new.yen, old.tax - new.tax)
            taxed = sum(each.yen for rate, each in less.items() if rate)
            if taxed > 0 or sum(each.yen for each in less.values()) > 0:
                return less if taxed < 0 else {r: s for r, s in less.items() if r or s.yen > 0}
        return {}

    @property
    def warnings(self) -> list[Text]:
        unnamed = [] if self.recipient.name else [about_bill(self.bill, NO_NAME)]
        return unnamed if self.issuer else [NO_ISSUER, *unnamed]


def about_bill(bill: Bill, warning: Text) -> Text:
    return Text(
        f"Bill {bill.number} ({bill.contract}): {warning.en}",
        f"請求書 {bill.number}（{bill.contract}）: {warning.ja}",
    )
