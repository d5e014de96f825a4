"""How two versions of a fact differ, in words."""

from collections.abc import Iterator
from typing import Any

from domain.facts import Fact
from domain.meter import HalfHours
from kenshin.validation import shown
from tariffs.text import Text

MOST_NAMED = 5


def differences(old: Fact, new: Fact) -> Text:
    """The first few fields, or half hours, that differ."""
    if isinstance(new, HalfHours):
        changes = [change for change in changed_slots(new, old) if change[1]]
    else:
        was, now = (fact.model_dump() for fact in (old, new))
        every = list(_differences("", was, now))
        changes = [change for change in every if change[0] not in new.incidental] or every
    values = [(name, shown(was), shown(now)) for name, was, now in changes[:MOST_NAMED]]
    titles = {f.alias or name: f.title for name, f in type(new).model_fields.items()}
    return Text(
        "; ".join(f"{name} is {was}, here {now}" for name, was, now in values),
        "、".join(f"{titles.get(name, name)}: {was} → {now}" for name, was, now in values),
    )


def changed_slots(new: HalfHours, old: Fact) -> Iterator[tuple[str, str, str]]:
    assert isinstance(old, HalfHours)
    for slot, (was, now) in enumerate(zip(old.kwh.split(","), new.kwh.split(","), strict=True)):
        if was != now:
            yield f"{new.date} {slot // 2:02}:{slot % 2 * 30:02}", was, now


def _differences(path: str, old: Any, new: Any) -> Iterator[tuple[str, Any, Any]]:
    if isinstance(old, tuple) and isinstance(new, tuple):
        old, new = dict(enumerate(old)), dict(enumerate(new))
    if isinstance(old, dict) and isinstance(new, dict):
        for name in old | new:
            yield from _differences(f"{path}.{name}".lstrip("."), old.get(name), new.get(name))
    elif old != new:
        yield path, old, new
