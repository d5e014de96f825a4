"""What a revision changed, and the particulars of a refund (適格返還請求書)."""

from domain.bills import Bill
from kenshin.billing.bills import side_by_side
from kenshin.formats.pdf.boxes import Boxes, beside
from kenshin.formats.pdf.typesetting import Cell, Noted, pairs, section, table
from kenshin.formats.pdf.wording import day, days, yen
from kenshin.invoicing import wording
from kenshin.invoicing.charges import tax_table
from kenshin.invoicing.invoice import Invoice, Subtotal, subtotals
from tariffs.money import ZERO

_REFUNDS = ("reconciliation", "carry_in")


def changes(invoice: Invoice) -> Boxes:
    old, new = invoice.corrected, invoice.bill
    if not (old and wording.is_correction(new)):
        return ()
    rows = _supply_changes(old, new)
    for line in side_by_side([old, new]):
        if line.change:
            both = (yen(amount or ZERO) for amount in line.amounts)
            rows.append([line.label, *both, yen(line.change, signed=True)])
    rows.append(_compared("合計", old.total, new.total))
    total_row = len(rows) - 1
    before, after = subtotals(old), subtotals(new)
    for rate in before | after:
        was, now = before.get(rate, Subtotal()), after.get(rate, Subtotal())
        if len(before | after) > 1:
            rows.append(_compared(wording.rate(rate), was.yen, now.yen))
        if rate:
            rows.append(_compared(f"うち消費税等（{rate}%）", was.tax, now.tax))
    columns = {"項目": 58.0, f"訂正前（請求書番号 {old.number}）": 47, "訂正後": 47, "差額": 28}
    return section("訂正の内容", table(columns, rows, figures=3, shaded=[total_row]))


def _supply_changes(old: Bill, new: Bill) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    if new.moved_due_date:
        rows.append(["当初のご請求のお支払期日", "", day(new.moved_due_date), ""])
    if not ((was := old.supply) and (now := new.supply)):
        return rows
    if was.period != now.period:
        rows.append(["ご使用期間", was.period.in_japanese(), now.period.in_japanese(), ""])
    if was.received_date != now.received_date:
        dates = was.received_date, now.received_date
        rows.append(["検針結果の受領日", *(day(each) if each else "–" for each in dates), ""])
    if kwh := now.kwh - was.kwh:
        rows.append(["ご使用量", f"{was.kwh:,} kWh", f"{now.kwh:,} kWh", f"{kwh:+,} kWh"])
    return rows


def settled(invoice: Invoice) -> Boxes:
    """Those revisions were not posted, so this names each original and says what changed."""
    rows: list[list[Cell]] = []
    for new in invoice.settles:
        old = invoice.revised_by(new)
        assert old
        subject = f"{wording.month(new)} {wording.reference(old)}".strip()
        why = f"{'、'.join(invoice.reasons[new.number])}／訂正後の{wording.reference(new)}"
        rows.append(
            [Noted(subject, why), _with_tax(old), _with_tax(new), yen(new.change, signed=True)]
        )
    columns = {"訂正したご請求・理由": 92.0, "訂正前": 34, "訂正後": 34, "差額": 20}
    return section("訂正による差額の精算", table(columns, rows, figures=3) if rows else ())


def _with_tax(bill: Bill) -> Cell:
    return Noted(yen(bill.total), f"消費税等（{bill.tax_percent}%）{yen(bill.tax)}")


def _compared(label: str, old: int, new: int) -> list[Cell]:
    return [label, yen(old), yen(new), yen(new - old, signed=True)]


def refund(invoice: Invoice) -> Boxes:
    if not (returned := invoice.returned):
        return ()
    bill = invoice.bill
    particulars = [
        ("返還の年月日", day(bill.date)),
        ("もとのお取引", _original_supply(invoice)),
        ("返還の内容", _cause(bill)),
    ]
    columns = (0, pairs(particulars, 88, labels=21)), (90, tax_table(returned, "返還額（税込）"))
    return section("消費税法上の返還の内容", beside(*columns))


def waived(invoice: Invoice) -> Boxes:
    """A waiver revises no bill, so the next invoice gives the particulars of that return."""
    rows: list[list[Cell]] = [
        [
            "、".join(map(day, each.dates or [invoice.bill.date])),
            Noted(_electricity(each.bill), "免除" if sales.yen > 0 else "免除額の訂正"),
            Noted(yen(sales.yen), wording.rate(sales.tax_percent)),
            yen(sales.tax) if sales.tax_percent else "–",
        ]
        for each in invoice.waives
        for sales in each.sales
    ]
    columns = {
        "返還の年月日": 30.0,
        "もとのお取引・内容": 90,
        "返還額（税込）": 38,
        "うち消費税等": 22,
    }
    return section("免除による返還の内容", table(columns, rows, figures=2) if rows else ())


def _electricity(bill: Bill) -> str:
    assert bill.supply
    return f"{wording.month(bill)}の電気料金（{days(bill.supply.period)}）"


def _original_supply(invoice: Invoice) -> str:
    """A one-off charge that is lowered or given back has a date of its own."""
    bill, before = invoice.bill, invoice.corrected
    if before and bill.change < 0:
        left = {line.charge: line.amount for line in bill.lines}
        charges = [e for e in before.lines if e.charge and e.amount > left.get(e.charge, ZERO)]
    else:
        charges = [line for line in bill.lines if line.charge and line.amount < 0]
    supplies = [_electricity(before or bill)] if (before or bill).supply else []
    for line in charges:
        dates = [invoice.charge_dates[s] for s in line.sources if s in invoice.charge_dates]
        supplies.append(f"{line.label}（{'、'.join(map(day, dates or [(before or bill).date]))}）")
    return "、".join(supplies)


def _cause(bill: Bill) -> str:
    labels = ["ご請求の取消" if bill.withdrawn else "ご請求の訂正による減額"]
    if not (bill.corrects and bill.change < 0):
        labels = []
    if bill.total < 0 or not labels:
        credits = [line for line in bill.lines if line.amount < 0]
        refunds = [line for line in credits if line.charge or line.kind in _REFUNDS]
        labels += [line.label for line in refunds or credits]
    return "、".join(dict.fromkeys(labels))
