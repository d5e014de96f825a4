"""Adds today's new optional fields to the table of what a field left out of an event means."""

import json
from pathlib import Path
from types import UnionType
from typing import Annotated, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from domain.catalogue import FACT_TYPES

TABLE = Path(__file__).parents[2] / "kenshin" / "store" / "omitted.json"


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


if __name__ == "__main__":
    table = extended(json.loads(TABLE.read_text(encoding="utf-8")))
    text = json.dumps(table, ensure_ascii=False, indent=1, sort_keys=True)
    TABLE.write_text(text + "\n", encoding="utf-8")
