"""The journal, its running sums, and the few figures of each account that ageing needs."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache

import msgspec

from domain.bills import Bill
from domain.events import Event, fact_of
from domain.money import Movement
from kenshin.store.codec import to_json
from kenshin.store.database import Row, Table, Transaction
from kenshin.store.log import Log, only, shelf
from projections.ageing import Item
from projections.books import BooksHistory
from projections.debts import Due
from projections.journal import Entry, entries_of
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
ACCOUNT_ITEMS = Table(  # Every bill, and each movement's current version.
    "account_items",
    {
        "contract": "text",
        "position": "integer",
        "date": "text",
        "kind": "text",
        "owed": "integer",
        "debt": "integer",
        "deposit": "integer",
        "month": "text",
        "revision": "integer",
        "due_date": "text",
        "with_next": "integer",
        "moved_due_date": "text",
        "supplied_to": "text",
    },
    key=("contract", "position"),
)
TABLES = (JOURNAL, DAY_TOTALS, BILL_TOTALS, ACCOUNT_ITEMS)

_ADD_TO_DAY = (
    "DO UPDATE SET yen = day_totals.yen + excluded.yen, tax = day_totals.tax + excluded.tax"
)
_ADD_TO_MONTH = "DO UPDATE SET amount = bill_totals.amount + excluded.amount"
_NOTHING_DUE = (None,) * len(Due.__struct_fields__)
read_entry = msgspec.json.Decoder(Entry).decode
_iso = lru_cache(maxsize=4096)(date.isoformat)
_month_of = lru_cache(maxsize=4096)(month_of)


def books_history(log: Log) -> BooksHistory:
    return BooksHistory(log.read([shelf("", "office")]))


def last_entry(tx: Transaction) -> int:
    return tx.value("SELECT max(entry) FROM journal") or 0


def project(tx: Transaction, log: Log, events: Sequence[Event[object]]) -> None:
    events = [e for e in events if type(e.body) is Bill or isinstance(fact_of(e.body), Movement)]
    if not events:
        return
    history, superseded, number = books_history(log), _superseded(log, events), last_entry(tx)
    entries, items, days, months = [], [], DayTotals(), BillTotals()
    for event in events:
        body, books = event.body, history.at(event.position)
        before = superseded.get(event.position)
        previous = before.body if before else None
        for entry in entries_of(event, previous, books):
            number += 1
            entries.append((number, _iso(entry.date), to_json(entry).decode()))
            days.add(number, entry, books.named_at)
        if isinstance(body, Bill):
            posted = _month_of(max(body.date, books.first_open_date))
            months.add(body, previous if isinstance(previous, Bill) else None, posted)
        if isinstance(body, (Bill, Movement)):
            items.append(_item_row(body.contract, event.position, Item.of(body)))
    tx.insert(JOURNAL, entries)
    tx.insert(DAY_TOTALS, list(map(_day_row, days)), on_conflict=_ADD_TO_DAY)
    tx.insert(BILL_TOTALS, list(months), on_conflict=_ADD_TO_MONTH)
    tx.insert(ACCOUNT_ITEMS, items)
    for old in superseded.values():
        if isinstance(old.body, Movement):
            sql = "DELETE FROM account_items WHERE contract = ? AND position = ?"
            tx.execute(sql, old.contract, old.position)


def _superseded(log: Log, events: Sequence[Event[object]]) -> dict[int, Event[object]]:
    """By an event's position, the one that it revises, corrects or retracts."""
    later = [e for e in events if e.version > 1]
    streams = [only(stream) for stream in sorted({event.stream for event in later})]
    versions = {(e.stream, e.version): e for e in log.read(streams, events[-1].position)}
    return {event.position: versions[event.stream, event.version - 1] for event in later}


def _day_row(day: DayTotal) -> Row:
    key = _iso(day.date), day.named_at, day.role, day.tax_percent, int(day.debit)
    return *key, day.first_entry, day.yen, day.tax


def _item_row(contract: str, position: int, item: Item) -> Row:
    row = contract, position, _iso(item.date), item.kind, item.owed, item.debt, item.deposit
    return row + (_due_columns(item.due) if item.due else _NOTHING_DUE)


def _due_columns(due: Due) -> Row:
    return (
        due.month,
        due.revision,
        _iso(due.due_date),
        int(due.with_next),
        due.moved_due_date and _iso(due.moved_due_date),
        due.supplied_to and _iso(due.supplied_to),
    )


def read_item(row: Row) -> Item:
    _, _, day, kind, owed, debt, deposit, month, revision, due_date, with_next, moved, to = row
    read = date.fromisoformat
    due = due_date and Due(
        month, revision, read(due_date), bool(with_next), moved and read(moved), to and read(to)
    )
    return Item(read(day), kind, owed, debt, deposit, due)
