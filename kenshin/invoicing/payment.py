"""What is left to pay, where that is not simply the total, and how to pay it."""

from reportlab.lib.units import mm
from reportlab.platypus import Flowable, Spacer

from kenshin.formats.pdf.typesetting import Typesetter, shaded
from kenshin.invoicing import wording
from kenshin.invoicing.invoice import Invoice
from kenshin.invoicing.wording import day, yen
from tariffs.money import plain

Rows = list[tuple[str, str]]


def payment(page: Typesetter, invoice: Invoice) -> list[Flowable]:
    bill, issuer = invoice.bill, invoice.issuer
    parts: list[Flowable] = []
    if rows := _balance(invoice) if bill.corrects else _amount_to_pay(invoice):
        columns = {f"{day(bill.date)}時点": 140.0, "金額": 40}
        parts += [page.table(columns, rows, shaded(-1)), Spacer(0, 1.5 * mm)]
    if (invoice.to_pay and not invoice.deferred) or (bill.corrects and invoice.balance > 0):
        if method := invoice.recipient.payment_method:
            parts.append(page.text(f"お支払方法：{wording.PAYMENT_METHODS[method]}"))
        if issuer and issuer.how_to_pay:
            parts.append(page.text(issuer.how_to_pay))
        if terms := bill.interest:
            interest = f"年{plain(terms.percent_a_year)}%の延滞利息を申し受けます（{terms.clause}）"
            parts.append(page.small(f"お支払期日を過ぎた場合は、{interest}。"))
    return page.section("お支払いについて", *parts)


def _amount_to_pay(invoice: Invoice) -> Rows:
    debt = invoice.debt
    rows = [
        (f"{wording.month(each.bill)}の繰越（請求書番号 {each.bill.number}）", yen(each.unpaid))
        for each in invoice.collected
        if each.bill
    ]
    if debt and (rows or invoice.to_pay != max(invoice.bill.total, 0)):
        rows.append(("今回のご請求金額", yen(invoice.bill.total)))
        if applied := debt.unpaid - invoice.bill.total:
            rows.append(("お預かり金・ご返還額の充当", yen(applied)))
    label = "次回に繰り越す額" if invoice.deferred else "今回のお支払額"
    return [*rows, (label, yen(invoice.to_pay))] if rows else []


def _balance(invoice: Invoice) -> Rows:
    """Of the whole account, since a credit settles the oldest debt and not its own month's."""

    def row(when: str, balance: int) -> tuple[str, str]:
        what = "お預かり金" if balance < 0 else "未払い残高（ほかの月の分を含む）"
        return f"{when}の{what}", yen(abs(balance))

    change = invoice.bill.change
    difference = f"今回の訂正による{'増額' if change > 0 else '減額'}", yen(abs(change))
    rows = [row("訂正前", invoice.balance - change), difference, row("訂正後", invoice.balance)]
    return rows if change else []
