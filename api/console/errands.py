"""Long work that a clerk asks for. Its page shows the progress, and then the result."""

from collections.abc import Callable, Hashable
from mimetypes import guess_type
from pathlib import Path
from shutil import make_archive, rmtree
from typing import Any, TypeVar

from starlette.background import BackgroundTask
from starlette.responses import FileResponse, Response

from api.background import Job, Lane
from api.console.blocks import Link, Note
from api.console.desk import Errand, RefusedError
from api.console.guard import explained, refuse_unless
from api.console.templating import url
from api.console.visit import Visit, redirect

R = TypeVar("R")
PATIENCE_SECONDS = 1.5
_KIND = "errand"
_OFFERED = "offered"  # The part of a job's folder that may be downloaded.


def start(
    visit: Visit,
    title: str,
    work: Callable[[Job[R]], R],
    show: Callable[[Visit, R], Response],
    *,
    lane: Lane,
    once: Hashable = None,
    taken: Callable[[], None] | None = None,
) -> Response:
    """A button pressed twice does the work once, if both presses give the same `once`.

    `taken` is called when the first of the files that it offers has been downloaded.
    """
    desk, route = visit.desk, visit.route
    with desk.lock:
        earlier = (job for job, each in desk.errands.items() if once and each.once == once)
        job = next((job for job in earlier if not job.error and desk.jobs.get(job.id, _KIND)), None)
        if job is None:
            job = desk.jobs.start(_KIND, work, lane=lane)
            desk.errands[job] = Errand(
                title,
                route.acting_takes,
                visit.here(),
                route.section,
                route.under,
                show,
                once,
                taken,
            )
    job.wait(PATIENCE_SECONDS)
    return redirect(f"/work/{job.id}")


def under_way(visit: Visit) -> list[Link]:
    with visit.desk.lock:
        errands = list(visit.desk.errands.items())
    return [
        Link(each.title, f"/work/{job.id}")
        for job, each in errands
        if visit.may(each.open_to) and not job.finished.done()
    ]


def found(visit: Visit, job_id: str) -> tuple[Job[Any], Errand]:
    job = visit.desk.jobs.get(job_id, _KIND)
    if job is None:
        raise RefusedError(
            404,
            "この処理の結果は残っていません。記録や発行が済んだものは有効です。"
            "ファイルが必要なときは、もう一度作成してください。",
        )
    with visit.desk.lock:
        errand = visit.desk.errands[job]
    refuse_unless(visit, errand.open_to)
    return job, errand


def page(visit: Visit) -> Response:
    job, errand = found(visit, visit.asked("job"))
    visit.route = visit.route._replace(section=errand.section, under=errand.under)
    if not job.finished.done():
        return visit.page("waiting", title=f"{errand.title}を実行しています", job=job)
    if job.error:
        why = explained(job.error)
        note = Note(why.message, tone="bad", links=[Link("戻る", errand.origin)])
        response = visit.report(f"{errand.title}を完了できませんでした", note)
        response.status_code = why.status
        return response
    shown: Response = errand.show(visit, job.result)
    return shown


def offered(job: Job[Any], name: str) -> Path:
    """Where the work writes a file for the clerk to download."""
    (job.folder / _OFFERED).mkdir(exist_ok=True)
    return job.folder / _OFFERED / name


def offer_zipped(job: Job[Any], name: str, folder: Path) -> None:
    make_archive(str(offered(job, name)), "zip", folder)
    rmtree(folder)


def downloads(visit: Visit) -> list[Link]:
    """On an errand's page: a link to each file that it offers."""
    job, _ = found(visit, visit.asked("job"))
    return [
        Link(f"{path.name} をダウンロード", url(f"/work/{job.id}/file", name=path.name), True)
        for path in _files(job)
    ]


def file(visit: Visit) -> Response:
    job, errand = found(visit, visit.asked("job"))
    for number, path in enumerate(_files(job)):
        if path.name == visit.asked("name"):
            media_type = guess_type(path.name)[0] or "application/octet-stream"
            after = BackgroundTask(errand.taken) if errand.taken and not number else None
            headers = {"Content-Type": media_type}
            return FileResponse(path, filename=path.name, headers=headers, background=after)
    raise RefusedError(404, "このファイルはありません。もう一度作成してください。")


def _files(job: Job[Any]) -> list[Path]:
    return sorted(job.folder.glob(f"{_OFFERED}/*")) if job.state == "done" else []
