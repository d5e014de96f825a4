"""On which line a TOML file gives each of its keys. tomllib keeps no positions."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import takewhile
from typing import TypeAlias

Key: TypeAlias = tuple[str, ...]  # An item of a list is named by its index.

_STRING = "|".join((r'"""(?:[^\\]|\\.)*?"{3,5}', r"'''.*?'{3,5}", r'"(?:[^"\\]|\\.)*"', r"'[^']*'"))
_COMMENT, _WORD, _MARK = r"#[^\n]*", r"""[^\s"'#.,=\[\]{}]+""", r"[\n,=\[\]{}]"
_TOKEN = re.compile(f"{_STRING}|{_COMMENT}|{_WORD}|{_MARK}", re.DOTALL)  # Dots are passed over.


class TomlLines:
    def __init__(self, text: str) -> None:
        """The text must be valid TOML."""
        self._lines: dict[Key, int] = {}
        self._line = 1
        self._tokens = self._read(text + "\n")
        self._items = Counter[Key]()  # Of each list of [[tables]], so far.
        table: Key = ()
        for token in self._tokens:
            if token == "[":
                table = self._header()
            elif token != "\n":
                self._assignment(table, token, "\n")

    def of(self, key: Iterable[str | int]) -> int:
        """The line of a key, or else of the nearest table that holds it."""
        steps = tuple(map(str, key))
        found = (self._lines.get(steps[:depth]) for depth in range(len(steps), 0, -1))
        return next(filter(None, found), 1)

    def _read(self, text: str) -> Iterator[str]:
        for token in _TOKEN.findall(text):
            if not token.startswith("#"):
                yield token
            self._line += token.count("\n")

    def _until(self, mark: str) -> list[str]:
        return list(takewhile(lambda token: token != mark, self._tokens))

    def _enter(self, key: Key, name: str) -> Key:
        key = (*key, name.strip("\"'"))
        self._lines.setdefault(key, self._line)
        return key

    def _header(self) -> Key:
        words = self._until("\n")
        names = [word for word in words if word not in ("[", "]")]
        key: Key = ()
        for depth, name in enumerate(names, start=1):
            key = self._enter(key, name)
            if words[0] == "[" and depth == len(names):
                self._items[key] += 1
            if self._items[key]:
                key = self._enter(key, str(self._items[key] - 1))
        self._lines[key] = self._line  # A table within it may have come first.
        return key

    def _assignment(self, key: Key, first: str, *ends: str) -> str:
        for name in (first, *self._until("=")):
            key = self._enter(key, name)
        return self._value(key, next(self._tokens), *ends)

    def _value(self, key: Key, token: str, *ends: str) -> str:
        """Reads on from a value's first token, and returns the mark that ends it."""
        if close := {"[": "]", "{": "}"}.get(token):
            index = 0
            while token != close and (token := next(self._tokens)) != close:
                if token == "\n":
                    continue
                if close == "}":
                    token = self._assignment(key, token, ",", close)
                else:
                    token = self._value(self._enter(key, str(index)), token, ",", close)
                index += 1
        return next(token for token in self._tokens if token in ends)
