"""The double-entry journal (仕訳), in whole yen.

An entry is fixed by its event, the event that this supersedes, and the months then closed. So
the journal only grows: a revision or a correction posts its difference.
"""

import datetime as dt
from collections.abc import Iterable
from decimal import Decimal

from msgspec import Struct

from domain.bills import Bill
from domain.books import Role
from domain.events import Event
from domain.money import Movement, WriteOff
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
}
_LEVY: frozenset[Kind] = frozenset({"levy", "levy_reduction"})
_TOLD_APART = FEES | _LEVY | {"subsidy"}


class Posting(Struct, frozen=True, array_like=True, omit_defaults=True, gc=False):
    """A debit is positive and a credit negative. The yen include the tax, which has their sign."""

    role: Role
    yen: int
    tax_percent: int = 0
    tax: int = 0


class Entry(Struct, frozen=True, array_like=True, omit_defaults=True, gc=False):
    position: int  # Of its source event.
    date: dt.date
    contract: str
    kind: str  # "bill", or a movement's kind.
    reference: str  # The bill's number or the movement's id.
    postings: tuple[Posting, ...]
    month: Month | None = None
    revision: int = 1  # Of the bill or the movement.
    reverses: bool = False  # A movement that was withdrawn, or left this date.
    source_date: dt.date | None = None  # Given where that date's month was already closed.


def entries_of(event: Event[object], previous: object | None, books: Books) -> list[Entry]:
    """What an event posts, given the body of the event before it in its stream."""
    body = event.body
    if isinstance(body, Bill):
        postings = bill_postings(body)
        if isinstance(previous, Bill):
            postings = _difference(postings, bill_postings(previous))
        if not postings:
            return []
        late = body.date < books.first_open_date
        entry = Entry(
            event.position,
            books.first_open_date if late else body.date,
            body.contract,
            "bill",
            str(body.number),
            postings,
            body.month,
            body.revision,
            source_date=body.date if late else None,
        )
        return [entry]
    return _movement_entries(
        event,
        old=previous if isinstance(previous, Movement) else None,
        new=body if isinstance(body, Movement) else None,
        books=books,
    )


def bill_postings(bill: Bill) -> tuple[Posting, ...]:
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


def _movement_entries(
    event: Event[object], *, old: Movement | None, new: Movement | None, books: Books
) -> list[Entry]:
    """A movement that changes its day or kind is reversed where it was and posted where it is."""

    def date_of(fact: Movement) -> dt.date:
        return max(fact.date, books.first_open_date)

    def entry(fact: Movement, postings: tuple[Posting, ...], *, reverses: bool = False) -> Entry:
        return Entry(
            event.position,
            date_of(fact),
            fact.contract,
            fact.kind,
            fact.id,
            postings,
            revision=event.version,
            reverses=reverses,
            source_date=fact.date if fact.date < books.first_open_date else None,
        )

    if old and new and (date_of(old), old.kind) == (date_of(new), new.kind):
        change = _difference(movement_postings(new), movement_postings(old))
        return [entry(new, change)] if change else []
    entries = [entry(old, _difference((), movement_postings(old)), reverses=True)] if old else []
    return [*entries, entry(new, movement_postings(new))] if new else entries


def movement_postings(fact: Movement) -> tuple[Posting, ...]:
    debited, credited = _SIDES[fact.kind]
    percent = (
        (10 if fact.tax_percent is None else fact.tax_percent) if isinstance(fact, WriteOff) else 0
    )
    return (
        Posting(debited, fact.yen, percent, tax_within(fact.yen, percent)),
        Posting(credited, -fact.yen),
    )


def _difference(new: Iterable[Posting], old: Iterable[Posting]) -> tuple[Posting, ...]:
    sums = {(p.role, p.tax_percent): (p.yen, p.tax) for p in new}
    for posting in old:
        yen, tax = sums.get((posting.role, posting.tax_percent), (0, 0))
        sums[posting.role, posting.tax_percent] = yen - posting.yen, tax - posting.tax
    return tuple(
        Posting(role, yen, percent, tax)
        for (role, percent), (yen, tax) in sums.items()
        if yen or tax
    )


def net_of_tax(postings: Iterable[Posting]) -> list[Posting]:
    """The same postings with their tax moved to its own account, by rate (税抜経理)."""
    lines = []
    taxes: dict[int, int] = {}
    for posting in postings:
        lines.append(Posting(posting.role, posting.yen - posting.tax, posting.tax_percent))
        taxes[posting.tax_percent] = taxes.get(posting.tax_percent, 0) + posting.tax
    lines += (Posting("tax", tax, percent) for percent, tax in taxes.items())
    return [line for line in lines if line.yen]
