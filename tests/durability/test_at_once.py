"""Several processes on one ledger."""

import json
from contextlib import nullcontext

import pytest

from benchmarks import retailer
from kenshin import ConflictError, Ledger
from kenshin.billing import run
from tests.durability.conftest import CONTRACTS, DATE, what_was_billed
from tests.durability.process import finish, paused, start


def test_two_runs_at_once_issue_each_bill_once(new_copy, undisturbed):
    db = new_copy()
    runs = [start(db, "run", "--date", DATE, "--json") for _ in range(2)]
    results = [finish(each) for each in runs]

    assert [status for status, _, _ in results] == [0, 0]
    assert sum(json.loads(output)["issued"] for _, output, _ in results) == CONTRACTS
    assert what_was_billed(db) == undisturbed


def test_a_run_that_lost_its_lock_stops_before_it_doubles_a_bill(
    new_copy, undisturbed, monkeypatch
):
    monkeypatch.setattr(run, "SHARD_SIZE", 8)
    db = new_copy()
    with Ledger(db) as first, Ledger(db) as second:
        monkeypatch.setattr(first._store.database, "run_lock", nullcontext)
        shards = run.pending_shards

        def all_planned_at_once(*arguments):
            return iter(list(shards(*arguments)))

        monkeypatch.setattr(run, "pending_shards", all_planned_at_once)
        with pytest.raises(ConflictError, match="Another run"):
            first.run(DATE, progress=lambda *_: second.run(DATE))
    assert what_was_billed(db) == undisturbed


def test_an_import_during_a_run_is_left_for_the_next(new_copy, undisturbed, tmp_path):
    db, last = new_copy(), CONTRACTS - 1
    correction = tmp_path / "correction.jsonl"
    correction.write_text(json.dumps(retailer.reading(last, 1, 1234)), encoding="utf-8")

    def import_once(step, done, total):
        if done < CONTRACTS and not imported:
            imported.append(finish(start(db, "import", correction, "--reason", "誤検針"))[0])

    imported = []
    with pytest.MonkeyPatch.context() as patch, Ledger(db) as ledger:
        patch.setattr(run, "SHARD_SIZE", 8)
        ledger.run(DATE, progress=import_once)
        assert imported == [0]
        assert what_was_billed(db) == undisturbed

        assert ledger.run(DATE).corrected == 1
        assert next(ledger.bills(retailer.contract_id(last))).kwh == 1234
        assert ledger.verify().ok


def test_two_imports_at_once_can_both_create_the_ledger(db, tmp_path):
    contracts = retailer.write_contracts(tmp_path / "contracts.csv", CONTRACTS)
    results = [
        finish(each) for each in [start(db, "import", contracts, "--json") for _ in range(2)]
    ]

    assert sorted(json.loads(output)["recorded"] for _, output, _ in results) == [0, CONTRACTS]
    assert what_was_billed(db) == []


def test_a_backup_taken_during_a_run_is_a_whole_ledger(new_copy, undisturbed, tmp_path):
    db, backup = new_copy(), tmp_path / "backup.db"
    running = paused(db, "run", "--date", DATE)
    with Ledger(db) as ledger:
        assert ledger.copy(backup).head == ledger.status().head
    assert finish(running)[0] == 0

    with Ledger(backup) as restored:
        assert 0 < restored.run(DATE).issued < CONTRACTS
    assert what_was_billed(backup) == what_was_billed(db) == undisturbed


def test_a_copy_keeps_the_head_and_the_tokens_and_overwrites_nothing(new_copy, new_postgres_url):
    url = new_postgres_url()
    with Ledger(new_copy()) as source, Ledger(url) as target:
        source.run(DATE)
        token = source.access.create_token("reader", "accounting").token
        source.copy(url)

        assert target.status() == source.status()
        assert target.access.authenticate(token).name == "accounting"
        assert target.verify().ok
        with pytest.raises(ConflictError, match="already holds a ledger"):
            source.copy(url)
