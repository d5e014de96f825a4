import os
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

from kenshin.billing import run
from kenshin.store.store import Store
from tests.http.serving import RUN, billable, client_of, follow, payment, served
from tests.support import reading

CONSUMER = Path(__file__).parents[2] / "examples" / "follow_journal.py"


class Follower:
    def __init__(self):
        self.entries, self.cursor = [], None

    def catch_up(self, api):
        while True:
            page = api.get("/v1/journal", params={"after": self.cursor, "limit": 7}).json()
            assert page["next"] is not None
            self.entries += page["items"]
            self.cursor = page["next"]
            if not page["items"]:
                return

    def follow_until(self, api, futures):
        while not all(future.done() for future in futures):
            self.catch_up(api)
        self.catch_up(api)


def test_each_entry_comes_once_through_runs_a_restart_and_a_rebuild(ledger, monkeypatch):
    monkeypatch.setattr(run, "SHARD_SIZE", 3)
    token, follower = ledger.access.create_token("operator").token, Follower()
    ledger.record(billable(*(f"C{n}" for n in range(30))))
    with served(ledger) as url, client_of(url, token) as api, ThreadPoolExecutor() as pool:
        follower.catch_up(api)
        follower.follow_until(api, [pool.submit(ledger.run, RUN["date"]) for _ in range(2)])
    assert len(follower.entries) == 30
    ledger.record([reading("2024-05-15", "2024-06-15", 300, reason="Read again")])
    ledger.run(RUN["date"])
    with served(ledger) as url, client_of(url, token) as api, ThreadPoolExecutor() as pool:
        follower.follow_until(api, [rebuilt := pool.submit(api.post, "/v1/rebuild")])
        assert rebuilt.result().status_code == 200
        ledger.record([payment()])
        follower.catch_up(api)
        assert follower.entries == follow(api, "/v1/journal", limit=1000)
    assert [entry["entry"] for entry in follower.entries] == list(range(1, 33))
    assert [entry["bill"] for entry in follower.entries] == [*range(1, 32), None]


def test_writers_waiting_their_turn_do_not_hold_up_a_reader(db, ledger, api_on_both_stores):
    api = api_on_both_stores
    ledger.record(billable("C1"))
    with closing(Store(db)) as store, ThreadPoolExecutor(60) as pool, store.write():
        writers = [pool.submit(api.post, "/v1/facts", json=[payment(f"P{n}")]) for n in range(60)]
        assert [api.get("/v1/journal").json()["items"] for _ in range(30)] == [[]] * 30
        assert not any(writer.done() for writer in writers)
    assert {writer.result().status_code for writer in writers} == {200}


def test_the_example_keeps_its_place_and_reconciles(sqlite_ledger, url, billed, tmp_path):
    books, token = tmp_path / "books.db", sqlite_ledger.access.create_token("reader").token
    environment = {**os.environ, "KENSHIN_TOKEN": token, "no_proxy": "*"}

    def consume():
        command = [sys.executable, CONSUMER, url, books]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        return done.returncode, done.stdout.strip()

    assert consume() == (0, "Agrees with the trial balance at entry 3.")
    billed.post("/v1/books/accounts", json={"role": "receivable", "name": "電気売掛金"})
    billed.post("/v1/facts", json=[payment()])
    assert consume() == (0, "Agrees with the trial balance at entry 4.")
    with closing(sqlite3.connect(books)) as connection, connection:
        connection.execute("DELETE FROM lines WHERE role = 'bank'")
    assert consume() == (1, "bank differs from the trial balance by 1,000 yen.")
