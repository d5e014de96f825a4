"""Who is overdue on a day, which notice each is due, and what speaks against sending it."""

from collections.abc import Iterator
from datetime import date

from domain.arrears import CallNote, NoticeSchedule, NoticeSent
from domain.bank import STOPPED_BY_US, BankAccount
from domain.events import Event, current, of_type
from domain.market import Market
from domain.ways_to_pay import in_force
from kenshin.accounting.ageing import ageing
from kenshin.collecting.debtors import Debtor, debtors
from kenshin.collecting.guards import Guards
from kenshin.collecting.requesting import PAID_AT_A_STORE, already_requested
from kenshin.results.arrears import NoteView, NoticeView, OverdueView
from kenshin.results.bank import LeftOut
from kenshin.store.log import Log, shelf
from projections.notices import notice_due, standing
from projections.recipients import recipient_of
from projections.warnings import some_of
from tariffs.text import Text


def schedule_on(office: list[Event[object]], position: int, day: date) -> NoticeSchedule:
    found = in_force(current(office, position), NoticeSchedule, day)
    return found.body if found else NoticeSchedule()


class Chase:
    def __init__(self, log: Log, market: Market, day: date) -> None:
        self._log, self._market, self._day = log, market, day
        self._guards = Guards(log, market, day)
        self._not_requested: list[str] = []

    @property
    def warnings(self) -> list[Text]:
        """On the notices so far."""
        if not self._not_requested:
            return []
        en, ja = some_of(self._not_requested)
        why = Text(
            f"{en}: no debit or card request has asked for what is overdue, though the customer"
            " was told that one would; make the request, rather than send this notice",
            f"{ja}: 口座振替またはカード払いのお客さまですが、未払いの料金を一度も依頼していません。"
            "通知を送る前に、依頼を作成してください",
        )
        return [why]

    def notices(self) -> Iterator[tuple[Debtor, NoticeSent | LeftOut]]:
        """By contract."""
        log, day = self._log, self._day
        schedule = schedule_on(log.read([shelf("", "office")]), log.position, day)
        for debtor in self._overdue():
            if not (contract := debtor.contract):
                continue  # The next run withdraws its bills.
            due = notice_due(contract, debtor.account, debtor.notices, schedule, day)
            if not due:
                continue
            left = notice_due(contract, debtor.expected, debtor.notices, schedule, day)
            if why := self._objection(debtor) or (None if left else PAID_AT_A_STORE):
                yield debtor, LeftOut(contract=debtor.id, yen=due.yen, reason=why)
            elif left:
                if self._never_tried(debtor):
                    self._not_requested.append(debtor.id)
                yield debtor, left

    def listed(self) -> list[OverdueView]:
        """The longest overdue first."""
        views = map(self._view, self._overdue())
        return sorted(views, key=lambda each: (each.oldest_due_date, each.contract))

    def _overdue(self) -> Iterator[Debtor]:
        """Nobody is chased for what is known to be paid, even if that was after the day."""
        aged = ageing(self._log, self._market, self._day, limit=None)
        found = debtors(self._log, self._market, sorted(each.contract for each in aged.items))
        return (debtor for debtor in found if debtor.account.overdue(self._day))

    def _objection(self, debtor: Debtor) -> Text | None:
        if why := self._guards.against_collecting(debtor):
            return why
        overdue = debtor.expected.overdue_debts(self._day)
        if not overdue:
            return PAID_AT_A_STORE
        # Its money settles the oldest debt, whichever bills it was asked for.
        if sum(each.yen for each in debtor.open_debits) >= sum(debt.unpaid for debt in overdue):
            return already_requested(debtor)
        asked = {number for each in debtor.open_debits for number in each.bills}
        if any(debt.bill and debt.bill.number in asked for debt in overdue):
            return already_requested(debtor)
        return self._debit_to_come(debtor) or self._guards.unassigned_transfer(debtor)

    def _never_tried(self, debtor: Debtor) -> str | None:
        """The payment method, if it is we who were to collect and have not asked for these debts."""
        payer, day = debtor.payer, self._day
        method = payer.contract.term("payment_method", day)[0] if payer.contract else None
        tried = {n for each in debtor.debits if each.code != STOPPED_BY_US for n in each.bills}
        overdue = debtor.expected.overdue_debts(day)
        if any(debt.bill and debt.bill.number in tried for debt in overdue):
            return None
        return method if method in ("direct_debit", "credit_card") else None

    def _debit_to_come(self, debtor: Debtor) -> Text | None:
        """If the customer was told to wait for a debit, and none has failed on these debts."""
        if self._never_tried(debtor) != "direct_debit":
            return None
        told = self._guards.latest_invoice(debtor)
        if not (told and told.debit_date and self._day <= told.debit_date):
            return None
        if not in_force(debtor.payer.details, BankAccount, told.debit_date):
            return None
        return Text(
            f"its invoice announced a debit on {told.debit_date}, which has not been tried yet",
            f"請求書でご案内した振替日（{told.debit_date}）の前です",
        )

    def _view(self, debtor: Debtor) -> OverdueView:
        day, account = self._day, debtor.account
        debts, to = account.overdue_debts(day), recipient_of(debtor.dossier.events, day)
        oldest = min(debt.due_date for debt in debts if debt.due_date)
        notices, notes = standing(debtor.notices, account), notes_of(debtor.details)
        return OverdueView(
            contract=debtor.id,
            name=to.name,
            phone=to.phone,
            email=to.email,
            payment_method=to.payment_method,
            overdue=account.overdue(day),
            balance=account.balance,
            oldest_due_date=oldest,
            days_overdue=(day - oldest).days,
            last_notice=notice_view(notices[-1], to.name) if notices else None,
            last_note=notes[-1] if notes else None,
            stopped=self._objection(debtor),
        )


def notice_view(notice: NoticeSent, name: str | None) -> NoticeView:
    return NoticeView(name=name, **dict(notice))


def notes_of(details: list[Event[object]]) -> list[NoteView]:
    """Oldest first."""
    views = (
        NoteView(**dict(event.body) | {"note": event.body.note or None}, by=event.stamp.by)
        for event in of_type(details, CallNote)
    )
    return sorted(views, key=lambda each: (each.date, each.number))
