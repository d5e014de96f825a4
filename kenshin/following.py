"""The log as an `eventsourcing` Application, for other people's followers and projections."""

from collections import deque
from collections.abc import Callable, Sequence
from contextlib import ExitStack, nullcontext, suppress
from dataclasses import dataclass
from functools import cached_property
from threading import Event as Signal
from threading import Lock, Thread, current_thread
from typing import Any, NoReturn
from uuid import UUID

import msgspec
from eventsourcing.persistence import (
    ApplicationRecorder,
    InfrastructureFactory,
    IntegrityError,
    Notification,
    ProgrammingError,
    Recording,
    StoredEvent,
    Subscription,
)
from eventsourcing.popo import POPOFactory
from eventsourcing.system import Leader, RecordingEvent, RecordingEventReceiver
from eventsourcing.utils import Environment, EnvType, register_topic, strtobool

from domain.events import Event, Retraction
from domain.facts import Fact
from domain.half_hours import PackedDays
from domain.people import PersonalDetails
from domain.runs import ContractsCaughtUp
from kenshin.results.events import EventView
from kenshin.store.chain import hash_in
from kenshin.store.codec import TOPICS
from kenshin.store.notifications import EventMapper, notifications
from kenshin.store.store import Store

_PAGE = 500
_POLL_SECONDS = 0.1


@dataclass(frozen=True, kw_only=True)
class LedgerEvent:
    originator_id: str  # The stream. A later version in it corrects or retracts the one before.
    originator_version: int
    type: str  # As "payment", "payment.retracted" or "bill_issued". It is the topic too.
    position: int
    data: dict[str, Any]  # As JSON holds it, with every field.
    contract: str | None
    recorded_at: str
    actor: str
    reason: str | None
    hash: str


# A Follower makes its own Mapper, which finds an event's class by its topic.
for _topic in TOPICS:
    register_topic(_topic, LedgerEvent)


class LedgerApplication(Leader[str]):
    """A ledger, read-only. Its `env` gives KENSHIN_DB, and may ask for KENSHIN_PERSONAL_DETAILS."""

    log_section_size = 10_000
    recorder: "LedgerRecorder"

    def __init__(self, env: EnvType | None = None) -> None:
        super().__init__(env)
        self._closed, self._prompters = Signal(), list[Thread]()

    def construct_factory(self, env: Environment) -> InfrastructureFactory[Any]:
        # A runner gives us its view's settings: its database, and perhaps a cipher.
        return POPOFactory(Environment(self.name, {}))

    def construct_recorder(self) -> ApplicationRecorder:
        store = Store(self.env.get("KENSHIN_DB") or "kenshin.db")
        store.require()
        personal = strtobool(self.env.get("KENSHIN_PERSONAL_DETAILS") or "no")
        return LedgerRecorder(store, personal=personal)

    def lead(self, follower: RecordingEventReceiver[str]) -> None:
        """A System's runner waits for its leader to save, and a ledger is written elsewhere."""
        super().lead(follower)
        self._prompters.append(Thread(target=self._prompt, args=[follower], daemon=True))
        self._prompters[-1].start()

    def _prompt(self, follower: RecordingEventReceiver[str]) -> None:
        """Names the last event whenever there is a new one. The follower pulls those before it."""
        told = 0
        with self.recorder.store.database.listen() as wait:
            while not self._closed.is_set():
                if (end := self.recorder.max_notification_id() or 0) > told:
                    [last] = self.notification_log.select(end, 1)
                    recording = Recording(self.mapper.to_domain_event(last), last)
                    prompt = RecordingEvent(self.name, [recording], end - 1)
                    # After a restart, NewSingleThreadedRunner tries to track the last event again.
                    with nullcontext() if told else suppress(IntegrityError):
                        follower.receive_recording_event(prompt)
                    told = end
                wait(_POLL_SECONDS)

    def close(self) -> None:
        self._closed.set()
        for thread in self._prompters:
            if thread is not current_thread():
                thread.join()
        super().close()
        self.recorder.store.close()


class LedgerRecorder(ApplicationRecorder):
    """Shows each event in the shape that the library's stock Mapper reads."""

    def __init__(self, store: Store, *, personal: bool) -> None:
        self.store, self._personal = store, personal

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> Sequence[Notification]:
        after = (start or 0) - inclusive_of_start
        found = notifications(self.store, after, limit, stop=stop, topics=topics)
        events = list(map(EventMapper(self.store).to_domain_event, found))
        if self._personal:
            events = self._with_details(events)
        return [
            Notification(
                id=event.position,
                originator_id=event.stream,
                originator_version=event.version,
                topic=event.topic,
                state=msgspec.json.encode(self._state(event, hash_in(stored.state))),
            )
            for stored, event in zip(found, events, strict=True)
        ]

    def _with_details(self, events: list[Event[object]]) -> list[Event[object]]:
        wanted = [e.position for e in events if isinstance(e.body, Fact) and e.body.personal]
        with self.store.read() as log:
            whole = {event.position: event for event in log.at_with_details(wanted)}
        return [whole.get(event.position, event) for event in events]

    def _state(self, event: Event[object], link: bytes) -> dict[str, Any]:
        return {
            "type": event.topic,
            "position": event.position,
            "data": self._data(event),
            "contract": event.contract or None,
            "recorded_at": event.stamp.at,
            "actor": event.stamp.by,
            "reason": event.stamp.why,
            "hash": link.decode(),
        }

    def _data(self, event: Event[object]) -> Any:
        match body := event.body:
            case Fact():
                withheld = set(() if self._personal else body.personal)
                return body.model_dump(mode="json", exclude=withheld)
            case Retraction():
                return body.as_json()
            case PersonalDetails():
                return body.fields if self._personal else {}
            case PackedDays():
                return EventView.of(event, whole=True).data
            case ContractsCaughtUp():  # Its bookmarks are a run's own business.
                contracts = [each.contract for each in body.bookmarks]
                return {"rated_at": body.rated_at, "date": body.date, "contracts": contracts}
        return _by_name(body)

    def max_notification_id(self) -> int | None:
        with self.store.read() as log:
            return log.position or None

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> Subscription[Any]:
        return _LedgerSubscription(self, gt, topics)

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> NoReturn:
        raise ProgrammingError("A LedgerApplication only reads; record facts with kenshin.Ledger.")

    def select_events(self, originator_id: UUID | str, **bounds: Any) -> NoReturn:
        raise ProgrammingError("A ledger has no aggregates; follow its notification_log.")


def _by_name(value: object) -> object:
    """Every field of a struct, though the log leaves some out and stores others by their place."""
    if isinstance(value, msgspec.Struct):
        return {name: _by_name(getattr(value, name)) for name in value.__struct_fields__}
    return list(map(_by_name, value)) if isinstance(value, tuple) else value


class _LedgerSubscription(Subscription[LedgerRecorder]):
    """PostgreSQL wakes it with each commit. On SQLite it looks ten times a second."""

    def __init__(self, recorder: LedgerRecorder, gt: int | None, topics: Sequence[str]) -> None:
        super().__init__(recorder, gt, topics)
        self._seen, self._ready = gt or 0, deque[Notification]()
        self._listening, self._turn = ExitStack(), Lock()

    @cached_property
    def _wait(self) -> Callable[[float], object]:
        return self._listening.enter_context(self._recorder.store.database.listen())

    def __next__(self) -> Notification:
        while True:
            with self._turn:
                if self._has_been_stopped:
                    raise StopIteration
                if self._ready:
                    return self._ready.popleft()
                self._pull()

    def _pull(self) -> None:
        end = self._recorder.max_notification_id() or 0
        if end <= self._seen:
            self._wait(_POLL_SECONDS)
            return
        found = self._recorder.select_notifications(self._seen + 1, _PAGE, end, self._topics)
        self._ready += found
        # Past events of other topics too, or each look would read through them again.
        self._seen = found[-1].id if len(found) == _PAGE else end

    def stop(self) -> None:
        super().stop()
        with self._turn:  # Another thread may be listening on the connection.
            self._listening.close()
