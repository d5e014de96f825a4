"""What each job of the ledger is handed to work with."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from kenshin.results.runs import ImportResult
from kenshin.store.store import Store


class Desk(NamedTuple):
    store: Store
    actor: str
    record: Callable[[Iterable[Mapping[str, object]]], ImportResult]  # With an import's checks.
