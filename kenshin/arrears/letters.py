"""The reminder (督促状) and the notice of termination (解除予告通知), as the customer reads them."""

import re
from datetime import date, timedelta
from hashlib import sha256

from domain.arrears import NoticeSent
from domain.due_dates import next_bank_day
from domain.events import Event, of_type
from domain.issuer import issuer_of
from domain.stores import agent_of, barcode
from domain.ways_to_pay import VirtualAccount
from kenshin.arrears.chasing import schedule_on
from kenshin.collecting.debtors import Debtor
from kenshin.formats.pdf.boxes import Boxes, gap
from kenshin.formats.pdf.letter import letter
from kenshin.formats.pdf.pages import Document
from kenshin.formats.pdf.slip import store_slip
from kenshin.formats.pdf.typesetting import (
    BODY,
    Figure,
    figures,
    pairs,
    paragraph,
    personal,
    section,
    table,
)
from kenshin.formats.pdf.wording import day, yen
from projections.debts import Debt
from projections.recipients import recipient_of
from tariffs.dates import ONE_DAY, month_in_japanese
from tariffs.money import plain
from tariffs.text import Text

TITLES = {"reminder": "督促状", "termination": "解除予告通知"}
_SUBTITLES = {
    "reminder": "電気料金のお支払いのお願い",
    "termination": "電気需給契約の解除についての大切なお知らせ",
}
DAYS_TO_PAY = 10
_REQUEST = BODY._replace(size=9.5)
_CROSSED = "本状と行き違いにお支払いいただいている場合は、ご容赦ください。"
_AFTER_THE_END = (
    "解除予定日までにほかの小売電気事業者とご契約にならない場合は、電気の供給が止まります。",
    "お住まいの地域の電力会社（みなし小売電気事業者）に、特定小売供給（規制料金のプラン）を"
    "お申し込みいただくことができます。",
    "契約の解除後も、未払いの料金と解除までの電気料金はお支払いいただきます。",
    "在宅医療機器をお使いの場合など、電気が止まると差し支えのある方は、至急ご連絡ください。",
)
NO_WAY_TO_PAY = Text(
    "the letter names no way to pay: give the issuer a how_to_pay, or the contract a virtual_account",
    "お支払方法の記載がありません。発行者の「お支払いのご案内」か振込専用口座を登録してください",
)
NO_ISSUER = Text(
    "the letter names no sender: import an issuer",
    "差出人の記載がありません。発行者を登録してください",
)


def file_name(notice: NoticeSent) -> str:
    """A digest keeps apart the ids that a file system would not, as by their case or their signs."""
    name = notice.contract
    if not re.fullmatch("[A-Z0-9-]+", name):
        safe = re.sub("[^A-Za-z0-9-]+", "-", name).strip("-")
        name = f"{safe}_{sha256(name.encode()).hexdigest()[:12]}"
    return f"{notice.kind}_{notice.date}_{name}.pdf"


class Letter:
    """From what was on record when the notice was, so that it reads the same later.

    It goes to whoever gets the invoices: for a site that is billed together, the lead contract.
    """

    def __init__(self, notice: NoticeSent, debtor: Debtor, office: list[Event[object]]) -> None:
        self._notice, self._debtor = notice, debtor
        position, today = debtor.market.position, notice.date
        self.site = recipient_of(debtor.dossier.events, today)
        self._to = recipient_of(debtor.payer.dossier.events, today)
        self._issuer = issuer_of(office, position=position, day=today)
        self._agent = agent_of(office, position=position, day=today)
        self._debts = debtor.expected.overdue_debts(today)
        if notice.end_date:
            self._pay_by = notice.end_date - ONE_DAY
        else:  # Never after the day on which the next notice may go out.
            next_notice = today + timedelta(schedule_on(office, position, today).termination_days)
            self._pay_by = min(next_bank_day(today + timedelta(DAYS_TO_PAY)), next_notice - ONE_DAY)

    @property
    def adds_up(self) -> bool:
        """Not so of a notice that went out by other means, with a figure of its own."""
        return sum(debt.unpaid for debt in self._debts) == self._notice.yen

    def document(self) -> Document:
        notice, slip = self._notice, self._slip()
        ways = self._ways_to_pay(has_slip=bool(slip))
        ending = [Figure("契約の解除予定日", day(notice.end_date))] if notice.end_date else []
        body = [
            figures(
                Figure("未払いの料金", yen(notice.yen)),
                Figure("お支払期限", day(self._pay_by)),
                *ending,
            ),
            gap(2),
            *(paragraph(each, _REQUEST) for each in self._request()),
            section("契約が解除されると", *(paragraph(f"・{e}") for e in _AFTER_THE_END if ending)),
            section(
                "未払いの内訳",
                pairs([("ご使用場所", personal(self.site.address))]),
                gap(1),
                self._table(),
            ),
            section("お支払方法", ways, gap(1.5), *map(paragraph, self._remarks())),
        ]
        document = letter(
            title=TITLES[notice.kind],
            subtitle=_SUBTITLES[notice.kind],
            reference=f"契約番号 {notice.contract}",
            date=notice.date,
            to=self._to,
            issuer=self._issuer,
            body=body,
            foot=slip,
        )
        lacking = {NO_ISSUER: not self._issuer, NO_WAY_TO_PAY: not ways}
        document.warnings.extend(warning for warning, found in lacking.items() if found)
        return document

    def _request(self) -> list[str]:
        contract, end_date, pay_by = self._debtor.contract, self._notice.end_date, day(self._pay_by)
        if end_date:
            offer = contract and contract.offer_on(self._notice.date)
            rule = offer and offer.tariff.breach_notice
            terms = rule.clause if rule else "電気需給約款"
            return [
                "先にお支払いをお願いしました下記の料金について、いまだご入金を確認できておりません。",
                f"{pay_by}までにお支払いがない場合は、{day(end_date)}に電気需給契約を解除いたします（{terms}）。",
                _CROSSED,
            ]
        supplied = contract and contract.end_date > self._pay_by
        return [
            "下記の料金は、お支払期日を過ぎておりますが、ご入金を確認できておりません。",
            f"お手数ですが、{pay_by}までにお支払いくださいますようお願いいたします。",
            *(["お支払いがない場合は、電気需給契約を解除することがあります。"] if supplied else []),
            _CROSSED,
        ]

    def _table(self) -> Boxes:
        columns = {"内容": 62, "請求書番号": 26, "お支払期日": 36, "ご請求額": 28, "未払額": 28}
        rows = [
            (
                _subject(debt),
                str(debt.bill.number) if debt.bill else "",
                day(debt.due_date or date.min),
                yen(debt.yen),
                yen(debt.unpaid),
            )
            for debt in self._debts
        ]
        total = ("合計", "", "", "", yen(self._notice.yen))
        return table(columns, [*rows, total], figures=2, total=True)

    def _ways_to_pay(self, *, has_slip: bool) -> Boxes:
        own = [event.body for event in of_type(self._debtor.payer.details, VirtualAccount)]
        common = self._issuer.how_to_pay if self._issuer else None
        return pairs(
            [
                ("コンビニ", "末尾の払込票をレジへお持ちください。" if has_slip else None),
                ("専用のお振込先", personal(own[0].in_words) if own else None),
                ("お振込み", None if own else common),
            ]
        )

    def _remarks(self) -> list[str]:
        remarks = []
        if self._to.payment_method in ("direct_debit", "credit_card"):
            remarks.append(
                "ご入金を確認できない場合は、次回の口座振替またはカード決済でもご請求いたします。"
            )
        elif self._to.payment_method == "convenience_store":
            remarks.append("先にお送りした払込票と重ねてお支払いにならないよう、ご注意ください。")
        if terms := next(
            (d.bill.interest for d in self._debts if d.bill and d.bill.interest), None
        ):
            remarks.append(
                f"年{plain(terms.percent_a_year)}%の延滞利息を、お支払い後の料金とあわせて"
                f"申し受けます（{terms.clause}）。"
            )
        return [
            *remarks,
            "お支払いが難しい場合や、ご不明な点がある場合は、お早めにご相談ください。",
        ]

    def _slip(self) -> Boxes:
        """One for the whole sum. It names the oldest bill, and the rest follows in order of payment."""
        agent, amount = self._agent, self._notice.yen
        bill = next((debt.bill for debt in self._debts if debt.bill), None)
        if not (agent and bill) or self._to.payment_method == "bank_transfer":
            return ()
        if not (digits := barcode(agent, bill, yen=amount, due_date=self._pay_by)):
            return ()
        return store_slip(
            digits,
            amount=amount,
            payer=self._to.addressee,
            payee=self._issuer.name if self._issuer else "",
            agent=agent.name,
            subject=f"未払いの電気料金（{day(self._notice.date)}時点）",
            last_day=agent.last_day(self._pay_by),
        )


def _subject(debt: Debt) -> str:
    if not (bill := debt.bill):
        return "以前からの未払残高"
    subject = f"{month_in_japanese(bill.month)}分の電気料金" if bill.month else "諸費用"
    return f"{subject}（訂正による増額）" if bill.corrects else subject
