"""How two versions of a fact differ, in words."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

from domain.facts import Fact
from domain.meter import HalfHours
from domain.publications import SpotAverage
from kenshin.validation import shown
from tariffs.money import plain
from tariffs.text import Text

MOST_NAMED = 5


def differences(old: Fact, new: Fact) -> Text:
    """The first few fields, or half hours, that differ."""
    changes = [*_changed_slots(_days(old), _days(new))]
    if not changes and isinstance(old, SpotAverage) and isinstance(new, SpotAverage):
        means = zip(("all_day", "afternoon"), old.means(), new.means(), strict=False)
        changes = [(name, _about(was), _about(now)) for name, was, now in means if was != now]
    if not changes:
        was, now = (fact.model_dump() for fact in (old, new))
        every = list(_differences("", was, now))
        changes = [change for change in every if change[0] not in new.incidental] or every
    values = [(name, shown(was), shown(now)) for name, was, now in changes[:MOST_NAMED]]
    titles = {f.alias or name: f.title for name, f in type(new).model_fields.items()}
    return Text(
        "; ".join(f"{name} is {was}, here {now}" for name, was, now in values),
        "、".join(f"{titles.get(name, name)}: {was} → {now}" for name, was, now in values),
    )


def _about(mean: Fraction) -> str:
    shortened = round(mean, 6)
    return plain(Decimal(shortened.numerator) / shortened.denominator) + "…" * (shortened != mean)


def _days(fact: Fact) -> dict[str, list[str]]:
    if isinstance(fact, SpotAverage):
        return {f"{fact.month}-{day:02}": prices for day, prices in fact.known_days().items()}
    return {str(fact.date): fact.kwh.split(",")} if isinstance(fact, HalfHours) else {}


def _changed_slots(
    old: dict[str, list[str]], new: dict[str, list[str]]
) -> Iterator[tuple[str, Any, Any]]:
    for day in sorted(old.keys() & new.keys()):
        for slot, (was, now) in enumerate(zip(old[day], new[day], strict=True)):
            if was and was != now:
                yield f"{day} {slot // 2:02}:{slot % 2 * 30:02}", was, now


def _differences(path: str, old: Any, new: Any) -> Iterator[tuple[str, Any, Any]]:
    if isinstance(old, tuple) and isinstance(new, tuple):
        old, new = dict(enumerate(old)), dict(enumerate(new))
    if isinstance(old, dict) and isinstance(new, dict):
        for name in old | new:
            yield from _differences(f"{path}.{name}".lstrip("."), old.get(name), new.get(name))
    elif old != new:
        yield path, old, new
