"""A voucher (伝票): an entry, or a day's entries summed, as accounting reads it."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from projections.books import ROLES, Books
from projections.journal import Entry, Posting, net_of_tax
from projections.totals import DayTotal
from tariffs.dates import month_in_japanese

KIND_LABELS = {
    "bill": "電気料金",
    "payment": "入金",
    "refund": "返金",
    "received": "保証金の預かり",
    "applied": "保証金の充当",
    "returned": "保証金の返還",
    "assignment": "債権譲渡",
    "write_off": "貸倒れ",
    "recovery": "償却債権の回収",
    "waiver": "免除",
    "opening_balance": "開始残高",
    "accrual": "未検針売上の計上",
    "accrual_reversal": "未検針売上の戻入",
}
RESTATED = "の修正"


class Voucher(NamedTuple):
    number: int
    date: dt.date
    description: str  # 摘要. It holds no personal detail, so erasing those changes no export.
    gross: Sequence[Posting]  # Including tax (税込), as accounting software takes it.
    net: Sequence[Posting]  # With the tax on lines of its own (税抜).
    books: Books
    entry: Entry | None = None  # None where it sums a day.

    @property
    def debits_first(self) -> list[Posting]:
        return sorted(self.net, key=lambda posting: posting.yen < 0)

    @classmethod
    def of(cls, number: int, entry: Entry, books: Books) -> "Voucher":
        net = net_of_tax(entry.postings)
        return cls(number, entry.date, _describe(entry), entry.postings, net, books, entry)

    @classmethod
    def of_day(cls, totals: Sequence[DayTotal], books: Books) -> "Voucher":
        """日計. It takes the number of the first entry that it sums."""
        day, number = totals[0].date, min(total.first_entry for total in totals)
        totals = sorted(totals, key=lambda t: (ROLES.index(t.role), t.tax_percent, t.debit))
        gross = [Posting(t.role, t.yen, t.tax_percent, t.tax) for t in totals if t.role != "tax"]
        net = [Posting(t.role, t.yen - t.tax, t.tax_percent) for t in totals if t.yen != t.tax]
        return cls(number, day, f"電気料金・入出金の日計 {day}", gross, net, books)


def bill_label(month: str | None, revision: int) -> str:
    what = f"電気料金 {month_in_japanese(month)}分" if month else "その他のご請求"
    return what + (" 訂正" if revision > 1 else "")


def _describe(entry: Entry) -> str:
    if entry.kind == "bill":
        what = f"{bill_label(entry.month, entry.revision)} 請求{entry.reference}"
    else:
        change = " 取消" if entry.reverses else " 訂正" if entry.revision > 1 else ""
        what = (
            f"{KIND_LABELS[entry.kind]}{RESTATED if entry.restated else change} {entry.reference}"
        )
    moved = f" 発生日{entry.source_date}" if entry.source_date else ""
    return f"{what} 契約{entry.contract}{moved}" if entry.contract else what
