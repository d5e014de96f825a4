"""The journal, its running sums, and the lines of each account."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from functools import lru_cache

import msgspec

from domain.bills import Bill
from domain.books import UsageAccrued
from domain.catalogue import FACT_TYPES
from domain.dossier import Dossier
from domain.events import Event, fact_of, stream_name
from domain.money import Booked
from domain.runs import CalculationAdopted
from kenshin.batching import batches
from kenshin.store.codec import to_json
from kenshin.store.database import Row, Table, Transaction
from kenshin.store.log import Log, only, shelf
from kenshin.store.readmodels.accounts import ACCOUNT_ITEMS, bill_row, booking_row
from projections.accruals import accrual_entries
from projections.books import Books, BooksHistory
from projections.forgoing import RESTATABLE, bookings
from projections.journal import Booking, Entry, bill_entries, movement_entries
from projections.totals import BillTotals, DayTotal, DayTotals
from tariffs.dates import month_of

JOURNAL = Table("journal", {"entry": "integer", "date": "text", "body": "text"}, key=("entry",))
DAY_TOTALS = Table(
    "day_totals",
    {
        "date": "text",
        "named_at": "integer",
        "role": "text",
        "tax_percent": "integer",
        "debit": "integer",
        "first_entry": "integer",
        "yen": "integer",
        "tax": "integer",
    },
    key=("date", "named_at", "role", "tax_percent", "debit"),
)
BILL_TOTALS = Table(
    "bill_totals",
    {
        "posted_month": "text",
        "bill_month": "text",
        "tariff": "text",
        "item": "text",
        "amount": "integer",
    },
    key=("posted_month", "bill_month", "tariff", "item"),
)
# The contracts that ever had a movement that can shrink. Any of their events may post for it.
FORGOING = Table("forgoing", {"contract": "text"}, key=("contract",))
TABLES = (JOURNAL, DAY_TOTALS, BILL_TOTALS, ACCOUNT_ITEMS, FORGOING)

_ADD_TO_DAY = (
    "DO UPDATE SET yen = day_totals.yen + excluded.yen, tax = day_totals.tax + excluded.tax"
)
_ADD_TO_MONTH = "DO UPDATE SET amount = bill_totals.amount + excluded.amount"
_ADOPTIONS = only(stream_name("", "run", "calculation_adopted"))
_BOOKED = frozenset(kind for kind in FACT_TYPES.values() if issubclass(kind, Booked))
_POSTING = _BOOKED | {UsageAccrued}
read_entry = msgspec.json.Decoder(Entry).decode
_iso = lru_cache(maxsize=4096)(date.isoformat)
_month_of = lru_cache(maxsize=4096)(month_of)


def books_history(log: Log) -> BooksHistory:
    return BooksHistory(log.read([shelf("", "office"), _ADOPTIONS]))


def last_entry(tx: Transaction) -> int:
    return tx.value("SELECT max(entry) FROM journal") or 0


def project(tx: Transaction, log: Log, events: Sequence[Event[object]]) -> None:
    if isinstance(events[0].body, CalculationAdopted):
        history = books_history(log)
        _post(tx, list(adoption_entries(tx, log, events[0], history)), history)
    events = [e for e in events if type(e.body) is Bill or type(fact_of(e.body)) in _POSTING]
    if not events:
        return
    history, superseded = books_history(log), _superseded(log, events)
    forgoing = _forgoing_accounts(tx, log, events)
    entries, items, months = list[Entry](), [], BillTotals()
    for event in events:
        body, books = event.body, history.at(event.position)
        before = superseded.get(event.position)
        if isinstance(body, Bill):
            previous = before.body if before and isinstance(before.body, Bill) else None
            entries += bill_entries(event, previous, books)  # type: ignore[arg-type]
            months.add(body, previous, _month_of(max(body.date, books.first_open_date)))
            items.append(bill_row(event.position, body, previous))
        elif type(fact_of(body)) is UsageAccrued:
            entries += accrual_entries(event, before and before.body)
        elif type(fact_of(body)) not in RESTATABLE:
            new = _at_face(event)
            entries += movement_entries(event, old=_at_face(before), new=new, books=books)
            items += map(booking_row, new)
        if forgoing and (dossier := forgoing.get(event.contract)):
            entries += _restating_entries(dossier, event, books, books)
    _post(tx, entries, history)
    tx.insert(BILL_TOTALS, list(months), on_conflict=_ADD_TO_MONTH)
    if forgoing:
        sql = "DELETE FROM account_items WHERE contract IN ? AND kind IN ?"
        tx.execute(sql, list(forgoing), [kind.topic for kind in RESTATABLE])
        for dossier in forgoing.values():
            items += map(booking_row, bookings(*dossier.account(events[-1].position)))
    tx.insert(ACCOUNT_ITEMS, items)
    for old in superseded.values():
        if type(old.body) in _BOOKED:
            sql = "DELETE FROM account_items WHERE contract = ? AND position = ?"
            tx.execute(sql, old.contract, old.position)


def adoption_entries(
    tx: Transaction, log: Log, adoption: Event[object], history: BooksHistory
) -> Iterator[Entry]:
    """What new rules change in the books. The entries of the old rules stand."""
    before = history.at(adoption.position - 1)
    contracts = [row[0] for row in tx.query("SELECT contract FROM forgoing ORDER BY contract")]
    for batch in batches(contracts, 1000):
        for dossier in accounts(log, batch, adoption.position - 1):
            yield from _restating_entries(dossier, adoption, before, before.after(adoption))


def accounts(log: Log, contracts: Collection[str], position: int) -> Iterator[Dossier]:
    """Dossiers with the bills and the money facts alone."""
    found: dict[str, list[Event[object]]] = {contract: [] for contract in contracts}
    ranges = [each for c in contracts for each in (shelf(c, "bill"), shelf(c, "money"))]
    for event in log.read(ranges, position):
        found[event.contract].append(event)
    return (Dossier(contract, events) for contract, events in found.items())


def _at_face(event: Event[object] | None) -> list[Booking]:
    return [Booking.at_face(event)] if event and type(event.body) in _BOOKED else []  # type: ignore[arg-type]


def _forgoing_accounts(
    tx: Transaction, log: Log, events: Sequence[Event[object]]
) -> dict[str, Dossier]:
    new = sorted({(event.contract,) for event in events if type(event.body) in RESTATABLE})
    tx.insert(FORGOING, new, on_conflict="DO NOTHING")
    if not tx.query("SELECT 1 FROM forgoing LIMIT 1"):
        return {}
    sql = "SELECT contract FROM forgoing WHERE contract IN ?"
    contracts = [row[0] for row in tx.query(sql, list({event.contract for event in events}))]
    return {each.contract: each for each in accounts(log, contracts, events[-1].position)}


def _restating_entries(
    dossier: Dossier, cause: Event[object], before: Books, after: Books
) -> list[Entry]:
    old = bookings(*dossier.account(cause.position - 1), restating=before.restating)
    new = bookings(*dossier.account(cause.position), restating=after.restating)
    return movement_entries(cause, old=old, new=new, books=after)


def _post(tx: Transaction, entries: Sequence[Entry], history: BooksHistory) -> None:
    rows, days = [], DayTotals()
    for number, entry in enumerate(entries, last_entry(tx) + 1):
        rows.append((number, _iso(entry.date), to_json(entry).decode()))
        days.add(number, entry, history.at(entry.position).named_at)
    tx.insert(JOURNAL, rows)
    tx.insert(DAY_TOTALS, list(map(_day_row, days)), on_conflict=_ADD_TO_DAY)


def _superseded(log: Log, events: Sequence[Event[object]]) -> dict[int, Event[object]]:
    """By an event's position, the one that it revises, corrects or retracts."""
    later = [e for e in events if e.version > 1]
    streams = [only(stream) for stream in sorted({event.stream for event in later})]
    versions = {(e.stream, e.version): e for e in log.read(streams, events[-1].position)}
    return {event.position: versions[event.stream, event.version - 1] for event in later}


def _day_row(day: DayTotal) -> Row:
    key = _iso(day.date), day.named_at, day.role, day.tax_percent, int(day.debit)
    return *key, day.first_entry, day.yen, day.tax
