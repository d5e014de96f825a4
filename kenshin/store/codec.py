"""Events to bytes and back. Topics are fixed names, never class paths, so code can move."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache, lru_cache, partial
from typing import Any, TypeAlias

import msgspec
from pydantic import BaseModel, ConfigDict, create_model

from domain.bills import Bill
from domain.catalogue import FACT_TYPES
from domain.events import SEPARATOR, Event, Retraction, Stamp
from domain.facts import Fact
from domain.half_hours import PackedDays
from domain.people import DetailsErased, PersonalDetails
from domain.runs import CalculationAdopted, ContractsCaughtUp
from kenshin.errors import StoreError
from kenshin.store.bill_codec import BillWording, PackedBill, unpack
from kenshin.store.bookmark_codec import StoredCaughtUp, from_stored
from kenshin.store.database import EventRow
from kenshin.store.omissions import fill_in, leave_out, meanings
from kenshin.store.unchecked import builder
from tariffs.text import Text

BILL_ISSUED = "bill_issued"
CONTRACTS_CAUGHT_UP = "contracts_caught_up"
PERSONAL_DETAILS = PersonalDetails.topic
RETRACTED = ".retracted"
_NONE: Mapping[int, object] = {}
_READ_IN_BULK = ("terms", "meter", "money")
# What the ledger itself records, beside the facts that it is given.
_RECORDS: dict[type, str] = {
    Bill: BILL_ISSUED,
    BillWording: "bill_wording",
    PackedDays: PackedDays.topic,
    PersonalDetails: PERSONAL_DETAILS,
    DetailsErased: DetailsErased.topic,
    ContractsCaughtUp: CONTRACTS_CAUGHT_UP,
    CalculationAdopted: "calculation_adopted",
}
TOPICS = (*FACT_TYPES, *(topic + RETRACTED for topic in FACT_TYPES), *_RECORDS.values())
# Parses an event's state, and then makes its body from the data.
Reader: TypeAlias = tuple[Callable[[bytes], Any], Callable[[Any], object]]
to_json = msgspec.json.Encoder().encode


class UnreadableEventError(StoreError):
    def __init__(self, position: int) -> None:
        super().__init__(
            Text(
                f"The event at position {position} cannot be read; run `kenshin verify`.",
                f"位置 {position} のイベントを読めません。kenshin verify で検査してください。",
            )
        )
        self.position = position

    def __reduce__(self) -> tuple[type, tuple[int]]:  # It may come back from a worker.
        return type(self), (self.position,)


def topic_of(body: object) -> str:
    if isinstance(body, Fact):
        return body.topic
    return body.fact.topic + RETRACTED if isinstance(body, Retraction) else _RECORDS[type(body)]


def encode(body: object) -> bytes:
    """A fact's personal fields are left out: they go in the event after it."""
    if isinstance(body, Fact):
        personal = set(body.personal) if body.personal else None
        return to_json(leave_out(body.topic, body.model_dump(mode="json", exclude=personal)))
    if isinstance(body, Retraction):
        return to_json(body.as_json())
    return to_json(body)


def _part_of(kind: type[Fact], names: Iterable[str]) -> type[BaseModel]:
    fields: dict[str, Any] = {
        name: (kind.model_fields[name].annotation, kind.model_fields[name]) for name in names
    }
    config = ConfigDict(extra="ignore", coerce_numbers_to_str=True)
    return create_model(f"{kind.__name__}Part", __config__=config, **fields)


@cache
def key_model(kind: type[Fact]) -> type[BaseModel]:
    """A fact's contract and key fields alone, which are all that a retraction needs."""
    return _part_of(kind, [name for name in kind.model_fields if name in ("contract", *kind.key)])


def retraction(kind: type[Fact], values: Mapping[str, object]) -> Retraction:
    return Retraction(kind.model_construct(**dict(key_model(kind).model_validate(values))))


def _stored(data: Any) -> Callable[[bytes], Any]:
    """Reads an event's stamp and its data, of this type, in one pass."""
    return msgspec.json.Decoder(
        msgspec.defstruct("Stored", [("stamp", Stamp), ("data", data)], gc=False)
    ).decode


def _unchecked(kind: type[Fact]) -> Reader:
    """Reads a flat fact by its fields' types alone, as it was checked when it was recorded."""
    fields: list[Any] = []
    omitted = meanings(kind.topic)
    for name, field in kind.model_fields.items():
        if (stored_as := field.alias or name) in omitted:
            default = msgspec.convert(omitted[stored_as], field.annotation)
        else:
            default = msgspec.NODEFAULT if field.is_required() else field.default
        fields.append((name, field.annotation, msgspec.field(default=default, name=stored_as)))
    return _stored(msgspec.defstruct(kind.__name__, fields, kw_only=True, gc=False)), builder(kind)


def _checked(kind: type[Fact]) -> Reader:
    def whole(data: dict[str, Any]) -> bytes:
        return to_json(fill_in(kind.topic, data))

    # A required personal field is empty until its details are put back.
    if empty := {name: "" for name in kind.personal if kind.model_fields[name].is_required()}:
        rest = _part_of(kind, kind.model_fields.keys() - empty).model_validate_json
        return _stored(dict), lambda data: kind.model_construct(
            None, **dict(rest(whole(data))), **empty
        )
    return _stored(dict), lambda data: kind.model_validate_json(whole(data))


@cache
def _reader(topic: str) -> Reader:
    if kind := FACT_TYPES.get(topic):
        return _unchecked(kind) if kind.shelf in _READ_IN_BULK else _checked(kind)
    if topic.endswith(RETRACTED):
        return _stored(dict), partial(retraction, FACT_TYPES[topic.removesuffix(RETRACTED)])
    if topic == CONTRACTS_CAUGHT_UP:
        return _stored(StoredCaughtUp), from_stored
    if topic == PERSONAL_DETAILS:
        return _stored(
            PersonalDetails | None
        ), lambda unless_erased: unless_erased or PersonalDetails()
    return _stored({name: kind for kind, name in _RECORDS.items()}[topic]), lambda record: record


class _Named(msgspec.Struct, gc=False):
    wording: int = 0


_read_named, _read_packed = _stored(_Named), _stored(PackedBill)


def wordings_named(rows: Iterable[EventRow]) -> set[int]:
    """The positions of the events that these bills are read with."""
    positions = set()
    for position, _, _, topic, state in rows:
        if topic == BILL_ISSUED:
            try:
                positions.add(_read_named(state).data.wording)
            except ValueError as error:
                raise UnreadableEventError(position) from error
    return positions - {0}


@lru_cache(maxsize=128)  # By its very bytes, so no ledger is ever read with another's.
def decode_wording(row: EventRow) -> object:
    return decode(row).body


def decode(row: EventRow, wordings: Mapping[int, object] = _NONE) -> Event[object]:
    """A bill may need one of the `wordings`, by position: `Log.decoder` fetches them."""
    position, stream, version, topic, state = row
    try:
        if stream.count(SEPARATOR) < 2:
            raise ValueError(stream)
        if wordings and topic == BILL_ISSUED and (stored := _read_packed(state)).data.wording:
            if not isinstance(wording := wordings[stored.data.wording], BillWording):
                raise ValueError(stored.data.wording)
            return Event(
                position, stream, version, topic, unpack(stored.data, wording), stored.stamp
            )
        read, build = _reader(topic)
        stored = read(state)
        return Event(position, stream, version, topic, build(stored.data), stored.stamp)
    except (ValueError, LookupError, TypeError) as error:
        raise UnreadableEventError(position) from error
