"""An event: what was recorded at one position of the log, and by whom.

Each key has a stream of its own, so a correction is the stream's next version and a revision
is its bill's. Stream names sort by contract, then shelf, then key: one range of the log's
own index holds a contract, a shelf of it, or its meter data from a day on.
"""

from collections.abc import Iterable
from typing import Any, Generic, TypeVar

from msgspec import Struct, to_builtins

from domain.facts import Fact, Shelf

Body = TypeVar("Body", covariant=True)
SEPARATOR = "\t"  # Sorts before every character that a key may hold.
# These joined a key after format 1. While empty, they leave its stream the name that it had.
_LATER_KEYS = frozenset({"series"})


class Stamp(Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    at: str  # UTC, as 2024-06-20T01:02:03.000000Z. It never decreases along the log.
    by: str
    file: str | None = None
    row: int | None = None
    reason: str | None = None  # Given with the fact itself.
    import_reason: str | None = None  # Given for the whole import, and used for want of one.
    edition: int | None = None  # The rank of a grid file: a lower one never replaces a higher.

    @property
    def why(self) -> str | None:
        return self.reason or self.import_reason


class Retraction(Struct, frozen=True):
    """Withdraws a fact. `fact` has only its contract and key fields set."""

    fact: Fact

    def as_json(self) -> dict[str, Any]:
        fields = type(self.fact).model_fields
        key = [name for name in fields if name in ("contract", *self.fact.key)]
        return {fields[name].alias or name: to_builtins(getattr(self.fact, name)) for name in key}


class Event(Struct, Generic[Body], frozen=True, gc=False):
    position: int
    stream: str
    version: int
    topic: str
    body: Body
    stamp: Stamp

    @property
    def contract(self) -> str:
        """The contract that it concerns, or "" if none."""
        return self.stream.partition(SEPARATOR)[0]

    @property
    def shelf(self) -> str:
        return self.stream.split(SEPARATOR, 2)[1]


def stream_name(contract: str, shelf: Shelf, *key: str) -> str:
    return SEPARATOR.join((contract, shelf, *key))


def stream_of(fact: Fact) -> str:
    kind, values = type(fact), fact.__dict__
    parts = [values.get("contract") or "", kind.shelf]
    for name in kind.key:
        if values[name] or name not in _LATER_KEYS:
            parts.append(str(values[name] or ""))
    parts.append(kind.topic)
    return SEPARATOR.join(parts)


def fact_of(body: object) -> Fact | None:
    """The fact that an event records, or the key of the one that it withdraws."""
    if isinstance(body, Retraction):
        return body.fact
    return body if isinstance(body, Fact) else None


def current(events: Iterable[Event[object]], position: int) -> list[Event[object]]:
    """The fold: each stream's latest event up to a position, unless that withdraws it.

    A stream's events must come in the order of their versions.
    """
    latest = {event.stream: event for event in events if event.position <= position}
    return [event for event in latest.values() if type(event.body) is not Retraction]


def of_type(events: Iterable[Event[object]], kind: type[Body]) -> list[Event[Body]]:
    # Not isinstance, which is several times slower on pydantic's classes.
    return [event for event in events if kind in type(event.body).__mro__]  # type: ignore[misc]
