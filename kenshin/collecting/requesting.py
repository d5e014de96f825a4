"""Draws up a request for direct debits or cards: who is asked for what, and who is left out."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import groupby

from domain.bank import BankAccount, Debit, DebitRequest, RequestMethod
from domain.events import Event, of_type
from domain.market import Market
from domain.ways_to_pay import CardToken, in_force
from kenshin.batching import batches
from kenshin.collecting import debits
from kenshin.collecting.debtors import Debtor, debtors, in_debt
from kenshin.collecting.guards import (
    CORRECTION_WAITING,
    Guards,
    against_open_debits,
    beyond_the_invoice,
)
from kenshin.collecting.office import collection_account, refuse_bank_holiday
from kenshin.formats.zengin.requests import MOST_RECORDS, MOST_TOTAL, MOST_YEN
from kenshin.results.bank import DebitRequestView, LeftOut
from kenshin.store.log import Log
from kenshin.store.open_requests import MOST_LISTED, asking_too_much
from kenshin.store.readmodels.bank import billed_together, leads
from projections.direct_debits import Collectable, collectable
from projections.warnings import some_of
from tariffs.text import Text

SAME, FIRST, CHANGED = 0, 1, 2  # 新規コード
Source = Event[BankAccount] | Event[CardToken]  # Where the money is taken from.

NO_ACCOUNT = Text(
    "no bank account on record for that day: import its bank_account",
    "振替口座が登録されていません",
)
NO_CARD = Text(
    "no card on record for that day: import its card_token", "カード会員IDが登録されていません"
)
NO_METHOD = Text(
    "has a bank account, but no payment_method: set it to direct_debit",
    "振替口座はありますが、支払方法が口座振替になっていません",
)
NO_CARD_METHOD = Text(
    "has a card, but no payment_method: set it to credit_card",
    "カード会員IDはありますが、支払方法がクレジットカードになっていません",
)
_LACKING = {"direct_debit": (NO_ACCOUNT, NO_METHOD), "credit_card": (NO_CARD, NO_CARD_METHOD)}
SMALL_BILL = Text("a small bill, to be collected with the next", "少額のため次回の請求と合算します")
BILLED_LATER = Text("billed after the day of the debit", "引落日より後の請求です")
PAID_AT_A_STORE = Text("paid at a store, by a 速報", "コンビニで支払済みです（速報）")
TOO_LARGE = Text("more than the file's ten digits hold", "引落金額の10桁を超えます")
FILE_FULL = Text("the file is full: export another", "ファイルの上限です。もう一度作成してください")
NUMBER_TAKEN = Text(
    "its fixed 顧客番号 is in a request for that day already, and the bank's answers could not be"
    " told apart: cancel that request, choose another day, or bill the contracts together",
    "同じ顧客番号の振替が同じ引落日にあり、結果を区別できません。"
    "先の依頼を取り消すか、引落日を変えるか、おまとめ請求にしてください",
)


class Draft:
    def __init__(self, log: Log, market: Market, day: date, method: RequestMethod) -> None:
        self._log, self._day, self._method = log, day, method
        self._guards = Guards(log, market, day)
        self._debits: list[Debit] = []
        self._records = self._total = 0
        self.left_out: list[LeftOut] = []
        self.warnings: list[Text] = []
        self._told_otherwise: dict[date, list[str]] = defaultdict(list)

        self._ours = None
        if method == "direct_debit":
            refuse_bank_holiday(day)
            self._ours = collection_account(log)
        that_day = debits.asked(log, "date = ? AND record <> reference", str(day))
        self._numbers = {each.record for each in that_day if each.status != "cancelled"}
        for lead, *others in _payers(log, market):
            self._ask(lead, [lead, *others])
        self.warnings += (_another_day(*told, day) for told in sorted(self._told_otherwise.items()))

    @property
    def request(self) -> DebitRequest | None:
        if not self._debits:
            return None
        return DebitRequest(
            request=1 + (self._log.tx.value("SELECT max(request) FROM debits") or 0),
            date=self._day,
            collection_account=self._ours,
            debits=tuple(self._debits),
            method=self._method,
        )

    def _ask(self, lead: Debtor, group: list[Debtor]) -> None:
        """One record for the group, from the lead's account or card."""
        source = self._source(lead)
        method = self._method_of(lead)
        if not (method or (source and lead.contract)):
            if source and not lead.contract:
                self._leave_out(lead, lead.account.balance, CORRECTION_WAITING)
            for each in group[1:]:
                if self._method_of(each) == self._method:
                    self._leave_out(each, each.account.balance, _no_lead(lead.id))
            return
        if method not in (None, self._method):
            return
        claims = [(each, claim) for each in group if (claim := self._claim(each)) and claim.yen]
        if not claims:
            return
        yen = sum(claim.yen for _, claim in claims)
        number = source.body.debit_number if source and type(source.body) is BankAccount else None
        if not (source and method):
            why = _LACKING[self._method][bool(source)]
        elif yen > MOST_YEN:
            why = TOO_LARGE
        elif self._records == MOST_RECORDS or self._total + yen > MOST_TOTAL:
            why = FILE_FULL
        elif number in self._numbers:
            why = NUMBER_TAKEN
        else:
            self._records, self._total = self._records + 1, self._total + yen
            self._numbers.update([number] if number else [])
            new_code = self._new_code(source, group)
            for index, (each, claim) in enumerate(claims):
                debit = Debit(each.id, *claim, source.position, new_code, number, index > 0)
                self._debits.append(debit)
                self._look_over(each, claim.yen)
            return
        for each, claim in claims:
            self._leave_out(each, claim.yen, why)

    def _look_over(self, debtor: Debtor, yen: int) -> None:
        guards, told = self._guards, self._guards.latest_invoice(debtor)
        found = [
            *guards.about_the_sum(debtor, yen),
            beyond_the_invoice(told, yen),
            guards.unassigned_transfer(debtor),
        ]
        self.warnings += (why.about(debtor.id) for why in found if why)
        if (
            self._method == "direct_debit"
            and told
            and (day := told.debit_date)
            and day != self._day
        ):
            self._told_otherwise[day].append(debtor.id)

    def _method_of(self, debtor: Debtor) -> str | None:
        return debtor.contract.term("payment_method", self._day)[0] if debtor.contract else None

    def _source(self, lead: Debtor) -> Source | None:
        found: Source | None
        if self._method == "direct_debit":
            found = in_force(lead.details, BankAccount, self._day)
        else:
            found = in_force(lead.details, CardToken, self._day)
        return found if found and not found.body.erased else None

    def _claim(self, debtor: Debtor) -> Collectable | None:
        """What may be asked of one contract. The rest of its debt is listed as left out."""
        if (owed := debtor.account.balance) <= 0:
            return None
        if objection := self._guards.against_collecting(debtor):
            self._leave_out(debtor, owed, objection)
            return None
        unpaid = debtor.expected.unpaid
        billed = [debt for debt in unpaid if debt.date <= self._day]
        due = [debt for debt in billed if debt.due_date]
        still_open = debtor.open_debits
        claim = collectable(
            due,
            open_yen=sum(each.yen for each in still_open),
            open_bills={number for each in still_open for number in each.bills},
            asked_bills={number for each in debtor.presented for number in each.bills},
        )
        unpaid_yen, billed_yen, due_yen = (
            sum(debt.unpaid for debt in debts) for debts in (unpaid, billed, due)
        )
        self._leave_out(debtor, due_yen - claim.yen, already_requested(debtor))
        self._leave_out(debtor, billed_yen - due_yen, SMALL_BILL)
        self._leave_out(debtor, unpaid_yen - billed_yen, BILLED_LATER)
        self._leave_out(debtor, owed - unpaid_yen, PAID_AT_A_STORE)
        return claim

    def _leave_out(self, debtor: Debtor, yen: int, why: Text) -> None:
        if yen > 0:
            self.left_out.append(LeftOut(contract=debtor.id, yen=yen, reason=why))

    def _new_code(self, source: Source, group: list[Debtor]) -> int:
        histories = ([e for e in each.debits if e.method == self._method] for each in group)
        used = {history[-1].account for history in histories if history}
        if not used:
            return FIRST
        if source.position in used or not isinstance(account := source.body, BankAccount):
            return SAME
        before = (event.body for event in of_type(self._log.at_with_details(used), BankAccount))
        known = {(each.account, each.account_type) for each in before}
        return SAME if (account.account, account.account_type) in known else CHANGED


def _payers(log: Log, market: Market) -> Iterator[list[Debtor]]:
    """Each contract in debt, or each group billed together that has one: its lead comes first."""
    groups = billed_together(log.tx)
    lead_of = leads(groups)
    paying = sorted({lead_of.get(contract, contract) for contract in in_debt(log)})
    contracts = (contract for lead in paying for contract in groups.get(lead, [lead]))
    for _, group in groupby(debtors(log, market, contracts), lambda e: lead_of.get(e.id, e.id)):
        yield list(group)


def _no_lead(lead: str) -> Text:
    return Text(
        f"billed together with {lead}, which is retracted or has no payment_method",
        f"おまとめ請求の代表契約 {lead} が取り消されているか、支払方法が未登録です",
    )


def already_requested(debtor: Debtor) -> Text:
    numbers = ", ".join(str(each.request) for each in debtor.open_debits)
    return Text(f"already in open request {numbers}", f"結果待ちの依頼 {numbers} に含まれています")


def _another_day(told: date, contracts: list[str], day: date) -> Text:
    """One warning for them all: a mistyped day would otherwise bring one for every customer."""
    en, ja = some_of(contracts, MOST_LISTED)
    return Text(
        f"{en}: the latest invoice gave {told} as the day of the debit, not {day}",
        f"{ja}: 最新の請求書でご案内した振替日は {told} で、{day} ではありません",
    )


def against_sending(log: Log, market: Market, request: DebitRequestView) -> Iterator[Text]:
    if request.collected or request.failed:
        yield Text(
            f"request {request.request} has been answered; sent again, it would collect twice",
            f"依頼 {request.request} には結果が届いています。再送すると二重に引き落とされます",
        )
    contracts = [
        e.contract
        for e in debits.asked(log, "debits.request = ? AND closed_at = 0", request.request)
    ]
    for batch in batches(contracts, 10_000):
        yield from asking_too_much(log.tx, batch)
        for debtor in debtors(log, market, batch):
            yield from against_open_debits(debtor, recalculate=debtor.pending)
