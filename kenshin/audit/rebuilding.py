"""Building the read models from the log: in place, or in a copy of the ledger."""

from kenshin.audit.chain import broken_link
from kenshin.batching import batches
from kenshin.errors import ConflictError, StoreError
from kenshin.progress import Progress
from kenshin.results.checks import Head
from kenshin.store import readmodels
from kenshin.store.codec import decode
from kenshin.store.database import Transaction
from kenshin.store.log import Log
from kenshin.store.store import KEPT_TABLES, Store
from tariffs.text import Text


def project_all(tx: Transaction, log: Log, step: str, progress: Progress) -> None:
    for rows in log.pages():
        readmodels.project(tx, log, list(map(decode, rows)))
        progress(step, rows[-1][0], log.position)


def rebuild(store: Store, progress: Progress) -> Head:
    """In one transaction: if it is interrupted, the old read models are still there."""
    store.require()
    with store.database.write() as tx:
        log = Log(tx)
        for table in readmodels.TABLES:
            log.tx.reset(table)
        project_all(log.tx, log, "rebuilding", progress)
        return Head(position=log.position, head=log.head.decode("ascii", "replace"))


def copy(source: Store, target: Store, progress: Progress) -> Head:
    """A snapshot, byte for byte, while the source stays in use."""
    with source.read() as log:
        target.create()
        name = target.database.name
        with target.write() as new:
            if new.position:
                raise ConflictError(
                    Text(
                        f"{name} already holds a ledger; copy to a new file or an empty database.",
                        f"{name} にはすでに台帳があります。新しい場所を指定してください。",
                    )
                )
            if broken := broken_link(log, None, set(), progress):
                raise StoreError(broken.message)
            for rows in log.pages():
                new.tx.append_events(rows)
                progress("copying", rows[-1][0], log.position)
            copied = Log(new.tx)
            project_all(new.tx, copied, "projecting", progress)
            for table in KEPT_TABLES:
                for batch in batches(log.tx.scan(table), 10_000):
                    new.tx.insert(table, batch, on_conflict="DO NOTHING")
            return Head(position=copied.position, head=copied.head.decode())
