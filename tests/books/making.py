"""Bills and money facts made to order, for tests that need no tariff."""

from datetime import date
from decimal import Decimal
from itertools import count

from msgspec.structs import replace

from domain.bills import Bill, InterestTerms, Supply
from domain.catalogue import FACT_TYPES
from domain.events import Event, Stamp, stream_of
from domain.money import Movement
from projections.journal import Booking, bill_entries, movement_entries
from tariffs.dates import Period, add_months, nominal_date
from tariffs.lines import Line

day = date.fromisoformat
_positions = count(1)
_UNTAXED = ("late_interest", "penalty", "cancellation_fee")


def bill(month, issued, due, *, after=None, percent=10, fields=None, **amounts):
    """`after` is the revision that it replaces; `amounts` are its lines, by kind."""
    lines = tuple(
        Line(
            kind,
            kind,
            Decimal(yen),
            "",
            "",
            taxed=kind not in _UNTAXED,
            charge=kind if kind == "late_interest" else "",
        )
        for kind, yen in amounts.items()
    )
    total = int(sum(line.amount for line in lines))
    taxed = sum(line.amount for line in lines if line.taxed)
    supply = None
    if month:
        period = Period(nominal_date(add_months(month, -1), 1), nominal_date(month, 1))
        supply = Supply(
            period=period, cycle=period, kwh=300, plan="t/p", plan_name="", splits=(), sources=()
        )
    usual = {
        "number": next(_positions),
        "contract": "C1",
        "month": month,
        "document": None if month or not after else after.document or after.number,
        "revision": after.revision + 1 if after else 1,
        "date": day(issued),
        "due_date": day(due),
        "total": total,
        "tax": int(Decimal(taxed) * percent / (100 + percent)),
        "tax_percent": percent,
        "change": total - (after.total if after else 0),
        "rated_at": 0,
        "calculation": 1,
        "interest": InterestTerms(Decimal(10), "25"),
        "supply": supply,
        "lines": lines,
    }
    return Bill(**usual | (fields or {}))


def event(body, version=1):
    stream = stream_of(body) if hasattr(body, "topic") else ""
    return Event(next(_positions), stream, version, "", body, Stamp(at="", by="test"))


def entries_of(cause, previous, books):
    """What a bill or a plain movement posts, given the body that it supersedes."""
    if isinstance(cause.body, Bill):
        return bill_entries(cause, previous, books)
    old, new = (
        [Booking.at_face(replace(cause, body=body))] if isinstance(body, Movement) else []
        for body in (previous, cause.body)
    )
    return movement_entries(cause, old=old, new=new, books=books)


def money(kind, dated, yen, **fields):
    usual = {"id": f"M{next(_positions)}", "contract": "C1", "date": dated, "yen": yen}
    return event(FACT_TYPES[kind](**usual | fields))


def paid(dated, yen, **fields):
    return money("payment", dated, yen, **fields)
