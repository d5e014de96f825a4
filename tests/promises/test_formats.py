"""A ledger stored by a release opens, whole, in every later one."""

import json
import sqlite3
from contextlib import closing

import pytest

from domain.catalogue import FACT_TYPES
from kenshin import Ledger
from kenshin.store.format import FORMAT_VERSION
from tests.promises.freeze import FOLDER, what_it_says
from tests.support import reading


def restore(version, path):
    with closing(sqlite3.connect(path)) as database:
        database.executescript((FOLDER / f"format-{version}.sql").read_bytes().decode())
    return path


def tables_of(path):
    with closing(sqlite3.connect(path)) as database:
        return set(database.execute("SELECT name, sql FROM sqlite_master"))


def holds_all_of(now, then):
    """A later release may add fields."""
    if isinstance(then, dict):
        return all(name in now and holds_all_of(now[name], then[name]) for name in then)
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds_all_of, now, then))
    return now == then


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def version(request):
    return request.param


@pytest.fixture
def released(version, tmp_path):
    with Ledger(restore(version, tmp_path / "released.db")) as ledger:
        yield ledger


def test_it_verifies_and_says_the_same_on_both_stores_and_after_a_rebuild(
    version, released, ledger, db
):
    then = json.loads((FOLDER / f"format-{version}.json").read_text(encoding="utf-8"))
    assert released.verify(head=then["head"]).faults == []
    assert holds_all_of(what_it_says(released), then)

    released.copy(db)
    ledger.rebuild()
    assert ledger.verify(head=then["head"]).faults == []
    assert holds_all_of(what_it_says(ledger), then)


def test_billing_goes_on_from_where_it_was_left(released):
    released.record(
        [reading("2024-07-15", "2024-08-15", 310), reading("2024-06-15", "2024-07-15", 90, "C3")]
    )

    run = released.run("2024-08-25")

    assert (run.issued, [each.contract for each in run.held]) == (2, ["C4"])
    assert released.verify().ok


def test_a_change_to_any_table_needs_a_new_format(tmp_path):
    with Ledger(tmp_path / "new.db") as ledger:
        ledger.create()
    assert tables_of(tmp_path / "new.db") == tables_of(
        restore(FORMAT_VERSION, tmp_path / "frozen.db")
    )


def test_the_latest_fixture_has_every_kind_of_event(tmp_path):
    with closing(sqlite3.connect(restore(FORMAT_VERSION, tmp_path / "frozen.db"))) as database:
        topics = {topic for (topic,) in database.execute("SELECT topic FROM stored_events")}
    own = {
        "bill_issued",
        "personal_details",
        "contracts_caught_up",
        "calculation_adopted",
        "reading.retracted",
    }
    assert (FACT_TYPES.keys() | own) - topics == set()
