"""The directory of contracts, each with its latest terms, for finding one."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import attrgetter

from domain.events import Event, current, of_type
from domain.kana import TO_KATAKANA
from domain.people import with_details
from domain.terms import CONTACT, ContractStarted, ContractTerminated, PlanChanged, TermsChanged
from kenshin.batching import batches
from kenshin.store.database import Row, Table, Transaction
from kenshin.store.log import Log, shelf

CONTRACTS = Table(
    "contracts",
    {
        "contract": "text",
        "supply_point": "text",
        "plan": "text",
        "start_date": "text",
        "end_date": "text",  # As its own termination gives it.
        "customer": "text",
        "name": "text",
        "kana": "text",
        "address": "text",
        "search": "text",
    },
    key=("contract",),
    indexes=(("supply_point",),),
)
TABLES = (CONTRACTS,)
# A clerk who hears a name cannot know which form of its kanji is on record.
_USUAL_KANJI = str.maketrans(
    "髙﨑嵜𠮷邊邉齋齊斉澤濱濵廣嶋嶌德櫻國眞惠瀨栁冨",
    "高崎崎吉辺辺斎斎斎沢浜浜広島島徳桜国真恵瀬柳富",
)
# What parts the figures of a telephone number, a postcode or an address: 3丁目4番5号 is 3-4-5.
_PARTING = re.compile(r"[-‐−―()〒]|(?<=[0-9])(?:ー|丁目|番地?|号|ノ(?=[0-9]))")
SEARCH_MATCHES = "search LIKE ? ESCAPE '!'"  # Its parameter comes from `containing`.


def names_of(tx: Transaction, contracts: Iterable[str]) -> dict[str, str | None]:
    sql = "SELECT contract, name FROM contracts WHERE contract IN ?"
    return {each: name for some in batches(contracts, 10_000) for each, name in tx.query(sql, some)}


def searchable(text: str) -> str:
    """Without differences of width, case, kana script, variant kanji, spacing or dashes."""
    folded = unicodedata.normalize("NFKC", text).casefold().translate(TO_KATAKANA)
    joined = "".join(folded.translate(_USUAL_KANJI).split())
    return _PARTING.sub("", joined) or joined


def containing(words: str) -> str:
    escaped = re.sub("[!%_]", r"!\g<0>", searchable(words))
    return f"%{escaped}%"


def project(tx: Transaction, log: Log, events: Sequence[Event[object]]) -> None:
    changed = sorted({e.contract for e in events if e.shelf in ("terms", "person")} - {""})
    if not changed:
        return
    position = events[-1].position
    ranges = [shelf(contract, name) for contract in changed for name in ("person", "terms")]
    facts = current(with_details(log.read(ranges, position)), position)
    rows = [_row(list(own)) for _, own in groupby(facts, attrgetter("contract"))]
    tx.execute("DELETE FROM contracts WHERE contract IN ?", changed)
    tx.insert(CONTRACTS, [row for row in rows if row])


def _row(facts: list[Event[object]]) -> Row | None:
    starts = of_type(facts, ContractStarted)
    if not starts:
        return None
    start = starts[0].body
    plan = [start.plan, *(event.body.plan for event in of_type(facts, PlanChanged))][-1]
    end = next((str(event.body.date) for event in of_type(facts, ContractTerminated)), None)
    name, kana, address = start.name, start.kana, start.address
    contact = {each: getattr(start, each) for each in CONTACT}
    for change in (event.body for event in of_type(facts, TermsChanged)):
        kana = change.kana or (None if change.name else kana)
        name, address = change.name or name, change.address or address
        contact |= {each: getattr(change, each) for each in CONTACT if getattr(change, each)}
    numbers = start.contract, start.supply_point, start.customer
    search = " ".join(
        map(searchable, filter(None, (*numbers, name, kana, address, *contact.values())))
    )
    return (
        start.contract,
        start.supply_point,
        plan,
        str(start.start_date),
        end,
        start.customer,
        name,
        kana,
        address,
        search,
    )
