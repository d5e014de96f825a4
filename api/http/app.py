"""The application that `kenshin serve` runs: the API and the console, on one ledger."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from importlib.metadata import version
from typing import Literal

from fastapi import FastAPI
from fastapi.concurrency import run_in_threadpool

from api.console.app import mount_console
from api.http import openapi
from api.http.middleware import Front
from api.http.problems import REFUSALS, refusal
from api.http.routes import (
    arrears,
    bank,
    bills,
    books,
    closing,
    contracts,
    facts,
    invoices,
    log,
    runs,
)
from api.http.service import Service
from kenshin import Ledger

# They are tried in order. `bills` is asked for most, and `contracts` must come last, since its
# /contracts/{contract} would take the others' paths for ids.
ROUTERS = [
    router
    for subject in (bills, facts, runs, books, closing, bank, arrears, invoices, log, contracts)
    for role in ("operator", "accounting", "reader")
    if (router := getattr(subject, role, None))
]
_DESCRIPTION = """\
An event-sourced billing ledger for Japanese low-voltage electricity retailers.

Totals are integers of yen, and other amounts decimal strings. Numbers sent are read exactly.
Errors are RFC 9457 problems. An operation's `x-role` is the least role that may call it.
A JSON body may be 20 MB, an upload 100 MB, and a page 1,000 items.
"""


def create_app(ledger: Ledger) -> FastAPI:
    service = Service(ledger)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        yield
        await run_in_threadpool(service.close)

    app = FastAPI(
        title="Kenshin",
        version=version("kenshin-ledger"),
        description=_DESCRIPTION,
        lifespan=lifespan,
        docs_url=None,  # Both pages load their scripts from another host.
        redoc_url=None,
        redirect_slashes=False,
        telemetry={"tracing": False, "logs": False},  # They would carry queries, and so names.
        exception_handlers=dict.fromkeys(REFUSALS, refusal),
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    app.add_middleware(Front)
    app.get("/healthz")(check_health)
    # Not `include_router`, whose nesting would have each request matched three times over.
    app.router.routes += [route for router in ROUTERS for route in router.routes]
    app.openapi = cache(lambda: openapi.document(app, ROUTERS))  # type: ignore[method-assign]
    mount_console(app, ledger, service.jobs)
    return app


async def check_health() -> dict[Literal["status"], Literal["ok"]]:
    """That the server answers. It reads nothing, and tells nothing of the ledger."""
    return {"status": "ok"}
