"""Reading the journal: a page of the feed, or the vouchers of an export."""

import datetime as dt
from collections.abc import Iterator
from itertools import groupby

from domain.events import Event, Stamp
from domain.runs import CalculationAdopted
from kenshin.accounting.reports import day_totals
from kenshin.formats.journals.vouchers import Voucher
from kenshin.results.books import JournalEntry, JournalLine, JournalPage
from kenshin.store.log import Log
from kenshin.store.readmodels.journal import adoption_entries, books_history, last_entry, read_entry
from kenshin.store.store import Store
from projections.books import Books, BooksHistory
from projections.journal import Posting
from tariffs import rating

_PAGE = 5000


def journal_page(log: Log, *, after: int, limit: int) -> JournalPage:
    sql = "SELECT entry, body FROM journal WHERE entry > ? ORDER BY entry LIMIT ?"
    rows, history = log.tx.query(sql, after, limit), books_history(log)
    items = [_view(_voucher(number, body, history)) for number, body in rows]
    cursor = items[-1].entry if items else after
    return JournalPage(items=items, next=cursor, last_entry=last_entry(log.tx))


def entries_on_adoption(log: Log) -> list[JournalEntry]:
    """What the first run under today's rules will post for movements that are already booked."""
    history = books_history(log)
    if history.latest.calculation == rating.CALCULATION_VERSION:
        return []
    adopted = CalculationAdopted(rating.CALCULATION_VERSION)
    event = Event(log.position + 1, "", 0, "", adopted, Stamp(at="", by=""))
    entries = enumerate(adoption_entries(log.tx, log, event, history), last_entry(log.tx) + 1)
    return [_view(Voucher.of(number, entry, history.latest)) for number, entry in entries]


def vouchers(
    store: Store, first_date: dt.date | None, last_date: dt.date | None, *, by_day: bool
) -> Iterator[Voucher]:
    """The journal as it is now. Entries never change, so no snapshot is held between pages."""
    with store.read() as log:
        history, last = books_history(log), last_entry(log.tx)
        totals = day_totals(log, first_date, last_date)
    if by_day:
        days = groupby(totals, lambda total: (total.date, total.named_at))
        return (Voucher.of_day(list(own), history.at(named_at)) for (_, named_at), own in days)

    def pages() -> Iterator[Voucher]:
        sql = (
            "SELECT entry, body FROM journal WHERE entry BETWEEN ? AND ? AND date BETWEEN ? AND ?"
            " ORDER BY entry LIMIT ?"
        )
        dates = str(totals[0].date), str(totals[-1].date)
        start = min(total.first_entry for total in totals)
        while True:
            with store.read() as log:
                rows = log.tx.query(sql, start, last, *dates, _PAGE)
            yield from (_voucher(number, body, history) for number, body in rows)
            if len(rows) < _PAGE:
                return
            start = rows[-1][0] + 1

    return pages() if totals else iter(())


def _voucher(number: int, body: str, history: BooksHistory) -> Voucher:
    entry = read_entry(body)
    return Voucher.of(number, entry, history.at(entry.position))


def _view(voucher: Voucher) -> JournalEntry:
    entry = voucher.entry
    assert entry
    is_bill = entry.kind == "bill"
    return JournalEntry(
        entry=voucher.number,
        date=entry.date,
        description=voucher.description,
        contract=entry.contract,
        kind=entry.kind,
        bill=int(entry.reference) if is_bill else None,
        month=entry.month,
        id=None if is_bill else entry.reference,
        position=entry.position,
        source_date=entry.source_date,
        lines=[_line(posting, voucher.books) for posting in voucher.debits_first],
    )


def _line(posting: Posting, books: Books) -> JournalLine:
    account = books.account(posting.role)
    return JournalLine(
        account=account.name,
        sub_account=account.sub_account or None,
        role=posting.role,
        debit=max(posting.yen, 0),
        credit=max(-posting.yen, 0),
        tax_percent=posting.tax_percent or None,
    )
