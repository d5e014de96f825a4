"""Names and addresses, kept apart from the facts and bills that they belong to."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import ClassVar

from msgspec import Struct
from msgspec.structs import replace

from domain.events import SEPARATOR, Event, of_type, stream_name
from domain.facts import Fact

# What an invoice names, and must go on naming for as long as invoices are kept. A fact that has
# these and more has two events of details, so that the rest can be erased first.
INVOICED = frozenset({"name", "kana", "address"})
_THE_REST = "contact"


class PersonalDetails(Struct, frozen=True, omit_defaults=True):
    """Personal fields of the fact just before. Empty once erased."""

    topic: ClassVar[str] = "personal_details"

    fields: dict[str, str] = {}
    salt: str = ""  # So that the digest of erased details confirms no guess at them.

    @property
    def is_invoiced(self) -> bool:
        return not INVOICED.isdisjoint(self.fields)


class DetailsErased(Struct, frozen=True):
    """The events of personal details at these positions were emptied on purpose."""

    topic: ClassVar[str] = "details_erased"

    contract: str
    positions: tuple[int, ...]
    before_retention: bool  # Names went while the invoices still had to be kept.


def _parts(fact: Fact) -> Iterator[tuple[tuple[str, ...], list[str]]]:
    """For each event of details that it may have: how its stream ends, and its fields."""
    invoiced = [name for name in fact.personal if name in INVOICED]
    rest = [name for name in fact.personal if name not in INVOICED]
    yield (PersonalDetails.topic,), invoiced or rest
    if invoiced:
        yield (_THE_REST, PersonalDetails.topic), rest


def details_after(event: Event[Fact], salt: Callable[[], str]) -> list[Event[object]]:
    """The events that follow a fact's, and hold its personal fields."""
    fact, events = event.body, list[Event[object]]()
    for ending, names in _parts(fact):
        if fields := {name: value for name in names if (value := getattr(fact, name)) is not None}:
            stream = stream_name(fact.owner, "person", str(event.position), *ending)
            position, body = event.position + len(events) + 1, PersonalDetails(fields, salt())
            events.append(Event(position, stream, 1, body.topic, body, event.stamp))
    return events


def where_details_lie(positions: Iterable[int]) -> set[int]:
    """Or would, for the facts at these positions."""
    return {position + step for position in positions for step in (1, 2)}


def fact_position(details: Event[PersonalDetails]) -> int:
    return int(details.stream.split(SEPARATOR)[2])


def with_details(events: Iterable[Event[object]]) -> list[Event[object]]:
    """Puts the details back into their facts, as they were given."""
    events = list(events)
    details: dict[int, dict[str, str]] = defaultdict(dict)
    for each in of_type(events, PersonalDetails):
        details[fact_position(each)] |= each.body.fields
    return [
        replace(event, body=event.body.model_copy(update=details[event.position]))
        if event.position in details and isinstance(event.body, Fact)
        else event
        for event in events
        if not isinstance(event.body, PersonalDetails)
    ]


def erased_fields(events: list[Event[object]]) -> dict[int, list[str]]:
    """By a fact's position. Once its name has gone, so has everything else."""
    facts = {event.position: event.body for event in of_type(events, Fact)}
    erased: dict[int, list[str]] = {}
    for each in of_type(events, PersonalDetails):
        if not each.body.fields and (fact := facts.get(position := fact_position(each))):
            is_rest = each.stream.split(SEPARATOR)[3] == _THE_REST
            names = [name for name in fact.personal if not (is_rest and name in INVOICED)]
            erased[position] = max(names, erased.get(position, []), key=len)
    return erased


def without(fact: Fact, names: Iterable[str]) -> Fact:
    """As it reads once these personal fields are erased."""
    fields = type(fact).model_fields
    return fact.model_copy(update={n: "" if fields[n].is_required() else None for n in names})
