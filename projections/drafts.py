"""What one run is about to issue to one contract. No bill gets two revisions from it."""

from collections.abc import Sequence
from datetime import date

from msgspec.structs import replace

from domain.bills import Bill
from domain.events import Event
from domain.invoicing import settles_next_month
from domain.market import Market
from domain.money import MoneyFact, Reissue
from projections.accounts import replay_account
from projections.issuing import next_revision, with_lines
from projections.putting_off import a_small_bill_waits
from tariffs.lines import Line


class Drafts:
    __slots__ = ("_bill_to_come", "_market", "_new", "_revisions", "date", "issued")

    def __init__(
        self, issued: list[Bill], market: Market, run_date: date, *, bill_to_come: bool
    ) -> None:
        self.issued, self.date = issued, run_date
        self._market, self._bill_to_come = market, bill_to_come
        self._revisions: dict[str, Bill] = {}
        self._new: list[Bill] = []

    @property
    def position(self) -> int:
        return self._market.position

    @property
    def to_issue(self) -> list[Bill]:
        return [*self._revisions.values(), *self._new]

    @property
    def bills(self) -> list[Bill]:
        """As they will stand after the run, in their order of issue."""
        return self.issued + self.to_issue

    def add(self, bill: Bill, money: Sequence[Event[MoneyFact]]) -> None:
        """A first bill or a document. One that collects a small bill is never put off itself."""
        if bill.with_next:
            bills = self.bills
            if a_small_bill_waits(replay_account(bills, money).bills, bills):
                bill = replace(bill, with_next=False)
        self._new.append(bill)

    def revise(self, bill: Bill) -> None:
        if bill.change > 0 and bill.with_next:
            followed = any((each.month or "") > str(bill.month) for each in self.issued)
            bill = replace(bill, with_next=not followed)
        waits = (
            self._bill_to_come
            and not (bill.withdrawn or bill.reissued)
            and settles_next_month(
                self._market.history, position=self.position, day=self.date, change=bill.change
            )
        )
        self._revisions[bill.key] = replace(bill, settled_next=waits)

    def amend(self, current: Bill, lines: Sequence[Line]) -> None:
        """Gives a bill other lines, whether it is issued, revised by this run, or new in it."""
        for index, bill in enumerate(self._new):
            if bill is current:
                self._new[index : index + 1] = [with_lines(bill, lines, None)] if lines else []
                return
        self.revise(with_lines(self._draft(current.key), lines, self._latest(current.key)))

    def reissue(self, request: Event[Reissue]) -> None:
        """Any revision since the request has met it: each goes out under the current names."""
        fact = request.body
        revisions = [bill for bill in self.issued if bill.month == fact.month]
        met = any(
            bill.rated_at >= request.position and bill.date >= fact.date for bill in revisions
        )
        if revisions and fact.date <= self.date and not met:
            self.revise(replace(self._draft(fact.month), reissued=True))

    def call_in(self, money: Sequence[Event[MoneyFact]]) -> bool:
        """With no bill to come, asks for or tells of what still waits for one. False if nothing does."""
        bills = self.bills
        if not any(bill.with_next or bill.settled_next or bill.put_off_below for bill in bills):
            return False
        unpaid = replay_account(bills, money).unpaid
        issued = {bill.key for bill in self.issued}
        waiting = [debt.bill for debt in reversed(unpaid) if debt.bill and not debt.due_date]
        if bills[-1].settled_next:  # No invoice has followed it, so the customer has not been told.
            waiting.append(bills[-1])
        for bill in waiting:
            if bill.key in issued and not (draft := self._draft(bill.key)).called_in:
                called = replace(draft, called_in=True)
                self.revise(with_lines(called, draft.lines, self._latest(draft.key)))
                return True
        return False

    def _latest(self, key: str) -> Bill:
        return next(bill for bill in reversed(self.issued) if bill.key == key)

    def _draft(self, key: str) -> Bill:
        return self._revisions.get(key) or next_revision(
            self._latest(key), self.date, self.position
        )
