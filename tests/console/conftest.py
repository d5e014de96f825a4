import pytest
from fastapi import FastAPI

from api.background import Jobs
from api.console import errands, surveys
from api.console.app import mount_console
from kenshin.access import passwords
from tests.console.clerk import PASSWORD, Clerk


@pytest.fixture
def ledger(sqlite_ledger):
    """The console is a door to the Ledger, so the store has no bearing on it."""
    sqlite_ledger.create()
    return sqlite_ledger


@pytest.fixture
def serving(monkeypatch):
    """Mounts a console on a ledger, as another server would."""
    for module in (surveys, errands):  # So that a busy machine changes no page.
        monkeypatch.setattr(module, "PATIENCE_SECONDS", 60)
    monkeypatch.setattr(passwords, "COST", (16, 1, 1))
    jobs = Jobs()

    def mount(ledger):
        app = FastAPI(openapi_url=None)
        mount_console(app, ledger, jobs)
        return app

    yield mount
    jobs.close()


@pytest.fixture
def app(serving, ledger):
    return serving(ledger)


@pytest.fixture
def clerk(app, ledger):
    return Clerk(app, ledger.access.create_token("operator", "佐藤").token)


@pytest.fixture
def reader(app, ledger):
    return Clerk(app, ledger.access.create_token("reader", "監査").token)


@pytest.fixture
def accountant(app, ledger):
    return Clerk(app, ledger.access.create_token("accounting", "経理課").token)


@pytest.fixture
def administrator(app, ledger):
    ledger.access.people.add("所長", "administrator", PASSWORD)
    clerk = Clerk(app)
    assert clerk.sign_in("所長").status == 200
    return clerk
