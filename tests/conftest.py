"""Ledgers for tests: on SQLite, or on both stores with a real PostgreSQL that the tests start."""

import os
import signal
from itertools import count
from pathlib import Path

import psycopg
import pytest
from hypothesis import settings

from kenshin import Ledger
from tests.support import start_postgres

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

os.environ["LANGUAGE"] = "en"  # The commands that tests call, whatever the developer's locale.

# A shell starts background jobs with Ctrl-C ignored, and the commands that tests start would inherit that.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

_databases = count(1)


@pytest.fixture(scope="session")
def postgres():
    server = start_postgres()
    yield server
    server.remove()


@pytest.fixture
def new_postgres_url(postgres):
    """Makes an empty database each time that it is called."""
    names = []

    def create():
        names.append(f"ledger_{next(_databases)}")
        with psycopg.connect(postgres.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {names[-1]}")
        return postgres.url(names[-1])

    yield create
    with psycopg.connect(postgres.url(), autocommit=True) as connection:
        for name in names:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=["sqlite", "postgresql"])
def db(request, tmp_path):
    """Where a new ledger can go, on each store in turn."""
    if request.param == "sqlite":
        return str(tmp_path / "ledger.db")
    return request.getfixturevalue("new_postgres_url")()


@pytest.fixture
def ledger(db):
    """For tests of the application, which run on both stores."""
    with Ledger(db, actor="test") as opened:
        yield opened


@pytest.fixture
def sqlite_ledger(tmp_path):
    """For tests of rules and of files, which the store has no bearing on."""
    with Ledger(tmp_path / "sqlite-ledger.db", actor="test") as opened:
        yield opened


@pytest.fixture(scope="session")
def published_data():
    """A folder of jepx/, meters/ and indices/, which are not ours to distribute."""
    folder = Path(os.environ.get("KENSHIN_TEST_DATA", "nowhere"))
    if not folder.is_dir():
        pytest.skip("needs published data: set KENSHIN_TEST_DATA to its folder")
    return folder
