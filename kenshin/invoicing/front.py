"""The top of an invoice: how much, by when, and for what supply."""

from decimal import Decimal

from domain.bills import Supply
from kenshin.formats.pdf.boxes import Boxes, beside
from kenshin.formats.pdf.chart import usage_chart
from kenshin.formats.pdf.typesetting import (
    Cell,
    Figure,
    Noted,
    figures,
    heading,
    pairs,
    paragraph,
    personal,
    section,
)
from kenshin.formats.pdf.wording import day, days, yen
from kenshin.invoicing import wording
from kenshin.invoicing.invoice import Invoice
from tariffs.money import plain
from tariffs.usage import kwh_by_band


def amounts(invoice: Invoice) -> Boxes:
    """The band that is read first, and a sentence or two on what it means."""
    return figures(*_figures(invoice)) + sum(map(paragraph, _message(invoice)), ())


def _figures(invoice: Invoice) -> tuple[Figure, Figure, Figure]:
    """The first stands out, so it is what is now to be paid or will come back."""
    bill, demand = invoice.bill, invoice.demand
    sign = -1 if bill.total < 0 else 1
    is_corrected = wording.is_correction(bill)
    name = ("訂正後の" if is_corrected else "") + ("ご返還額" if sign < 0 else "ご請求金額")
    aside = f"うち消費税等（{bill.tax_percent}%）{yen(sign * bill.tax)}" if bill.tax else ""
    if is_corrected:
        aside = f"訂正前との差額 {yen(bill.change, signed=True)}"
    total = Figure(f"{name}（税込）", yen(abs(bill.total)), aside)
    if not bill.corrects:
        is_all = bill.total in (demand.yen, -demand.account.credit)
        if is_all or not invoice.is_last or invoice.payer.is_group:
            return total, _usage(invoice), _when(invoice)
    aside = f"同日発行の{len(invoice.companions) + 1}通の合計" if invoice.companions else ""
    if (bill.change < 0 and demand.given_back) or _returned_at_last(invoice):
        return Figure("お返しする金額", yen(demand.account.credit), aside), total, _when(invoice)
    return Figure(wording.TO_PAY, yen(demand.yen), aside), total, _when(invoice)


def _returned_at_last(invoice: Invoice) -> int:
    """The credit from lowerings that were left to a next invoice, when none is to come."""
    lowered = -sum(each.change for each in invoice.settles) if invoice.bill.called_in else 0
    return max(min(lowered, invoice.demand.account.credit), 0)


def _usage(invoice: Invoice) -> Figure:
    if not (supply := invoice.bill.supply):
        return Figure(wording.TO_PAY, yen(invoice.demand.yen))
    year_ago = next(iter(invoice.usage.values()))
    aside = "" if year_ago is None else f"前年同月 {year_ago:,} kWh"
    return Figure("ご使用量", f"{supply.kwh:,} kWh", aside)


def _when(invoice: Invoice) -> Figure:
    demand, due = invoice.demand, invoice.due_date
    if invoice.debit_date:
        return Figure(
            "口座振替日", day(invoice.debit_date), f"お支払期日 {day(due)}" if due else ""
        )
    if due and demand.yen:
        late = sum(part for each, part in demand.by_due_date.items() if each < invoice.bill.date)
        aside = "期日の異なる金額を含みます" if len(demand.by_due_date) > 1 else ""
        return Figure("お支払期日", day(due), f"{yen(late)}は期日を過ぎています" if late else aside)
    waits = "次回に合算" if demand.put_off else "お手続き中" if demand.requested else "お支払い不要"
    return Figure("お支払期日", waits)


def _message(invoice: Invoice) -> list[str]:
    bill, said = invoice.bill, []
    if invoice.corrected:
        said.append(wording.opening(bill, invoice.corrected))
        said.append(f"理由：{'、'.join(invoice.reasons[bill.number])}")
    elif bill.total > 0:
        thanks = "いつもご利用いただきありがとうございます。" if bill.supply else ""
        said.append(f"{thanks}上記のとおりご請求いたします。")
    if bill.settled_next:
        said.append(f"差額の{yen(abs(bill.change))}は、次回のご請求で精算いたします。")
    elif bill.change < 0:
        said.append(_decrease(invoice))
    elif bill.corrects and bill.change:
        said.append(_increase(invoice))
    elif back := _returned_at_last(invoice):
        said.append(f"差額の{yen(back)}は、ご返金いたします。")
    elif bill.corrects and not bill.called_in:
        said.append("ご請求金額に変更はなく、重ねてのお支払いは不要です。")
    elif bill.with_next and invoice.demand.put_off:
        said.append("少額のため、次回のご請求と合わせてお支払いいただきます。")
    return said + [each.message for each in invoice.messages if each.corrections]


def _increase(invoice: Invoice) -> str:
    """What is waived with it is not asked for."""
    more = invoice.bill.change
    own = (each.yen for each in invoice.brought.waived if each.bill.month == invoice.bill.month)
    waived = min(sum(own), more)
    if waived <= 0:
        return f"差額の{yen(more)}を追加でご請求いたします。"
    if waived == more:
        return f"差額の{yen(more)}は免除いたします。追加のお支払いは不要です。"
    return f"差額のうち{yen(waived)}は免除し、残りの{yen(more - waived)}を追加でご請求いたします。"


def _decrease(invoice: Invoice) -> str:
    """Only what was paid can come back. The rest is simply no longer asked for."""
    less, demand = -invoice.bill.change, invoice.demand
    back = min(demand.given_back, less)
    deducted = max(demand.relief(invoice.bill) - back, 0) if demand.account.balance > 0 else 0
    said = f"{yen(deducted)}は、お支払いいただく金額から差し引きました。" if deducted else ""
    if rest := less - back - deducted:
        said += f"{yen(rest)}は、お支払いが不要になりました。"
    if back:
        has_left = any(each.supply and each.supply.final for each in demand.bills)
        how = "ご返金いたします" if has_left else "今後の料金に充てるか、ご返金いたします"
        said += f"{yen(back)}をお返しいたします。この金額は、{how}。"
    return said


def supply(invoice: Invoice) -> Boxes:
    bill, recipient = invoice.bill, invoice.recipient
    numbers = bill.contract + (
        f"　（お客さま番号 {recipient.customer}）" if recipient.customer else ""
    )
    facts: list[tuple[str, Cell | None]] = [
        ("契約番号", personal(numbers)),
        ("ご使用場所", personal(recipient.address)),
        ("供給地点特定番号", recipient.supply_point),
    ]
    if used := bill.supply:
        capacities = dict.fromkeys(split.capacity for split in used.splits if split.capacity)
        facts += [
            ("料金プラン", f"{used.plan_name}　{' → '.join(capacities)}".strip()),
            ("ご使用期間", f"{days(used.period)}（{used.period.days}日間）"),
        ]
    if not used or bill.withdrawn:
        return section("ご契約内容", pairs(facts))
    left = heading("ご契約内容") + pairs([*facts, *_metering(invoice, used)], 110, labels=25)
    right = (*heading("ご使用量の推移（kWh）"), usage_chart(invoice.usage, 66, 32))
    return beside((0, left), (114, right))


def _metering(invoice: Invoice, used: Supply) -> list[tuple[str, Cell | None]]:
    read, reading = day(used.period.end_date), invoice.reading
    if invoice.next_reading_date:
        read += f"　（次回予定 {day(invoice.next_reading_date)}）"
    registers: Cell | None = None
    if reading and reading.current_register is not None:
        both = {"前回": reading.previous_register, "今回": reading.current_register}
        shown = {when: figure for when, figure in both.items() if figure is not None}
        registers = "　".join(f"{when} {plain(figure)}" for when, figure in shown.items())
        if reading.current_register - (reading.previous_register or Decimal(0)) != reading.kwh:
            registers = Noted(registers, reading.working or "")  # A multiplier, or a new meter.
    bands = "、".join(f"{band.label} {band.kwh:,}kWh" for band in kwh_by_band(used.splits))
    return [
        ("最終の検針日" if used.final else "検針日", read),
        ("メーター指示数", registers),
        ("ご使用量", f"{used.kwh:,} kWh"),
        ("時間帯別", bands),
    ]
