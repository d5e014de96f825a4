"""Facts as JSON: one object a line, or one array of objects."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import msgspec

from kenshin.errors import Place
from kenshin.formats import limits
from kenshin.formats.decoding import Decoded
from kenshin.formats.entries import Entry
from kenshin.formats.source import Source, UnreadableError, unexpected
from kenshin.validation import shown

_START = re.compile(r'\s*+(?://.*\n\s*+)*+(\{|\[\s*+(?:[\[\]{"]|$))')
_STRING = re.compile(r'"(?:[^"\\]|\\.)*+"?')
_decode = msgspec.json.Decoder(float_hook=Decimal).decode


def looks_like_json(text: str) -> bool:
    return bool(_START.match(text))


def read_json(text: Decoded, source: Source) -> Iterator[Entry]:
    for row, item in _items(text):
        try:
            yield Entry(Place(source.name, row), _fact(item))
        except UnreadableError as error:
            source.refuse(error, row)


def _items(text: Decoded) -> Iterator[tuple[int, str]]:
    if re.match(r"\s*+\[", text.opening):
        yield from _array_items(text.whole())
    elif re.match(r"\s*+\{ *\n", text.opening):
        yield from _array_items(f"[{text.whole()}]")  # One object, laid out over several lines.
    else:
        for rows, piece in text.pieces():
            for row, line in zip(rows, piece.split("\n"), strict=True):
                if line and not line.isspace():
                    yield row, line


def _array_items(text: str) -> Iterator[tuple[int, str]]:
    """Each with its line; or with its position, if the array is all on one line."""
    content = text.encode()
    try:
        items = msgspec.json.decode(content, type=list[msgspec.Raw])
    except RecursionError:
        raise limits.too_deep(None) from None
    except msgspec.DecodeError as error:
        byte = re.search(r"\(byte (\d+)\)", str(error))
        at = int(byte[1]) if byte else len(content)
        failure = _not_json(content[max(at - 20, 0) : at + 20].decode(errors="ignore"))
        failure.row = content.count(b"\n", 0, at) + 1
        raise failure from None
    one_line, row, start = b"\n" not in content.strip(), 1, 0
    for position, item in enumerate(items, 1):
        if len(item) > limits.MAX_LINE_CHARACTERS:
            raise limits.too_long(position if one_line else row)
        written = bytes(item)
        at = content.find(written, start)
        row += content.count(b"\n", start, at)
        yield position if one_line else row, written.decode()
        row, start = row + written.count(b"\n"), at + len(written)


def _fact(text: str) -> dict[str, Any]:
    try:
        values = _decode(text)
    except (ValueError, ArithmeticError, RecursionError):
        _check(text)
        raise _not_json(text) from None
    if not isinstance(values, dict):
        raise unexpected(
            text,
            'expected an object such as {"type": "levy", ...}',
            '{"type": "levy", ...} の形で入力してください',
        )
    # Most lines are short and have one colon a key, so they hide no repeated key and no depth.
    if text.count(":") != len(values) or "[" in text or len(text) > limits.MAX_CELL_CHARACTERS:
        _check(text)
    return values


def _check(text: str) -> None:
    """Finds what the quick decoder lets through or does not explain."""
    depth = 0
    for bracket in re.finditer(r"[\[\]{}]", _STRING.sub("", text)):
        depth += 1 if bracket[0] in "[{" else -1
        if depth > limits.MAX_NESTING:
            raise limits.too_deep(None)
    try:
        json.loads(text, object_pairs_hook=_check_pairs, parse_float=_number, parse_int=_number)
    except json.JSONDecodeError as error:
        raise _not_json(text[max(error.pos - 20, 0) :]) from None


def _number(text: str) -> None:
    if len(text) > limits.MAX_NUMBER_CHARACTERS or re.search(r"[eE][+-]?\d{4}", text):
        raise unexpected(text, "the number has too many digits", "数値の桁数が多すぎます")


def _check_pairs(pairs: list[tuple[str, Any]]) -> None:
    counts = Counter(key for key, _ in pairs)
    for key, value in pairs:
        if counts[key] > 1:
            error = UnreadableError("is given twice; keep one", "同じ項目が2回あります")
        elif isinstance(value, float):  # Only NaN and Infinity are left as floats.
            error = unexpected(json.dumps(value), "expected a number", "数値を入力してください")
        elif isinstance(value, str) and len(value) > limits.MAX_CELL_CHARACTERS:
            error = limits.cell_too_long()
        else:
            continue
        error.field = key
        raise error


def _not_json(near: str) -> UnreadableError:
    return UnreadableError(
        f"is not valid JSON near {shown(near)}; check the quotes, commas and brackets",
        f"{shown(near)} 付近が JSON として読めません。引用符・カンマ・括弧を確認してください",
    )
