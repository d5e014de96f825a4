"""Ids for payments, and other movements of money, in a sheet that does not number them."""

import re
from collections import Counter
from hashlib import sha256
from typing import Any

from kenshin.errors import Place
from kenshin.formats.source import Source
from tariffs.text import Text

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
        place = Place(self._source.name, row)
        first = self._source.findings.unnumbered.setdefault((key[0], derived), place)
        if first.file != place.file and not key[2]:
            self._source.warn(*taken_for_the_same(key[0], first.file), row)
        return derived


def owner_and_day(derived: str) -> tuple[str, str]:
    """Whose a derived id is, and how the ids of that contract's day all begin."""
    found = re.fullmatch(r"((.*)-[0-9]{8}-)-?[0-9]*-[0-9]+", derived, re.DOTALL)
    return (found[2], found[1]) if found else ("", derived)


def taken_for_the_same(topic: str, file: str | None) -> Text:
    return Text(
        f"taken for the same {topic} as one in {file}, which has its contract, date and yen;"
        " if there were two, put both in one sheet",
        f"{file} に契約・日付・金額の同じ行があるため、同じものとして扱います。"
        "別々のものであれば、1つのシートに並べてください",
    )
