"""Finding where erased details are repeated, in any spelling, by text that must stay."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from domain.bank import Transfer
from domain.events import SEPARATOR
from domain.half_hours import PackedDays
from domain.kana import name_key
from domain.meter import HalfHours, Reading
from domain.people import PersonalDetails
from kenshin.results.privacy import TextThatStays
from kenshin.store.chain import open_envelope
from kenshin.store.codec import BILL_ISSUED, CONTRACTS_CAUGHT_UP, PERSONAL_DETAILS
from kenshin.store.log import Log
from kenshin.store.readmodels.contracts import searchable

# The bulk of a log: figures, and words that are copied from other facts.
_FIGURES = frozenset(
    {BILL_ISSUED, PackedDays.topic, HalfHours.topic, Reading.topic, CONTRACTS_CAUGHT_UP}
)
# Many customers share these.
_NOT_TELLING = frozenset({"bank_name", "branch_name", "memo", "postcode", "mailing_postcode"})


class Traces:
    """The values that could identify someone, which a bank's code or a short word could not."""

    def __init__(self, details: Iterable[PersonalDetails]) -> None:
        values = (v for each in details for k, v in each.fields.items() if k not in _NOT_TELLING)
        self._keys = {
            key for key in map(_folded, values) if len(key) >= (7 if key.isascii() else 3)
        }

    def are_in(self, text: str) -> bool:
        if not self._keys:
            return False
        folded = _folded(text)
        return any(key in folded for key in self._keys)


def _folded(text: str) -> str:
    """As the search spells it, and then as a bank does: シヨウコ for しょうこ."""
    return name_key(searchable(text))


def what_stays(log: Log, contract: str, traces: Traces) -> Iterator[TextThatStays]:
    """The contract's own reasons, and any text that repeats one of the details."""
    are_in = lru_cache(1000)(traces.are_in)  # An import's events share their file and reason.
    for rows in log.pages():
        for position, stream, _, topic, state in rows:
            owner, envelope = stream.partition(SEPARATOR)[0], open_envelope(state)
            stamp = envelope.stamp
            found = {
                "reason": stamp.why
                and (owner == contract or are_in(f"{stamp.reason} {stamp.import_reason}")),
                "file": are_in(stamp.file or ""),
                "data": topic not in _FIGURES and traces.are_in(bytes(envelope.data).decode()),
            }
            for where in filter(found.get, found):
                place = {"position": position, "type": topic, "contract": owner or None}
                if topic == PERSONAL_DETAILS and where == "data" and not owner:
                    place |= _transfer_before(log, position)
                yield TextThatStays.model_validate(place | {"where": where})


def _transfer_before(log: Log, position: int) -> dict[str, object]:
    """A payer's name is shown as its transfer, which is what a clerk can find."""
    [event] = log.at([position - 1])
    if not isinstance(event.body, Transfer):
        return {}
    return {"position": event.position, "type": event.topic, "transfer": event.body.transfer}
