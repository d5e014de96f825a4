"""SIGKILL at seeded moments: nothing is lost, doubled or skipped, and running again finishes."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path
from random import Random

import pytest

from benchmarks import retailer
from kenshin import Ledger
from kenshin.store.store import Store
from tests.durability.conftest import CONTRACTS, DATE, what_was_billed
from tests.durability.process import LITTLE_MEMORY, MID_RUN, finish, start, statements
from tests.http.serving import until
from tests.ledger.household import half_hours
from tests.ledger.tampering import sql
from tests.promises.restoring import layout_of, restore
from tests.support import started

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")


def kill(db, *arguments, at):
    status, _, _ = finish(start(db, *arguments, mishap="kill", at=at))
    assert status == -signal.SIGKILL


def moments(seed, total, count):
    """Seeded ones, and the very last statement before the commit."""
    return [*Random(seed).sample(range(1, total), count), total]


def bill_july(ledger, folder):
    ledger.record(
        [*retailer.indices(2), retailer.write_readings(folder / "july.csv", CONTRACTS, 2)]
    )
    assert ledger.run(retailer.run_date(2)).issued == CONTRACTS


def test_a_killed_import_records_nothing(new_copy, tmp_path):
    readings = retailer.write_readings(tmp_path / "july.csv", CONTRACTS, 2)
    total, db = statements(new_copy(), "import", readings), new_copy()
    with Ledger(db) as ledger:
        before = ledger.status()
        for moment in moments("import", total, 3):
            kill(db, "import", readings, at=moment)
            assert ledger.status() == before
        assert ledger.import_files(readings).recorded == CONTRACTS
        assert ledger.verify().ok


def test_a_killed_large_import_records_nothing_and_leaves_no_file(new_copy, tmp_path, monkeypatch):
    db, days, temporary = new_copy(), tmp_path / "days.jsonl", tmp_path / "temporary"
    facts = [started(), *half_hours("2024-05-15", "2024-05-25")]
    days.write_text("\n".join(json.dumps(each, default=str) for each in facts))
    files = retailer.write_readings(tmp_path / "july.csv", CONTRACTS, 2), days
    temporary.mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    monkeypatch.setenv(LITTLE_MEMORY, "yes")
    with Ledger(db) as ledger:
        before = ledger.status()
        for moment in ("read:2", "append_events:4"):  # In the scratch file; then between rounds.
            kill(db, "import", *files, at=moment)
            assert (ledger.status(), list(temporary.iterdir())) == (before, [])
        _, output, _ = finish(start(db, "import", *files, "--json"))
        assert json.loads(output)["recorded"] == CONTRACTS + len(facts)
        assert ledger.verify().ok


def test_a_killed_follower_misses_and_doubles_nothing(new_copy, tmp_path):
    """The manual's projection, killed inside a transaction of its view, after the tracking."""
    manual = (Path(__file__).parents[2] / "docs" / "following.md").read_text(encoding="utf-8")
    program = manual.partition("```python\n")[2].partition("```")[0]
    last = '            db.execute("UPDATE sales'
    dying = program.replace(
        last, f"            if next(calls) == 20: os.kill(os.getpid(), signal.SIGKILL)\n{last}"
    )
    db = new_copy()

    def follow(text):
        preamble = "import itertools, os, signal; calls = itertools.count(1)\n"
        env = os.environ | {"KENSHIN_DB": db, "PYTHONPATH": str(Path(__file__).parents[2])}
        return subprocess.Popen([sys.executable, "-c", preamble + text], cwd=tmp_path, env=env)

    def sales():
        return sql(str(tmp_path / "sales.db"), "SELECT sum(yen) FROM sales")[0][0]

    with Ledger(db) as ledger:
        ledger.run(DATE)
        yen = [bill.total for bill in sorted(ledger.bills(), key=lambda bill: bill.bill)]
        assert follow(dying).wait(120) == -signal.SIGKILL
        assert sales() == sum(yen[:19])
        with follow(program) as follower:
            try:
                until(lambda: sales() == sum(yen))
                bill_july(ledger, tmp_path)
                billed = sum(bill.total for bill in ledger.bills())
                until(lambda: sales() == billed)
            finally:
                follower.kill()


def test_an_import_killed_while_creating_the_ledger_can_be_repeated(db, tmp_path):
    contracts = retailer.write_contracts(tmp_path / "contracts.csv", CONTRACTS)
    kill(db, "import", contracts, at=8)
    with Ledger(db) as ledger:
        assert ledger.import_files(contracts).recorded == CONTRACTS
        assert ledger.verify().ok


def test_a_killed_run_is_finished_by_the_next(new_copy, undisturbed):
    total, part_done = statements(new_copy(), "run", "--date", DATE), 0
    for moment in moments("run", total, 4):
        db = new_copy()
        kill(db, "run", "--date", DATE, at=moment)
        committed = what_was_billed(db)
        assert committed == undisturbed[: len(committed)]
        with Ledger(db) as ledger:
            assert ledger.run(DATE).issued == CONTRACTS - len(committed)
        assert what_was_billed(db) == undisturbed
        part_done += 0 < len(committed) < CONTRACTS
    assert part_done


def test_a_killed_rebuild_leaves_the_read_models(new_copy, undisturbed):
    db = new_copy()
    with Ledger(db) as ledger:
        ledger.run(DATE)
    for moment in moments("rebuild", statements(db, "rebuild"), 3):
        kill(db, "rebuild", at=moment)
        assert what_was_billed(db) == undisturbed


def test_workers_die_with_a_killed_run(new_copy, undisturbed):
    db = new_copy()
    # The pipes close, and so `kill` returns, only once the workers have gone too.
    kill(db, "run", "--date", DATE, "--workers", 2, at=MID_RUN)
    with Ledger(db) as ledger:
        assert 0 < ledger.run(DATE).issued < CONTRACTS
    assert what_was_billed(db) == undisturbed


def test_a_killed_upgrade_leaves_the_old_format_whole(db, tmp_path, request):
    on_sqlite = not db.startswith("postgresql")
    spare = tmp_path / "spare.db" if on_sqlite else request.getfixturevalue("new_postgres_url")()
    total, before = statements(restore(1, spare), "upgrade"), layout_of(restore(1, db))
    journal = sql(db, "SELECT * FROM journal ORDER BY entry")
    for moment in moments("upgrade", total - statements(spare, "upgrade"), 3):  # Up to the commit.
        kill(db, "upgrade", at=moment)
        assert sql(db, "SELECT version FROM ledger_format") == [(1,)]
        assert (layout_of(db), sql(db, "SELECT * FROM journal ORDER BY entry")) == (before, journal)
    with Ledger(db) as ledger:
        assert ledger.verify().ok


def test_a_killed_mirror_misses_and_doubles_nothing(new_copy, tmp_path):
    db, target = new_copy(), str(tmp_path / "mirror.db")

    def mirrored():
        with suppress(sqlite3.OperationalError):  # Until it has made its tables.
            return [bill for (bill,) in sql(target, "SELECT bill FROM bills ORDER BY bill")]

    with Ledger(db) as ledger:
        following = start(db, "mirror", target, "--follow")
        try:
            until(lambda: Path(target).exists() and mirrored() == [])
            ledger.run(DATE)
            until(lambda: mirrored() == list(range(1, CONTRACTS + 1)))
        finally:
            following.kill()
            following.communicate()
        bill_july(ledger, tmp_path)
        on_sqlite = not db.startswith("postgresql")
        if on_sqlite:  # The process counts statements on the ledger's kind of store alone.
            kill(db, "mirror", target, at="insert:40")
            assert mirrored() == list(range(1, CONTRACTS + 1))
        assert finish(start(db, "mirror", target))[0] == 0
        assert mirrored() == list(range(1, ledger.status().bills + 1))
        assert len(mirrored()) > CONTRACTS


def test_ctrl_c_ends_a_wait_for_another_writer(new_copy, tmp_path):
    db, readings = new_copy(), retailer.write_readings(tmp_path / "july.csv", CONTRACTS, 2)
    with closing(Store(db)) as other, other.write():
        waiting = start(db, "import", readings)
        assert any("Waiting for another writer" in line for line in waiting.stderr)
        waiting.send_signal(signal.SIGINT)
        assert finish(waiting)[0] != 0
