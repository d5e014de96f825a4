"""The top of an invoice: from whom, to whom, how much, by when, and for what supply."""

from reportlab.lib.units import mm
from reportlab.platypus import Flowable, Spacer

from kenshin.invoices import wording
from kenshin.invoices.chart import UsageChart
from kenshin.invoices.invoice import Invoice
from kenshin.invoices.typesetting import (
    ALL,
    GREY,
    NAVY,
    TINT,
    WHITE,
    Cell,
    Typesetter,
    padding,
)
from kenshin.invoices.wording import day, yen


def masthead(page: Typesetter, invoice: Invoice) -> list[Flowable]:
    bill = invoice.bill
    kind = "／".join(filter(None, (wording.month(bill), wording.legal_title(invoice))))
    title = [page.text(wording.title(invoice), 19, NAVY), Spacer(0, 3), page.text(kind, 9.5, NAVY)]
    number = f"請求書番号 {bill.number}" + (f"（第{bill.revision}版）" if bill.corrects else "")
    about = [page.text(line, right=True) for line in (number, f"発行日 {day(bill.date)}")]
    rules = ("VALIGN", *ALL, "BOTTOM"), ("BOTTOMPADDING", *ALL, 5), ("LINEBELOW", *ALL, 1.6, NAVY)
    return [page.grid([[title, about]], [120, 60], *rules), Spacer(0, 5 * mm)]


def parties(page: Typesetter, invoice: Invoice) -> list[Flowable]:
    recipient, issuer = invoice.recipient, invoice.issuer
    name = recipient.name or f"契約番号 {invoice.bill.contract} のご契約者"
    size = 14 if len(name) <= 18 else 11 if len(name) <= 70 else 8.5
    to = [page.text(recipient.address or "", 9), Spacer(0, 4), page.text(f"{name} 様", size)]
    by: list[Flowable] = [page.small("発行者が未登録のため、仕入税額控除には使用できません。")]
    if issuer:
        by = [
            page.text(issuer.name, 11),
            Spacer(0, 2),
            page.text(f"登録番号 {issuer.registration_number}"),
            *(page.text(line, 7.5, GREY) for line in (issuer.address, issuer.contact) if line),
        ]
    return [page.grid([[to, "", by]], [100, 8, 72]), Spacer(0, 5 * mm)]


def amounts(page: Typesetter, invoice: Invoice) -> list[Flowable]:
    """The band that is read first, and a sentence or two on what to do."""
    bill = invoice.bill
    label = "ご返還額" if bill.total < 0 else "ご請求金額"
    tax = f"うち消費税等 {yen(-bill.tax if bill.total < 0 else bill.tax)}"
    total = yen(abs(bill.total))
    cells: list[Cell] = [
        [
            page.text(f"{'訂正後の' if bill.corrects else ''}{label}（税込）", 8.5, WHITE),
            page.text(total, 24 if len(total) < 12 else 15, WHITE, right=True),
            Spacer(0, 3),
            page.text(tax, 7.5, WHITE, right=True),
        ]
    ]
    for caption, value in _second_figure(invoice), ("お支払期日", _when(invoice)):
        figure = page.text(value, 14 if len(value) < 13 else 10, right=True)
        cells.append([page.text(caption, 8.5, GREY), Spacer(0, 9), figure])
    band = page.grid(
        [cells],
        [72, 54, 54],
        *padding(sides=10, ends=7),
        ("BACKGROUND", *ALL, TINT),
        ("BACKGROUND", (0, 0), (0, 0), NAVY),
        ("LINEAFTER", (1, 0), (1, 0), 1.5, WHITE),
    )
    return [band, Spacer(0, 2 * mm), *map(page.text, _message(invoice))]


def _second_figure(invoice: Invoice) -> tuple[str, str]:
    bill = invoice.bill
    if bill.corrects:
        return "訂正前との差額", yen(bill.change, signed=True)
    if bill.supply and invoice.to_pay == max(bill.total, 0):
        return "ご使用量", f"{bill.supply.kwh:,} kWh"
    return "今回のお支払額", yen(0 if invoice.deferred else invoice.to_pay)


def _when(invoice: Invoice) -> str:
    """That of what this bill asks for; failing that, of what is left of the one that it corrects."""
    for debt in invoice.debt, *invoice.collected, *invoice.outstanding:
        if debt and debt.unpaid:
            return day(debt.due_date) if debt.due_date else "次回に合算"
    return "お支払い不要"


def _message(invoice: Invoice) -> list[str]:
    bill, said = invoice.bill, []
    if invoice.corrected:
        does = "取り消す" if bill.withdrawn else "訂正する"
        said.append(f"本書は、{wording.reference(invoice.corrected)}を{does}ものです。")
        if bill.change > 0:
            said.append(f"差額の {yen(bill.change)} を追加でご請求いたします。")
    elif bill.total > 0:
        thanks = "いつもご利用いただきありがとうございます。" if bill.supply else ""
        said.append(f"{thanks}上記のとおりご請求いたします。")
    if bill.change < 0:
        said.append(
            f"{yen(-bill.change)} をお返しいたします。未払いの料金があればそのお支払いに充て、"
            "残りは今後の料金に充てるか、ご返金いたします。"
        )
    if invoice.deferred:
        said.append("少額のため、次回のご請求と合わせてお支払いいただきます。")
    if invoice.collected:
        said.append("少額のため繰り越していた料金を、今回合わせてお支払いください。")
    return said


def supply(page: Typesetter, invoice: Invoice) -> list[Flowable]:
    bill, recipient = invoice.bill, invoice.recipient
    facts = [
        ("契約番号", bill.contract),
        ("お客さま番号", recipient.customer),
        ("供給地点特定番号", recipient.supply_point),
    ]
    if not (used := bill.supply):
        return page.section("ご契約内容", page.pairs(facts, [28, 152]))
    capacities = dict.fromkeys(split.capacity for split in used.splits if split.capacity)
    facts += [
        ("料金プラン", used.plan_name),
        ("契約容量", " → ".join(capacities)),
        ("ご使用期間", f"{wording.days(used.period)}（{used.period.days}日間）"),
        ("ご使用量", None if bill.withdrawn else f"{used.kwh:,} kWh"),
    ]
    if bill.withdrawn:
        return page.section("ご契約内容", page.pairs(facts, [28, 152]))
    left = [*page.heading("ご契約内容"), page.pairs(facts, [26, 72])]
    right = [*page.heading("ご使用量の推移（kWh）"), UsageChart(invoice.usage, 76, 37)]
    return [page.grid([[left, "", right]], [98, 6, 76], ("TOPPADDING", *ALL, 4 * mm))]
