"""One ledger's store: opening it, and the kinds of transaction on it."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from domain.market import Market
from kenshin.errors import NotFoundError, StoreError
from kenshin.progress import Progress, announce, announcing
from kenshin.store.database import EVENTS, Database, Transaction
from kenshin.store.format import FORMAT, FORMAT_VERSION, lay_out, migrate, version_in
from kenshin.store.kept import ACCESS_TABLES
from kenshin.store.log import Log, shelf
from kenshin.store.readmodels.markers import marker
from tariffs.text import Text


def connect(location: str) -> Database:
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
    """Nothing is opened until it is used, and nothing created except by `founding`."""

    def __init__(self, location: str | Path) -> None:
        self.database = connect(str(location))
        # What another process opens, wherever it was started.
        self.location = str(getattr(self.database, "path", location))
        self._is_current = False
        self._market = Market([], 0)

    @property
    def is_a_file(self) -> bool:
        return "://" not in self.location

    def format_version(self) -> int:
        """0 if there is no ledger here. Refuses something else, or a ledger of a newer format."""
        if self._is_current:
            return FORMAT_VERSION
        name, tables = self.database.name, self.database.table_names()
        if FORMAT.name not in tables:
            if EVENTS in tables or (tables and self.is_a_file):
                raise StoreError(
                    Text(
                        f"{name} is a database, but not a Kenshin ledger; check --db.",
                        f"{name} は Kenshin の台帳ではありません。--db を確認してください。",
                    )
                )
            return 0
        with self.database.read() as tx:
            version = version_in(self.database, tx)
        self._is_current = version == FORMAT_VERSION
        return version

    def exists(self) -> bool:
        return self.format_version() > 0

    def require_any_format(self) -> int:
        """For reading the log alone, which every format holds alike."""
        if version := self.format_version():
            return version
        name = self.database.name
        raise NotFoundError(
            Text(
                f"There is no ledger at {name}. Check --db, or start one with `kenshin import`.",
                f"{name} に台帳がありません。--db を確認するか、取り込みで作成してください。",
            )
        )

    def require(self, progress: Progress | None = None) -> None:
        """A ledger of an older format is upgraded here, on its first use."""
        if (version := self.require_any_format()) == FORMAT_VERSION:
            return
        name = self.database.name
        if not self.database.may_alter():
            raise StoreError(
                Text(
                    f"{name} has format {version} and must be upgraded to {FORMAT_VERSION}, but you"
                    " may only read it. Ask its owner to run `kenshin upgrade`, or make an upgraded"
                    " copy of your own with `kenshin copy FILE`.",
                    f"{name} は形式 {version} のため更新が必要ですが、書き込む権限がありません。所有者に"
                    " kenshin upgrade の実行を依頼するか、kenshin copy で更新済みの複製を作ってください。",
                )
            )
        work = Text(
            f"Upgrading {name} from format {version} to {FORMAT_VERSION}",
            f"{name} を形式 {version} から {FORMAT_VERSION} へ更新しています",
        )
        announce(work)
        with self.database.write() as tx:
            migrate(self.database, tx, progress or announcing(work))
        self._is_current = True

    def create(self) -> None:
        """Makes an empty ledger, unless there is one."""
        if not self.exists():
            with self.founding():
                pass
        self.require()

    @contextmanager
    def founding(self) -> Iterator[Log]:
        """A write that makes the ledger if there is none. If it fails, there is still none."""
        if self.exists():
            with self.write() as log:
                yield log
            return
        with self.database.found() as tx:
            lay_out(self.database, tx)
            yield Log(tx)

    @contextmanager
    def read(self) -> Iterator[Log]:
        self.require()
        with self.database.read() as tx:
            yield Log(tx)

    @contextmanager
    def write(self) -> Iterator[Log]:
        with self.keep() as tx:
            version_in(self.database, tx)  # A newer release may have upgraded it meanwhile.
            log = Log(tx)
            if marker(tx, "position") != log.position:  # Numbers could be used twice.
                raise self.database.failure(
                    "the log and its read models disagree; `kenshin verify` says how"
                )
            yield log

    def keep(self, *, wait: bool = True) -> AbstractContextManager[Transaction]:
        """The writer's turn, for the kept tables: the read models need not be sound."""
        self.require()
        return self.database.write(wait=wait)

    def access(self, *, write: bool = True) -> AbstractContextManager[Transaction]:
        """For the access tables alone. It never waits behind an import or a run."""
        self.require()
        return self.database.aside(ACCESS_TABLES, write=write)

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
