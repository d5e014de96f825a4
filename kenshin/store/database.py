"""What the ledger asks of a database. Its SQL is plain enough for SQLite and PostgreSQL alike."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from eventsourcing.persistence import ApplicationRecorder, PersistenceError

from kenshin.errors import StoreError
from tariffs.text import Text

Row: TypeAlias = tuple[Any, ...]
EventRow: TypeAlias = tuple[int, str, int, str, bytes]  # position, stream, version, topic, state
EVENTS = "stored_events"  # The library's table, in the library's shape.


@dataclass(frozen=True)
class Table:
    """Text sorts by code point on both stores, and holds dates too."""

    name: str
    columns: dict[str, Literal["text", "integer"]]
    key: tuple[str, ...]
    indexes: tuple[tuple[str, ...], ...] = ()

    def index_statements(self) -> list[str]:
        return [
            f"CREATE INDEX IF NOT EXISTS {self.name}_by_{'_'.join(columns)}"
            f" ON {self.name} ({', '.join(columns)})"
            for columns in self.indexes
        ]


class Transaction(ABC):
    """One consistent view of the database. `?` stands for a parameter, and `IN ?` for a list."""

    position: str  # The name of the event table's position column.
    event_columns: str  # What to select for an EventRow.

    @abstractmethod
    def query(self, sql: str, *parameters: object) -> list[Row]: ...

    @abstractmethod
    def execute(self, sql: str, *parameters: object) -> None: ...

    @abstractmethod
    def insert(self, table: Table, rows: Sequence[Row], *, on_conflict: str = "") -> None:
        """In bulk. `on_conflict` is what follows ON CONFLICT (key); no two rows may share a key."""

    @abstractmethod
    def append_events(self, rows: Sequence[EventRow]) -> None: ...

    @abstractmethod
    def events_between(self, ranges: Sequence[tuple[str, str]], position: int) -> list[EventRow]:
        """Up to a position, the events of the streams from each low to before each high.

        Range by range, in the order of stream and version.
        """

    @abstractmethod
    def create(self, table: Table) -> None: ...

    @abstractmethod
    def reset(self, table: Table) -> None:
        """Leaves the table there and empty, whether or not it was there before."""

    def value(self, sql: str, *parameters: object) -> Any:
        """The first column of the first row, or None."""
        rows = self.query(sql, *parameters)
        return rows[0][0] if rows else None

    def put(self, table: Table, rows: Sequence[Row]) -> None:
        """Inserts rows, replacing those with the same keys."""
        values = [f"{name} = excluded.{name}" for name in table.columns if name not in table.key]
        self.insert(table, rows, on_conflict=f"DO UPDATE SET {', '.join(values)}")

    def scan(self, table: Table, page: int = 10_000) -> Iterator[Row]:
        """Every row in the order of the key, a page in memory at a time."""
        key, names = ", ".join(table.key), list(table.columns)
        select = f"SELECT {', '.join(names)} FROM {table.name}"
        rows = self.query(f"{select} ORDER BY {key} LIMIT ?", page)
        while rows:
            yield from rows
            last = [rows[-1][names.index(name)] for name in table.key]
            after = f"({key}) > ({', '.join('?' * len(last))})"
            rows = self.query(f"{select} WHERE {after} ORDER BY {key} LIMIT ?", *last, page)


class Database(ABC):
    name: str  # For messages: never with a password.

    @property
    @abstractmethod
    def recorder(self) -> ApplicationRecorder:
        """The library's own view of the event table."""

    def events(self, after: int, limit: int) -> list[EventRow]:
        try:
            found = self.recorder.select_notifications(after, limit, inclusive_of_start=False)
        except PersistenceError as error:
            raise self.failure(type(error).__name__) from None
        return [(n.id, str(n.originator_id), n.originator_version, n.topic, n.state) for n in found]

    @abstractmethod
    def read(self) -> AbstractContextManager[Transaction]:
        """A snapshot, which writers neither block nor disturb."""

    @abstractmethod
    def write(self) -> AbstractContextManager[Transaction]:
        """The one writer's turn. It commits durably, or not at all."""

    @abstractmethod
    def run_lock(self) -> AbstractContextManager[object]:
        """Held through a run, so that a second waits. It dies with its process."""

    @abstractmethod
    def table_names(self) -> set[str]: ...

    @abstractmethod
    def prepare(self) -> None:
        """Whatever must be settled before the first table is made."""

    @abstractmethod
    def create_event_table(self, tx: Transaction) -> None:
        """The library's table, with triggers that refuse UPDATE and DELETE."""

    @abstractmethod
    def close(self) -> None: ...

    def failure(self, cause: str) -> StoreError:
        if any(sign in cause for sign in ("no such table", 'relation "')):
            cause += "; if a read model was dropped, run `kenshin rebuild`"
        return StoreError(
            Text(
                f"{self.name}: {cause}. Nothing is half recorded: run the command again once"
                " that is put right.",
                f"台帳 {self.name} を読み書きできません（{cause}）。途中までの記録は残りません。"
                "解消してからやり直してください。",
            )
        )
