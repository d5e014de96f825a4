"""A tariff's terms as a clerk reads them: each rule with its figures and its clause."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from api.console.blocks import Column, Table
from api.console.tariff_words import NAMES, PHRASES
from kenshin.formats.facts.fields import keyword_in_japanese

_NOT_TERMS = ("id", "name", "area", "supply", "plans", "clause")
# Where NAMES has none, or has the word's meaning as a value.
_AS_KEYS = {
    "id": "料金表の ID",
    "name": "名前",
    "area": "エリア",
    "supply": "電灯（lighting）か動力（power）",
    "clause": "約款の条項",
}


class Term(NamedTuple):
    title: str
    lines: list[str]
    clause: str | None


def tables_of(content: Mapping[str, Any]) -> list[Table]:
    """One for each plan, and one for what they share."""
    columns = [Column("項目", "title"), Column("内容", "lines"), Column("条項", "clause")]
    sections = [(plan["name"], plan) for plan in content["plans"].values()]
    sections.append(("各プランに共通の定め", content))
    return [Table(title, terms_of(each), columns, counted=False) for title, each in sections]


def terms_of(section: Mapping[str, Any]) -> list[Term]:
    """Of a plan, or of what a tariff's plans share."""
    return [
        Term(_name(key), _lines(rule), rule.get("clause") if isinstance(rule, dict) else None)
        for key, rule in section.items()
        if key not in _NOT_TERMS
    ]


def keys_in(text: str) -> dict[str, str]:
    """What each key of a tariff file means."""
    meanings = NAMES | _AS_KEYS
    return {
        key: meanings[key]
        for key in sorted(re.findall("[a-z_]+", text))
        if key in meanings and f"{key} =" in text
    }


def _lines(rule: object) -> list[str]:
    if isinstance(rule, list) and all(isinstance(each, dict) for each in rule):
        return list(map(_inline, rule))
    if not isinstance(rule, dict):
        return [_inline(rule)]
    lines = []
    for key, value in rule.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            lines += [f"{_name(key)} {n}: {_inline(each)}" for n, each in enumerate(value, 1)]
        elif key != "clause":
            lines.append(_pair(key, value, ": "))
    return lines or ["適用します"]


def _inline(value: object) -> str:
    match value:
        case dict():
            pairs = ((key, each) for key, each in value.items() if key != "clause")
            return "、".join(_pair(key, each) for key, each in pairs if key != "name")
        case list():
            return "・".join(map(_nested, value))
        case bool():
            return "はい" if value else "いいえ"
    return _name(str(value))


def _pair(key: str, value: object, between: str = " ") -> str:
    if key.isdecimal():  # Only amperes are keys.
        return f"{key}A {value}円"
    if key in PHRASES and str(value).replace(".", "").isdecimal():
        return PHRASES[key].format(value)
    return _inline(value) if key == "label" else _name(key) + between + _inline(value)


def _nested(value: object) -> str:
    return f"［{_inline(value)}］" if isinstance(value, dict) else _inline(value)


def _name(key: str) -> str:
    return NAMES.get(key) or (keyword_in_japanese(key) if key.isidentifier() else key)
