"""The console, mounted on an application."""

from typing import Any, cast

from fastapi import FastAPI
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from api.background import Jobs
from api.console.desk import Desk, RefusedError, Tab
from api.console.guard import guarded
from api.console.routes import SECTIONS, route
from api.console.surveys import Surveys
from api.console.visit import Visit
from kenshin import Ledger


def mount_console(app: FastAPI, ledger: Ledger, jobs: Jobs) -> None:
    menu = {
        section: [Tab(each.tab, each.path, each.open_to) for each in routes if each.tab]
        for section, routes in SECTIONS.items()
    }
    desk = app.state.desk = Desk(ledger, jobs, menu, Surveys(jobs))
    for section, routes in SECTIONS.items():
        under = ""
        for each in routes:
            under = each.path if each.tab else under
            methods = ["GET"] * bool(each.page) + ["POST"] * bool(each.actions)
            endpoint = guarded(desk, each._replace(section=section, under=under))
            app.add_api_route(each.path, endpoint, methods=methods, include_in_schema=False)
    _explain_wrong_addresses(app, desk)


def _explain_wrong_addresses(app: FastAPI, desk: Desk) -> None:
    """A browser outside the API gets a page. Programs get what the API would answer."""
    for_programs: Any = app.exception_handlers[HTTPException]
    for_people = guarded(desk, route("", "anyone", _no_such_page))

    async def answer(request: Request, error: Exception) -> Response:
        in_the_api = request.scope["path"].split("/")[1:2] == ["v1"]
        if in_the_api or "text/html" not in request.headers.get("accept", ""):
            return cast(Response, await for_programs(request, error))
        return await for_people(request)

    for status in (404, 405):
        app.add_exception_handler(status, answer)


def _no_such_page(_: Visit) -> Response:
    raise RefusedError(404, "このアドレスのページはありません。アドレスをお確かめください。")
