"""The log as the eventsourcing library reads it: through its notification log, and a Mapper."""

from collections.abc import Callable, Sequence
from typing import Any

from eventsourcing.application import LocalNotificationLog
from eventsourcing.persistence import (
    JSONTranscoder,
    Mapper,
    Notification,
    PersistenceError,
    StoredEvent,
)

from domain.events import Event
from kenshin.store.codec import decode, wordings_named
from kenshin.store.database import EventRow
from kenshin.store.store import Store


class EventMapper(Mapper[str]):
    """The codec, for reading. Writing needs the event before, so only the log can do it."""

    def __init__(self, store: Store) -> None:
        super().__init__(JSONTranscoder())
        self._store = store
        self._named: set[int] = set()
        self._decode: Callable[[EventRow], Event[object]] = decode

    def to_domain_event(self, stored_event: StoredEvent) -> Any:
        assert isinstance(stored_event, Notification)  # An event knows its position.
        stream, version = str(stored_event.originator_id), stored_event.originator_version
        row = stored_event.id, stream, version, stored_event.topic, stored_event.state
        if not (named := wordings_named([row])) <= self._named:  # A run's bills come together.
            with self._store.read() as log:
                self._named, self._decode = named, log.decoder([row])
        return self._decode(row)


def notifications(
    store: Store, after: int, limit: int, *, stop: int | None = None, topics: Sequence[str] = ()
) -> Sequence[Notification]:
    store.require()
    log = LocalNotificationLog(store.database.recorder, section_size=limit)
    try:
        return log.select(after, limit, stop, topics, inclusive_of_start=False)
    except PersistenceError as error:
        raise store.database.failure(type(error).__name__) from None


def events_after(store: Store, after: int, limit: int) -> list[Event[object]]:
    return list(map(EventMapper(store).to_domain_event, notifications(store, after, limit)))
