"""pydantic's findings, put as what was found and what would do."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from domain.meter import SERIES
from tariffs.fields import PRINTABLE
from tariffs.text import Text

MOST_SHOWN = 60
_TOO_LONG = Text(
    "expected at most {max_length} characters or items", "{max_length}以内にしてください"
)
_NOT_TEXT = Text(
    "expected text without control characters", "制御文字を含まない文字列にしてください"
)
_NOT_BOOLEAN = Text("expected true or false", "「はい」か「いいえ」を入力してください")
_NOT_A_TABLE = Text("expected a table of keys and values", "キーと値の表にしてください")
_REMEDIES = {
    "expected": Text("{en}", "{ja}"),
    "missing": Text("is required; add it", "必須です。入力してください"),
    "literal_error": Text("expected {expected}", "{expected} のいずれかを入力してください"),
    "greater_than": Text("expected more than {gt}", "{gt} より大きい値にしてください"),
    "greater_than_equal": Text("expected {ge} or more", "{ge} 以上にしてください"),
    "less_than": Text("expected less than {lt}", "{lt} 未満にしてください"),
    "less_than_equal": Text("expected {le} or less", "{le} 以下にしてください"),
    "string_too_short": Text("must not be empty", "空欄にはできません"),
    "too_short": Text("must not be empty", "空にはできません"),
    "string_too_long": _TOO_LONG,
    "too_long": _TOO_LONG,
    "string_type": _NOT_TEXT,
    "string_unicode": _NOT_TEXT,
    "bool_type": _NOT_BOOLEAN,
    "bool_parsing": _NOT_BOOLEAN,
    "tuple_type": Text("expected a list", "値の並びを入力してください"),
    "model_type": _NOT_A_TABLE,
    "dict_type": _NOT_A_TABLE,
}
_PATTERNS = {
    PRINTABLE: _NOT_TEXT,
    SERIES: Text(
        "expected figures of 0 or more joined by commas: 0.2,0,,1.25",
        "0以上の数値をカンマでつないでください: 0.2,0,,1.25",
    ),
}
_NOT_AN_ID = Text(
    "expected an id such as ft-hokuriku, or ft-hokuriku/b for a plan",
    "ft-hokuriku（プランは ft-hokuriku/b）のような形で入力してください",
)


def shown(value: object) -> str:
    """A value as a message quotes it: short, and with nothing that a terminal would act on."""
    try:
        text = str(value)
    except (ValueError, RecursionError):  # A huge integer, or endless nesting.
        return "…"
    text = text[:MOST_SHOWN] + "…" * (len(text) > MOST_SHOWN)
    # repr would spell out the full-width space in a name.
    return repr(text).replace("\\u3000", "\u3000") if isinstance(value, str) else text


def encodable(text: str) -> str:
    """Without lone surrogates, which a file's name or JSON can carry in and UTF-8 cannot carry out."""
    return text.encode(errors="backslashreplace").decode()


def unknown(name: str, known: Iterable[str], what: Text) -> Text:
    known = sorted(known)
    if close := get_close_matches(name[:100], known, n=1):
        return Text(
            f"unknown {what.en}; did you mean {close[0]}?",
            f"不明な{what.ja}です。{close[0]} の誤りではありませんか",
        )
    listed = ", ".join(known)
    if not listed:
        return Text(
            f"unknown {what.en}; check its spelling", f"不明な{what.ja}です。綴りを確認してください"
        )
    return Text(
        f"unknown {what.en}; expected one of {listed}", f"不明な{what.ja}です。候補: {listed}"
    )


def faults(
    error: ValidationError, fields: Iterable[str] = ()
) -> Iterator[tuple[tuple[str | int, ...], Text]]:
    """Each fault's path and message. `fields` are what a misspelt name may have meant."""
    for detail in error.errors(include_url=False):
        path = detail["loc"]
        if detail["type"] == "extra_forbidden":
            yield (
                path,
                unknown(str(path[-1]), fields if len(path) == 1 else (), Text("field", "項目")),
            )
        else:
            yield path, remedy(detail)


def remedy(detail: ErrorDetails) -> Text:
    context = detail.get("ctx", {})
    if template := _REMEDIES.get(detail["type"]):
        text = Text(template.en.format(**context), template.ja.format(**context))
    elif detail["type"] == "string_pattern_mismatch":
        text = _PATTERNS.get(context["pattern"], _NOT_AN_ID)
    else:
        text = Text(detail["msg"], f"正しくない値です（{detail['msg']}）")
    if isinstance(detail["input"], dict):  # The whole record, not one value.
        return text
    found = shown(detail["input"])
    return Text(f"{text.en}; found {found}", f"{text.ja}（入力: {found}）")
