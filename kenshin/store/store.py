"""One ledger's store: opening it, creating it, and the version of its format."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from domain.market import Market
from kenshin.errors import NotFoundError, StoreError
from kenshin.store import readmodels
from kenshin.store.database import EVENTS, Database, Table
from kenshin.store.kept import ANSWERS, TOKENS
from kenshin.store.log import Log, shelf
from kenshin.store.readmodels.markers import marker
from tariffs.text import Text

FORMAT_VERSION = 1
FORMAT = Table("ledger_format", {"version": "integer"}, key=("version",))
# Neither events nor read models: a rebuild leaves them alone, and a copy takes them along.
KEPT_TABLES: tuple[Table, ...] = (TOKENS, ANSWERS)


def _connect(location: str) -> Database:
    if location.startswith(("postgresql://", "postgres://")):
        from kenshin.store.postgres import PostgresDatabase  # Slow to load, and often not needed.

        return PostgresDatabase(location)
    if "://" in location or "password=" in location or "\0" in location or not location:
        raise StoreError(
            Text(
                "A ledger is a file's path or a postgresql:// URL.",
                "台帳はファイルのパスか postgresql:// の URL で指定してください。",
            )
        )
    from kenshin.store.sqlite import SqliteDatabase

    return SqliteDatabase(Path(location))


class Store:
    """Nothing is opened until it is used, and nothing created except by `create`."""

    def __init__(self, location: str | Path) -> None:
        self.database = _connect(str(location))
        # What another process opens, wherever it was started.
        self.location = str(getattr(self.database, "path", location))
        self._checked = False
        self._market = Market([], 0)

    def exists(self) -> bool:
        """Whether there is a ledger here. Refuses something else, or one of a newer format."""
        if self._checked:
            return True
        name, tables = self.database.name, self.database.table_names()
        if FORMAT.name not in tables:
            if EVENTS in tables or (tables and "://" not in name):
                raise StoreError(
                    Text(
                        f"{name} is a database, but not a Kenshin ledger; check --db.",
                        f"{name} は Kenshin の台帳ではありません。--db を確認してください。",
                    )
                )
            return False
        with self.database.read() as tx:
            version = tx.value("SELECT max(version) FROM ledger_format")
        if not isinstance(version, int) or version < 1:
            raise self.database.failure("its format version is damaged")
        if version > FORMAT_VERSION:
            raise StoreError(
                Text(
                    f"{name} has format version {version}, which is newer than this Kenshin"
                    f" reads ({FORMAT_VERSION}); upgrade Kenshin.",
                    f"{name} の形式（{version}）はこの Kenshin（{FORMAT_VERSION}）より新しいものです。"
                    "Kenshin を更新してください。",
                )
            )
        self._checked = True
        return True

    def create(self) -> None:
        """Makes an empty ledger, unless there is one."""
        if self.exists():
            return
        self.database.prepare()
        with self.database.write() as tx:
            self.database.create_event_table(tx)
            for table in (FORMAT, *KEPT_TABLES, *readmodels.TABLES):
                tx.create(table)
            tx.insert(FORMAT, [(FORMAT_VERSION,)], on_conflict="DO NOTHING")

    def require(self) -> None:
        if not self.exists():
            name = self.database.name
            raise NotFoundError(
                Text(
                    f"There is no ledger at {name}. Check --db, or start one with `kenshin import`.",
                    f"{name} に台帳がありません。--db を確認するか、取り込みで作成してください。",
                )
            )

    @contextmanager
    def read(self) -> Iterator[Log]:
        self.require()
        with self.database.read() as tx:
            yield Log(tx)

    @contextmanager
    def write(self) -> Iterator[Log]:
        self.require()
        with self.database.write() as tx:
            log = Log(tx)
            if marker(tx, "position") != log.position:  # Numbers could be used twice.
                raise self.database.failure(
                    "the log and its read models disagree; `kenshin verify` says how"
                )
            yield log

    @contextmanager
    def rehearse(self) -> Iterator[Log]:
        """A write that is always undone."""
        with suppress(_UndoError), self.write() as log:
            yield log
            raise _UndoError

    def market(self, log: Log, position: int | None = None) -> Market:
        """What had been published by a position. Publications are read again only after a new one."""
        market, latest = self._market, marker(log.tx, "publication")
        if market.position != latest:
            market = Market(log.read([shelf("", "market")]), latest)
            if latest <= log.committed:
                self._market = market
        return market.as_of(log.position if position is None else position)

    def close(self) -> None:
        self.database.close()


@contextmanager
def empty_store() -> Iterator[Store]:
    """A ledger to think in, which is thrown away afterwards."""
    with TemporaryDirectory() as folder, closing(Store(Path(folder) / "scratch.db")) as store:
        store.create()
        yield store


class _UndoError(Exception):
    pass
