"""One SQLite file: opening it, and waiting for it in a way that Ctrl-C can end."""

import os
import sqlite3
import stat
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from itertools import count
from pathlib import Path
from threading import Lock
from typing import TypeVar

from eventsourcing.sqlite import SQLiteConnection, SQLiteConnectionPool, SQLiteDatastore

from kenshin.store.database import BusyError

T = TypeVar("T")
_TURN = 0.2  # Seconds. While SQLite itself waits, Python hears no signal.
_WRITING = (
    "PRAGMA journal_mode = WAL",  # Not before the first write, so that reading changes no backup.
    "PRAGMA synchronous = FULL",
    "PRAGMA cache_size = -65536",
)


class _Pool(SQLiteConnectionPool):
    """The library's own connections would switch any file that they read to WAL."""

    def __init__(self, file: "SqliteFile") -> None:
        super().__init__(db_name="", pool_size=8, max_overflow=256, pool_timeout=3600)
        self._file = file

    def _create_connection(self) -> SQLiteConnection:
        # One that may only read is not kept: it would not notice a writer's arrival.
        return SQLiteConnection(self._file.connect(), None if self._file.is_writable else 0)


class SqliteFile:
    def __init__(self, path: Path, say_waiting: Callable[[], None]) -> None:
        self.path, self._say_waiting = path, say_waiting
        self.datastore = SQLiteDatastore(str(path), originator_id_type="text")
        self.datastore.pool = _Pool(self)
        # Writers queue here. One that waited in the pool's own queue would stop every reader.
        self._writing = Lock()

    @property
    def is_writable(self) -> bool:
        return os.access(self.path, os.W_OK) and os.access(self.path.parent, os.W_OK)

    def connect(self) -> sqlite3.Connection:
        # A file in WAL mode is read through two more beside it. Where they are absent and cannot
        # be made, nobody has it open, and it can be read as it lies.
        reading = "mode=ro" if self._beside("wal").exists() else "immutable=1"
        connection = sqlite3.connect(
            f"{self.path.as_uri()}?{'mode=rw' if self.is_writable else reading}",
            uri=True,
            timeout=_TURN,
            isolation_level=None,
            check_same_thread=False,
        )
        connection.row_factory = sqlite3.Row  # For the library's recorder.
        return connection

    def _beside(self, ending: str) -> Path:
        return Path(f"{self.path}-{ending}")

    def _patiently(self, attempt: Callable[[], T], *, wait: bool = True) -> T:
        started, said = time.monotonic(), False
        while True:
            try:
                return attempt()
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY:
                    raise
                if not wait:
                    raise BusyError from None
            if not said and (said := time.monotonic() > started + 1):
                self._say_waiting()
            time.sleep(0.01)

    def ask(self, statement: str, *, wait: bool = True) -> list[sqlite3.Row]:
        """Outside any transaction, on a connection that is closed again."""
        with closing(self.connect()) as connection:
            return self._patiently(lambda: connection.execute(statement).fetchall(), wait=wait)

    def create(self, like: Path | None = None) -> None:
        """Unless it is there. Only its owner may read it: it holds names and bank accounts.

        A file beside a ledger is made `like` it, so that all who share the one can use the other.
        """
        with suppress(FileExistsError):
            self.path.touch(0o600, exist_ok=False)
            if like:
                _give_rights_of(like, self.path)
        with closing(self.connect()) as connection:
            # Fixed by the switch to WAL. A page of 4 KB would lie largely empty after a big event.
            connection.execute("PRAGMA page_size = 16384")
            self._patiently(lambda: connection.execute(_WRITING[0]))

    @contextmanager
    def _transaction(self, *begin: str, wait: bool = True) -> Iterator[sqlite3.Cursor]:
        with self.datastore.get_connection(commit=False) as connection:
            cursor = connection.cursor().sqlite_cursor

            def start() -> None:
                connection.rollback()
                for statement in begin:
                    cursor.execute(statement).fetchall()

            try:
                self._patiently(start, wait=wait)
                yield cursor
                connection.commit()
            finally:
                cursor.close()  # Or it would keep the file open after its connection closed.
                connection.rollback()

    @contextmanager
    def read(self) -> Iterator[sqlite3.Cursor]:
        with self._transaction("BEGIN", "PRAGMA schema_version") as cursor:  # Takes the snapshot.
            yield cursor

    @contextmanager
    def write(self, *, wait: bool = True) -> Iterator[sqlite3.Cursor]:
        if not self._writing.acquire(timeout=-1 if wait else _TURN):
            raise BusyError
        try:
            # A deferred BEGIN would let two writers both read the head of the log before either
            # had the lock.
            with self._transaction(*_WRITING, "BEGIN IMMEDIATE", wait=wait) as cursor:
                yield cursor
        finally:
            self._writing.release()

    def scrub(self) -> None:
        """Writes the file afresh, then empties the write-ahead log once its readers have gone."""
        self.ask("VACUUM")
        for turn in count():
            if not self.ask("PRAGMA wal_checkpoint(TRUNCATE)")[0]["busy"]:
                return
            if turn == 5:
                self._say_waiting()

    def close(self) -> None:
        """It opens again if it is used again."""
        pool, self.datastore.pool = self.datastore.pool, _Pool(self)
        pool.close()

    def remove(self) -> None:
        self.close()
        for path in (self.path, self._beside("wal"), self._beside("shm")):
            path.unlink(missing_ok=True)


def _give_rights_of(model: Path, path: Path) -> None:
    status = model.stat()
    with suppress(OSError):  # Not every user or file system may.
        if sys.platform != "win32":
            os.chown(path, status.st_uid if os.geteuid() == 0 else -1, status.st_gid)
        path.chmod(stat.S_IMODE(status.st_mode))
