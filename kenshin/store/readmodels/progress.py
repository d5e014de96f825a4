"""What the next run has to do. It looks at pending contracts only, however many others there are."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache

import msgspec

from domain.course import Standing
from domain.events import SEPARATOR, Event, Retraction, fact_of, of_type
from domain.half_hours import PackedDays
from domain.money import Payment
from domain.publications import Publication, SpotAverage
from domain.runs import Bookmark, CalculationAdopted, ContractsCaughtUp, Hold
from kenshin.store.codec import CONTRACTS_CAUGHT_UP, to_json
from kenshin.store.database import Row, Table, Transaction
from kenshin.store.log import Log, only
from kenshin.store.readmodels.keys import groups
from kenshin.store.readmodels.markers import marker

EVERY_DAY, NO_DAY = "", "9999"  # As dates or months: before, and after, all others.

PENDING = Table(
    "pending",
    {
        "contract": "text",
        "position": "integer",  # Of its latest new fact.
        "since": "text",  # The earliest day that the new facts bear on.
        "since_month": "text",  # The earliest month billed that a new publication bears on.
        "first_payment": "integer",  # The position of the first among them, or 0.
        "wake_date": "text",  # No earlier run need look at it.
        "last_metered": "text",  # The day on which the latest new meter data opens, if any.
    },
    key=("contract",),
)
BOOKMARKS = Table(
    "bookmarks",
    {
        "contract": "text",
        "billed_to": "text",
        "last_from": "text",  # The day on which the last period opened.
        "last_month": "text",
        "awaited_date": "text",
        "bookmark": "text",
    },
    key=("contract",),
)
HOLDS = Table("holds", {"contract": "text", "hold": "text"}, key=("contract",))
TABLES = (PENDING, BOOKMARKS, HOLDS)

_MERGE = """DO UPDATE SET
    position = CASE WHEN excluded.position > 0 THEN excluded.position ELSE pending.position END,
    since = CASE WHEN excluded.since < pending.since THEN excluded.since ELSE pending.since END,
    since_month = CASE WHEN excluded.since_month < pending.since_month
        THEN excluded.since_month ELSE pending.since_month END,
    first_payment = coalesce(nullif(pending.first_payment, 0), excluded.first_payment),
    wake_date = '',
    last_metered = CASE WHEN excluded.last_metered > pending.last_metered
        THEN excluded.last_metered ELSE pending.last_metered END"""
_iso = lru_cache(maxsize=4096)(date.isoformat)
_read_hold = lru_cache(maxsize=1024)(msgspec.json.Decoder(Hold).decode)  # Most holds are alike.


def project(tx: Transaction, log: Log, events: Sequence[Event[object]]) -> None:
    first = events[0].body
    if isinstance(first, ContractsCaughtUp):
        _place_bookmarks(tx, first)
    elif isinstance(first, CalculationAdopted):
        _reopen(tx, EVERY_DAY, EVERY_DAY)
    else:
        _note_facts(tx, log, events)


def _note_facts(tx: Transaction, log: Log, events: Sequence[Event[object]]) -> None:
    news: dict[str, tuple[int, str, int]] = {}
    terms: dict[str, int] = {}
    metered: dict[str, str] = {}
    reached: list[tuple[str, str]] = []

    def note(contract: str, position: int, since: str, payment: int = 0) -> None:
        if known := news.get(contract):
            position, since = max(known[0], position), min(known[1], since)
            payment = known[2] or payment
        news[contract] = position, since, payment

    for event in events:
        contract, shelf, key = event.stream.split(SEPARATOR, 3)[:3]
        if shelf == "meter" and type(event.body) is not Retraction:
            metered[contract] = max(key, metered.get(contract, key))
        if type(event.body) is PackedDays:  # Its stream is named by its last day.
            note(contract, event.position, str(event.body.first_date))
        elif shelf == "meter":
            note(contract, event.position, key)
        elif shelf == "terms":
            note(contract, event.position, EVERY_DAY)
            terms[contract] = event.position
        elif type(event.body) is Payment and event.version == 1:
            note(contract, event.position, NO_DAY, payment=event.position)
        elif shelf == "money":
            note(contract, event.position, EVERY_DAY)
        elif shelf == "market" and isinstance(fact := fact_of(event.body), Publication):
            reached.append(_reach(log, event, fact))
    for group in groups(tx, terms).values() if terms else ():
        latest = max(terms.get(contract, 0) for contract in group)
        for contract in group:
            note(contract, latest, EVERY_DAY)
    rows = [
        (contract, position, since, NO_DAY, payment, EVERY_DAY, metered.get(contract, EVERY_DAY))
        for contract, (position, since, payment) in news.items()
    ]
    tx.insert(PENDING, rows, on_conflict=_MERGE)
    if reached:
        _reopen(tx, *map(min, zip(*reached, strict=True)))


def _reach(log: Log, event: Event[object], fact: Publication) -> tuple[str, str]:
    """The first bill month, and the first day of use, whose bills a publication may change."""
    if isinstance(event.body, SpotAverage):  # A daily import must not reopen the month's bills.
        earlier = of_type(log.read([only(event.stream)], event.position - 1)[-1:], SpotAverage)
        if event.version == 1 or (earlier and event.body.only_adds_to(earlier[0].body)):
            return NO_DAY, NO_DAY
    return fact.first_bill_month, str(fact.first_day_of_use)


def _reopen(tx: Transaction, first_month: str, first_day: str) -> None:
    """After a publication: the contracts billed for what it reaches, and any it might release."""
    billed = f"""CASE WHEN ? < last_from THEN ? ELSE last_from END,
        CASE WHEN last_month >= ? THEN ? ELSE '{NO_DAY}' END, 0, '', ''
        FROM bookmarks WHERE last_month >= ? OR billed_to > ?"""
    held = f"'{NO_DAY}', '{NO_DAY}', 0, '', '' FROM holds WHERE 1 = 1"  # SQLite needs the WHERE.
    for columns, parameters in (
        (billed, (first_day, first_day, first_month, first_month, first_month, first_day)),
        (held, ()),
    ):
        tx.execute(
            f"INSERT INTO pending SELECT contract, 0, {columns} ON CONFLICT (contract) {_MERGE}",
            *parameters,
        )


def _place_bookmarks(tx: Transaction, caught_up: ContractsCaughtUp) -> None:
    marks = caught_up.bookmarks
    contracts = [mark.contract for mark in marks]
    tx.put(BOOKMARKS, list(map(_bookmark_row, marks)))
    if tx.query("SELECT 1 FROM holds LIMIT 1"):
        tx.execute("DELETE FROM holds WHERE contract IN ?", contracts)
    held = {mark.contract: mark.hold for mark in marks if mark.hold} | caught_up.withheld
    tx.put(HOLDS, [(contract, to_json(hold).decode()) for contract, hold in held.items()])
    # Whatever arrived during the run is left for the next.
    tx.execute(
        "DELETE FROM pending WHERE contract IN ? AND position <= ?", contracts, caught_up.rated_at
    )
    waking = [_pending(m.contract, NO_DAY, str(m.wake_date)) for m in marks if m.wake_date]
    tx.insert(PENDING, waking, on_conflict="DO NOTHING")
    if marker(tx, "publication") > caught_up.rated_at:
        tx.insert(PENDING, [_pending(each, EVERY_DAY) for each in contracts], on_conflict=_MERGE)


def _pending(contract: str, since: str, wake_date: str = EVERY_DAY) -> Row:
    """For a contract with no new fact of its own."""
    return contract, 0, since, NO_DAY, 0, wake_date, EVERY_DAY


def _bookmark_row(mark: Bookmark) -> Row:
    last = mark.standing.period if isinstance(mark.standing, Standing) else None
    return (
        mark.contract,
        mark.billed_to and _iso(mark.billed_to),
        _iso(last.start_date) if last else EVERY_DAY,
        mark.last_month,
        mark.awaited_date and _iso(mark.awaited_date),
        to_json(mark).decode(),
    )


def holds(tx: Transaction, only: str | None = None) -> dict[str, Hold]:
    rows = tx.query("SELECT * FROM holds WHERE contract = ?", only) if only else tx.scan(HOLDS)
    return {contract: _read_hold(hold) for contract, hold in rows}


def withheld_from(log: Log, bill: Event[object]) -> date | None:
    """If the run that issued a bill held the contract's later ones for a flag, from what day."""
    caught_up = log.next_of(CONTRACTS_CAUGHT_UP, after=bill.position)
    held = (
        caught_up.body.withheld if caught_up and type(caught_up.body) is ContractsCaughtUp else {}
    )
    return held[bill.contract].from_date if bill.contract in held else None
