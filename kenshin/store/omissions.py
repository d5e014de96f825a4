"""What a field that an event leaves out means, for ever.

A model's default says what a file may leave out, and can change. The table in omitted.json says
what the log leaves out, and only grows. A field that it does not list is always stored.
"""

from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Any

import msgspec

_EVERY = "*"  # In a path: each item of a list or a mapping.
_ABSENT = object()


@cache
def _table() -> dict[str, dict[str, Any]]:
    content = files(__package__).joinpath("omitted.json").read_bytes()
    return msgspec.json.decode(content, type=dict[str, dict[str, Any]])


@cache
def meanings(topic: str, *inside: str) -> dict[str, Any]:
    """By name, for the fields of one part of a fact: its top, unless a path leads inside."""
    paths = ((path.split("."), value) for path, value in _table().get(topic, {}).items())
    return {path[-1]: value for path, value in paths if tuple(path[:-1]) == inside}


@cache
def _parts(topic: str) -> list[tuple[str, ...]]:
    return sorted({tuple(path.split(".")[:-1]) for path in _table().get(topic, {})})


def _found_at(data: Any, path: tuple[str, ...]) -> Iterator[dict[str, Any]]:
    if not path:
        if isinstance(data, dict):
            yield data
    elif path[0] == _EVERY:
        for item in data.values() if isinstance(data, dict) else data or ():
            yield from _found_at(item, path[1:])
    elif isinstance(data, dict):
        yield from _found_at(data.get(path[0]), path[1:])


def leave_out(topic: str, data: dict[str, Any]) -> dict[str, Any]:
    """Changes `data`, which is a fact as JSON, and returns it."""
    for path in _parts(topic):
        for part in _found_at(data, path) if path else (data,):
            for name, meaning in meanings(topic, *path).items():
                if part.get(name, _ABSENT) == meaning:
                    del part[name]
    return data


def fill_in(topic: str, data: dict[str, Any]) -> dict[str, Any]:
    """The reverse. Inner parts go first, so that no value of the table is itself filled in."""
    for path in reversed(_parts(topic)):
        for part in _found_at(data, path):
            for name, meaning in meanings(topic, *path).items():
                part.setdefault(name, meaning)
    return data
