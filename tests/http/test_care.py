"""Checks in the background, and erasure."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date
from threading import Event

import pytest

from kenshin import Ledger
from kenshin.arrears.arrears import Arrears
from kenshin.privacy import erasing
from kenshin.store.kept import ANSWERS
from kenshin.store.store import Store
from tests.http.serving import client_of, follow, payment, until
from tests.ledger.household import bill_household, totals
from tests.ledger.tampering import sql
from tests.support import step

LATER = {"Prefer": "respond-async"}
NAME, NOTE = "髙橋 一郎", {"text": "髙橋 一郎さまより入電"}
ERASE = "/v1/contracts/C1/erase"
EVERYTHING = {"reason": "ご本人の請求", "before_retention": True}


def finished(api, accepted):
    assert accepted.status_code == 202
    location = accepted.headers["Location"]
    return until(
        lambda: (check := api.get(location).json())["state"] in ("done", "failed") and check
    )


def test_verify_in_the_background_finds_what_a_rebuild_then_mends(billed, tmp_path):
    head = billed.get("/v1/status").json()["head"]
    check = finished(billed, billed.get("/v1/verify", params={"head": head}, headers=LATER))
    assert (check["kind"], check["error"], check["result"]["ok"]) == ("verify", None, True)
    assert check["result"] == billed.get("/v1/verify", params={"head": head}).json()

    sql(str(tmp_path / "sqlite-ledger.db"), "UPDATE bills SET total = 1")
    assert not finished(billed, billed.get("/v1/verify", headers=LATER))["result"]["ok"]
    check = finished(billed, billed.post("/v1/rebuild", headers=LATER))
    assert (check["kind"], check["state"], check["result"]["head"]) == ("rebuild", "done", head)
    assert billed.get("/v1/verify").json()["ok"]


def test_a_check_shows_its_progress_while_reads_and_writes_go_on(billed, monkeypatch):
    released, rebuild = Event(), Ledger.rebuild

    def slowly(ledger, progress):
        progress("events", 5, 10)
        released.wait(100)
        return rebuild(ledger)

    monkeypatch.setattr(Ledger, "rebuild", slowly)
    accepted = billed.post("/v1/rebuild", headers=LATER)
    check = until(
        lambda: (seen := billed.get(accepted.headers["Location"]).json())["done"] and seen
    )
    assert (check["state"], check["total"], check["result"]) == ("running", 10, None)
    position = billed.post("/v1/facts", json=[payment()]).json()["position"]
    released.set()
    assert finished(billed, accepted)["result"]["position"] == position


def test_a_check_that_fails_says_why_and_an_unknown_one_is_not_found(billed, tmp_path):
    sql(str(tmp_path / "sqlite-ledger.db"), "ALTER TABLE stored_events RENAME TO lost")
    check = finished(billed, billed.post("/v1/rebuild", headers=LATER))
    assert (check["state"], check["result"]) == ("failed", None)
    assert "stored_events" in check["error"]
    assert billed.get("/v1/checks/nothing").status_code == 404


@pytest.fixture
def leaving(sqlite_ledger, api, monkeypatch):
    """C1 has ended, and owes its three bills."""
    monkeypatch.setattr(erasing, "today", lambda: date(2026, 1, 5))
    ended = step("contract_terminated", "2024-08-15", cause="moving", on_reading_day=True)
    bill_household(sqlite_ledger, ended, name=NAME, phone="076-123-4567")
    return api


@pytest.fixture
def former(sqlite_ledger, leaving):
    sqlite_ledger.record([payment(yen=sum(totals(sqlite_ledger))) | {"date": "2024-07-01"}])
    return leaving


def kept_answers(tmp_path):
    with closing(Store(tmp_path / "sqlite-ledger.db")) as store, store.read() as log:
        return str(list(log.tx.scan(ANSWERS)))


def test_erasure_is_refused_to_a_reader_and_while_money_is_owed(sqlite_ledger, url, leaving):
    assert follow(leaving, "/v1/erasable") == []
    assert leaving.post(ERASE, json=EVERYTHING).status_code == 409
    assert leaving.post(ERASE, json={"reason": " "}).status_code == 422
    assert leaving.post("/v1/contracts/C9/erase", json=EVERYTHING).status_code == 404
    with client_of(url, sqlite_ledger.access.create_token("reader").token) as reader:
        assert reader.post(ERASE, json=EVERYTHING).status_code == 403
        assert reader.get("/v1/contracts/C1").json()["name"] == NAME


def test_erasure_leaves_the_name_in_no_answer_and_no_job(former, tmp_path):
    def note():
        return former.post("/v1/contracts/C1/notes", json=NOTE, headers={"Idempotency-Key": "1"})

    assert NAME in note().text
    assert NAME in kept_answers(tmp_path)
    assert [each["contract"] for each in follow(former, "/v1/erasable", date="2026-01-05")] == [
        "C1"
    ]
    checking = former.get("/v1/verify", headers=LATER)
    finished(former, checking)
    pages = ["contracts/C1", "contracts/C1/timeline", "contracts/C1/notes", "events?limit=1000"]
    assert all(NAME in former.get(f"/v1/{page}").text for page in pages)

    erased = former.post(ERASE, json=EVERYTHING, headers={"Idempotency-Key": "2"})
    assert erased.json()["extent"] == "everything"
    for page in [*pages, "bills/1", "invoices", "contracts"]:
        assert "髙橋" not in former.get(f"/v1/{page}").raise_for_status().text
    assert "髙橋" not in kept_answers(tmp_path)
    assert note().status_code == 410
    assert former.get(checking.headers["Location"]).status_code == 404
    assert former.post(ERASE, json=EVERYTHING, headers={"Idempotency-Key": "2"}).text == erased.text
    assert follow(former, "/v1/erasable", date="2040-01-01") == []
    assert former.get("/v1/verify").json()["ok"]


def test_an_erasure_right_behind_a_write_takes_its_answer_too(former, tmp_path, monkeypatch):
    begun, released, note = Event(), Event(), Arrears.note

    def slowly(*arguments, **options):
        begun.set()
        released.wait(100)
        return note(*arguments, **options)

    monkeypatch.setattr(Arrears, "note", slowly)
    with ThreadPoolExecutor() as pool:
        key = {"Idempotency-Key": "1"}
        noting = pool.submit(former.post, "/v1/contracts/C1/notes", json=NOTE, headers=key)
        begun.wait(100)
        erasure = pool.submit(former.post, ERASE, json=EVERYTHING)
        for _ in range(20):  # Meanwhile the erasure takes its place in the queue.
            former.get("/v1/status")
        released.set()
    assert (noting.result().status_code, erasure.result().status_code) == (200, 200)
    assert "髙橋" not in kept_answers(tmp_path)
