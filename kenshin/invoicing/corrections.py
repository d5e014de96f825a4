"""What a revision changed, and the particulars of a refund (適格返還請求書)."""

from reportlab.lib.units import mm
from reportlab.platypus import Flowable, Spacer

from domain.bills import Bill
from kenshin.billing.bills import side_by_side
from kenshin.formats.pdf.typesetting import Cell, Typesetter, shaded
from kenshin.invoicing import wording
from kenshin.invoicing.charges import tax_table
from kenshin.invoicing.invoice import Invoice, Subtotal, subtotals
from kenshin.invoicing.wording import day, yen
from tariffs.money import ZERO

_REFUNDS = ("reconciliation", "carry_in")


def changes(page: Typesetter, invoice: Invoice) -> list[Flowable]:
    old, new = invoice.corrected, invoice.bill
    if not (old and old.supply and new.supply):
        return []
    rows: list[list[Cell]] = []
    if old.supply.period != new.supply.period:
        periods = (each.period.in_japanese() for each in (old.supply, new.supply))
        rows.append(["ご使用期間", *periods, ""])
    if old.supply.received_date != new.supply.received_date:
        dates = (each.received_date for each in (old.supply, new.supply))
        rows.append(["検針結果の受領日", *(day(each) if each else "–" for each in dates), ""])
    if new.moved_due_date:
        rows.append(["当初のご請求のお支払期日", "", day(new.moved_due_date), ""])
    if kwh := new.supply.kwh - old.supply.kwh:
        rows.append(
            ["ご使用量", f"{old.supply.kwh:,} kWh", f"{new.supply.kwh:,} kWh", f"{kwh:+,} kWh"]
        )
    for line in side_by_side([old, new]):
        if line.change:
            both = (yen(amount or ZERO) for amount in line.amounts)
            rows.append([line.label, *both, yen(line.change, signed=True)])
    rows.append(_compared("合計", old.total, new.total))
    total_row = len(rows)
    before, after = subtotals(old), subtotals(new)
    for rate in before | after:
        was, now = before.get(rate, Subtotal()), after.get(rate, Subtotal())
        if len(before | after) > 1:
            rows.append(_compared(wording.rate(rate), was.yen, now.yen))
        if rate:
            rows.append(_compared(f"うち消費税等（{rate}%）", was.tax, now.tax))
    columns = {"項目": 58.0, f"訂正前（請求書番号 {old.number}）": 47, "訂正後": 47, "差額": 28}
    return page.section("訂正の内容", page.table(columns, rows, shaded(total_row), figures=3))


def _compared(label: str, old: int, new: int) -> list[Cell]:
    return [label, yen(old), yen(new), yen(new - old, signed=True)]


def refund(page: Typesetter, invoice: Invoice) -> list[Flowable]:
    if not (returned := invoice.returned):
        return []
    bill = invoice.bill
    particulars = [
        ("返還の年月日", day(bill.date)),
        ("もとのお取引", _original_supply(invoice)),
        ("返還の内容", _cause(bill)),
    ]
    return page.section(
        "ご返還の内容",
        page.pairs(particulars, [26, 154]),
        Spacer(0, 2.5 * mm),
        tax_table(page, returned, "返還額（税込）"),
    )


def _original_supply(invoice: Invoice) -> str:
    """A one-off charge that is given back has a date of its own."""
    bill, supplies = invoice.bill, []
    if supply := (invoice.corrected or bill).supply:
        supplies.append(f"{wording.month(bill)}の電気料金（{wording.days(supply.period)}）")
    if bill.change >= 0 or not bill.corrects:
        for line in bill.lines:
            dates = [
                day(invoice.charge_dates[s]) for s in line.sources if s in invoice.charge_dates
            ]
            if line.amount < 0 and dates:
                supplies.append(f"{line.label}（{'、'.join(dates)}）")
    return "、".join(supplies)


def _cause(bill: Bill) -> str:
    labels = ["ご請求の取消" if bill.withdrawn else "電気料金の訂正による減額"]
    if not (bill.corrects and bill.change < 0):
        labels = []
    if bill.total < 0 or not labels:
        credits = [line for line in bill.lines if line.amount < 0]
        refunds = [line for line in credits if line.charge or line.kind in _REFUNDS]
        labels += [line.label for line in refunds or credits]
    return "、".join(dict.fromkeys(labels))
