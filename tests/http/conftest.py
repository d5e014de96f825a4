import pytest

from tests.http.serving import RUN, billable, client_of, served


@pytest.fixture
def url(sqlite_ledger):
    sqlite_ledger.create()
    with served(sqlite_ledger) as address:
        yield address


@pytest.fixture
def api(sqlite_ledger, url):
    """An operator's client, on an empty ledger."""
    with client_of(url, sqlite_ledger.access.create_token("operator", "経理").token) as client:
        yield client


@pytest.fixture
def billed(sqlite_ledger, api):
    """The same, with three months billed for C1."""
    sqlite_ledger.record(billable("C1", kwh=(260, 300, 340)))
    sqlite_ledger.run(RUN["date"])
    return api


@pytest.fixture
def api_on_both_stores(ledger):
    token = ledger.access.create_token("operator").token
    with served(ledger) as address, client_of(address, token) as client:
        yield client
