"""Entries become facts, each valid in itself."""

from collections.abc import Mapping
from functools import cache

from msgspec import Struct
from pydantic import BaseModel, ValidationError

from domain.catalogue import FACT_TYPES
from domain.facts import Fact, SupplyPoint
from domain.money import Slip
from domain.terms import ContractStarted
from kenshin.errors import Place, Problems
from kenshin.formats.entries import Entry, Findings
from kenshin.store.codec import retraction
from kenshin.validation import faults, shown, unknown
from tariffs.fields import Words
from tariffs.text import Text


class Incoming(Struct, gc=False):
    place: Place
    fact: Fact  # Its key alone, if it is being retracted.
    retracted: bool = False
    reason: str | None = None
    supply_point: str | None = None  # Given beside, or instead of, the contract.
    headers: Mapping[str, str] | None = None
    edition: int | None = None

    def refuse(self, problems: Problems, field: str | None, why: Text) -> None:
        problems.add(self.place, _column(field, self.headers), why)


class _Extras(BaseModel, defer_build=True, coerce_numbers_to_str=True):
    reason: Words | None = None
    retracted: bool = False
    supply_point: SupplyPoint | None = None


_NO_EXTRAS = _Extras.model_construct()


def _column(field: str | None, headers: Mapping[str, str] | None) -> str | None:
    """A field as its file names it, with our name for it where that differs."""
    header = headers.get(field, field) if headers and field else field
    return field if header == field else f"{header} ({field})"


@cache
def _names(kind: type[Fact]) -> tuple[frozenset[str], frozenset[str]]:
    """The fields of a type of fact, and what else its rows may carry."""
    own = frozenset(field.alias or name for name, field in kind.model_fields.items())
    extras = {"reason", "retracted"} | ({"supply_point"} if "contract" in own else set())
    return own, frozenset(extras - own)


def validated(entry: Entry, findings: Findings) -> Incoming | None:
    incoming = _validate(entry, findings.problems)
    if not incoming and entry.values.get("type") == ContractStarted.topic:
        names = map(entry.values.get, ("contract", "supply_point"))
        findings.refused_contracts.update(name for name in names if isinstance(name, str))
    return incoming


def _validate(entry: Entry, problems: Problems) -> Incoming | None:
    values = dict(entry.values)
    if None in values.values():
        values = {name: value for name, value in values.items() if value is not None}
    topic = values.pop("type", "")
    kind = FACT_TYPES.get(topic) if isinstance(topic, str) else None
    if kind is None:
        why = unknown(
            str(topic) if isinstance(topic, str) else "", FACT_TYPES, Text("type", "種別")
        )
        found = shown(topic)
        problems.add(
            entry.place, "type", Text(f"{why.en} (found {found})", f"{why.ja}（入力: {found}）")
        )
        return None
    own, others = _names(kind)
    try:
        extras = _NO_EXTRAS
        if not others.isdisjoint(values):
            given = {name: values.pop(name) for name in others & values.keys()}
            extras = _Extras.model_validate({k: v for k, v in given.items() if v != ""})
            if extras.supply_point:
                values.setdefault("contract", extras.supply_point)
        if not extras.retracted:
            fact = kind.__pydantic_validator__.validate_python(values)
        else:
            if issubclass(kind, Slip):
                values["contract"] = "?"  # Its id alone finds it.
            fact = retraction(kind, values).fact
    except ValidationError as error:
        for path, why in faults(error, own | others):
            problems.add(entry.place, _column(_field(path), entry.headers), why)
        return None
    return Incoming(
        entry.place,
        fact,
        extras.retracted,
        extras.reason,
        extras.supply_point,
        entry.headers,
        entry.edition,
    )


def _field(path: tuple[str | int, ...]) -> str | None:
    name = ".".join(map(str, path))
    return (name if name.isprintable() and len(name) < 80 else shown(name)) or None
