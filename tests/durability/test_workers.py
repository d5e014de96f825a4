"""Bills and their numbers do not depend on who rated them."""

import multiprocessing
import subprocess
import sys

import psutil
import pytest
from distributed import LocalCluster

from kenshin import KenshinError, Ledger, workers
from kenshin.billing import run
from kenshin.store import views
from tests.durability.conftest import CONTRACTS, DATE, what_was_billed


@pytest.fixture(autouse=True)
def small_shards(monkeypatch):
    monkeypatch.setattr(run, "SHARD_SIZE", 3)


def test_a_pool_of_processes(new_copy, undisturbed):
    db = new_copy()
    with Ledger(db) as ledger:
        assert ledger.preview(DATE, workers=2) == ledger.preview(DATE)
        ledger.run(DATE, workers=3)
        assert ledger.verify(workers=2).bills == CONTRACTS
    assert what_was_billed(db) == undisturbed


def test_a_pool_whose_process_dies_stops_cleanly(new_copy, undisturbed):
    def kill_the_pool(*_):
        for process in multiprocessing.active_children():
            process.kill()

    db = new_copy()
    with Ledger(db) as ledger:
        with pytest.raises(KenshinError, match="run the command again"):
            ledger.run(DATE, workers=2, progress=kill_the_pool)
        assert ledger.run(DATE).issued > 0
    assert what_was_billed(db) == undisturbed


def test_dask_with_a_worker_killed_in_mid_run(new_copy, undisturbed):
    db, killed = new_copy(), []
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Ledger(db) as ledger:

        def kill_a_worker(step, done, total):
            if not killed:
                psutil.Process(cluster.workers[0].pid).kill()
                killed.append(done)

        result = ledger.run(DATE, scheduler=cluster.scheduler_address, progress=kill_a_worker)
    assert killed[0] < result.issued == CONTRACTS
    assert what_was_billed(db) == undisturbed


def test_a_scheduler_address_that_makes_no_sense_is_refused(unbilled, tmp_path):
    unbilled.copy(tmp_path / "ledger.db")
    with (
        Ledger(tmp_path / "ledger.db") as ledger,
        pytest.raises(KenshinError, match="workers failed"),
    ):
        ledger.run(DATE, scheduler="carrier-pigeon://loft")


@pytest.mark.parametrize("since_copied", ["the ledger", "the copy"])
def test_a_worker_that_reaches_another_copy_is_not_believed(unbilled, tmp_path, since_copied):
    unbilled.copy(tmp_path / "the ledger")
    with Ledger(tmp_path / "the ledger") as ledger:
        ledger.run(
            "2000-01-01"
        )  # It adopts the calculation, so the next run records nothing first.
        ledger.copy(tmp_path / "the copy")
        with Ledger(tmp_path / since_copied) as changed:
            changed.record([{"type": "subsidy", "month": "2031-01", "yen_per_kwh": "1"}])
        ledger._store.location = str(tmp_path / "the copy")
        with pytest.raises(KenshinError, match="another copy of the ledger"):
            ledger.run(DATE, workers=2)
        assert ledger.status().bills == 0


def test_a_worker_of_another_release_is_not_believed(unbilled, tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_start_method", lambda store: "spawn")  # Loads its own release.
    unbilled.copy(tmp_path / "ledger.db")
    monkeypatch.setattr(views, "_code", lambda: "the digest of other code")
    with Ledger(tmp_path / "ledger.db") as ledger:
        with pytest.raises(KenshinError, match="another release"):
            ledger.run(DATE, workers=2)
        assert ledger.status().bills == 0


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_workers_are_forked_only_with_no_connection_to_inherit(unbilled, tmp_path):
    program = """if True:
        import sys
        from kenshin.store.store import Store
        from kenshin.workers import _start_method

        store, other = Store(sys.argv[1]), Store(sys.argv[1])
        with store.read():
            print(_start_method(store))
        with other.read():
            pass
        print(_start_method(store))
        other.close()
        print(_start_method(store))
    """
    unbilled.copy(tmp_path / "ledger.db")

    said = subprocess.check_output(
        [sys.executable, "-c", program, tmp_path / "ledger.db"], text=True
    )

    assert said.split() == ["spawn", "spawn", "fork"]
