"""Entering the bank's payments and a clerk's decisions, in the transaction that checked them."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from domain.events import current, of_type, stream_name, stream_of
from domain.facts import Fact
from domain.money import Movement
from kenshin.batching import batches
from kenshin.formats.entries import Findings
from kenshin.recording.corrections import Version
from kenshin.recording.desk import Desk
from kenshin.recording.incoming import Incoming
from kenshin.recording.recorder import Recorder
from kenshin.store.log import Log, only
from kenshin.store.store import Store

M = TypeVar("M", bound=Movement)
Append = Callable[[list[Version]], None]  # Records them as part of an import.


def on_record(log: Log, kind: type[M], ids: Iterable[str]) -> list[M]:
    """Those of these ids that stand, whichever contract each is on by now."""
    sql = "SELECT contract, id FROM slips WHERE type = ? AND id IN ?"
    streams = [
        only(stream_name(contract, "money", slip, kind.topic))
        for batch in batches(ids, 10_000)
        for contract, slip in log.tx.query(sql, kind.topic, batch)
    ]
    return [event.body for event in of_type(current(log.read(streams), log.position), kind)]


def next_version(
    log: Log,
    fact: Fact,
    source: Incoming | None = None,
    reason: str | None = None,
    *,
    retracted: bool = False,
) -> Version:
    """Of a fact that the ledger itself makes, and so need not compare with what it knows."""
    stream = stream_of(fact)
    return Version(stream, log.next_version(stream), fact, retracted, reason, None, None, source)


class Clerk:
    def __init__(self, store: Store, log: Log, actor: str, reason: str | None = None) -> None:
        self._log, self._reason = log, reason
        self._recorder = Recorder(store, log, Findings(), actor=actor, reason=None)

    def enter(self, *facts: Fact) -> None:
        self._record(facts, retracted=False)

    def retract(self, *facts: Fact) -> None:
        self._record(facts, retracted=True)

    def _record(self, facts: Iterable[Fact], *, retracted: bool) -> None:
        for batch in batches(facts, 5000):
            self._recorder.append(
                [next_version(self._log, e, None, self._reason, retracted=retracted) for e in batch]
            )


class AtDesk:
    """A facade whose methods record a clerk's decisions."""

    def __init__(self, desk: Desk) -> None:
        self._actor, self._store, self._record = desk.actor, desk.store, desk.record

    def _clerk(self, log: Log, reason: str | None = None) -> Clerk:
        return Clerk(self._store, log, self._actor, reason)
