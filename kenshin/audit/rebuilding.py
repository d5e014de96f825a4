"""Building the read models again from the log, while the ledger stays in use."""

from kenshin.audit.read_models import first_difference
from kenshin.batching import batches
from kenshin.progress import Progress
from kenshin.results.checks import Head
from kenshin.store import readmodels
from kenshin.store.format import refuse_foreign_read_models
from kenshin.store.log import Log
from kenshin.store.store import Store, empty_store


def rebuild(store: Store, progress: Progress) -> Head:
    """Projects a snapshot into a scratch file, and takes the writer's turn only to put it in place.

    That is one transaction: if it is interrupted, the old read models are still there.
    """
    with empty_store() as scratch, scratch.rehearse() as fresh:
        with store.read() as log:
            if not store.is_a_file:  # A SQLite file is all ours.
                refuse_foreign_read_models(store.database, log.tx)
            readmodels.project_log(fresh.tx, log, "rebuilding", progress)
            present, snapshot = log.tx.columns(), log.position
            lost = [t for t in readmodels.TABLES if present.get(t.name) != list(t.columns)]
            wrong = [
                table
                for table in readmodels.TABLES
                if table in lost or first_difference(table, log.tx, fresh.tx)
            ]
        with store.keep() as tx:
            log = Log(tx)
            if wrong and log.position != snapshot:  # One wrong table may have misled the others.
                readmodels.project_log(fresh.tx, log, "rebuilding", progress)
                wrong = list(readmodels.TABLES)
            for table in readmodels.TABLES:
                if table in lost:
                    tx.execute(f"DROP TABLE IF EXISTS {table.name}")
                tx.create(table)
            for table in wrong:
                tx.execute(f"DELETE FROM {table.name}")  # DROP would block PostgreSQL's readers.
                for batch in batches(fresh.tx.scan(table), 10_000):
                    tx.insert(table, batch)
            return Head.of(log.position, log.head)
