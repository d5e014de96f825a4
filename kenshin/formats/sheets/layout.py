"""What a sheet shows beside its values: hidden rows, merged cells and number formats."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from kenshin.formats.sheets.cells import IN_THOUSANDS, POWERS, STRUCK_OUT, narrow

EXCEL_DIGITS = 15  # Excel keeps no more of a number.
_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|General|G/標準|.', re.IGNORECASE | re.DOTALL)
_TELLING_UNITS = {*POWERS, "a", "kva", "kw"}

Show = Callable[[object], object]


class Merge(NamedTuple):
    """Cells merged down a column. Rows count from 1 and columns from 0."""

    first_row: int
    last_row: int
    column: int


@dataclass
class Layout:
    hidden_rows: set[int] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)
    # By row and column, for the cells that show something other than their value.
    shown: Mapping[int, Iterable[tuple[int, Show]]] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)  # Comments, and a printed page's margins.


def struck_out(value: object) -> object:
    return value if value == "" else f"{STRUCK_OUT}{value}"


@lru_cache(maxsize=1024)
def telling_format(code: str) -> Show | None:
    """How to show a value, if its format changes what it says: `"C"0000`, `0%`, `0"Wh"`."""
    tokens = _TOKEN.findall(code[:255])
    tokens = tokens[: tokens.index(";")] if ";" in tokens else tokens
    tokens = ["#" if t.lower() in ("general", "g/標準") else t for t in tokens if t[0] not in "_*["]
    places = [index for index, token in enumerate(tokens) if token in ("0", "#", "?", "@")]
    if not places or any(token in ("E", "e", "/", "y", "m", "d", "h") for token in tokens):
        return None
    before, after = _literal(tokens[: places[0]]), _literal(tokens[places[-1] + 1 :])
    if "%" in tokens:
        return _of_numbers(lambda number: f"{number.scaleb(2):.{EXCEL_DIGITS}g}%")
    if tokens[places[-1] + 1 : places[-1] + 2] == [","]:
        # It is shown in thousands and held in ones, so a title's 千円 must not scale it again.
        return _of_numbers(lambda number: f"{number:f}{IN_THOUSANDS}")
    if re.search("[▲△]", before) or (before.strip() == "-" and ";" not in code):
        return _of_numbers(lambda number: f"-{number:f}" if number > 0 else None)
    if narrow(after).strip().lower() in _TELLING_UNITS and tokens[:3] != ["0"] * 3:
        return _of_numbers(lambda number: f"{number:f}{after}")
    lettered = re.search("[A-Za-z0-9]", narrow(before)) and before.strip() != "JPY"
    if "@" in tokens:
        return (lambda value: _around(before, value, after)) if lettered else None
    padded = tokens.count("0") > 1
    if (padded or lettered) and not {".", ","} & set(tokens[places[0] :]):
        return _of_numbers(lambda number: _in_places(number, tokens))
    return None


def _literal(tokens: Iterable[str]) -> str:
    return "".join(t[1:-1] if t[0] == '"' else t[-1] for t in tokens)


def _around(before: str, value: object, after: str) -> object:
    return f"{before}{value}{after}" if value and isinstance(value, str) else value


def _of_numbers(show: Callable[[Decimal], str | None]) -> Show:
    def shown(value: object) -> object:
        if type(value) not in (int, float) or not abs(float(str(value))) < 10**EXCEL_DIGITS:
            return value
        return show(Decimal(f"{value:.{EXCEL_DIGITS}g}")) or value

    return shown


def _in_places(number: Decimal, tokens: list[str]) -> str | None:
    """Digits fill the places from the right, and the first place takes all that are left."""
    if number < 0 or number != int(number):
        return None
    digits, parts = list(str(int(number))), []
    first = next(index for index, token in enumerate(tokens) if token in ("0", "#", "?"))
    for index, token in reversed(list(enumerate(tokens))):
        if token not in ("0", "#", "?"):
            parts.append(_literal([token]))
        elif digits:
            parts.append("".join(digits) if index == first else digits.pop())
        elif token == "0":
            parts.append("0")
    return "".join(reversed(parts)).strip()
