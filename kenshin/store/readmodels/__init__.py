"""Read models: tables that follow the log, in the same transaction, and can be rebuilt from it.

Each module has TABLES and `project(tx, log, events)`. `tx` holds the tables and `log` the events;
they are different databases when `verify` builds a copy to compare. What a module writes must not
depend on how the events were batched.
"""

from collections.abc import Sequence
from typing import get_args

from domain.events import Event
from domain.facts import Shelf
from kenshin.progress import Progress
from kenshin.store.database import Table, Transaction
from kenshin.store.log import Log
from kenshin.store.readmodels import (
    acceptances,
    bank,
    bills,
    contracts,
    journal,
    keys,
    markers,
    names,
    progress,
)

# Each with the shelves that it reads, so that it is spared a batch that has none of them.
_MODELS = {
    keys: {"terms", "meter", "money"},
    contracts: {"terms", "person"},
    names: {"person"},
    bills: {"bill"},
    journal: {"bill", "money", "office", "run"},
    bank: {"bank", "money", "person", "office"},
    progress: {"terms", "meter", "money", "market", "run"},
    acceptances: {"run"},
    markers: set(get_args(Shelf)),
}
TABLES: tuple[Table, ...] = tuple(table for model in _MODELS for table in model.TABLES)


def project(tx: Transaction, log: Log, events: Sequence[Event[object]]) -> None:
    # A run's record reads what came before it, so each is a batch of its own.
    start, shelves = 0, [event.shelf for event in events]
    cuts = [
        index + edge for index, shelf in enumerate(shelves) if shelf == "run" for edge in (0, 1)
    ]
    for end in (*cuts, len(events)):
        present = set(shelves[start:end])
        for model, read in _MODELS.items():
            if present & read:
                model.project(tx, log, events[start:end])
        start = end


def record(log: Log, events: Sequence[Event[object]], data: Sequence[bytes] | None = None) -> None:
    """Appends events and projects them."""
    log.append(events, data)
    project(log.tx, log, events)


def project_log(tx: Transaction, log: Log, step: str, progress: Progress) -> None:
    """Brings the tables in `tx` up to the end of the log, from wherever they are."""
    for rows in log.pages(markers.marker(tx, "position")):
        project(tx, log, log.decoded(rows))
        progress(step, rows[-1][0], log.position)
