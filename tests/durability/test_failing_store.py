"""A server that stops, a disk that fills, and a password that must not be shown."""

import subprocess
import sys
from contextlib import suppress
from traceback import format_exception_only

import psutil
import pytest

from benchmarks import retailer
from kenshin import KenshinError, Ledger
from tests.durability.conftest import CONTRACTS, DATE, what_was_billed
from tests.durability.process import finish, paused, start
from tests.support import start_postgres

needs_limits = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's file size limits")


@pytest.fixture
def own_server(unbilled):
    server = start_postgres()
    unbilled.copy(server.url())
    yield server
    server.remove()


def crash(server):
    """As in a power cut: no checkpoint, so the restart must recover from the write-ahead log."""
    try:
        postmaster = psutil.Process(server.pid)
        processes = [postmaster, *postmaster.children()]
    except psutil.NoSuchProcess:
        return
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    psutil.wait_procs(processes, timeout=3)


def assert_refused_then_finished(process, db, undisturbed, repair):
    status, _, errors = finish(process)
    assert status == 1
    assert "Nothing is half recorded" in errors

    repair()
    committed = len(what_was_billed(db))
    with Ledger(db) as ledger:
        assert ledger.run(DATE).issued == CONTRACTS - committed > 0
    assert what_was_billed(db) == undisturbed
    return committed


def test_postgresql_stopped_in_mid_run(own_server, undisturbed):
    db = own_server.url()
    running = paused(db, "run", "--date", DATE)
    with Ledger(db) as ledger:
        acknowledged = ledger.status().bills
    crash(own_server)

    committed = assert_refused_then_finished(running, db, undisturbed, own_server.start)
    assert committed == acknowledged > 0


@needs_limits
def test_a_full_disk_under_postgresql(own_server, undisturbed):
    """The server takes a write past its file size limit as it takes a full disk."""
    db = own_server.url()
    running = paused(db, "run", "--date", DATE)
    for process in psutil.Process(own_server.pid).children():
        subprocess.run(
            ["prlimit", f"--pid={process.pid}", "--fsize=8192:"], check=False, **own_server.as_owner
        )

    def repair():
        crash(own_server)
        own_server.start()

    assert assert_refused_then_finished(running, db, undisturbed, repair) > 0


def limited_to(size):
    import resource

    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))}


@needs_limits
def test_a_full_disk_under_a_run_on_sqlite(unbilled, undisturbed, tmp_path):
    db = str(tmp_path / "ledger.db")
    unbilled.copy(db)
    running = start(db, "run", "--date", DATE, **limited_to(700_000))
    assert assert_refused_then_finished(running, db, undisturbed, lambda: None) > 0


@needs_limits
def test_a_full_disk_under_an_import_on_sqlite(unbilled, tmp_path):
    db = str(tmp_path / "ledger.db")
    head = unbilled.copy(db).head
    readings = retailer.write_readings(tmp_path / "july.csv", CONTRACTS, 2)

    status, _, errors = finish(start(db, "import", readings, **limited_to(50_000)))

    assert (status, "Nothing is half recorded" in errors) == (1, True)
    with Ledger(db) as ledger:
        assert ledger.status().head == head
        assert ledger.import_files(readings).recorded == CONTRACTS


def test_commits_are_synchronous(ledger):
    ledger.create()
    with ledger._store.write() as log:
        if log.tx.position == "rowid":
            assert log.tx.value("PRAGMA synchronous") == 2  # FULL
        else:
            assert log.tx.value("SHOW synchronous_commit") == "on"


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://postgres:hunter2@/no_such_database?host={socket}",
        "postgresql://nobody@/postgres?host={socket}&password=hunter2",
        "postgresql://postgres:hunter2@/postgres?host={socket}",  # Reached, but it has no ledger.
        "postgresql://postgres:hunter2@/postgres?host={socket}&no_such_option=1",
        "postgresql://postgres:hunter2%zz@/postgres?host={socket}",
        "postgresql://postgres:a@hunter2@/postgres?host={socket}",
        "postgresql://postgres:a/hunter2@/postgres?host={socket}",
        "postgresql+psycopg://postgres:hunter2@/postgres?host={socket}",
        "host={socket} password=hunter2",
    ],
)
def test_a_password_appears_in_no_message(url, postgres):
    with (
        pytest.raises(KenshinError) as refusal,
        Ledger(url.format(socket=postgres.folder)) as ledger,
    ):
        ledger.status()
    assert "hunter2" not in "".join([*refusal.value.text, *format_exception_only(refusal.value)])
    assert refusal.value.__cause__ is None
