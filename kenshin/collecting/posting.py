"""Entering the bank's payments and a clerk's decisions, in the transaction that checked them."""

from collections.abc import Callable, Iterable

from domain.bank import TRANSFER_PAYMENT, TransferDismissed
from domain.events import Event, Retraction, Stamp, current, of_type, stream_name, stream_of
from domain.facts import Fact
from domain.money import Payment
from kenshin.batching import batches
from kenshin.collecting.transfers import Tracked
from kenshin.recording.corrections import Version
from kenshin.store import readmodels
from kenshin.store.codec import topic_of
from kenshin.store.log import Log, only

Append = Callable[[list[Version]], None]  # Records them as part of an import.


def payments_on_record(log: Log, ids: Iterable[str]) -> list[Payment]:
    """Those of these ids that stand, whichever contract each is on by now."""
    sql = "SELECT contract, id FROM slips WHERE type = ? AND id IN ?"
    streams = [
        only(stream_name(contract, "money", slip, Payment.topic))
        for batch in batches(ids, 10_000)
        for contract, slip in log.tx.query(sql, Payment.topic, batch)
    ]
    return [event.body for event in of_type(current(log.read(streams), log.position), Payment)]


class Clerk:
    def __init__(self, log: Log, actor: str, reason: str | None = None) -> None:
        self._log = log
        self._stamp = Stamp(at=log.now(), by=actor, reason=reason)

    def enter(self, fact: Fact) -> None:
        self._record(stream_of(fact), fact)

    def undo(self, transfer: Tracked) -> None:
        """Retracts whatever was decided about a transfer."""
        decided: list[Fact] = [*payments_on_record(self._log, [TRANSFER_PAYMENT + transfer.id])]
        if transfer.dismissal:
            decided.append(TransferDismissed(transfer=transfer.id, because=transfer.dismissal))
        for fact in decided:
            self._record(stream_of(fact), Retraction(fact))

    def _record(self, stream: str, body: Fact | Retraction) -> None:
        log = self._log
        version = log.next_version(stream)
        event = Event(log.position + 1, stream, version, topic_of(body), body, self._stamp)
        readmodels.record(log, [event])
