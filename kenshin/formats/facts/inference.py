"""Tells from its headers which type of fact a table holds, when it has no `type` column."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from domain.catalogue import FACT_TYPES
from kenshin.formats.facts.fields import Field, fields_of, topics_by_name
from kenshin.formats.facts.headers import filled_by, match
from kenshin.formats.sheets.cells import key_of
from kenshin.formats.source import UnreadableError
from kenshin.validation import shown

# The types that people keep in sheets, one a row. The rest have files of their own.
IN_ROWS = [
    topic
    for topic, kind in FACT_TYPES.items()
    if topic not in ("half_hours", "tariff") and kind.shelf != "bank"
]
# A table of payments with one column fewer, or one more, would fit these.
LIKE_PAYMENTS = ("statement_requested", "write_off")
WEAK = 2  # So few required columns also fit a table of another type that lacks some of its own.


class Fit(NamedTuple):
    topic: str
    positions: frozenset[int]
    required_positions: frozenset[int]
    found: int  # How many of its required fields the table gives.
    lacking: list[Field]


def can_be_told(topic: str) -> bool:
    """One required column, such as a month, is too little to tell a type by."""
    required = sum(field.required for field in fields_of(topic).values())
    return required > 1 and topic not in LIKE_PAYMENTS


def _fit(headers: Sequence[str], topic: str) -> Fit:
    columns = match(headers, topic)
    given = filled_by(columns)
    required = {name: field for name, field in fields_of(topic).items() if field.required}
    return Fit(
        topic,
        frozenset(column.position for column in columns),
        frozenset(c.position for c in columns if not required.keys().isdisjoint(c.field.fills)),
        len(given & required.keys()),
        [field for name, field in required.items() if name not in given],
    )


def likely_topics(headers: Sequence[str], titles: Iterable[str] = ()) -> list[str]:
    """Those that fit best. A sheet's name or a title above the table settles a tie."""
    named = {topics_by_name().get(key_of(title[:100]).removesuffix("一覧")) for title in titles}
    fits = [_fit(headers, topic) for topic in IN_ROWS if can_be_told(topic) or topic in named]
    nearest = max(fits, key=lambda fit: (fit.found, -len(fit.lacking), len(fit.positions)))
    whole = [fit for fit in fits if not fit.lacking]
    if not whole:
        raise _lacks(nearest, headers)
    most = max(fit.found for fit in whole)
    best = [fit for fit in whole if fit.found == most]
    best = [fit for fit in best if not any(fit.positions < other.positions for other in best)]
    if most <= WEAK:
        used = frozenset[int]().union(*(fit.positions for fit in best))
        for rival in fits:
            if rival.lacking and rival.found >= most and rival.required_positions - used:
                raise _lacks(nearest if nearest.lacking else rival, headers)
    return [fit.topic for fit in best if fit.topic in named] or [fit.topic for fit in best]


def _lacks(fit: Fit, headers: Sequence[str]) -> UnreadableError:
    found = ", ".join(shown(header) for header in headers[:12] if header.strip())
    en = " and ".join(f"{field.name} ({field.title})" for field in fit.lacking)
    ja = "".join(f"「{field.title}」" for field in fit.lacking)
    return UnreadableError(
        f"the headers {found} are nearest to {fit.topic}, but lack {en};"
        " add or rename the columns, or add a `type` column",
        f"見出し {found} は{FACT_TYPES[fit.topic].title}の表に近いものの、{ja}の列がありません。"
        "列を追加するか、「データ種別」の列を追加してください",
    )


def ambiguous(topics: list[str]) -> UnreadableError:
    return UnreadableError(
        f"the headers fit {' and '.join(topics)} alike; add a `type` column that says which",
        f"見出しからは{'、'.join(FACT_TYPES[topic].title for topic in topics)}のどれか"
        "判別できません。「データ種別」の列を追加してください",
    )
