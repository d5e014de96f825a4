"""What a table's titles, its sheet's name and its notes say about the figures in it."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from pathlib import PurePath

from kenshin.formats.facts.fields import CAPACITY_UNITS, topics_by_name
from kenshin.formats.sheets.cells import POWERS, key_of
from tariffs.areas import AREA_NAMES

LONGEST_TITLE = 200
_ENERGY = re.compile(r"(?<![a-z/])(円/mwh|銭/kwh|千kwh|[km]?wh)(?![a-z])")
# Yen and capacities count only where they are called the unit: 1万円以上 is none.
_OTHER = r"百万円|千円|万円|円(?!/mwh)|銭|kva|kw|a"
_CALLED_THE_UNIT = re.compile(
    rf"(?:単位|units?)[ :=は]*(?:in )?(?:[a-z]+[,、・] ?)?({_OTHER})(?![a-z])"
    rf"|[(\[【](百万円|千円|万円|銭)[)\]】]|(?<![0-9])(百万円|千円|万円)単位"
)
_UNITS_IN_WORDS = {
    "(?:キロ|kilo)(?=ワット|watt)": "k",
    "(?:メガ|mega)(?=ワット|watt)": "m",
    "ワット(?:時|アワー)|watt[- ]?hours?|w[・·]h": "wh",
    "thousands? (?:of )?yen": "(千円)",
}
_LEFT_OUT = re.compile(r"[^\s(、,]*?[をは]?(?:除く|除き|含まない|含みません|含まず|以外)")
_SUBSIDY = "(?:値引き?|補助金?|激変緩和|支援|軽減|特別措置)"
_SUBSIDY_INCLUDED = re.compile(
    rf"{_SUBSIDY}[^\s(、,]{{0,8}}?(?:(?<!税)込み?|含む|含み(?!ません)|(?:反映|適用|控除)済み?|後)"
)
_SUBSIDY_LEFT_OUT = re.compile(rf"{_SUBSIDY}(?:単価|額|措置)?(?:反映|適用|控除)?前")


def plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:LONGEST_TITLE]).lower()


def _in_symbols(text: str) -> str:
    for words, symbol in _UNITS_IN_WORDS.items():
        text = re.sub(words, symbol, text)
    return text


class Titles:
    def __init__(self, texts: Iterable[str] = (), file: str = "") -> None:
        self.texts = [_in_symbols(plain(text)).strip() for text in texts if text.strip()]
        self._file = plain(PurePath(file.split("[")[0]).stem)

    def saying(self, pattern: re.Pattern[str]) -> str | None:
        return next((text for text in self.texts if pattern.search(text)), None)

    def units(self) -> set[str]:
        found = {unit for text in self.texts for unit in _ENERGY.findall(text)}
        for text in self.texts:
            found.update(unit for units in _CALLED_THE_UNIT.findall(text) for unit in units if unit)
            if text in POWERS or (text in CAPACITY_UNITS and text != "a"):
                found.add(text)
        return found

    def topics(self) -> set[str]:
        """The types of fact that they name."""
        return {topic for text in self.texts for topic in _named_in(text)}

    def topics_of_file(self) -> set[str]:
        """Weaker than a title. In English, only a name that is the type and a date counts."""
        if not self._file.isascii():
            return _named_in(self._file)
        word = re.sub(r"fy|[0-9.]", "", key_of(self._file))
        named = {topics_by_name()[name] for name in (word, word[:-1]) if name in topics_by_name()}
        return named or ({"fuel_unit_price"} if re.search("fuel|nench|nenryo", word) else set())

    def areas(self) -> set[str]:
        for texts in (self.texts, [self._file]):
            text = " ".join(texts)
            if found := {str(a) for a, ja in AREA_NAMES.items() if ja in text or a in text}:
                return found
        return set()

    def includes_subsidy(self) -> bool:
        return bool(self.saying(_SUBSIDY_INCLUDED))


@cache
def _any_name() -> re.Pattern[str]:
    names = sorted(topics_by_name(), key=len, reverse=True)
    return re.compile("|".join(map(re.escape, names)))


def _named_in(text: str) -> set[str]:
    """The longest names only, and none that is said to be included or left out."""
    for aside in (_SUBSIDY_INCLUDED, _SUBSIDY_LEFT_OUT, _LEFT_OUT):
        text = aside.sub("", text)
    return {topics_by_name()[name] for name in _any_name().findall(key_of(text))}
