"""Runs and previews. Polling gives the answer that the POST would give by then."""

import asyncio
import datetime as dt
from typing import Annotated, Literal

from fastapi import Header, Path, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, Field, StrictBool
from starlette.exceptions import HTTPException

from api.background import Run
from api.http.guard import PREFIX, routers
from api.http.idempotency import frozen, thawed
from api.http.problems import problem
from api.http.service import TheLedger, TheService
from kenshin.results.base import Result
from kenshin.results.runs import Preview, RunResult
from tariffs.fields import Count, Day

reader, operator = routers("runs")
WAIT_SECONDS = 3
MANY_CONTRACTS = 2000
_KEPT_AS = "run"


class RunRequest(BaseModel, extra="forbid"):
    date: Day | None = Field(
        default=None, description="Today in Japan, if left out.", examples=["2024-06-20"]
    )
    dry_run: StrictBool = Field(default=False, description="Preview it, and issue nothing.")
    previewed_at: Count | None = Field(
        default=None, description="A preview's `position`: refuse if anything was recorded since."
    )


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
    waits = waits and (await run_in_threadpool(ledger.status, asked.date)).pending < MANY_CONTRACTS
    run = service.runs.start(
        ledger, asked.date, dry_run=asked.dry_run, previewed_at=asked.previewed_at
    )

    def keep() -> None:
        service.access.answers.keep(_KEPT_AS, run.id, frozen(_answer(run)))

    accepted = _unfinished(run)
    run.finished.add_done_callback(lambda _: service.write.submit(keep))
    if not waits:
        return accepted
    await asyncio.wait([asyncio.wrap_future(run.finished)], timeout=WAIT_SECONDS)
    return await run_in_threadpool(_answer, run)


@reader.get("/runs/{id}", responses=_ANSWERS)
def get_run(service: TheService, id: Annotated[str, Path()]) -> Response:
    """A run that failed answers 409. One that a restart cut short answers 404."""
    if run := service.runs.get(id):
        return _answer(run)
    if id.isalnum() and (kept := service.access.answers.recall(_KEPT_AS, id)):
        return thawed(kept)
    raise HTTPException(
        404,
        "There is no record of that run. If the server stopped meanwhile, the run was cut short:"
        " the bills that it issued stand, and another run finishes the job.",
    )


def _answer(run: Run) -> Response:
    if run.error:
        return problem(409, run.error.text.en)
    if run.result is None:
        return _unfinished(run)
    view = FinishedPreview if run.dry_run else FinishedRun
    return _json(200, run, view.model_construct(id=run.id, **dict(run.result)))


def _unfinished(run: Run) -> Response:
    view = UnfinishedRun(
        id=run.id,
        state="queued" if run.state == "queued" else "running",
        date=run.date,
        dry_run=run.dry_run,
        done=run.done,
        total=run.total,
    )
    response = _json(202, run, view)
    response.headers["Retry-After"] = "1"
    return response


def _json(status: int, run: Run, view: Result) -> Response:
    location = {"Location": f"{PREFIX}/runs/{run.id}"}
    return Response(view.model_dump_json(), status, location, "application/json")
