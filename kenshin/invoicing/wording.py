"""Dates, amounts and titles as a customer reads them."""

from datetime import date
from decimal import Decimal

from domain.bills import Bill
from kenshin.invoicing.invoice import Invoice, subtotals
from projections.debts import Debt
from tariffs.dates import Period, month_in_japanese

PAYMENT_METHODS = {
    "direct_debit": "口座振替",
    "credit_card": "クレジットカード",
    "bank_transfer": "銀行振込",
}


def day(value: date) -> str:
    return f"{value.year}年{value.month}月{value.day}日"


def days(period: Period) -> str:
    """Through the last day of use."""
    return f"{day(period.start_date)}〜{day(period.last_date)}"


def yen(amount: int | Decimal, *, signed: bool = False) -> str:
    return f"{amount:+,}円" if signed and amount else f"{amount or abs(amount):,}円"


def due(debt: Debt) -> str:
    return day(debt.due_date) if debt.due_date else "次回に合算"


def month(bill: Bill) -> str:
    return f"{month_in_japanese(bill.month)}分" if bill.month else ""


def reference(bill: Bill) -> str:
    return f"請求書番号 {bill.number}（{day(bill.date)}発行）"


def rate(percent: int | None) -> str:
    return f"{percent}%対象" if percent else "消費税の対象外（不課税）"


def title(invoice: Invoice) -> str:
    bill = invoice.bill
    name = ("電気料金" if bill.month else "") + ("返還明細書" if bill.total < 0 else "請求書")
    return name + ("（取消）" if bill.withdrawn else "（訂正）" if bill.corrects else "")


def legal_title(invoice: Invoice) -> str:
    """What it is under the Consumption Tax Act. Nothing, without an issuer or anything taxed."""
    if not (invoice.issuer and any(subtotals(invoice.bill))):
        return ""
    charges = "適格請求書（修正）" if invoice.corrected else "適格請求書"
    if not any(invoice.returned):  # It returns nothing, or nothing that was taxed.
        return charges
    return f"{charges} 兼 適格返還請求書" if invoice.bill.total > 0 else "適格返還請求書"
