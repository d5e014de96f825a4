"""Notices, the overdue list, call notes and pauses."""

from typing import Annotated

from fastapi import Path, Response
from pydantic import BaseModel, Field, StrictBool

from api.downloads import download, file_of
from api.http.endpoints import slow
from api.http.guard import routers
from api.http.parameters import AfterNumber, Contract, Limit, OnDay, Page, part_of
from api.http.routes.bank import Reasoned
from api.http.service import TheLedger
from kenshin.arguments import day_or_today
from kenshin.results.arrears import NoteView, Notices, NoticeView, OverdueView, Pauses
from tariffs.fields import Day, Words

reader, operator = routers("arrears")
NoticeDate = Annotated[Day, Path(examples=["2024-08-01"])]


class Dated(BaseModel, extra="forbid"):
    date: Day | None = Field(default=None, description="Today in Japan, if left out.")


class NoticesAsked(Dated):
    dry_run: StrictBool = False


class Withdrawing(Reasoned):
    contract: Words = Field(examples=["C1"])


class Noting(Dated):
    text: str = Field(examples=["月末に振り込むとのこと"])
    promised_date: Day | None = None


class Pausing(Dated):
    until: Day | None = Field(default=None, description="The last day of the pause.")
    reason: Words | None = None


@operator.post("/notices")
def send_notices(ledger: TheLedger, asked: NoticesAsked) -> Notices:
    """Records the reminders and notices of termination that are due. Then fetch their letters."""
    return ledger.arrears.notices(asked.date, dry_run=asked.dry_run)


@reader.get("/notices")
def list_notices(
    ledger: TheLedger,
    contract: str | None = None,
    date: Day | None = None,
    after: AfterNumber = 0,
    limit: Limit = 100,
) -> Page[NoticeView]:
    return part_of(ledger.arrears.sent(contract, date), after, limit)


@reader.get("/notices/{date}/letters", **file_of("application/pdf"))
@slow
def get_letters(ledger: TheLedger, date: NoticeDate, contract: str | None = None) -> Response:
    """A day's notices in one PDF, or one contract's."""
    return download(
        f"notices-{date}.pdf", "application/pdf", [ledger.arrears.letters(date, contract)]
    )


@operator.post("/notices/{date}/withdraw")
def withdraw_notice(ledger: TheLedger, date: NoticeDate, asked: Withdrawing) -> Page[NoticeView]:
    """Retracts a notice that did not go out, or should not have."""
    done = ledger.arrears.withdraw(asked.contract, date, reason=asked.reason)
    return Page(items=done, next=None)


@reader.get("/overdue")
@slow
def list_overdue(
    ledger: TheLedger, date: OnDay = None, after: AfterNumber = 0, limit: Limit = 100
) -> Page[OverdueView]:
    """Who to call, the longest overdue first."""
    return part_of(ledger.arrears.overdue(date), after, limit)


@reader.get("/overdue/sheet", **file_of("text/csv"))
@slow
def get_overdue_sheet(ledger: TheLedger, date: OnDay = None) -> Response:
    day = day_or_today(date)
    return download(f"overdue-{day}.csv", "text/csv", [ledger.arrears.overdue_sheet(day)])


@reader.get("/contracts/{contract:id}/notes")
def list_notes(
    ledger: TheLedger, contract: Contract, after: AfterNumber = 0, limit: Limit = 100
) -> Page[NoteView]:
    return part_of(ledger.arrears.notes(contract), after, limit)


@operator.post("/contracts/{contract:id}/notes")
def add_note(ledger: TheLedger, contract: Contract, asked: Noting) -> NoteView:
    """Notes a call."""
    return ledger.arrears.note(contract, **dict(asked))


@reader.get("/contracts/{contract:id}/pauses")
def list_pauses(ledger: TheLedger, contract: Contract) -> Pauses:
    return ledger.arrears.pauses(contract)


@operator.post("/contracts/{contract:id}/pause")
def pause_collection(ledger: TheLedger, contract: Contract, asked: Pausing) -> Pauses:
    """Stops its debits, card requests and notices."""
    return ledger.arrears.pause(contract, date=asked.date, until=asked.until, reason=asked.reason)


@operator.post("/contracts/{contract:id}/resume")
def resume_collection(ledger: TheLedger, contract: Contract, asked: Dated) -> Pauses:
    """Ends the pause that covers a day."""
    return ledger.arrears.resume(contract, date=asked.date)
