"""What the ledger assumes of its databases, and of the library's connection pools."""

import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event

from kenshin import Ledger
from tests.ledger.household import bill_household
from tests.ledger.tampering import read_log, sql


def levy(year):
    return {"type": "levy", "year": year, "yen_per_kwh": "3.49"}


def test_reads_go_on_while_one_writer_waits_for_another(ledger):
    ledger.create()
    writing, may_finish = Event(), Event()

    def pause(step, done, total):
        if step == "recording":
            writing.set()
            may_finish.wait()

    with ThreadPoolExecutor(3) as pool:
        try:
            pool.submit(ledger.record, [levy(2023)], progress=pause)
            assert writing.wait(30)
            pool.submit(ledger.record, [levy(2024)])
            time.sleep(0.3)  # For the second writer to reach the queue.
            assert pool.submit(ledger.status).result(10).position == 0
        finally:
            may_finish.set()
    assert ledger.status().position == 2


def test_a_schema_named_after_the_user_does_not_split_the_ledger(new_postgres_url):
    url = new_postgres_url()
    sql(url, "CREATE SCHEMA AUTHORIZATION CURRENT_USER")  # The default search path has it first.
    with Ledger(url) as ledger:
        bill_household(ledger)
    with Ledger(url) as ledger:
        assert ledger.verify().ok


def test_vacuum_keeps_every_position(tmp_path):
    """A position is SQLite's rowid, which VACUUM is free to renumber."""
    db = str(tmp_path / "ledger.db")
    with Ledger(db) as ledger:
        bill_household(ledger)
    before = read_log(db)
    sql(db, "VACUUM")
    assert read_log(db) == before
