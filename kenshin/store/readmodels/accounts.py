"""A few figures for each line of each account, so that balances are sums and few bills are read.

The journal's read model writes them, as it has the same bookings in hand.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import lru_cache

from domain.bills import Bill
from domain.money import Payment
from kenshin.store.database import Row, Table, Transaction
from projections.journal import Booking
from projections.recent_items import Item, Recent

ACCOUNT_ITEMS = Table(  # Every bill, and each booking of a movement's current version.
    "account_items",
    {
        "contract": "text",
        "position": "integer",
        "date": "text",
        "kind": "text",
        "owed": "integer",
        "deposit": "integer",
        "due_date": "text",
        "bill": "integer",
        "plain": "integer",
    },
    key=("contract", "position", "date"),
)

_iso = lru_cache(maxsize=4096)(date.isoformat)
_day = lru_cache(maxsize=4096)(date.fromisoformat)
# An older item that is out of the ordinary still matters until it falls due.
_IS_RECENT = "(date >= ? OR plain = 0 AND coalesce(due_date, '') >= ?)"
_BROUGHT_FORWARD = f"""SELECT contract, sum(CASE WHEN {_IS_RECENT} THEN 0 ELSE owed END),
    max(CASE WHEN {_IS_RECENT} THEN 0 ELSE position END)
    FROM account_items WHERE contract IN ? AND date <= ? GROUP BY contract"""
_RECENT = f"""SELECT contract, date, position, owed, due_date, bill, plain
    FROM account_items WHERE contract IN ? AND date <= ? AND {_IS_RECENT}"""
_BILLS = """SELECT contract, date, due_date, owed FROM account_items
    WHERE contract IN ? AND date <= ? AND kind = 'bill'"""


def bill_row(position: int, bill: Bill, previous: Bill | None) -> Row:
    due = max(bill.due_date, previous.due_date) if previous else bill.due_date
    charged = bill.lines and bill.lines[-1].charge  # One-off charges come last.
    plain = not (previous or charged or bill.with_next) and bill.total >= 0
    figures = bill.change, 0, _iso(due), bill.number, int(plain)
    return bill.contract, position, _iso(bill.date), "bill", *figures


def booking_row(booking: Booking) -> Row:
    fact = booking.source.body
    place = fact.contract, booking.source.position, _iso(booking.date), fact.kind
    if type(fact) is Payment:
        return *place, -fact.yen, 0, None, fact.bill, 1
    return *place, booking.of("receivable"), -booking.of("deposits"), None, None, 0


def plain_bills(
    tx: Transaction, contracts: Sequence[str], upto: date
) -> dict[str, list[tuple[date, int]]]:
    """Each contract's due dates and totals, by date."""
    bills = defaultdict(list)
    for contract, _, due, owed in sorted(tx.query(_BILLS, contracts, str(upto))):
        bills[contract].append((_day(due), owed))
    return bills


def recent_items(
    tx: Transaction, contracts: Sequence[str], since: date, upto: date = date.max
) -> Iterator[tuple[str, Recent]]:
    if not contracts:
        return
    first, last = str(since), str(upto)
    items = defaultdict(list)
    for contract, day, position, owed, due, bill, plain in tx.query(
        _RECENT, contracts, last, first, first
    ):
        items[contract].append(Item(_day(day), position, owed, due and _day(due), bill, plain))
    for contract, yen, position in tx.query(_BROUGHT_FORWARD, *[first] * 4, contracts, last):
        yield contract, Recent(int(yen), position, items[contract])
