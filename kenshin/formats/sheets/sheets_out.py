"""CSV that Japanese Excel opens as it was written."""

import csv
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from types import SimpleNamespace

# Excel would drop a leading zero, round past 11 digits, or see an exponent or a date (1-2).
_MISREAD_AS_NUMBER = re.compile(
    r"0[0-9]+|[0-9]{12,}|[0-9]+[eE]\+?[0-9]+|[0-9]{1,2}[-/:][0-9]{1,2}(?:[-/:][0-9]{1,4})?"
)
_FORMULA = re.compile(r"\s*[-=+@－＝＋＠]")


def csv_for_excel(rows: Iterable[Iterable[object]]) -> Iterator[bytes]:
    """Line by line, after a byte-order mark. Give numbers as int or Decimal: a str stays text."""
    yield "\ufeff".encode()
    # writerow returns whatever its file's `write` does, here the line as UTF-8.
    writer = csv.writer(SimpleNamespace(write=str.encode), lineterminator="\r\n")
    for row in rows:
        yield writer.writerow(map(_cell, row))


def _cell(value: object) -> object:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if not isinstance(value, str):
        return value
    if _MISREAD_AS_NUMBER.fullmatch(value):
        return f'="{value}"'
    return no_formula(value)


def no_formula(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text
