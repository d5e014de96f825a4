"""Previewing a run and confirming it. Both go on in the background, while the page refreshes."""

from starlette.responses import Response

from api.background import Run
from api.console import forms, wording
from api.console.guard import RefusedError
from api.console.paging import PAGE_SIZE, paged
from api.console.visit import Visit, redirect
from kenshin.arguments import checked, today
from kenshin.errors import ConflictError
from kenshin.formats.sheets import date_cells
from kenshin.formats.source import UnreadableError
from kenshin.results.runs import Preview
from tariffs.fields import Count

PATIENCE_SECONDS = 1.5


def form(visit: Visit) -> Response:
    return visit.page(
        "run", status=visit.desk.status.current(), date=wording.day(today()), error=None
    )


def preview(visit: Visit) -> Response:
    typed = visit.typed.get("date", "").strip()
    try:
        date = date_cells.day(typed) if typed else today()
    except UnreadableError as error:
        return visit.page(
            "run", 422, status=visit.desk.status.current(), date=typed, error=error.text.ja
        )
    return _follow(visit.desk.runs.start(visit.ledger, date, dry_run=True, limit=PAGE_SIZE))


def confirm(visit: Visit) -> Response:
    date = visit.typed.get("date", "")
    position = checked("プレビューの位置", Count, visit.typed.get("previewed_at"))
    started = visit.session.started
    if not (started and started[:2] == (date, position)):  # Else the button was pressed twice.
        run = visit.desk.runs.start(visit.ledger, date, previewed_at=position)
        started = visit.session.started = date, position, run
    return _follow(started[2])


def progress(visit: Visit) -> Response:
    run = visit.desk.runs.get(visit.asked("run"))
    if run is None:
        raise RefusedError(
            404,
            "この処理の結果は残っていません。発行済みの請求は有効です。もう一度プレビューすると、残りの分がわかります。",
        )
    if not run.wait(0):
        return visit.page("run_waiting", run=run)
    if isinstance(run.error, ConflictError) and not run.dry_run:
        again = visit.desk.runs.start(visit.ledger, run.date, dry_run=True, limit=PAGE_SIZE)
        return _follow(again, changed=1)
    if run.error:
        visit.session.started = None  # So that the same preview can be confirmed again.
        raise run.error
    if not isinstance(run.result, Preview):
        return visit.page("run_done", result=run.result, forms=forms.FORMS)
    outliers = paged(run.result.outliers, visit.number("page"))
    return visit.page("run_preview", result=run.result, outliers=outliers, forms=forms.FORMS)


def _follow(run: Run, **query: object) -> Response:
    run.wait(PATIENCE_SECONDS)
    return redirect(f"/runs/{run.id}", **query)
