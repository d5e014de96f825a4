"""The top of an invoice: from whom, to whom, how much, by when, and for what supply."""

from typing import NamedTuple

from reportlab.lib.units import mm
from reportlab.platypus import Flowable, Spacer

from kenshin.formats.pdf.chart import UsageChart
from kenshin.formats.pdf.typesetting import ALL, GREY, INK, NAVY, TINT, WHITE, Typesetter, padding
from kenshin.invoicing import wording
from kenshin.invoicing.invoice import Invoice
from kenshin.invoicing.wording import day, yen


class Figure(NamedTuple):
    caption: str
    value: str
    aside: str = ""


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
    cells: list[list[Flowable]] = []
    for figure in _figures(invoice):
        size, colour, muted = (14, INK, GREY) if cells else (24, WHITE, WHITE)
        fitted = size * min(1, 11 / len(figure.value))
        cells.append(
            [
                page.text(figure.caption, 8.5, muted),
                Spacer(0, 24 - fitted),
                page.text(figure.value, fitted, colour, right=True),
                Spacer(0, 3),
                page.text(figure.aside, 7.5, muted, right=True),
            ]
        )
    band = page.grid(
        [cells],
        [72, 54, 54],
        *padding(sides=10, ends=7),
        ("BACKGROUND", *ALL, TINT),
        ("BACKGROUND", (0, 0), (0, 0), NAVY),
        ("LINEAFTER", (1, 0), (1, 0), 1.5, WHITE),
    )
    return [band, Spacer(0, 2 * mm), *map(page.text, _message(invoice))]


def _figures(invoice: Invoice) -> tuple[Figure, Figure, Figure]:
    """The first stands out, so it is the amount to pay wherever that differs from the total."""
    bill, sign = invoice.bill, -1 if invoice.bill.total < 0 else 1
    name = ("訂正後の" if bill.corrects else "") + ("ご返還額" if sign < 0 else "ご請求金額")
    tax = f"うち消費税等（{bill.tax_percent}%）{yen(sign * bill.tax)}" if bill.tax else ""
    total = Figure(f"{name}（税込）", yen(abs(bill.total)), tax)
    due = Figure("お支払期日", _when(invoice))
    if bill.corrects:
        due = due._replace(caption="差額のお支払期日") if bill.change > 0 else due
        return total, Figure("訂正前との差額", yen(bill.change, signed=True)), due
    to_pay = Figure("今回のお支払額", yen(0 if invoice.deferred else invoice.to_pay))
    if invoice.to_pay != max(bill.total, 0) and not invoice.deferred:
        return to_pay, total, due
    if not bill.supply or invoice.deferred:
        return total, to_pay, due
    year_ago = next(iter(invoice.usage.values()))
    aside = "" if year_ago is None else f"前年同月 {year_ago:,} kWh"
    return total, Figure("ご使用量", f"{bill.supply.kwh:,} kWh", aside), due


def _when(invoice: Invoice) -> str:
    """That of what this bill asks for; failing that, of what is left of a bill that it lowers."""
    lowered = invoice.bill.change <= 0 < invoice.bill.total
    for debt in invoice.debt, *invoice.collected, *(invoice.outstanding if lowered else ()):
        if debt and debt.unpaid:
            return wording.due(debt)
    return "お支払い不要"


def _message(invoice: Invoice) -> list[str]:
    bill, said = invoice.bill, []
    if invoice.corrected:
        does = "取り消す" if bill.withdrawn else "訂正する"
        said.append(f"本書は、{wording.reference(invoice.corrected)}を{does}ものです。")
        if bill.change > 0:
            said.append(_increase(invoice))
    elif bill.total > 0:
        thanks = "いつもご利用いただきありがとうございます。" if bill.supply else ""
        said.append(f"{thanks}上記のとおりご請求いたします。")
    if bill.change < 0:
        said.append(
            f"{yen(-bill.change)}をお返しいたします。未払いの料金があればそのお支払いに充て、"
            "残りは今後の料金に充てるか、ご返金いたします。"
        )
    if invoice.deferred:
        said.append("少額のため、次回のご請求と合わせてお支払いいただきます。")
    if invoice.collected:
        said.append("少額のため繰り越していた料金を、今回合わせてお支払いください。")
    return said


def _increase(invoice: Invoice) -> str:
    change = invoice.bill.change
    said = f"差額の{yen(change)}を追加でご請求いたします。"
    if invoice.debt and (met := change - invoice.debt.unpaid):
        said += f"うち{yen(met)}にはお預かり金を充てました。"
    if dues := sorted({debt.due_date for debt in invoice.outstanding if debt.due_date}):
        said += f"訂正前のご請求のお支払期日は、{'、'.join(map(day, dues))}です。"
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
    return [page.grid([[left, "", right]], [98, 6, 76])]
