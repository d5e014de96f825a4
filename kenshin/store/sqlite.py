"""The store on SQLite, through the library's connection pool."""

import sqlite3
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext, suppress
from pathlib import Path

import msgspec
from eventsourcing.persistence import PersistenceError
from eventsourcing.sqlite import SQLiteApplicationRecorder

from kenshin.errors import StoreError
from kenshin.store.database import (
    EVENTS,
    NOT_BY_KENSHIN,
    BusyError,
    Database,
    EventRow,
    Row,
    Table,
    Transaction,
)
from kenshin.store.sqlite_file import SqliteFile
from tariffs.text import Text

# It has a row only inside a transaction of ours, while that changes the event table.
_PERMIT = Table("ledger_permit", {"held": "integer"}, key=("held",))


class SqliteTransaction(Transaction):
    position = "rowid"
    # SQLite takes a value of any type in any column, so an edited row could hold anything.
    event_columns = (
        f"{EVENTS}.rowid, coalesce(originator_id, ''), originator_version, topic,"
        " CAST(coalesce(state, '') AS BLOB)"
    )

    def __init__(self, cursor: sqlite3.Cursor) -> None:
        self._cursor = cursor
        cursor.row_factory = None

    def query(self, sql: str, *parameters: object) -> list[Row]:
        self.execute(sql, *parameters)
        return self._cursor.fetchall()

    def execute(self, sql: str, *parameters: object) -> None:
        values = [_json(value) if isinstance(value, list) else value for value in parameters]
        self._cursor.execute(sql.replace("IN ?", "IN (SELECT value FROM json_each(?))"), values)

    def insert(self, table: Table, rows: Sequence[Row], *, on_conflict: str = "") -> None:
        sql = f"INSERT INTO {table.name} VALUES ({', '.join('?' * len(table.columns))})"
        if on_conflict:
            sql += f" ON CONFLICT ({', '.join(table.key)}) {on_conflict}"
        if rows:
            self._cursor.executemany(sql, rows)

    @contextmanager
    def _permitted(self) -> Iterator[None]:
        self._cursor.execute(f"INSERT INTO {_PERMIT.name} VALUES (1)")
        yield
        self._cursor.execute(f"DELETE FROM {_PERMIT.name}")

    def append_events(self, rows: Sequence[EventRow]) -> None:
        # OR FAIL spares SQLite a journal for each row: any failure undoes the whole transaction.
        columns = "rowid, originator_id, originator_version, topic, state"
        with self._permitted():
            sql = f"INSERT OR FAIL INTO {EVENTS} ({columns}) VALUES (?, ?, ?, ?, ?)"
            self._cursor.executemany(sql, rows)

    def overwrite_states(self, states: dict[int, bytes]) -> None:
        with self._permitted():
            sql = f"UPDATE {EVENTS} SET state = ?2 WHERE rowid = ?1"
            self._cursor.executemany(sql, states.items())

    def events_between(self, ranges: Sequence[tuple[str, str]], position: int) -> list[EventRow]:
        # CROSS JOIN fixes the order of the loops, and so of the rows. The + keeps the planner
        # on the stream index, where it might otherwise scan by rowid.
        return self.query(
            f"SELECT {self.event_columns} FROM json_each(?) AS wanted CROSS JOIN {EVENTS}"
            " WHERE originator_id >= wanted.key AND originator_id < wanted.value"
            f" AND +{EVENTS}.rowid <= ?",
            _json(dict(ranges)),
            position,
        )

    def create(self, table: Table) -> None:
        columns = ", ".join(f"{name} {kind}" for name, kind in table.columns.items())
        # A lone integer key is the rowid itself; any other key stores the rows in its order.
        by_rowid = [table.columns[name] for name in table.key] == ["integer"]
        self.execute(
            f"CREATE TABLE IF NOT EXISTS {table.name} ({columns},"
            f" PRIMARY KEY ({', '.join(table.key)})){'' if by_rowid else ' WITHOUT ROWID'}"
        )
        for statement in table.index_statements():
            self.execute(statement)

    def columns(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for table, column in self.query(
            "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c"
            " WHERE t.type IN ('table', 'view') ORDER BY c.cid"
        ):
            found.setdefault(table, []).append(column)
        return found

    def guard_events(self) -> None:
        self.create(_PERMIT)
        unless_ours = f"WHEN NOT EXISTS (SELECT 1 FROM {_PERMIT.name})"
        for action, when in (("INSERT", unless_ours), ("UPDATE", unless_ours), ("DELETE", "")):
            trigger = f"{EVENTS}_refuse_{action.lower()}"
            self.execute(f"DROP TRIGGER IF EXISTS {trigger}")
            self.execute(
                f"CREATE TRIGGER {trigger} BEFORE {action} ON {EVENTS} {when}"
                f" BEGIN SELECT RAISE(FAIL, '{NOT_BY_KENSHIN}'); END"
            )

    def share(self, table: Table, *, like: str) -> None:
        """Rights are the file's."""


def _json(value: object) -> str:
    return msgspec.json.encode(value).decode()


class SqliteDatabase(Database):
    def __init__(self, path: Path) -> None:
        self.name = str(path)
        self.path = path.resolve()
        self._file = SqliteFile(self.path, self.say_waiting)
        # A file has one writer at a time, so what must not wait has a file of its own.
        self._aside = SqliteFile(Path(f"{self.path}-access"), self.say_waiting)
        self._aside_is_made = False
        self._lock_path = Path(f"{self.path}-run")

    @property
    def recorder(self) -> SQLiteApplicationRecorder:
        return SQLiteApplicationRecorder(self._file.datastore, EVENTS)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, PersistenceError) as error:
            raise self.failure(str(error)) from error

    @contextmanager
    def read(self) -> Iterator[Transaction]:
        with self._reporting(), self._file.read() as cursor:
            yield SqliteTransaction(cursor)

    @contextmanager
    def write(self, *, wait: bool = True) -> Iterator[Transaction]:
        self._refuse_a_reader()
        with self._reporting(), self._file.write(wait=wait) as cursor:
            yield SqliteTransaction(cursor)

    def _refuse_a_reader(self) -> None:
        if self.path.exists() and not self._file.is_writable:
            raise StoreError(
                Text(
                    f"You may only read {self.name} or its folder. Ask its owner, or work on a"
                    " copy of your own, made with `kenshin copy FILE`.",
                    f"{self.name} またはそのフォルダーに書き込む権限がありません。所有者に依頼するか、"
                    "kenshin copy で作った複製を使ってください。",
                )
            )

    @contextmanager
    def aside(self, tables: Sequence[Table], *, write: bool) -> Iterator[Transaction]:
        if write:
            self._refuse_a_reader()
        with self._reporting():
            is_there = self._aside_is_made or self._aside.path.exists()
            if not (write or is_there or self._file.is_writable):
                transaction = _in_memory(tables)  # On read-only media there is nothing aside.
            else:
                self._make_aside(tables)
                transaction = self._aside.write() if write else self._aside.read()
            with transaction as cursor:
                yield SqliteTransaction(cursor)

    def _make_aside(self, tables: Sequence[Table]) -> None:
        if self._aside_is_made or not self._file.is_writable:
            return
        self._create(self._aside, like=self.path)
        with self._aside.write() as cursor:
            for table in tables:
                SqliteTransaction(cursor).create(table)
        self._aside_is_made = True

    def _create(self, file: SqliteFile, like: Path | None = None) -> None:
        try:
            file.create(like)
        except OSError as error:
            raise self.failure(error.strerror or str(error)) from error

    @contextmanager
    def found(self) -> Iterator[Transaction]:
        if not self.path.parent.is_dir():
            raise self.failure("there is no such folder")
        # Under the lock no other founder has the file open, so removing it loses nothing.
        with self._reporting(), self.run_lock():
            if not self.table_names():
                self._aside.remove()  # An earlier ledger's sign-ins.
                self._create(self._file)
            try:
                with self.write() as tx:
                    yield tx
            except BaseException:
                if not self.table_names():
                    self._file.remove()
                raise
            finally:
                # A backup is one file, and a refused first import none. This goes last, since the
                # next founder may then begin.
                with suppress(OSError):
                    self._lock_path.unlink()

    @contextmanager
    def run_lock(self) -> Iterator[None]:
        from filelock import FileLock, Timeout  # Few calls need it, and it is slow to load.

        self._refuse_a_reader()
        lock = FileLock(self._lock_path)
        try:
            try:
                lock.acquire(timeout=1)
            except Timeout:
                self.say_waiting()
                lock.acquire()
        except OSError as error:
            raise self.failure(str(error)) from error
        try:
            yield
        finally:
            lock.release()

    def listen(self) -> AbstractContextManager[Callable[[float], object]]:
        return nullcontext(time.sleep)  # SQLite tells no other process of a commit.

    def table_names(self) -> set[str]:
        if not self.path.exists():
            return set()
        with self._reporting():
            rows = self._file.ask("SELECT name FROM sqlite_master WHERE type = 'table'")
        return {name for (name,) in rows}

    def may_alter(self) -> bool:
        return self._file.is_writable

    def create_event_table(self, tx: Transaction) -> None:
        for statement in self.recorder.create_table_statements:
            tx.execute(statement)

    def scrub(self) -> None:
        with self._reporting():
            self._file.scrub()

    def shelve(self) -> None:
        self.close()
        with self._reporting(), suppress(BusyError):  # Someone has it open: it is in use, then.
            self._file.ask("PRAGMA journal_mode = DELETE", wait=False)

    def close(self) -> None:
        self._file.close()
        self._aside.close()


@contextmanager
def _in_memory(tables: Sequence[Table]) -> Iterator[sqlite3.Cursor]:
    with closing(sqlite3.connect(":memory:")) as connection:
        cursor = connection.cursor()
        for table in tables:
            SqliteTransaction(cursor).create(table)
        yield cursor
