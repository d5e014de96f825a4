"""Whose payment a transfer is. A number or a remembered payer may settle that; a name only suggests."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from domain.bank import Transfer
from domain.events import of_type
from domain.kana import name_key
from domain.ways_to_pay import PayerRemembered
from kenshin.batching import batches
from kenshin.results.bank import Suggestion
from kenshin.store.log import Log
from kenshin.store.readmodels.bank import billed_together, leads
from tariffs.text import Text

# Fewer digits than this, typed before a name, could as well be a room, a date or a bill's number.
TELLING_DIGITS = 7
_NUMBER = re.compile(r"[0-9A-Z]+(?:-[0-9A-Z]+)*")

UNKNOWN = Text("no contract or customer number in it", "契約番号・顧客番号が見つかりません")
NAME_ONLY = Text("only the name matches", "名義だけが一致します")
SEVERAL = Text("it points to more than one contract", "複数の契約に当てはまります")
SHORT = Text(
    "the number is short, and the name does not confirm it", "番号が短く、名義でも確認できません"
)
ENDED = Text(
    "the payer is remembered for a contract that has ended",
    "記憶した振込名義の契約は終了しています",
)
NO_TRANSFER = Text("a deposit other than a transfer", "振込以外の入金です")


class Match(NamedTuple):
    contract: str | None  # If it is certain.
    doubt: Text | None
    suggestions: list[Suggestion]
    one_customer: bool = False  # All the suggestions have one customer number.


class _Holder(NamedTuple):
    name: str | None
    customer: str | None
    end_date: str | None


class Payers:
    """The contracts that some transfers could be for, found in one pass over them all."""

    def __init__(self, log: Log, transfers: Sequence[Transfer]) -> None:
        self._found: dict[tuple[str, str], list[str]] = defaultdict(list)
        self._holders: dict[str, _Holder] = {}
        self._lead: dict[str, str] = {}
        if transfers:
            self._lead = leads(billed_together(log.tx))
            self._search(log, transfers)

    def _search(self, log: Log, transfers: Sequence[Transfer]) -> None:
        wanted = {(kind, key) for e in transfers for kind, keys in _keys(e).items() for key in keys}
        taught = defaultdict(list)
        for each in remembered(log):
            taught[each.contract].append(("remembered", payer_key(each.payer)))
        sql = (
            "SELECT contract, customer, supply_point, name, kana, end_date, number, branch"
            " FROM contracts LEFT JOIN virtual_accounts USING (contract)"
            " WHERE contract > ? ORDER BY contract LIMIT 10000"
        )
        rows = log.tx.query(sql, "")
        while rows:
            for contract, customer, point, name, kana, end_date, virtual, branch in rows:
                own = [("name", name_key(kana or name)), *taught.get(contract, ())]
                for number in map(_plain, filter(None, (contract, customer, point))):
                    own += ("number", number), ("code", number.lstrip("0"))
                if virtual:
                    forms = (virtual, (branch or "") + virtual)
                    own += [("number", virtual), *(("virtual", e.lstrip("0")) for e in forms)]
                for key in wanted.intersection(own):
                    self._found[key].append(contract)
                    self._holders[contract] = _Holder(name or kana, customer, end_date)
            rows = log.tx.query(sql, rows[-1][0])

    def match(self, transfer: Transfer) -> Match:
        keys = _keys(transfer)
        by = {kind: self._having(kind, keys[kind]) for kind in keys}
        by_number = by["virtual"] or [*by["code"], *by["number"]]
        by_name = [] if by["virtual"] else [*by["remembered"], *by["name"]]
        payers = self._payers(by_number or by_name)
        telling = [e for e in keys["number"] if not e.isdigit() or len(e) >= TELLING_DIGITS]
        doubt = None
        if transfer.other_deposit:
            doubt = NO_TRANSFER
        elif not (by_number or by["remembered"]):
            doubt = NAME_ONLY if by_name else UNKNOWN
        elif len(payers) > 1 or (by_name and payers.isdisjoint(self._payers(by_name))):
            doubt = SEVERAL  # Another customer's name suggests a mistyped number.
        elif not by_number and self._ended(by_name[0], transfer):
            doubt = ENDED  # They may have moved, and have a new contract.
        elif not (by["virtual"] or by["code"] or by_name or self._having("number", telling)):
            doubt = SHORT
        candidates = list(dict.fromkeys([*by_number, *by_name]))
        suggestions = [Suggestion(contract=e, name=self._holders[e].name) for e in candidates]
        if doubt:
            customers = {self._holders[each].customer for each in candidates}
            return Match(None, doubt, suggestions, len(customers) == 1 and None not in customers)
        # Only a number singles out one of the sites that are billed together.
        return Match(by_number[0] if len(set(by_number)) == 1 else min(payers), None, suggestions)

    def _having(self, kind: str, keys: Sequence[str]) -> list[str]:
        return [contract for key in keys for contract in self._found.get((kind, key), ())]

    def _payers(self, contracts: Iterable[str]) -> set[str]:
        return {self._lead.get(each, each) for each in contracts}

    def _ended(self, contract: str, transfer: Transfer) -> bool:
        end_date = self._holders[contract].end_date
        return bool(end_date and end_date <= str(transfer.booking_date))


def remembered(log: Log, where: str = "1 = 1", *parameters: object) -> list[PayerRemembered]:
    rows = log.tx.query(f"SELECT position FROM payers_remembered WHERE {where}", *parameters)
    return [
        event.body
        for positions in batches((position for (position,) in rows), 10_000)
        for event in of_type(log.at_with_details(positions), PayerRemembered)
    ]


def payer_key(payer: str | None) -> str:
    """A payer's name without the numbers typed into it, which may change from month to month."""
    return name_key(_NUMBER.sub(lambda word: "" if _has_digit(word[0]) else word[0], _plain(payer)))


def _plain(text: str | None) -> str:
    return unicodedata.normalize("NFKC", text or "").upper()


def _has_digit(word: str) -> bool:
    return bool(re.search("[0-9]", word))


def _keys(transfer: Transfer) -> dict[str, list[str]]:
    """All that a transfer says of its payer, by the kind of thing that it could match."""
    typed = _NUMBER.findall(_plain(f"{transfer.payer or ''} {transfer.edi or ''}"))
    code, bare = transfer.payer_code or "", payer_key(transfer.payer)
    account = (transfer.credited_account or "").rpartition("-")[2].lstrip("0")
    keys = {
        "virtual": [code, account],  # Banks report it as the one or as the other.
        "code": [code],
        "number": [word for word in typed if _has_digit(word)],
        "remembered": [bare],
        "name": [name_key(_plain(transfer.payer)), bare],
    }
    return {kind: [key for key in own if key] for kind, own in keys.items()}
