"""One statement over the bills of several sites (おまとめのご案内), for one payment."""

from collections import Counter
from dataclasses import dataclass
from datetime import date

from kenshin.formats.pdf.boxes import gap
from kenshin.formats.pdf.letter import letter
from kenshin.formats.pdf.pages import Document
from kenshin.formats.pdf.typesetting import (
    SMALL,
    WIDTH,
    Cell,
    Figure,
    figures,
    heading,
    paragraph,
    personal,
    section,
    table,
)
from kenshin.formats.pdf.wording import day, yen
from kenshin.invoicing import wording
from kenshin.invoicing.gathering import Gathering
from kenshin.invoicing.invoice import Invoice
from kenshin.invoicing.payment import instructions
from projections.demands import Demand


@dataclass(frozen=True)
class Statement:
    invoices: list[Invoice]  # One revision of each bill.
    last: Invoice  # The latest issued. The statement speaks as of it.
    demands: dict[str, Demand]  # Of every site, billed this time or not.

    @classmethod
    def over(cls, invoices: list[Invoice], gathering: Gathering) -> "Statement":
        last = max(invoices, key=lambda each: each.bill.number)
        sites = gathering.group(last.payer.recipient.contract, last.bill)
        corrected = {each.bill.corrects for each in invoices}
        return cls(
            [e for e in invoices if e.bill.number not in corrected and e.bill.contract in sites],
            last,
            {site: gathering.demand(site, last.bill) for site in sites},
        )

    @property
    def yen(self) -> int:
        """One site's credit pays none of another's debt."""
        return sum(demand.yen for demand in self.demands.values())

    @property
    def dues(self) -> dict[date, int]:
        parts = sum((Counter(each.by_due_date) for each in self.demands.values()), Counter[date]())
        return dict(sorted(parts.items()))

    @property
    def debit_date(self) -> date | None:
        days = {demand.debit_date for demand in self.demands.values() if demand.yen}
        return days.pop() if len(days) == 1 and self.last.payer.method == "direct_debit" else None

    def unpaid(self, invoice: Invoice) -> int:
        debts = self.demands[invoice.bill.contract].account.unpaid
        return sum(
            d.unpaid for d in debts if d.due_date and d.bill and d.bill.key == invoice.bill.key
        )


def typeset_statement(statement: Statement, *, by_post: bool) -> Document:
    last, dues = statement.last, statement.dues
    billed = sum(each.bill.total for each in statement.invoices)
    when = Figure("お支払期日", day(min(dues)) if dues else "お支払い不要")
    if statement.debit_date:
        when = Figure("口座振替日", day(statement.debit_date))
    elif len(dues) > 1:
        when = when._replace(aside="最も早い期日です")
    how = instructions(
        last.payer,
        last.issuer,
        dues,
        today=last.bill.date,
        debit_date=statement.debit_date,
        has_slip=any(each.slip for each in statement.invoices),
        width=WIDTH,
    )
    months = sorted({each.bill.month for each in statement.invoices if each.bill.month})
    return letter(
        title=f"電気料金 {wording.STATEMENT}",
        subtitle="〜".join(map(wording.of_month, dict.fromkeys(months[:1] + months[-1:]))),
        reference=f"代表契約 {last.payer.recipient.contract}",
        date=last.bill.date,
        to=last.payer.recipient,
        issuer=last.issuer,
        by_post=by_post,
        body=[
            figures(
                Figure(wording.TO_PAY, yen(statement.yen)),
                Figure(
                    "ご請求金額の合計（税込）", yen(billed), f"請求書 {len(statement.invoices):,}通"
                ),
                when,
            ),
            paragraph(
                "いつもご利用いただきありがとうございます。ご契約ごとのご請求を、まとめてご案内いたします。"
            ),
            section("お支払いについて", how if dues else ()),
            heading("ご契約ごとの内訳"),
            table(_COLUMNS, _rows(statement), figures=4, total=True),
            gap(1.5),
            paragraph(
                "本書は適格請求書ではありません。消費税額は、ご契約ごとの請求書をご覧ください。",
                SMALL,
            ),
        ],
    )


_COLUMNS = {
    "契約番号": 24.0,
    "ご使用場所": 51,
    "請求月": 21,
    "請求書番号": 17,
    "ご使用量": 21,
    "ご請求金額": 23,
    "うちお支払額": 23,
}


def _rows(statement: Statement) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    for invoice in statement.invoices:
        bill = invoice.bill
        site = personal(bill.contract), personal(invoice.recipient.address)
        month = wording.month(bill) + (f"（第{bill.revision}版）" if bill.corrects else "")
        kwh = f"{bill.supply.kwh:,} kWh" if bill.supply else "–"
        amounts = yen(bill.total), yen(statement.unpaid(invoice))
        rows.append([*site, month, str(bill.number), kwh, *amounts])
    requested = sum(demand.requested for demand in statement.demands.values())
    earlier = statement.yen + requested - sum(map(statement.unpaid, statement.invoices))
    others = {"そのほかのご請求の未払い額": earlier, wording.UNDER_WAY: -requested}
    rows += [["", label, "", "", "", "", yen(each)] for label, each in others.items() if each]
    billed = sum(each.bill.total for each in statement.invoices)
    return [*rows, ["合計", "", "", "", "", yen(billed), yen(statement.yen)]]
