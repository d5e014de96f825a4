"""Whose payment a transfer is. A number may settle that; a name alone only suggests."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from domain.bank import Transfer
from domain.kana import name_key
from kenshin.results.bank import Suggestion
from kenshin.store.log import Log
from tariffs.text import Text

MOST_SUGGESTIONS = 5
# Fewer digits than this, typed before a name, could as well be a room, a date or a bill's number.
TELLING_DIGITS = 7
_NUMBER = re.compile(r"[0-9A-Z]+(?:-[0-9A-Z]+)*")

UNKNOWN = Text("no contract or customer number in it", "契約番号・顧客番号が見つかりません")
NAME_ONLY = Text("only the name matches", "名義だけが一致します")
SEVERAL = Text("it points to more than one contract", "複数の契約に当てはまります")
SHORT = Text(
    "the number is short, and the name does not confirm it", "番号が短く、名義でも確認できません"
)
NO_TRANSFER = Text("a deposit other than a transfer", "振込以外の入金です")


class Match(NamedTuple):
    contract: str | None  # If it is certain.
    doubt: Text | None
    suggestions: list[Suggestion]


class Payers:
    """The contracts that some transfers could be for, found in one pass over them all."""

    def __init__(self, log: Log, transfers: Sequence[Transfer]) -> None:
        numbers = {number for each in transfers for number in _numbers(each)}
        codes = {each.payer_code for each in transfers if each.payer_code}
        names = {name for each in transfers for name in _names(each)}
        self._found: dict[tuple[str, str], dict[str, str | None]] = defaultdict(dict)
        sql = (
            "SELECT contract, customer, supply_point, name, kana FROM contracts"
            " WHERE contract > ? ORDER BY contract LIMIT 10000"
        )
        rows = log.tx.query(sql, "") if transfers else []
        while rows:
            for contract, customer, point, name, kana in rows:
                for own in map(_plain, filter(None, (contract, customer, point))):
                    if own in numbers:
                        self._found["number", own][contract] = name
                    if (code := own.lstrip("0")) in codes:
                        self._found["code", code][contract] = name
                if (key := name_key(kana or name)) in names:
                    self._found["name", key][contract] = name or kana
            rows = log.tx.query(sql, rows[-1][0])

    def match(self, transfer: Transfer) -> Match:
        numbers = _numbers(transfer)
        by_code = self._having("code", [transfer.payer_code or ""])
        by_number = by_code | self._having("number", numbers)
        by_name = self._having("name", _names(transfer))
        telling = [each for each in numbers if not each.isdigit() or len(each) >= TELLING_DIGITS]
        if transfer.other_deposit:
            doubt = NO_TRANSFER
        elif not by_number:
            doubt = NAME_ONLY if by_name else UNKNOWN
        elif len(by_number) > 1 or (by_name and by_name.keys().isdisjoint(by_number)):
            doubt = SEVERAL  # Another customer's name suggests a mistyped number.
        elif not (by_code or by_name or self._having("number", telling)):
            doubt = SHORT
        else:
            doubt = None
        candidates = list((by_number | by_name).items())[:MOST_SUGGESTIONS]
        suggestions = [Suggestion(contract=contract, name=name) for contract, name in candidates]
        return Match(None if doubt else candidates[0][0], doubt, suggestions)

    def _having(self, kind: str, keys: Sequence[str]) -> dict[str, str | None]:
        return {c: name for key in keys for c, name in self._found.get((kind, key), {}).items()}


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).upper()


def _numbers(transfer: Transfer) -> list[str]:
    """What the payer typed, in the name or the EDI information, that could be one of our numbers."""
    words = _NUMBER.findall(_plain(f"{transfer.payer or ''} {transfer.edi or ''}"))
    return [word for word in words if re.search("[0-9]", word)]


def _names(transfer: Transfer) -> list[str]:
    """The payer's name as it is, and without the numbers in it."""
    whole = _plain(transfer.payer or "")
    bare = _NUMBER.sub(lambda word: "" if re.search("[0-9]", word[0]) else word[0], whole)
    return [key for key in map(name_key, (whole, bare)) if key]
