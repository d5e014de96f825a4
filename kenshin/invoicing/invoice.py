"""All that an invoice says, gathered from the log as it stood when the bill was issued."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from domain.bills import Bill
from domain.events import of_type
from domain.issuer import Issuer, issuer_of
from domain.money import MoneyFact
from kenshin.accounting.statement import end_of
from kenshin.store.dossiers import dossiers
from kenshin.store.log import Log, shelf
from kenshin.store.store import Store
from projections.accounts import replay_account
from projections.debts import Debt, Due, due_dates
from projections.recipients import Recipient, recipient_of
from tariffs.dates import Month, add_months
from tariffs.lines import total_of
from tariffs.text import Text

CHART_MONTHS = 13
NO_ISSUER = Text(
    "No issuer is on record, so this is not a qualified invoice (適格請求書). Import one, such as"
    ' {"type": "issuer", "name": "…", "registration_number": "T…"}, or fill in'
    " `kenshin template issuer`; then export again.",
    "発行者が未登録のため、適格請求書になっていません。「請求書の発行者」（事業者名と登録番号）を"
    "取り込んでから、もう一度出力してください。",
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


@dataclass(frozen=True, kw_only=True)
class Invoice:
    bill: Bill
    corrected: Bill | None  # The revision before.
    issuer: Issuer | None
    recipient: Recipient
    usage: dict[Month, int | None]  # kWh for the chart; None where there was no bill.
    charge_dates: dict[int, date]  # Of the facts behind one-off charges, by position.
    debt: Debt | None  # What this bill adds to the account, less any credit that met it.
    collected: list[Debt]  # Unpaid small bills that fall due with this one.
    outstanding: list[Debt]  # What is unpaid of the month's earlier revisions.
    balance: int  # Of the whole account, with this bill. Negative is credit.

    @property
    def to_pay(self) -> int:
        return sum(debt.unpaid for debt in (self.debt, *self.collected) if debt)

    @property
    def deferred(self) -> bool:
        """Whether it is a small bill, left to be collected with the next."""
        return bool(self.debt and self.debt.unpaid and not self.debt.due_date)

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
        number, contract = self.bill.number, self.bill.contract
        unnamed = Text(
            f"Bill {number}: contract {contract} had no name when it was issued, and a qualified"
            " invoice needs its recipient's. Record `name` for the bills to come.",
            f"請求書 {number}: 発行時に契約 {contract} の契約名義がなく、適格請求書に必要な宛名が"
            "ありません。今後の請求のために契約名義を登録してください。",
        )
        return ([] if self.issuer else [NO_ISSUER]) + ([] if self.recipient.name else [unnamed])


def invoice_of(store: Store, log: Log, bill: Bill) -> Invoice:
    position = log.tx.value("SELECT position FROM bills WHERE number = ?", bill.number)
    dossier = next(dossiers(log, [bill.contract], position))
    bills = [event.body for event in dossier.issued(position)]
    ended = end_of(dossier, store.market(log, bill.rated_at))

    # Only payments up to the bill's date count, but every bill before it, however dated.
    money = [event for event in dossier.money(position) if event.body.date <= bill.date]
    account = replay_account(bills, money, ended=ended)
    debts = account.debts
    earlier = [(d.bill, d) for d in debts if d.bill and d.bill is not bills[-1] and d.unpaid]
    dues = due_dates([Due.of(each) for each in bills[:-1]], ended=ended)
    waiting = {each.number for each, due in zip(bills, dues, strict=False) if due is None}
    collected = [debt for each, debt in earlier if each.number in waiting and debt.due_date]

    sources = log.at({source for line in bill.lines if line.charge for source in line.sources})
    return Invoice(
        bill=bill,
        corrected=next((each for each in bills if each.number == bill.corrects), None),
        issuer=issuer_of(log.read([shelf("", "office")]), position=position, day=bill.date),
        recipient=recipient_of(dossier.events, bill.date),
        usage=_usage(bills),
        charge_dates={event.position: event.body.date for event in of_type(sources, MoneyFact)},
        debt=next((debt for debt in debts if debt.bill is bills[-1]), None),
        collected=collected,
        outstanding=[debt for each, debt in earlier if bill.corrects and each.month == bill.month],
        balance=account.balance,
    )


def _usage(bills: list[Bill]) -> dict[Month, int | None]:
    last = bills[-1].month
    if last is None:
        return {}
    kwh = {b.month: b.supply.kwh if b.supply and not b.withdrawn else None for b in bills}
    months = (add_months(last, back) for back in range(1 - CHART_MONTHS, 1))
    return {month: kwh.get(month) for month in months}
