"""Where the acceptances of flags are in the log, whichever contracts they concern."""

from collections.abc import Sequence

from domain.events import Event, fact_of
from domain.flags import FlagAccepted
from kenshin.store.database import Table, Transaction
from kenshin.store.log import Log

ACCEPTANCES = Table("acceptances", {"stream": "text", "position": "integer"}, key=("stream",))
TABLES = (ACCEPTANCES,)


def project(tx: Transaction, log: Log, events: Sequence[Event[object]]) -> None:
    latest = {e.stream: e.position for e in events if type(fact_of(e.body)) is FlagAccepted}
    tx.put(ACCEPTANCES, list(latest.items()))


def acceptance_positions(tx: Transaction) -> list[int]:
    """The latest event of each, which may be its retraction."""
    return [position for _, position in tx.scan(ACCEPTANCES)]
