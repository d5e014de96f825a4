"""Read models: tables that follow the log, in the same transaction, and can be rebuilt from it.

Each module has TABLES and `project(tx, log, events)`. `tx` holds the tables and `log` the events;
they are different databases when `verify` builds a copy to compare. What a module writes must not
depend on how the events were batched.
"""

from collections.abc import Sequence
from itertools import groupby

from domain.events import Event
from kenshin.readmodels import bank, bills, contracts, journal, keys, markers, names, progress
from kenshin.store.database import Table, Transaction
from kenshin.store.log import Log

_MODELS = (keys, contracts, names, bills, journal, bank, progress, markers)
TABLES: tuple[Table, ...] = tuple(table for model in _MODELS for table in model.TABLES)


def project(tx: Transaction, log: Log, events: Sequence[Event[object]]) -> None:
    # A run's record reads what came before it, so each is a batch of its own.
    batches = groupby(
        events, lambda event: event.stream.startswith(progress.RUNS) and event.position
    )
    for _, group in batches:
        batch = list(group)
        for model in _MODELS:
            model.project(tx, log, batch)


def record(log: Log, events: Sequence[Event[object]], data: Sequence[bytes] | None = None) -> None:
    """Appends events and projects them."""
    log.append(events, data)
    project(log.tx, log, events)
