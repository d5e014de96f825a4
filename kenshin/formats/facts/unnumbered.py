"""Ids for payments, and other movements of money, in a sheet that does not number them."""

from collections import Counter
from hashlib import sha256
from typing import Any

from kenshin.formats.source import Source

LONGEST_OWNER = 30  # So that the whole id stays within 64 characters.


class Numbering:
    """The same row always gets the same id, and an equal row of the same sheet gets the next."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._seen: Counter[tuple[str, str, bool]] = Counter()

    def id_of(self, values: dict[str, Any], row: int) -> str:
        owner = values.get("contract") or values.get("supply_point", "")
        if len(owner) > LONGEST_OWNER:
            owner = sha256(owner.encode(errors="replace")).hexdigest()[:LONGEST_OWNER]
        whole, _, fraction = values.get("yen", "0").partition(".")
        yen = (whole.lstrip("0") + fraction.rstrip("0"))[:13]
        stem = f"{owner}-{values.get('date', '').replace('-', '')}-{yen}"
        key = values["type"], stem, bool(values.get("retracted"))
        self._seen[key] += 1
        derived = f"{stem}-{self._seen[key]}"
        first = self._source.findings.unnumbered.setdefault(
            f"{key[0]} {derived}", self._source.name
        )
        if first != self._source.name and not key[2]:
            self._source.warn(
                f"taken for the same {key[0]} as one in {first}, which has its contract, date and"
                " yen; if there were two, put both in one sheet",
                f"{first} に契約・日付・金額の同じ行があるため、同じものとして扱います。"
                "別々のものであれば、1つのシートに並べてください",
                row,
            )
        return derived
