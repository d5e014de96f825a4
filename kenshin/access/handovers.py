"""What the desk has downloaded to pass on, so that a colleague sees which steps are done.

A download changes no bill, so it is no event.
"""

from datetime import UTC, datetime
from typing import Literal, TypeAlias

from kenshin.results.people import Handover
from kenshin.store.kept import HANDOVERS
from kenshin.store.log import timestamp
from kenshin.store.store import Store

What: TypeAlias = Literal["invoices", "journal", "journal_format", "verification"]


class Handovers:
    def __init__(self, store: Store) -> None:
        self._store = store

    def note(self, what: What, subject: str, *, by: str) -> None:
        """`subject` says which, such as a month. The latest note of it stands."""
        with self._store.keep() as tx:
            tx.put(HANDOVERS, [(what, subject, timestamp(datetime.now(UTC)), by)])

    def of(self, what: What) -> dict[str, Handover]:
        """By subject, the latest last."""
        with self._store.read() as log:
            rows = log.tx.query(
                "SELECT subject, taken_at, taken_by FROM handovers WHERE what = ? ORDER BY 2", what
            )
        return {
            subject: Handover(subject=subject, taken_at=at, taken_by=by) for subject, at, by in rows
        }
