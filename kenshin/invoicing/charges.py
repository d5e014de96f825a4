"""The body of an invoice: its lines, its tax, and the workings behind them."""

from kenshin.formats.pdf.boxes import Boxes, beside, gap, remembered, together
from kenshin.formats.pdf.typesetting import (
    SMALL,
    WIDTH,
    Cell,
    Noted,
    Styled,
    heading,
    paragraph,
    section,
    table,
)
from kenshin.formats.pdf.wording import day, days, yen
from kenshin.invoicing import wording
from kenshin.invoicing.invoice import Invoice, Subtotals, subtotals
from kenshin.results.bills import CarryView
from tariffs.lines import FEES, Line, electricity_charge
from tariffs.money import plain

_TAXES = {"税率ごとの内訳": 42, "": 26, "うち消費税等": 22}
_TAXES_LEFT = WIDTH - sum(_TAXES.values())


def lines(invoice: Invoice) -> Boxes:
    bill = invoice.bill
    if not bill.lines:
        return ()
    rows = [_line(line) for line in bill.lines if line.kind not in FEES]
    fees = [_line(line, _dates(invoice, line)) for line in bill.lines if line.kind in FEES]
    subtotal = [len(rows)] if rows and fees else []
    if subtotal:
        rows.append(("電気料金 小計", "", "", yen(electricity_charge(bill.lines))))
    body = table(
        {"項目": 47, "計算": 82, "約款の条項": 27, "金額（税込）": 24},
        [*rows, *fees, ("合計", "", "", yen(bill.total))],
        total=True,
        shaded=subtotal,
    )
    taxes = tax_table(subtotals(bill), "金額（税込）")
    foot = gap(2) + beside((0, _wheeling(invoice)), (_TAXES_LEFT, taxes))
    if bill.corrects:  # What changed comes first, and the lines whole after it.
        title = "訂正後の料金の内訳" if wording.is_correction(bill) else "料金の内訳"
        return section(title, body, foot)
    return heading("料金の内訳") + body + together(foot)


def _dates(invoice: Invoice, line: Line) -> tuple[str, ...]:
    known = (invoice.charge_dates.get(source) for source in line.sources)
    return tuple(f"取引日 {day(each)}" for each in known if each and line.charge and line.taxed)


@remembered
def _line(line: Line, asides: tuple[str, ...] = ()) -> tuple[Cell, ...]:
    # A split's dates read better under its label than wrapped within it.
    label, bracket, dates = line.label.partition("（")
    if line.charge or "〜" not in dates:
        label = line.label
    else:
        asides += (bracket + dates,)
    if not line.taxed:
        asides += (wording.rate(None),)
    return (
        Noted(label, "\n".join(asides)),
        Noted(line.arithmetic, line.basis),
        Styled(line.clause, SMALL),
        yen(int(line.amount) if line.kind in FEES else line.amount),
    )


def tax_table(amounts: Subtotals, title: str) -> Boxes:
    """Once for each rate, as a qualified invoice must give it."""
    rows = [
        [wording.rate(rate), yen(each.yen), yen(each.tax) if rate else "–"]
        for rate, each in amounts.items()
    ]
    return table({name or title: width for name, width in _TAXES.items()}, rows, figures=2)


def _wheeling(invoice: Invoice) -> Boxes:
    if not ((prices := invoice.wheeling) and (supply := invoice.bill.supply)):
        return ()
    parts = {
        "賠償負担金相当額": prices.compensation_yen_per_kwh,
        "廃炉円滑化負担金相当額": prices.decommissioning_yen_per_kwh,
    }
    within = "、".join(f"{name} {yen(int(p * supply.kwh))}" for name, p in parts.items() if p)
    price = prices.average_yen_per_kwh
    words = (
        f"（参考）託送料金相当額 {yen(int(price * supply.kwh))}"
        f"（平均単価 {plain(price)}円 × {supply.kwh:,} kWh）\n"
        + (f"うち{within}\n" if within else "")
        + "電気料金に含まれる額の目安で、別にご請求するものではありません。"
    )
    return paragraph(words, SMALL, _TAXES_LEFT - 3)


def splits(invoice: Invoice) -> Boxes:
    supply = invoice.bill.supply
    if not supply or (len(supply.splits) < 2 and all(s.share == "1" for s in supply.splits)):
        return ()
    rows: list[list[Cell]] = [
        [
            Noted(days(split.period), split.capacity),
            Styled(split.working, SMALL),
            f"{split.supplied_days}日",
            split.share,
            f"{split.kwh:,} kWh",
        ]
        for split in supply.splits
    ]
    columns = {"区間・契約容量": 56.0, "計算": 70, "供給日数": 16, "日割": 16, "ご使用量": 22}
    return section("日割計算", table(columns, rows, figures=3))


def carried_refund(invoice: Invoice) -> Boxes:
    if not (carry := CarryView.of(invoice.bill.lines)):
        return ()
    amounts = {
        "前月からの繰越": carry.brought_in,
        "今月の還元額": carry.granted,
        "今月還元した額": carry.used,
        "翌月への繰越": carry.carried_on,
    }
    row = list(map(yen, amounts.values()))
    return section("還元額の繰越", table(dict.fromkeys(amounts, 45), [row], figures=4))


def notes(invoice: Invoice) -> Boxes:
    """A message about a correction stands at the top instead, with the reason."""
    said = [each.message for each in invoice.messages if not each.corrections]
    said += invoice.bill.supply.notes if invoice.bill.supply else ()
    return section("お知らせ", *(paragraph(f"・{note}") for note in said))
