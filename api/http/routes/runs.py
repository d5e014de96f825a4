"""Runs, previews and their flags. Polling gives the answer that the POST would give by then."""

import asyncio
import datetime as dt
from typing import Annotated, Literal
from weakref import WeakKeyDictionary

from fastapi import Header, Path, Response
from pydantic import BaseModel, Field, StrictBool
from starlette.exceptions import HTTPException

from api.background import Job
from api.downloads import download, file_of
from api.http.endpoints import slow
from api.http.guard import PREFIX, routers
from api.http.idempotency import frozen, thawed
from api.http.parameters import AfterNumber, Limit, OnDay, Page, part_of
from api.http.problems import problem
from api.http.service import TheLedger, TheService
from kenshin.arguments import day_or_today
from kenshin.results.base import Result
from kenshin.results.review import Acceptance
from kenshin.results.runs import Preview, RunResult
from tariffs.fields import Count, Day, Words

reader, operator = routers("runs")
WAIT_SECONDS = 3
MANY_CONTRACTS = 2000
LISTED = 1000
_KEPT_AS = "run"
_dates = WeakKeyDictionary[Job[RunResult], dt.date]()  # Of the runs started here.


class RunRequest(BaseModel, extra="forbid"):
    date: Day | None = Field(
        default=None, description="Today in Japan, if left out.", examples=["2024-06-20"]
    )
    dry_run: StrictBool = Field(default=False, description="Preview it, and issue nothing.")
    previewed_at: Count | None = Field(
        default=None, description="A preview's `position`: refuse if anything was recorded since."
    )
    hold_flagged: StrictBool = Field(
        default=False, description="Flagged bills wait until their flags are accepted."
    )


class AcceptanceRequest(BaseModel, extra="forbid"):
    flags: list[Words] = Field(min_length=1, max_length=10_000, description="Their ids.")
    why: Words
    date: Day | None = Field(default=None, description="Of the run that flagged them.")


class UnfinishedRun(Result):
    id: str
    state: Literal["queued", "running"]
    date: dt.date
    dry_run: bool
    done: int = Field(description="Contracts.")
    total: int | None


class FinishedRun(RunResult):
    id: str
    state: Literal["done"] = "done"
    dry_run: Literal[False] = False


class FinishedPreview(Preview):
    """Its counts and yen are whole; `bills`, `corrections` and `causes` list the first 1,000."""

    id: str
    state: Literal["done"] = "done"
    dry_run: Literal[True] = True


_ANSWERS: dict[int | str, dict[str, object]] = {
    200: {"model": FinishedRun | FinishedPreview, "description": "It has finished."},
    202: {"model": UnfinishedRun, "description": "It goes on: poll the `Location`."},
}


@operator.post("/runs", responses=_ANSWERS)
async def start_run(
    ledger: TheLedger,
    service: TheService,
    asked: RunRequest | None = None,
    prefer: Annotated[str, Header(description="`respond-async`: do not wait for it.")] = "",
) -> Response:
    """Issues every bill whose period closed by the date, and every correction due."""
    asked = asked or RunRequest()
    waits = "respond-async" not in prefer.lower()
    waits = waits and (await service.read(ledger.status, asked.date)).pending < MANY_CONTRACTS
    day = day_or_today(asked.date)

    def work(job: Job[RunResult]) -> RunResult:
        if asked.dry_run:
            return ledger.preview(
                day,
                workers=None,
                hold_flagged=asked.hold_flagged,
                limit=LISTED,
                progress=job.progress,
            )
        return ledger.run(
            day,
            workers=None,
            previewed_at=asked.previewed_at,
            hold_flagged=asked.hold_flagged,
            progress=job.progress,
        )

    if asked.dry_run:
        run = service.jobs.start("preview", work, lane="survey")
    else:
        run = service.jobs.start("run", work, lane="run")
    _dates[run] = day

    def keep() -> None:
        service.access.answers.keep(_KEPT_AS, run.id, frozen(_answer(run)))

    accepted = _unfinished(run)
    run.finished.add_done_callback(lambda _: service.write.submit(keep))
    if not waits:
        return accepted
    await asyncio.wait([asyncio.wrap_future(run.finished)], timeout=WAIT_SECONDS)
    return await service.read(_answer, run)


@reader.get("/runs/{id}", responses=_ANSWERS)
def get_run(service: TheService, id: Annotated[str, Path()]) -> Response:
    """A run that failed answers 409. One that a restart cut short answers 404."""
    if (run := service.jobs.get(id, "run", "preview")) and run in _dates:
        return _answer(run)
    if id.isalnum() and (kept := service.access.answers.recall(_KEPT_AS, id)):
        return thawed(kept)
    raise HTTPException(
        404,
        "There is no record of that run. If the server stopped meanwhile, the run was cut short:"
        " the bills that it issued stand, and another run finishes the job.",
    )


@operator.get("/preview.csv", **file_of("text/csv"))
@slow
def get_preview_sheet(
    ledger: TheLedger, date: OnDay = None, hold_flagged: bool = False
) -> Response:
    """What a run would do, whole and with the customers' names, for Excel."""
    preview = ledger.preview(date, workers=None, hold_flagged=hold_flagged)
    return download(f"preview-{preview.date}.csv", "text/csv", ledger.review.sheet(preview))


@operator.post("/acceptances")
@slow
def accept_flags(ledger: TheLedger, asked: AcceptanceRequest) -> Page[Acceptance]:
    """Records that flagged figures are right. A flag whose figure has changed answers 404."""
    items = ledger.review.accept(asked.flags, why=asked.why, date=asked.date)
    return Page(items=items, next=None)


@reader.get("/acceptances")
def list_acceptances(
    ledger: TheLedger, contract: str | None = None, after: AfterNumber = 0, limit: Limit = 100
) -> Page[Acceptance]:
    """Oldest first."""
    return part_of(ledger.review.acceptances(contract), after, limit)


def _answer(run: Job[RunResult]) -> Response:
    if run.error:
        return problem(409, run.error.text.en)
    if run.result is None:
        return _unfinished(run)
    view = FinishedPreview if run.kind == "preview" else FinishedRun
    return _json(200, run, view.model_construct(id=run.id, **dict(run.result)))


def _unfinished(run: Job[RunResult]) -> Response:
    view = UnfinishedRun(
        id=run.id,
        state="queued" if run.state == "queued" else "running",
        date=_dates[run],
        dry_run=run.kind == "preview",
        done=run.done,
        total=run.total,
    )
    response = _json(202, run, view)
    response.headers["Retry-After"] = "1"
    return response


def _json(status: int, run: Job[RunResult], view: Result) -> Response:
    location = {"Location": f"{PREFIX}/runs/{run.id}"}
    return Response(view.model_dump_json(), status, location, "application/json")
