"""The store touches nothing that is not its own, lets nobody else write, and leaves no half."""

import os
import sqlite3
import stat
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import psycopg
import pytest

from kenshin import InputError, Ledger, NotFoundError, StoreError
from kenshin.store.store import Store
from tests.ledger.household import FIRST_RUN, bill_household, household, june
from tests.ledger.tampering import on_postgres, read_log, sql
from tests.promises.restoring import restore

needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")


@pytest.mark.parametrize("theirs", ["TABLE journal", "TABLE tokens", "VIEW bookmarks"])
def test_another_program_s_table_is_not_adopted(new_postgres_url, theirs):
    url, name = new_postgres_url(), theirs.split()[1]
    sql(url, f"CREATE {theirs} AS SELECT 'theirs' AS entry")
    with Ledger(url) as ledger, pytest.raises(StoreError, match=rf"not Kenshin's .*\({name}\)"):
        bill_household(ledger)
    assert sql(url, f"SELECT * FROM {name}") == [("theirs",)]


def test_a_rebuild_leaves_a_table_that_has_taken_a_read_model_s_name(new_postgres_url):
    url = new_postgres_url()
    sql(url, "CREATE TABLE customers (name text)")  # No name of ours.
    with Ledger(url) as ledger:
        bill_household(ledger)
        sql(url, "DROP TABLE meters; CREATE TABLE meters AS SELECT 'theirs' AS serial")
        with pytest.raises(StoreError, match="meters"):
            ledger.rebuild()
    assert sql(url, "SELECT * FROM meters") == [("theirs",)]


def test_no_other_program_adds_or_replaces_an_event(db, ledger):
    bill_household(ledger)
    before = read_log(db)
    columns = "stored_events (originator_id, originator_version, topic, state)"
    statements = [f"INSERT INTO {columns} VALUES ('other', 1, 'app:Created', '')"]
    if not on_postgres(db):
        statements.append(f"REPLACE INTO {columns} SELECT * FROM stored_events LIMIT 1")
    for statement in statements:
        with pytest.raises((sqlite3.Error, psycopg.Error), match="only Kenshin appends"):
            sql(db, statement)
    assert read_log(db) == before


def test_a_refused_first_import_or_a_failed_copy_leaves_no_ledger(db, ledger, sqlite_ledger):
    def fail(step, done, total):
        if step == "projecting":
            raise KeyboardInterrupt

    bill_household(sqlite_ledger)
    with pytest.raises(InputError):
        ledger.record([june(200)])  # Of no contract.
    with pytest.raises(KeyboardInterrupt):
        sqlite_ledger.copy(db, progress=fail)

    with pytest.raises(NotFoundError):
        ledger.verify()
    assert on_postgres(db) or not list(Path(db).parent.glob(f"{Path(db).name}*"))
    assert bill_household(ledger).issued == 3


@needs_posix
def test_only_its_owner_may_read_a_ledger_or_a_backup(sqlite_ledger, tmp_path):
    bill_household(sqlite_ledger)
    sqlite_ledger.access.revoke_token(sqlite_ledger.access.create_token("reader").id)
    sqlite_ledger.copy(tmp_path / "backup.db")
    modes = {
        stat.S_IMODE(each.stat().st_mode) for each in tmp_path.iterdir() if each.stat().st_size
    }
    assert modes == {0o600}
    assert [each.name for each in tmp_path.glob("backup*")] == ["backup.db"]


@needs_posix
def test_those_who_share_a_ledger_share_the_file_beside_it(tmp_path):
    path = Path(restore(1, tmp_path / "old.db"))
    path.chmod(0o660)
    if os.geteuid() == 0:  # As when the server's ledger is upgraded with sudo.
        os.chown(path, 65534, 65534)
    with Ledger(path) as ledger:
        ledger.access.tokens()
    ours, beside = path.stat(), Path(f"{path}-access").stat()
    assert (beside.st_mode, beside.st_uid, beside.st_gid) == (
        ours.st_mode,
        ours.st_uid,
        ours.st_gid,
    )


@contextmanager
def read_only(folder, monkeypatch):
    """Root may write anywhere, so it is only told that it may not."""
    for path in (*folder.iterdir(), folder):
        path.chmod(0o555)
    before = {path: path.stat().st_mtime_ns for path in (folder, *folder.iterdir())}
    real = os.access
    monkeypatch.setattr(os, "access", lambda at, how: str(folder) not in str(at) and real(at, how))
    try:
        yield
    finally:
        folder.chmod(0o755)
    assert {path: path.stat().st_mtime_ns for path in (folder, *folder.iterdir())} == before


@needs_posix
@pytest.mark.parametrize("journal_mode", ["as copied", "WAL"])
def test_a_backup_on_read_only_media_verifies_and_restores(
    sqlite_ledger, tmp_path, monkeypatch, journal_mode
):
    bill_household(sqlite_ledger)
    with TemporaryDirectory() as folder:
        path = Path(folder) / "backup.db"
        head = sqlite_ledger.copy(path)
        assert sql(str(path), "PRAGMA journal_mode") == [("delete",)]
        if journal_mode == "WAL":
            sql(str(path), "PRAGMA journal_mode = WAL")
        with read_only(path.parent, monkeypatch), Ledger(path) as backup:
            assert backup.verify(head=head.head).ok
            assert backup.copy(tmp_path / "restored.db") == head
            with pytest.raises(StoreError, match="may only read"):
                backup.record([june(100)], reason="訂正")
            with pytest.raises(StoreError, match="may only read"):
                backup.preview()


@needs_posix
def test_an_older_file_that_may_only_be_read_says_what_to_do(tmp_path, monkeypatch):
    with TemporaryDirectory() as folder:
        path = Path(restore(1, Path(folder) / "old.db"))
        with read_only(path.parent, monkeypatch), Ledger(path) as old:
            with pytest.raises(StoreError, match="kenshin copy FILE"):
                old.status()
            old.copy(tmp_path / "mine.db")
    with Ledger(tmp_path / "mine.db") as mine:
        assert mine.verify().ok


def test_a_token_is_revoked_past_a_writer_and_damaged_read_models(db, ledger, tmp_path):
    bill_household(ledger)
    first, second = (ledger.access.create_token("reader") for _ in range(2))
    with closing(Store(db)) as other, other.write(), ThreadPoolExecutor(1) as pool:
        assert pool.submit(ledger.access.revoke_token, first.id).result(30).revoked_at
        assert ledger.access.authenticate(first.token) is None
        ledger.copy(tmp_path / "backup.db")
    with Ledger(tmp_path / "backup.db") as backup:
        assert backup.access.authenticate(first.token) is None

    sql(db, "DELETE FROM markers")
    ledger.access.revoke_token(second.id)
    assert ledger.access.authenticate(second.token) is None


def test_a_restored_backup_says_whom_it_admits_until_that_is_confirmed(ledger, tmp_path):
    ledger.access.create_token("operator", "退職者")
    ledger.copy(tmp_path / "backup.db")
    ledger.access.revoke_token("退職者")
    assert ledger.access.restored_warning() is None
    with Ledger(tmp_path / "backup.db") as restored:
        assert "退職者" in restored.access.restored_warning().en
        restored.access.confirm_tokens()
        assert restored.access.restored_warning() is None


@pytest.mark.parametrize("held", ["run_lock", "write"])
def test_a_statement_timeout_does_not_end_a_wait_for_one_s_turn(new_postgres_url, held, caplog):
    url = new_postgres_url()
    impatient = f"{url}&options=-c%20statement_timeout%3D1000%20-c%20lock_timeout%3D500"
    with Ledger(impatient) as ledger, closing(Store(url)) as other, ThreadPoolExecutor(1) as pool:
        ledger.record(household())
        with getattr(other.database, held)():
            run = pool.submit(ledger.run, FIRST_RUN)
            while "Waiting for another writer" not in caplog.text and not run.done():
                time.sleep(0.05)
            time.sleep(0.3)
        assert run.result().issued == 3
