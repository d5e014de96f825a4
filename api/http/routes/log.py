"""The event log, and the care of the ledger."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from fastapi import Header, Query, Response
from pydantic import BaseModel, StrictBool
from starlette.exceptions import HTTPException

from api.background import Job, State
from api.http.endpoints import slow
from api.http.guard import PREFIX, routers
from api.http.parameters import AfterNumber, Contract, Limit, OnDay, Page, part_of
from api.http.service import Service, TheLedger, TheService
from kenshin.results.base import Result
from kenshin.results.checks import Head, Verification
from kenshin.results.events import EventView
from kenshin.results.privacy import DueForErasure, Erasure
from kenshin.results.runs import Status
from tariffs.fields import Words

reader, operator = routers("ledger")


@reader.get("/status")
def get_status(ledger: TheLedger, date: OnDay = None) -> Status:
    return ledger.status(date)


@reader.get("/events")
def list_events(ledger: TheLedger, after: AfterNumber = 0, limit: Limit = 100) -> Page[EventView]:
    """The log itself, in order. Any event's `position` serves as `after`.

    Days of half hours that came together share a position, and a page never parts them.
    """
    events = ledger.events(after=after, limit=limit)
    goes_on = events and events[-1].position < ledger.position
    return Page(items=events, next=str(events[-1].position) if goes_on else None)


@reader.get("/published/{type}")
def list_published(
    ledger: TheLedger, type: str, after: AfterNumber = 0, limit: Limit = 100
) -> Page[EventView]:
    """Every version of a type of fact that concerns no one contract, such as `tariff` or `levy`."""
    return part_of(ledger.published(type), after, limit)


class Check(Result):
    """A verify or a rebuild that was asked for in the background."""

    id: str
    kind: str
    state: State
    step: str
    done: int
    total: int | None
    result: Verification | Head | None
    error: str | None


_ANSWERS: dict[int | str, dict[str, object]] = {
    202: {"model": Check, "description": "It goes on: poll the `Location`."}
}
Prefer = Annotated[str, Header(description="`respond-async`: do not wait for it.")]


@reader.get("/verify", responses=_ANSWERS, response_model=Verification)
async def verify(
    ledger: TheLedger,
    service: TheService,
    head: Annotated[str | None, Query(description="From an earlier status.")] = None,
    since: Annotated[str | None, Query(description="Only what came after this head.")] = None,
    prefer: Prefer = "",
) -> Result | Response:
    """Checks the hash chain, every issued bill and the read models. Look at `ok`."""
    work = partial(ledger.verify, head=head, since=since, workers=None)
    return await _now_or_later(service, "verify", work, prefer)


@operator.post("/rebuild", responses=_ANSWERS, response_model=Head)
async def rebuild(ledger: TheLedger, service: TheService, prefer: Prefer = "") -> Result | Response:
    """Builds the read models again from the log. Reads, imports and runs go on meanwhile."""
    return await _now_or_later(service, "rebuild", ledger.rebuild, prefer)


@reader.get("/checks/{id}")
def get_check(service: TheService, id: str) -> Check:
    """Only the server that began it knows of it, and only until it restarts."""
    if job := service.jobs.get(id, "verify", "rebuild"):
        return _check(job)
    raise HTTPException(404, "There is no record of that check; ask for it again.")


async def _now_or_later(
    service: Service, kind: str, work: Callable[..., Result], prefer: str
) -> Result | Response:
    if "respond-async" not in prefer.lower():
        return await service.check(work)
    job = service.jobs.start(kind, lambda job: work(progress=job.progress), lane="care")
    headers = {"Location": f"{PREFIX}/checks/{job.id}", "Retry-After": "1"}
    return Response(_check(job).model_dump_json(), 202, headers, "application/json")


def _check(job: Job[Any]) -> Check:
    shown = {name: getattr(job, name) for name in Check.model_fields}
    return Check(**shown | {"error": job.error and job.error.text.en})


class ErasureRequest(BaseModel, extra="forbid"):
    reason: Words
    before_retention: StrictBool = False


@operator.post("/contracts/{contract:id}/erase")
def erase(
    ledger: TheLedger, service: TheService, contract: Contract, asked: ErasureRequest
) -> Erasure:
    """Erases a former customer's personal details. It cannot be undone."""
    done = ledger.erase(contract, **dict(asked))
    service.jobs.forget_finished()
    return done


@reader.get("/erasable")
@slow
def list_erasable(
    ledger: TheLedger, date: OnDay = None, after: AfterNumber = 0, limit: Limit = 100
) -> Page[DueForErasure]:
    """Former customers whose personal details are due to be erased."""
    return part_of(ledger.due_for_erasure(date), after, limit)
