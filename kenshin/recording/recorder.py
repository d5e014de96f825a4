"""An import's open transaction, as each job's checks and reactions are handed it."""

import secrets
from collections.abc import Callable, Sequence
from typing import TypeAlias

from domain.events import Event, Retraction, Stamp
from domain.market import Market
from domain.people import details_after
from kenshin.formats.entries import Findings
from kenshin.recording.corrections import Version
from kenshin.store import readmodels
from kenshin.store.codec import topic_of
from kenshin.store.log import Log
from kenshin.store.store import Store


class Recorder:
    def __init__(
        self, store: Store, log: Log, findings: Findings, *, actor: str, reason: str | None
    ) -> None:
        self._store, self._actor, self._now = store, actor, log.now()
        self.log, self.findings, self.problems = log, findings, findings.problems
        self.reason = reason  # Given for the whole import.

    @property
    def market(self) -> Market:
        return self._store.market(self.log)

    def stamp(self, file: str | None, reason: str | None, edition: int | None) -> Stamp:
        """For an event that is not one row's."""
        return Stamp(
            at=self._now,
            by=self._actor,
            file=file,
            reason=reason,
            import_reason=self.reason,
            edition=edition,
        )

    def _stamp_of(self, version: Version) -> Stamp:
        source = version.source
        return Stamp(
            at=self._now,
            by=self._actor,
            file=source.place.file if source else None,
            row=source.place.row if source else None,
            reason=version.reason,
            import_reason=version.import_reason,
            edition=version.edition,
        )

    def append(self, versions: Sequence[Version]) -> None:
        """Records them as part of the import, and gives each its position."""
        events: list[Event[object]] = []
        position = self.log.position
        for version in versions:
            fact, stamp = version.fact, self._stamp_of(version)
            position = version.position = position + 1
            if version.retracted:
                body = Retraction(fact)
                events.append(
                    Event(position, version.stream, version.number, topic_of(body), body, stamp)
                )
                continue
            event = Event(position, version.stream, version.number, fact.topic, fact, stamp)
            events.append(event)
            if fact.personal:
                events += details_after(event, lambda: secrets.token_hex(16))
                position = events[-1].position
        readmodels.record(self.log, events)


# Looks at what an import records. It may refuse a version's source, warn, or append more.
Step: TypeAlias = Callable[[Recorder, list[Version]], None]
