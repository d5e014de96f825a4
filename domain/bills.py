"""A bill as it was issued. What a customer was told never changes: a revision follows it."""

import datetime as dt
from decimal import Decimal

from msgspec import Struct

from tariffs.dates import Month, Period
from tariffs.lines import Line
from tariffs.usage import Split


class Supply(Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    """The supply that a bill is for."""

    period: Period
    cycle: Period  # 計量期間
    kwh: int
    plan: str
    plan_name: str
    splits: tuple[Split, ...]
    sources: tuple[int, ...]  # Log positions of the tariff, the terms and the meter data.
    notes: tuple[str, ...] = ()  # What was assumed, agreed or raised, for the customer to read.
    received_date: dt.date | None = None
    final: bool = False


class InterestTerms(Struct, frozen=True, array_like=True, gc=False):
    percent_a_year: Decimal
    clause: str


class Bill(Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    number: int = 0  # Given by the writer, from 1 and without gaps. Each revision has its own.
    contract: str
    month: Month | None  # None on a document of one-off charges, when no bill is to come.
    revision: int
    corrects: int | None = None  # The number of the revision before.
    date: dt.date
    due_date: dt.date  # Of the increase on a revision that raises the bill, else of what remains.
    with_next: bool = False  # A small bill: due with the next.
    moved_due_date: dt.date | None = None  # The first debt's, after a corrected received_date.
    total: int
    tax: int
    tax_percent: int
    change: int  # The total less the previous revision's.
    rated_at: int  # The log position of the facts that it was calculated from.
    calculation: int  # The version of the rules that calculated it.
    withdrawn: bool = False  # Then it has no lines, no kWh and a total of 0.
    interest: InterestTerms | None = None
    supply: Supply | None  # None where the month is.
    lines: tuple[Line, ...]
    document: int | None = None  # On a revision without a month: the number of its first.
    put_off_below: int = 0  # Under this total it may be collected with the next.
    reissued: bool = False  # Asked for again, under the current name, address and issuer.
    settled_next: bool = False  # A small correction, left to the next invoice (翌月精算).
    called_in: bool = False  # No bill is to come: what waited for one is due on this due_date.

    @property
    def key(self) -> str:
        """What all its revisions share."""
        return self.month or f"document {self.document or self.number:012}"
