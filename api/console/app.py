"""Every address of the console, and who may open it."""

from importlib.resources import files
from typing import Any, cast

from fastapi import FastAPI
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from api.background import Runs
from api.console.guard import MAX_FORM_BYTES, OpenTo, Page, RefusedError, guarded
from api.console.pages import (
    bills,
    contracts,
    glance,
    recording,
    running,
    signing_in,
    transfers,
    uploads,
)
from api.console.reports import OverdueReport, StatusReport
from api.console.visit import Desk, Visit
from api.web import MAX_UPLOAD_BYTES
from kenshin import Ledger


def _asset(name: str, media_type: str) -> Page:
    content = (files("api.console") / "static" / name).read_bytes()
    return lambda _: Response(content, media_type=media_type)


ROUTES: tuple[tuple[str, str, OpenTo, Page], ...] = (
    ("GET", "/console.css", "anyone", _asset("console.css", "text/css")),
    ("GET", "/icon.svg", "anyone", _asset("icon.svg", "image/svg+xml")),
    ("GET", "/sign-in", "anyone", signing_in.form),
    ("POST", "/sign-in", "anyone", signing_in.sign_in),
    ("POST", "/sign-out", "reader", signing_in.sign_out),
    ("GET", "/", "reader", glance.month),
    ("GET", "/held", "reader", glance.held),
    ("GET", "/awaited", "reader", glance.awaited),
    ("GET", "/overdue", "reader", glance.overdue),
    ("GET", "/transfers", "reader", transfers.waiting),
    ("POST", "/transfers", "operator", transfers.decide),
    ("GET", "/contracts", "reader", contracts.search),
    ("GET", "/contract", "reader", contracts.contract),
    ("GET", "/contract/history", "reader", contracts.history),
    ("GET", "/contract/plans", "reader", contracts.plans),
    ("GET", "/bills/{bill}", "reader", bills.bill),
    ("GET", "/bills/{bill}/pdf", "reader", bills.pdf),
    ("GET", "/dispute", "reader", bills.dispute),
    ("GET", "/record", "operator", uploads.form),
    ("POST", "/record", "operator", uploads.upload),
    ("GET", "/template", "operator", uploads.sheet_to_fill_in),
    ("GET", "/record/{topic}", "operator", recording.form),
    ("POST", "/record/{topic}", "operator", recording.record),
    ("GET", "/run", "operator", running.form),
    ("POST", "/run", "operator", running.preview),
    ("POST", "/run/confirm", "operator", running.confirm),
    ("GET", "/runs/{run}", "operator", running.progress),
)


def mount_console(app: FastAPI, ledger: Ledger, runs: Runs) -> None:
    desk = Desk(ledger, runs, StatusReport(ledger), OverdueReport(ledger))
    for method, path, open_to, page in ROUTES:
        most_bytes = MAX_UPLOAD_BYTES if page is uploads.upload else MAX_FORM_BYTES
        endpoint = guarded(desk, page, open_to, most_bytes)
        app.add_api_route(path, endpoint, methods=[method], include_in_schema=False)
    _explain_wrong_addresses(app, desk)


def _explain_wrong_addresses(app: FastAPI, desk: Desk) -> None:
    """A browser outside the API gets a page. Programs get what the API would answer."""
    for_programs: Any = app.exception_handlers[HTTPException]
    for_people = guarded(desk, _no_such_page, "anyone", MAX_FORM_BYTES)

    async def answer(request: Request, error: Exception) -> Response:
        in_the_api = request.scope["path"].split("/")[1:2] == ["v1"]
        if in_the_api or "text/html" not in request.headers.get("accept", ""):
            return cast(Response, await for_programs(request, error))
        return await for_people(request)

    for status in (404, 405):
        app.add_exception_handler(status, answer)


def _no_such_page(_: Visit) -> Response:
    raise RefusedError(404, "このアドレスのページはありません。アドレスをお確かめください。")
