"""Comparing the read models with what the log gives when projected afresh."""

from collections.abc import Iterator
from itertools import zip_longest

from kenshin.progress import Progress
from kenshin.results.checks import Fault
from kenshin.store import readmodels
from kenshin.store.database import Row, Table, Transaction
from kenshin.store.log import Log
from kenshin.store.readmodels.markers import marker
from kenshin.store.store import Store, empty_store
from tariffs.text import Text


def dropped_table(store: Store) -> Fault | None:
    dropped = {table.name for table in readmodels.TABLES} - store.database.table_names()
    if not dropped:
        return None
    names = ", ".join(sorted(dropped))
    message = Text(
        f"read models are missing ({names}); `kenshin rebuild` makes them again",
        f"読取りモデルがありません（{names}）。kenshin rebuild で再構築してください",
    )
    return Fault(position=None, message=message)


def cut_short(log: Log) -> Fault | None:
    projected = marker(log.tx, "position")
    if not isinstance(projected, int) or projected <= log.position:
        return None
    message = Text(
        f"the log ends at position {log.position}, but had reached {projected}: it was cut short",
        f"ログは位置 {projected} まであったはずですが、{log.position} で終わっています",
    )
    return Fault(position=log.position + 1, message=message)


def first_difference(table: Table, live: Transaction, fresh: Transaction) -> Row | None:
    pairs = zip_longest(live.scan(table), fresh.scan(table))
    return next((built or stored for stored, built in pairs if stored != built), None)


def differing_tables(log: Log, progress: Progress) -> Iterator[Fault]:
    with empty_store() as scratch, scratch.rehearse() as fresh:
        readmodels.project_log(fresh.tx, log, "projecting", progress)
        for table in readmodels.TABLES:
            if row := first_difference(table, log.tx, fresh.tx):
                values = dict(zip(table.columns, row, strict=True))
                key = ", ".join(str(values[name]) for name in table.key)
                position = values.get("position")
                yield Fault(
                    position=position if isinstance(position, int) else None,
                    message=Text(
                        f"the read model {table.name} differs from the log at ({key});"
                        " `kenshin rebuild` repairs it",
                        f"読取りモデル {table.name} がログと異なります（{key}）",
                    ),
                )
