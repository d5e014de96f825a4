import pytest
from fastapi import FastAPI

from api.background import Runs
from api.console import reports
from api.console.app import mount_console
from tests.console.clerk import Clerk


@pytest.fixture
def ledger(sqlite_ledger):
    """The console is a door to the Ledger, so the store has no bearing on it."""
    sqlite_ledger.create()
    return sqlite_ledger


@pytest.fixture
def app(ledger, monkeypatch):
    monkeypatch.setattr(reports, "PATIENCE_SECONDS", 60)  # So that a busy machine changes no page.
    app, runs = FastAPI(openapi_url=None), Runs()
    mount_console(app, ledger, runs)
    yield app
    runs.close()


@pytest.fixture
def clerk(app, ledger):
    return Clerk(app, ledger.access.create_token("operator", "佐藤").token)


@pytest.fixture
def reader(app, ledger):
    return Clerk(app, ledger.access.create_token("reader", "監査").token)
