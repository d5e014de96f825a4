"""Running sums of the journal and of the bills, so that a report reads few rows."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from domain.bills import Bill
from domain.books import Role
from domain.market import tariff_id
from projections.journal import Entry
from tariffs.dates import Month


class DayTotal(NamedTuple):
    """One side of an account on one day. The `tax` role sums the tax that the others include."""

    date: dt.date
    named_at: int  # The names in use, by the position of the last event that changed them.
    role: Role
    tax_percent: int
    debit: bool
    first_entry: int
    yen: int
    tax: int


class DayTotals:
    def __init__(self) -> None:
        self._sums: dict[tuple[dt.date, int, Role, int, bool], list[int]] = {}

    def add(self, number: int, entry: Entry, named_at: int) -> None:
        sums, day = self._sums, entry.date
        taxes: dict[int, int] = {}
        for posting in entry.postings:
            yen, tax, percent = posting.yen, posting.tax, posting.tax_percent
            key = day, named_at, posting.role, percent, (yen - tax or yen) > 0
            total = sums.get(key) or sums.setdefault(key, [number, 0, 0])
            total[1] += yen
            if tax:
                total[2] += tax
                taxes[percent] = taxes.get(percent, 0) + tax
        for percent, tax in taxes.items():
            sums.setdefault((day, named_at, "tax", percent, tax > 0), [number, 0, 0])[1] += tax

    def __iter__(self) -> Iterator[DayTotal]:
        for key, (first_entry, yen, tax) in self._sums.items():
            yield DayTotal(*key, first_entry, yen, tax)


class BillTotal(NamedTuple):
    posted_month: Month
    bill_month: Month  # Empty for documents of one-off charges.
    tariff: str  # Likewise.
    item: str  # A line's kind, in sen; or "bills", "kwh" or "tax", in whole units.
    amount: int


class BillTotals:
    """A revision adds its own figures and takes away those of the one that it replaces."""

    def __init__(self) -> None:
        self._sums: dict[tuple[Month, Month, str], tuple[list[int], dict[str, Decimal]]] = {}

    def add(self, bill: Bill, previous: Bill | None, posted_month: Month) -> None:
        self._count(bill, posted_month, 1)
        if previous:
            self._count(previous, posted_month, -1)

    def _count(self, bill: Bill, posted_month: Month, sign: int) -> None:
        if bill.withdrawn:
            return
        supply = bill.supply
        key = posted_month, bill.month or "", tariff_id(supply.plan) if supply else ""
        counts, kinds = self._sums.get(key) or self._sums.setdefault(
            key, ([0, 0, 0], defaultdict(Decimal))
        )
        counts[0] += sign
        counts[1] += sign * supply.kwh if supply else 0
        counts[2] += sign * bill.tax
        for line in bill.lines:
            kinds[line.kind] += line.amount if sign > 0 else -line.amount

    def __iter__(self) -> Iterator[BillTotal]:
        for key, (counts, kinds) in self._sums.items():
            for item, count in zip(("bills", "kwh", "tax"), counts, strict=True):
                yield BillTotal(*key, item, count)
            for kind, amount in kinds.items():
                yield BillTotal(*key, kind, int(amount * 100))
