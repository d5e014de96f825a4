"""An invoice's titles and terms, as a customer reads them."""

from typing import Literal

from domain.bills import Bill
from kenshin.formats.pdf.wording import day
from kenshin.invoicing.invoice import Invoice, subtotals
from tariffs.dates import Month, month_in_japanese

Purpose = Literal["corrects", "withdraws", "reissues", "calls_in"]
# What a revision adds to the title, and what it does to the invoice before.
_REVISIONS: dict[Purpose, tuple[str, str]] = {
    "corrects": ("（訂正）", "を訂正する"),
    "withdraws": ("（取消）", "を取り消す"),
    "reissues": ("（再発行）", "を再発行する"),
    "calls_in": ("（繰越分）", "で次回に繰り越していた料金をご請求する"),
}
TO_PAY = "今回のお支払額"
UNDER_WAY = "お手続き中・入金確認中の額"
STATEMENT = (
    "おまとめのご案内"  # Not 請求書: each bill stays the qualified invoice, with its own tax.
)
PAYMENT_METHODS = {
    "direct_debit": "口座振替",
    "credit_card": "クレジットカード",
    "bank_transfer": "銀行振込",
    "convenience_store": "コンビニエンスストア",
}


def month(bill: Bill) -> str:
    return of_month(bill.month) if bill.month else ""


def of_month(month: Month) -> str:
    return f"{month_in_japanese(month)}分"


def reference(bill: Bill) -> str:
    return f"請求書番号 {bill.number}（{day(bill.date)}発行）"


def rate(percent: int | None) -> str:
    return f"{percent}%対象" if percent else "消費税の対象外（不課税）"


def title(invoice: Invoice) -> str:
    bill = invoice.bill
    name = ("電気料金" if bill.month else "") + ("返還明細書" if bill.total < 0 else "請求書")
    return name + (_REVISIONS[purpose(bill)][0] if bill.corrects else "")


def purpose(revision: Bill) -> Purpose:
    if revision.withdrawn:
        return "withdraws"
    if revision.change or not (revision.called_in or revision.reissued):
        return "corrects"
    return "calls_in" if revision.called_in else "reissues"


def is_correction(bill: Bill) -> bool:
    """Whether it has a before and an after."""
    return bool(bill.corrects) and purpose(bill) in ("corrects", "withdraws")


def opening(revision: Bill, corrected: Bill) -> str:
    does = _REVISIONS[purpose(revision)][1]
    if purpose(revision) == "calls_in" and corrected.settled_next and corrected.change < 0:
        does = "で次回に繰り越していた減額分を精算する"
    return f"本書は、{reference(corrected)}{does}ものです。"


def legal_title(invoice: Invoice) -> str:
    """What it is under the Consumption Tax Act. Nothing, without an issuer or anything taxed."""
    is_taxed, returns = any(subtotals(invoice.bill)), any(invoice.returned)
    waives = any(sales.tax_percent for each in invoice.waives for sales in each.sales)
    titles = []
    if is_taxed and not (returns and invoice.bill.total <= 0):
        titles.append("適格請求書（修正）" if invoice.corrected else "適格請求書")
    if waives or (is_taxed and returns):
        titles.append("適格返還請求書")
    return " 兼 ".join(titles) if invoice.issuer else ""
