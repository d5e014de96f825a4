"""Copying a ledger, to a backup or to another store."""

from datetime import UTC, datetime

from kenshin.audit.chain import walk
from kenshin.batching import batches
from kenshin.errors import ConflictError, StoreError
from kenshin.progress import Progress
from kenshin.results.checks import Head
from kenshin.store import readmodels
from kenshin.store.database import Transaction
from kenshin.store.format import FORMAT_VERSION
from kenshin.store.kept import COPIED, KEPT_TABLES, REVOCATIONS, note_revocations
from kenshin.store.log import Log, timestamp
from kenshin.store.store import Store
from tariffs.text import Text


def copy(source: Store, target: Store, progress: Progress) -> Head:
    """A snapshot of the log, byte for byte, while the source stays in use.

    The source is only read, whatever its format. The copy has today's.
    """
    version = source.require_any_format()
    with source.database.read() as tx:
        log, name = Log(tx), target.database.name
        if target.exists():
            with target.database.read() as theirs:
                _refuse_unless_empty(Log(theirs), name)  # Before it would be upgraded.
        if broken := walk(log, progress).broken:
            raise StoreError(broken.message)
        with target.founding() as new:
            _refuse_unless_empty(new, name)
            for rows in log.pages():
                new.tx.append_events(rows)
                progress("copying", rows[-1][0], log.position)
            readmodels.project_log(new.tx, Log(new.tx), "projecting", progress)
            _copy_kept_tables(tx, new.tx)
            if version == FORMAT_VERSION:
                with source.access(write=False) as aside:
                    note_revocations(new.tx, aside.scan(REVOCATIONS))
        head = Head.of(log.position, log.head)
    target.database.shelve()
    return head


def _refuse_unless_empty(log: Log, name: str) -> None:
    if log.position:
        raise ConflictError(
            Text(
                f"{name} already holds a ledger; copy to a new file or an empty database.",
                f"{name} にはすでに台帳があります。新しい場所を指定してください。",
            )
        )


def _copy_kept_tables(source: Transaction, target: Transaction) -> None:
    present = source.columns()
    for table in KEPT_TABLES:
        if present.get(table.name) == list(table.columns):
            for batch in batches(source.scan(table), 10_000):
                target.insert(table, batch, on_conflict="DO NOTHING")
    target.insert(COPIED, [(timestamp(datetime.now(UTC)),)])
