"""The store on PostgreSQL, through the library's connection pool. Bulk writes use COPY."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from functools import cached_property
from threading import Lock, Timer
from typing import Any

import msgspec
import psycopg
from eventsourcing.persistence import PersistenceError
from eventsourcing.postgres import PostgresApplicationRecorder, PostgresDatastore
from psycopg.conninfo import conninfo_to_dict
from psycopg.rows import tuple_row
from psycopg_pool import PoolTimeout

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
from tariffs.text import Text

_TYPES = {"text": "text", "integer": "bigint"}
# Advisory locks, which are each database's own.
_WRITE_LOCK, _RUN_LOCK, _ASIDE_LOCK = 0x4B454E01, 0x4B454E02, 0x4B454E03
_TIMEOUTS = ("statement_timeout", "lock_timeout")  # Waiting one's turn is not what they guard.
# Compiling a query would cost more than any of ours takes to run. The library keeps its table in
# `public`, so ours go there too, even if the user has a schema of their own.
# A table that was just filled has no statistics, and would be scanned whole for every shard.
_SETTINGS = "SET LOCAL jit = off; SET LOCAL enable_seqscan = off; SET LOCAL search_path = public"
_COPY_FROM_ROWS = 16  # Below this, one INSERT has fewer round trips.


class PostgresTransaction(Transaction):
    position = "notification_id"
    event_columns = (
        "notification_id, originator_id, originator_version, topic, coalesce(state, '') AS state"
    )

    def __init__(self, cursor: psycopg.Cursor[Row]) -> None:
        self._cursor = cursor

    def query(self, sql: str, *parameters: object) -> list[Row]:
        self.execute(sql, *parameters)
        return self._cursor.fetchall()

    def execute(self, sql: str, *parameters: object) -> None:
        sql = sql.replace("%", "%%").replace("IN ?", "= ANY(?)").replace("?", "%s")
        self._cursor.execute(sql, parameters, prepare=False)

    def _copy(self, target: str, types: list[str], rows: Sequence[Row]) -> None:
        with self._cursor.copy(f"COPY {target} FROM STDIN (FORMAT BINARY)") as copy:
            copy.set_types(types)
            for row in rows:
                copy.write_row(row)

    def insert(self, table: Table, rows: Sequence[Row], *, on_conflict: str = "") -> None:
        types = [_TYPES[kind] for kind in table.columns.values()]
        if not on_conflict and len(rows) >= _COPY_FROM_ROWS:
            self._copy(table.name, types, rows)
        elif rows:
            # As one JSON text: far quicker to send than an array for each column.
            columns = ", ".join(f"(r ->> {index})::{kind}" for index, kind in enumerate(types))
            sql = f"INSERT INTO {table.name} SELECT {columns} FROM jsonb_array_elements(?::jsonb) r"
            if on_conflict:
                sql += f" ON CONFLICT ({', '.join(table.key)}) {on_conflict}"
            self.execute(sql, msgspec.json.encode(rows).decode())

    @contextmanager
    def _permitted(self) -> Iterator[None]:
        self._cursor.execute("SET LOCAL kenshin.permit = held", prepare=False)
        yield
        # The library's subscriptions listen on the table's name.
        self._cursor.execute(f"SET LOCAL kenshin.permit = ''; NOTIFY {EVENTS}", prepare=False)

    def append_events(self, rows: Sequence[EventRow]) -> None:
        target = f"{EVENTS} (notification_id, originator_id, originator_version, topic, state)"
        with self._permitted():
            self._copy(target, ["bigint", "text", "bigint", "text", "bytea"], rows)

    def overwrite_states(self, states: dict[int, bytes]) -> None:
        with self._permitted():
            sql = f"UPDATE {EVENTS} SET state = %s WHERE notification_id = %s"
            self._cursor.executemany(sql, [(state, at) for at, state in states.items()])

    def events_between(self, ranges: Sequence[tuple[str, str]], position: int) -> list[EventRow]:
        # The inner ORDER BY keeps each range a probe of the stream index, whatever the statistics.
        self._cursor.execute(
            "SELECT e.* FROM json_each_text(%s::json) AS wanted, LATERAL ("
            f" SELECT {self.event_columns} FROM {EVENTS}"
            " WHERE originator_id >= wanted.key AND originator_id < wanted.value"
            " ORDER BY originator_id, originator_version OFFSET 0"
            ") AS e WHERE notification_id <= %s",
            (msgspec.json.encode(dict(ranges)).decode(), position),
            binary=True,
            prepare=False,
        )
        return self._cursor.fetchall()

    def create(self, table: Table) -> None:
        columns = ", ".join(
            f'{name} text COLLATE "C"' if kind == "text" else f"{name} {_TYPES[kind]}"
            for name, kind in table.columns.items()
        )
        key = ", ".join(table.key)
        self.execute(f"CREATE TABLE IF NOT EXISTS {table.name} ({columns}, PRIMARY KEY ({key}))")
        for statement in table.index_statements():
            self.execute(statement)

    def columns(self) -> dict[str, list[str]]:
        return dict(
            self.query(
                "SELECT relname, ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = c.oid"
                " AND attnum > 0 AND NOT attisdropped AND relkind = 'r' ORDER BY attnum)"
                " FROM pg_class c WHERE relnamespace = 'public'::regnamespace"
            )
        )

    def guard_events(self) -> None:
        self.execute(
            "CREATE OR REPLACE FUNCTION kenshin_refuse_change() RETURNS trigger LANGUAGE plpgsql AS"
            " $$ BEGIN IF TG_OP IN ('INSERT', 'UPDATE') AND current_setting('kenshin.permit', true)"
            f" = 'held' THEN RETURN NULL; END IF; RAISE EXCEPTION '{NOT_BY_KENSHIN}'; END $$"
        )
        self.execute(f"DROP TRIGGER IF EXISTS {EVENTS}_refuse_change ON {EVENTS}")
        self.execute(
            f"CREATE TRIGGER {EVENTS}_refuse_change BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE"
            f" ON {EVENTS} FOR EACH STATEMENT EXECUTE FUNCTION kenshin_refuse_change()"
        )

    def share(self, table: Table, *, like: str) -> None:
        for right, role in self.query(
            "SELECT privilege_type, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END"
            " FROM pg_class, aclexplode(coalesce(relacl, acldefault('r', relowner)))"
            " WHERE oid = ?::regclass",
            like,
        ):
            self._cursor.execute(f"GRANT {right} ON {table.name} TO {role}")


class PostgresDatabase(Database):
    def __init__(self, url: str) -> None:
        try:
            self._settings: dict[str, Any] = {"connect_timeout": 10, **conninfo_to_dict(url)}
        except (psycopg.Error, UnicodeError):
            # The parser's own message would quote the URL, password and all.
            raise _bad_url() from None
        host, port = self._settings.get("host", ""), str(self._settings.get("port", ""))
        database = self._settings.get("dbname", "")
        # An unescaped @ or / in a password spills the rest of it into these.
        if "@" in host + database or not port.replace(",", "0").zfill(1).isdigit():
            raise _bad_url()
        self._settings["client_encoding"] = "UTF8"
        self.name = f"postgresql://{host}{port and ':'}{port}/{database}"
        self._datastore = PostgresDatastore(
            "",
            "",
            "",
            "",
            "",
            pool_size=1,
            max_overflow=19,
            pre_ping=True,
            originator_id_type="text",
        )
        # The library takes five settings, and a URL can carry more: sslmode, a socket folder.
        assert isinstance(self._datastore.pool.kwargs, dict)
        row_factory = self._datastore.pool.kwargs["row_factory"]
        self._datastore.pool.kwargs = {**self._settings, "row_factory": row_factory}
        self._datastore.pool.timeout = 2
        self._writing = Lock()  # Writers queue here, and leave the pool's connections to readers.

    @cached_property
    def recorder(self) -> PostgresApplicationRecorder:
        return PostgresApplicationRecorder(self._datastore, events_table_name=EVENTS)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except (psycopg.Error, PersistenceError) as error:
            cause = str(error).strip().partition("\n")[0]
            if password := self._settings.get("password"):
                cause = cause.replace(password, "…")
            raise self.failure(cause) from None

    @contextmanager
    def _connection(self) -> Iterator[psycopg.Connection[Any]]:
        """Waits as long as the pool is merely busy, but not for a server that has gone."""
        with ExitStack() as stack:
            while True:
                try:
                    connection = stack.enter_context(self._datastore.get_connection())
                    break
                except PersistenceError as error:
                    if not isinstance(error.__cause__, PoolTimeout):
                        raise
                    psycopg.connect(**self._settings).close()
            yield connection

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Transaction]:
        with (
            self._reporting(),
            self._connection() as connection,
            connection.transaction(),
            connection.cursor(row_factory=tuple_row) as cursor,
        ):
            cursor.execute(f"{begin}; {_SETTINGS}", prepare=False)
            yield PostgresTransaction(cursor)

    def read(self) -> AbstractContextManager[Transaction]:
        return self._transaction("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")

    @contextmanager
    def _slow_wait_announced(self) -> Iterator[None]:
        timer = Timer(1, self.say_waiting)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()

    @contextmanager
    def _taking_turns(self, lock: int, *, wait: bool = True) -> Iterator[Transaction]:
        with self._transaction("SET TRANSACTION ISOLATION LEVEL READ COMMITTED") as tx:
            if not tx.value(f"SELECT pg_try_advisory_xact_lock({lock})"):
                if not wait:
                    raise BusyError
                tx.execute("; ".join(f"SET LOCAL {name} = 0" for name in _TIMEOUTS))
                with self._slow_wait_announced():
                    tx.execute(f"SELECT pg_advisory_xact_lock({lock})")
                tx.execute("; ".join(f"SET LOCAL {name} TO DEFAULT" for name in _TIMEOUTS))
            yield tx

    @contextmanager
    def write(self, *, wait: bool = True) -> Iterator[Transaction]:
        # One writer at a time keeps positions in commit order. Unlike a table lock, this one
        # can be taken before the table exists, and leaves autovacuum alone.
        if not self._writing.acquire(wait):
            raise BusyError
        try:
            with self._taking_turns(_WRITE_LOCK, wait=wait) as tx:
                yield tx
        finally:
            self._writing.release()

    def aside(self, tables: Sequence[Table], *, write: bool) -> AbstractContextManager[Transaction]:
        return self._taking_turns(_ASIDE_LOCK) if write else self.read()

    @contextmanager
    def found(self) -> Iterator[Transaction]:
        with self.write() as tx:
            if (encoding := tx.value("SHOW server_encoding")) not in ("UTF8", "SQL_ASCII"):
                raise self.failure(f"its encoding is {encoding}; create the database as UTF8")
            yield tx

    @contextmanager
    def _own_connection(self) -> Iterator[psycopg.Connection[Row]]:
        """One that may wait, or lie idle, for as long as it must."""
        with self._reporting(), closing(psycopg.connect(autocommit=True, **self._settings)) as own:
            own.execute(
                "SELECT set_config(name, '0', false) FROM pg_settings WHERE name = ANY(%s)",
                ([*_TIMEOUTS, "idle_session_timeout", "transaction_timeout"],),
            )
            yield own

    @contextmanager
    def run_lock(self) -> Iterator[None]:
        with self._own_connection() as held:
            with self._slow_wait_announced():
                held.execute("SELECT pg_advisory_lock(%s)", (_RUN_LOCK,))
            yield

    @contextmanager
    def listen(self) -> Iterator[Callable[[float], object]]:
        with self._own_connection() as listener:
            listener.execute(f"LISTEN {EVENTS}")
            yield lambda seconds: list(listener.notifies(timeout=seconds, stop_after=1))

    def table_names(self) -> set[str]:
        # Not through the pool, which would answer a wrong password with a timeout.
        with self._reporting(), psycopg.connect(**self._settings) as connection:
            rows = connection.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
            return {name for (name,) in rows}

    def may_alter(self) -> bool:
        with self.read() as tx:
            return bool(
                tx.value(
                    "SELECT pg_has_role(relowner, 'USAGE') AND has_schema_privilege('public', 'CREATE')"
                    " AND NOT pg_is_in_recovery()"
                    " AND current_setting('default_transaction_read_only') = 'off'"
                    f" FROM pg_class WHERE oid = '{EVENTS}'::regclass"
                )
            )

    def create_event_table(self, tx: Transaction) -> None:
        for statement in self.recorder.sql_create_statements:
            # Only the table and its index: events are written by COPY, not the library's function.
            if (sql := statement.as_string()).startswith(("CREATE TABLE", "CREATE UNIQUE INDEX")):
                tx.execute(sql)
        tx.execute(f'ALTER TABLE {EVENTS} ALTER originator_id TYPE text COLLATE "C"')
        # A bill is just over the size at which PostgreSQL would spend time compressing each one.
        tx.execute(f"ALTER TABLE {EVENTS} SET (toast_tuple_target = 8160)")

    def scrub(self) -> None:
        """Dead rows are autovacuum's to remove: rewriting a table would stop every reader."""

    def shelve(self) -> None:
        self.close()

    def close(self) -> None:
        self._datastore.close()


def _bad_url() -> StoreError:
    return StoreError(
        Text(
            "The PostgreSQL URL cannot be read. Write it as postgresql://user:password@host/name,"
            " with any @ / or % in the password percent-encoded.",
            "PostgreSQL の URL を読めません。postgresql://user:password@host/name の形で指定してください。",
        )
    )
