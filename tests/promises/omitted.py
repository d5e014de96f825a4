"""Adds today's new optional fields to the table of what a field left out of an event means."""

import json
from pathlib import Path
from types import UnionType
from typing import Annotated, Union, get_args, get_origin

import msgspec
from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from domain.catalogue import FACT_TYPES
from domain.events import Stamp
from kenshin.store.codec import _RECORDS

TABLE = Path(__file__).parents[2] / "kenshin" / "store" / "omitted.json"
RECORDS = Path(__file__).parent / "records.json"


def defaults_in(annotation, path=()):
    """Each optional field's path and default. A * stands for every item of a list or mapping."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        yield from defaults_in(arguments[0], path)
    elif origin in (Union, UnionType):
        for each in arguments:
            yield from defaults_in(each, path)
    elif origin:
        for each in arguments:
            yield from defaults_in(each, (*path, "*"))
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            here = (*path, field.alias or name)
            if name in getattr(annotation, "personal", ()):
                continue
            if not field.is_required():
                default = field.get_default(call_default_factory=True)
                yield ".".join(here), to_jsonable_python(default, by_alias=True)
            yield from defaults_in(field.annotation, here)


def todays_defaults():
    return {topic: dict(defaults_in(kind)) for topic, kind in FACT_TYPES.items()}


def extended(table):
    """What is there already always wins."""
    for topic, defaults in todays_defaults().items():
        if defaults:
            table[topic] = defaults | table.get(topic, {})
    return table


def record_defaults():
    """Of each struct that the ledger stores. One stored as an array has each field's place too."""
    found = {}
    for name, schema in msgspec.json.schema_components([Stamp, *_RECORDS])[1].items():
        fields = schema.get("properties") or dict(enumerate(schema.get("prefixItems", ())))
        found |= {
            f"{name}.{key}": each["default"] for key, each in fields.items() if "default" in each
        }
    return json.loads(msgspec.json.encode(found))


def _save(path, table):
    text = json.dumps(table, ensure_ascii=False, indent=1, sort_keys=True)
    path.write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    _save(TABLE, extended(json.loads(TABLE.read_text(encoding="utf-8"))))
    _save(RECORDS, record_defaults() | json.loads(RECORDS.read_text(encoding="utf-8")))
