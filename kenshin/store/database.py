"""What the ledger asks of a database. Its SQL is plain enough for SQLite and PostgreSQL alike."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from eventsourcing.persistence import ApplicationRecorder

from kenshin.errors import StoreError
from kenshin.progress import announce
from tariffs.text import Text

Row: TypeAlias = tuple[Any, ...]
EventRow: TypeAlias = tuple[int, str, int, str, bytes]  # position, stream, version, topic, state
EVENTS = "stored_events"  # The library's table, in the library's shape.
NOT_BY_KENSHIN = "the event log is append-only, and only Kenshin appends to it"


class BusyError(Exception):
    """Another writer has its turn, and the caller would not wait."""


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
    def overwrite_states(self, states: dict[int, bytes]) -> None:
        """By position. Only an erasure does this."""

    @abstractmethod
    def events_between(self, ranges: Sequence[tuple[str, str]], position: int) -> list[EventRow]:
        """Up to a position, the events of the streams from each low to before each high.

        Range by range, in the order of stream and version.
        """

    @abstractmethod
    def create(self, table: Table) -> None: ...

    @abstractmethod
    def columns(self) -> dict[str, list[str]]:
        """Of every table, ours or not. Anything else that takes up a table's name is here too."""

    @abstractmethod
    def guard_events(self) -> None:
        """Makes the event table refuse every change but those made through this class."""

    @abstractmethod
    def share(self, table: Table, *, like: str) -> None:
        """Gives users the rights on a new table that they have on an old one."""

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

    @abstractmethod
    def read(self) -> AbstractContextManager[Transaction]:
        """A snapshot, which writers neither block nor disturb."""

    @abstractmethod
    def write(self, *, wait: bool = True) -> AbstractContextManager[Transaction]:
        """The one writer's turn. It commits durably, or not at all. Unless `wait`, BusyError."""

    @abstractmethod
    def aside(self, tables: Sequence[Table], *, write: bool) -> AbstractContextManager[Transaction]:
        """For the few tables whose writers must not wait behind the log's."""

    @abstractmethod
    def found(self) -> AbstractContextManager[Transaction]:
        """The writer's turn where there may be no ledger yet. If it fails, it leaves nothing."""

    @abstractmethod
    def run_lock(self) -> AbstractContextManager[object]:
        """Held through a run, so that a second waits. It dies with its process."""

    @abstractmethod
    def listen(self) -> AbstractContextManager[Callable[[float], object]]:
        """Gives a function that waits up to some seconds for an event to be appended."""

    @abstractmethod
    def table_names(self) -> set[str]: ...

    @abstractmethod
    def may_alter(self) -> bool:
        """Whether this user may change the ledger's tables."""

    @abstractmethod
    def create_event_table(self, tx: Transaction) -> None: ...

    @abstractmethod
    def scrub(self) -> None:
        """Removes what deleted rows have left in the files."""

    @abstractmethod
    def shelve(self) -> None:
        """Closes it, in a state in which it can be read from read-only media."""

    @abstractmethod
    def close(self) -> None: ...

    def say_waiting(self) -> None:
        announce(
            Text(
                f"Waiting for another writer of {self.name} to finish. Ctrl-C gives up.",
                f"{self.name} へのほかの書き込みが終わるのを待っています。Ctrl-C で中止できます。",
            )
        )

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
