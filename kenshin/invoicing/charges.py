"""The body of an invoice: its lines, its tax, and the workings behind them."""

from reportlab.lib.units import mm
from reportlab.platypus import CondPageBreak, Flowable, KeepTogether, Spacer

from kenshin.formats.pdf.typesetting import NAVY, Cell, Typesetter, shaded
from kenshin.invoicing import wording
from kenshin.invoicing.invoice import Invoice, Subtotals, subtotals
from kenshin.invoicing.wording import day, yen
from kenshin.results.bills import CarryView
from tariffs.lines import FEES, Line, electricity_charge


def lines(page: Typesetter, invoice: Invoice) -> list[Flowable]:
    bill = invoice.bill
    if bill.withdrawn:
        return []
    rows = [_line(page, invoice, line) for line in bill.lines if line.kind not in FEES]
    fees = [_line(page, invoice, line) for line in bill.lines if line.kind in FEES]
    if rows and fees:
        rows.append(["電気料金 小計", "", "", yen(electricity_charge(bill.lines))])
    subtotal = [shaded(len(rows))] if rows and fees else []
    total: list[Cell] = [page.text("合計", 10), "", "", page.text(yen(bill.total), 10, right=True)]
    table = page.table(
        {"項目": 45, "計算": 82, "約款の条項": 27, "金額（税込）": 26},
        [*rows, *fees, total],
        *subtotal,
        shaded(-1),
        ("LINEABOVE", (0, -1), (-1, -1), 0.8, NAVY),
        ("NOSPLIT", (0, -2), (-1, -1)),
    )
    taxes = [Spacer(0, 2.5 * mm), tax_table(page, subtotals(bill), "金額（税込）")]
    if bill.corrects:  # What changed fills the first page, so the lines go whole on the second.
        return page.section("訂正後の料金の内訳", table, *taxes)
    return [CondPageBreak(45 * mm), *page.heading("料金の内訳"), table, KeepTogether(taxes)]


def _line(page: Typesetter, invoice: Invoice, line: Line) -> list[Cell]:
    # A split's dates read better under its label than wrapped within it.
    label, bracket, dates = line.label.partition("（")
    if line.charge or "〜" not in dates:
        label, dates = line.label, ""
    asides = [bracket + dates] if dates else []
    if line.charge and line.taxed:
        known = (invoice.charge_dates.get(source) for source in line.sources)
        asides += [f"取引日 {day(each)}" for each in known if each]
    if not line.taxed:
        asides.append(wording.rate(None))
    return [
        [page.text(label), *map(page.small, asides)],
        [page.text(line.arithmetic), *map(page.small, filter(None, [line.basis]))],
        page.small(line.clause),
        yen(int(line.amount) if line.kind in FEES else line.amount),
    ]


def tax_table(page: Typesetter, amounts: Subtotals, heading: str) -> Flowable:
    """Once for each rate, as a qualified invoice must give it."""
    rows = [
        [wording.rate(rate), yen(each.yen), yen(each.tax) if rate else "–"]
        for rate, each in amounts.items()
    ]
    table = page.table({"税率ごとの内訳": 44, heading: 30, "うち消費税等": 28}, rows, figures=2)
    table.hAlign = "RIGHT"
    return table


def splits(page: Typesetter, invoice: Invoice) -> list[Flowable]:
    supply = invoice.bill.supply
    if not supply or (len(supply.splits) < 2 and all(s.share == "1" for s in supply.splits)):
        return []
    rows: list[list[Cell]] = [
        [
            [page.text(wording.days(split.period)), page.small(split.capacity)],
            page.small(split.working),
            f"{split.supplied_days}日",
            split.share,
            f"{split.kwh:,} kWh",
        ]
        for split in supply.splits
    ]
    columns = {"区間・契約容量": 56.0, "計算": 70, "供給日数": 16, "日割": 16, "ご使用量": 22}
    return page.section("日割計算", page.table(columns, rows, figures=3))


def carried_refund(page: Typesetter, invoice: Invoice) -> list[Flowable]:
    if not (carry := CarryView.of(invoice.bill.lines)):
        return []
    amounts = {
        "前月からの繰越": carry.brought_in,
        "今月の還元額": carry.granted,
        "今月お返しした額": carry.used,
        "翌月への繰越": carry.carried_on,
    }
    table = page.table(dict.fromkeys(amounts, 45), [list(map(yen, amounts.values()))], figures=4)
    return page.section("還元額の繰越", table)


def notes(page: Typesetter, invoice: Invoice) -> list[Flowable]:
    """Set last, since it owns up to any character that was replaced."""
    supply = invoice.bill.supply
    said = [page.text(f"・{note}", 8) for note in (supply.notes if supply else ())]
    if page.replaced:
        said.append(page.text("・印字できない文字は、標準の字体または「〓」で表しています", 8))
    return page.section("お知らせ", *said)
