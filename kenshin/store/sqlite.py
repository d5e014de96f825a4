"""The store on SQLite, through the library's connection pool."""

import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from threading import Lock

import msgspec
from eventsourcing.persistence import PersistenceError
from eventsourcing.sqlite import SQLiteApplicationRecorder, SQLiteDatastore

from kenshin.store.database import EVENTS, Database, EventRow, Row, Table, Transaction

WAIT_SECONDS = 3600  # A writer waits its turn behind even a very large import.
_SETTINGS = ("PRAGMA synchronous = FULL", "PRAGMA cache_size = -65536")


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

    def append_events(self, rows: Sequence[EventRow]) -> None:
        columns = "rowid, originator_id, originator_version, topic, state"
        self._cursor.executemany(f"INSERT INTO {EVENTS} ({columns}) VALUES (?, ?, ?, ?, ?)", rows)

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

    def reset(self, table: Table) -> None:
        self.execute(f"DROP TABLE IF EXISTS {table.name}")
        self.create(table)


def _json(value: object) -> str:
    return msgspec.json.encode(value).decode()


class SqliteDatabase(Database):
    def __init__(self, path: Path) -> None:
        self.name = str(path)
        self.path = path.resolve()
        self._datastore = SQLiteDatastore(
            self.path.as_uri(),
            lock_timeout=WAIT_SECONDS,
            pool_timeout=WAIT_SECONDS,
            pool_size=8,
            max_overflow=256,
            originator_id_type="text",
        )
        # Writers queue here. One that waited in the pool's own queue would stop every reader.
        self._writing = Lock()

    @property
    def recorder(self) -> SQLiteApplicationRecorder:
        return SQLiteApplicationRecorder(self._datastore, EVENTS)

    @contextmanager
    def _transaction(self, *, write: bool) -> Iterator[Transaction]:
        try:
            with self._datastore.get_connection(commit=False) as connection:
                cursor = connection.cursor().sqlite_cursor
                try:
                    for setting in _SETTINGS if write else ():
                        cursor.execute(setting)
                    # The library's own BEGIN is deferred, which would let two writers both
                    # read the head of the log before either had the lock.
                    cursor.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                    yield SqliteTransaction(cursor)
                    connection.commit()
                finally:
                    connection.rollback()
        except (sqlite3.Error, PersistenceError) as error:
            raise self.failure(str(error)) from error

    def read(self) -> AbstractContextManager[Transaction]:
        return self._transaction(write=False)

    @contextmanager
    def write(self) -> Iterator[Transaction]:
        with self._writing, self._transaction(write=True) as tx:
            yield tx

    @contextmanager
    def run_lock(self) -> Iterator[None]:
        from filelock import FileLock  # Only runs need it, and it is slow to load.

        lock = FileLock(f"{self.path}-run")
        try:
            lock.acquire()
        except OSError as error:
            raise self.failure(str(error)) from error
        try:
            yield
        finally:
            lock.release()

    def table_names(self) -> set[str]:
        # Not through the pool: that would create the file, or switch a stranger's to WAL.
        if not self.path.exists():
            return set()
        try:
            address = f"{self.path.as_uri()}?mode=rw"
            with closing(sqlite3.connect(address, uri=True, timeout=WAIT_SECONDS)) as connection:
                rows = connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
                return {name for (name,) in rows}
        except sqlite3.Error as error:
            raise self.failure(str(error)) from error

    def prepare(self) -> None:
        # A bill takes about 2 KB, which would leave much of a 4 KB page empty. The size is fixed
        # by the switch to WAL, which does not wait for a lock if another process is making it too.
        if not self.path.parent.is_dir():
            raise self.failure("there is no such folder")
        for attempts_left in reversed(range(100)):
            try:
                with closing(sqlite3.connect(self.path, timeout=WAIT_SECONDS)) as new:
                    new.execute("PRAGMA page_size = 16384")
                    new.execute("PRAGMA journal_mode = WAL")
                return
            except sqlite3.Error as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or not attempts_left:
                    raise self.failure(str(error)) from error
            time.sleep(0.05)

    def create_event_table(self, tx: Transaction) -> None:
        for statement in self.recorder.create_table_statements:
            tx.execute(statement)
        for action in ("UPDATE", "DELETE"):
            tx.execute(
                f"CREATE TRIGGER IF NOT EXISTS {EVENTS}_refuse_{action.lower()} BEFORE {action}"
                f" ON {EVENTS} BEGIN SELECT RAISE(ABORT, 'the event log is append-only'); END"
            )

    def close(self) -> None:
        self._datastore.close()
