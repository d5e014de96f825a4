"""Names and addresses, kept apart from the facts and bills that they belong to."""

from collections.abc import Iterable

from msgspec import Struct
from msgspec.structs import replace

from domain.events import Event, of_type
from domain.facts import Fact


class PersonalDetails(Struct, frozen=True, omit_defaults=True):
    """The personal fields of the fact at the position before. Empty once erased."""

    fields: dict[str, str] = {}
    salt: str = ""  # So that the digest of erased details confirms no guess at them.


def details_of(fact: Fact) -> dict[str, str]:
    return {name: value for name in fact.personal if (value := getattr(fact, name)) is not None}


def with_details(events: Iterable[Event[object]]) -> list[Event[object]]:
    """Puts the details back into their facts, as they were given."""
    events = list(events)
    details = {each.position - 1: each.body.fields for each in of_type(events, PersonalDetails)}
    return [
        replace(event, body=event.body.model_copy(update=details[event.position]))
        if event.position in details and isinstance(event.body, Fact)
        else event
        for event in events
        if not isinstance(event.body, PersonalDetails)
    ]
