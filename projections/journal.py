"""The double-entry journal (仕訳), in whole yen.

An entry is fixed by its event, the events before it, and the months and rules of that moment.
So the journal only grows: a revision or a correction posts its difference.
"""

import datetime as dt
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from msgspec import Struct

from domain.bills import Bill
from domain.books import Role
from domain.events import Event
from domain.money import Booked, Payment, Via, WriteOff
from projections.books import Books
from tariffs.dates import Month
from tariffs.lines import FEES, Kind, Line
from tariffs.money import tax_within

# The account debited and the account credited.
_SIDES: dict[str, tuple[Role, Role]] = {
    "payment": ("bank", "receivable"),
    "refund": ("receivable", "bank"),
    "received": ("bank", "deposits"),
    "applied": ("deposits", "receivable"),
    "returned": ("deposits", "bank"),
    "assignment": ("assigned_receivable", "receivable"),
    "write_off": ("bad_debts", "receivable"),
    "opening_balance": ("receivable", "opening"),
}
_PAID_INTO: dict[Via, Role] = {
    "bank": "bank",
    "convenience_store": "store_receivable",
    "card": "card_receivable",
}
_LEVY: frozenset[Kind] = frozenset({"levy", "levy_reduction"})
_TOLD_APART = FEES | _LEVY | {"subsidy"}


class Posting(Struct, frozen=True, array_like=True, omit_defaults=True, gc=False):
    """A debit is positive and a credit negative. The yen include the tax, which has their sign."""

    role: Role
    yen: int
    tax_percent: int = 0
    tax: int = 0


Postings = tuple[Posting, ...]


class Booking(NamedTuple):
    """What a movement posts on one day: its own, or that of a restatement that changes it."""

    date: dt.date
    source: Event[Booked]
    postings: Postings

    @classmethod
    def at_face(cls, event: Event[Booked]) -> "Booking":
        return cls(event.body.date, event, face_postings(event.body))

    def of(self, role: Role) -> int:
        return sum(posting.yen for posting in self.postings if posting.role == role)


class Entry(Struct, frozen=True, array_like=True, omit_defaults=True, gc=False):
    position: int  # Of its source event.
    date: dt.date
    contract: str
    kind: str  # "bill", or a movement's kind.
    reference: str  # The bill's number or the movement's id.
    postings: Postings
    month: Month | None = None
    revision: int = 1  # Of the bill or the movement.
    reverses: bool = False  # A movement that was withdrawn, or left this date.
    source_date: dt.date | None = None  # Given where that date's month was already closed.
    restated: bool = False  # The movement stands, but the debts under it have changed.


def bill_entries(event: Event[Bill], previous: Bill | None, books: Books) -> list[Entry]:
    bill = event.body
    postings = bill_postings(bill)
    if previous:
        postings = difference(postings, bill_postings(previous))
    if not postings:
        return []
    late = bill.date < books.first_open_date
    entry = Entry(
        event.position,
        books.first_open_date if late else bill.date,
        bill.contract,
        "bill",
        str(bill.number),
        postings,
        bill.month,
        bill.revision,
        source_date=bill.date if late else None,
    )
    return [entry]


def bill_postings(bill: Bill) -> Postings:
    """Sales are what is left of the total, and take what is left of the bill's one tax figure.

    The customer is taxed on the discounted price, so the subsidy is income apart, outside tax.
    """
    percent = bill.tax_percent
    apart: dict[tuple[Role, int], Decimal] = {}
    for line in bill.lines:
        if line.kind in _TOLD_APART:
            role = _role_of(line)
            key = role, percent if line.taxed and role != "subsidy" else 0
            apart[key] = apart.get(key, 0) + line.amount
    subsidy = -int(apart.pop(("subsidy", 0), 0))
    sales, sales_tax = bill.total, bill.tax
    credits = []
    for (role, rate), amount in apart.items():
        if yen := int(amount):
            tax = tax_within(yen, rate)
            credits.append(Posting(role, -yen, rate, -tax))
            sales -= yen
            sales_tax -= tax
    postings = [Posting("receivable", bill.total)] if bill.total else []
    if sales or sales_tax:
        postings.append(Posting("sales", -sales, percent, -sales_tax))
    postings += credits
    if subsidy:
        postings += Posting("subsidy_receivable", subsidy), Posting("subsidy", -subsidy)
    return tuple(postings)


def _role_of(line: Line) -> Role:
    match line.kind:
        case "levy" | "levy_reduction":
            return "levy"
        case "subsidy" | "other":
            return line.kind
        case "late_interest":
            return "interest"
        case _:
            return "fees" if line.taxed else "penalties"


def movement_entries(
    cause: Event[object], *, old: Sequence[Booking], new: Sequence[Booking], books: Books
) -> list[Entry]:
    """What an event posts, given how the movements were booked before it and are after it.

    A movement that changes its day or kind is reversed where it was and posted where it is.
    """

    def entry(booking: Booking, postings: Postings, *, reverses: bool = False) -> Entry:
        source, fact = booking.source, booking.source.body
        own = source.stream == cause.stream
        restated = not own or booking.date != fact.date
        return Entry(
            cause.position,
            max(booking.date, books.first_open_date),
            fact.contract,
            fact.kind,
            fact.id,
            postings,
            revision=cause.version if own else source.version,
            reverses=reverses and not restated,
            source_date=booking.date if booking.date < books.first_open_date else None,
            restated=restated,
        )

    if not old:
        return [entry(booking, booking.postings) for booking in new if booking.postings]
    was, now = _by_posting_day(old, books), _by_posting_day(new, books)
    entries = [
        entry(booking, difference((), booking.postings), reverses=True)
        for key, booking in was.items()
        if key not in now
    ]
    for key, booking in now.items():
        before = was[key].postings if key in was else ()
        entries.append(entry(booking, difference(booking.postings, before)))
    return [each for each in entries if each.postings]


def _by_posting_day(
    bookings: Iterable[Booking], books: Books
) -> dict[tuple[str, str, dt.date], Booking]:
    """A movement's bookings in closed months are summed, under the last of them."""
    found: dict[tuple[str, str, dt.date], Booking] = {}
    for booking in bookings:
        fact = booking.source.body
        key = fact.kind, fact.id, max(booking.date, books.first_open_date)
        earlier = found[key].postings if key in found else ()
        found[key] = booking._replace(postings=summed([*earlier, *booking.postings]))
    return found


def face_postings(fact: Booked, yen: int | None = None) -> Postings:
    """Of a movement whose accounts and tax do not depend on the debts."""
    debited, credited = _SIDES[fact.kind]
    yen, percent = fact.yen if yen is None else yen, 0
    if type(fact) is Payment:
        debited = _PAID_INTO[fact.via]
    elif type(fact) is WriteOff:
        percent = fact.tax_percent or 0
    if not yen:
        return ()
    return Posting(debited, yen, percent, tax_within(yen, percent)), Posting(credited, -yen)


def summed(postings: Iterable[Posting]) -> Postings:
    """One posting for each account and rate."""
    sums: dict[tuple[Role, int], tuple[int, int]] = {}
    for posting in postings:
        yen, tax = sums.get((posting.role, posting.tax_percent), (0, 0))
        sums[posting.role, posting.tax_percent] = yen + posting.yen, tax + posting.tax
    return tuple(
        Posting(role, yen, percent, tax)
        for (role, percent), (yen, tax) in sums.items()
        if yen or tax
    )


def difference(new: Iterable[Posting], old: Iterable[Posting]) -> Postings:
    return summed([*new, *(Posting(p.role, -p.yen, p.tax_percent, -p.tax) for p in old)])


def net_of_tax(postings: Iterable[Posting]) -> list[Posting]:
    """The same postings with their tax moved to its own account, by rate (税抜経理)."""
    lines = []
    taxes: dict[int, int] = {}
    for posting in postings:
        lines.append(Posting(posting.role, posting.yen - posting.tax, posting.tax_percent))
        taxes[posting.tax_percent] = taxes.get(posting.tax_percent, 0) + posting.tax
    lines += (Posting("tax", tax, percent) for percent, tax in taxes.items())
    return [line for line in lines if line.yen]
