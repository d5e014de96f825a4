"""Notices, call notes, pauses and the overdue list, as people and programs are shown them."""

import datetime as dt

from pydantic import Field

from domain.arrears import NoticeKind
from domain.terms import PaymentMethod
from kenshin.results.bank import LeftOut
from kenshin.results.base import Message, Result


class NoticeView(Result):
    contract: str
    name: str | None
    date: dt.date
    kind: NoticeKind
    yen: int = Field(description="All that was overdue on its date.")
    end_date: dt.date | None = Field(description="Of a termination: the first day without supply.")
    file: str | None = Field(default=None, description="Where its PDF was just written.")


class Notices(Result):
    date: dt.date
    dry_run: bool
    items: list[NoticeView]
    left_out: list[LeftOut] = Field(description="Notices that are due, and that something stops.")
    warnings: list[Message]


class NoteView(Result):
    contract: str
    date: dt.date
    number: int = Field(description="Among the contract's notes of that day, from 1.")
    note: str | None = Field(description="Null once erased.")
    promised_date: dt.date | None
    by: str


class PauseView(Result):
    date: dt.date
    until: dt.date | None = Field(description="Its last day.")


class Pauses(Result):
    contract: str
    items: list[PauseView]
    warnings: list[Message] = []


class OverdueView(Result):
    contract: str
    name: str | None
    phone: str | None
    email: str | None
    payment_method: PaymentMethod | None
    overdue: int
    balance: int
    oldest_due_date: dt.date
    days_overdue: int
    last_notice: NoticeView | None = Field(description="The latest that is still owed on.")
    last_note: NoteView | None
    stopped: Message | None = Field(description="Why this customer should not be chased now.")
