"""Which contracts a run can take up from their bookmarks, and what it must read to do so."""

from collections.abc import Iterator
from datetime import date
from functools import lru_cache

import msgspec
from msgspec import Struct

from domain.events import stream_name
from domain.runs import Bookmark
from kenshin.store.database import Transaction
from kenshin.store.log import Range, shelf
from kenshin.store.readmodels.accounts import recent_items
from kenshin.store.readmodels.progress import EVERY_DAY, NO_DAY
from projections.bookmarks import MOST_EARLIER, first_month_reopened, turned_back
from projections.recent_items import RECENT
from tariffs.dates import add_months

_read_bookmark = msgspec.json.Decoder(Bookmark).decode

# In a run dated back, what is already on record may settle a new bill, and settle it late.
_AHEAD_OF_THE_RUN = "SELECT DISTINCT contract FROM account_items WHERE contract IN ? AND date > ?"
_CREDITED_SINCE = """SELECT DISTINCT contract FROM account_items
    WHERE contract IN ? AND date >= ? AND (kind <> 'bill' OR owed < 0)"""


class Resumption(Struct, gc=False):
    bookmark: Bookmark  # Turned back, if new facts bear on its last few periods.
    with_account: bool = False  # Interest, or what was forgone, may have changed.

    @property
    def ranges(self) -> list[Range]:
        """All that it takes to go on from the bookmark."""
        mark, contract = self.bookmark, self.bookmark.contract
        ranges = [shelf(contract, "meter", str(mark.billed_to)), shelf(contract, "terms")]
        if self.with_account:
            ranges += shelf(contract, "bill"), shelf(contract, "money")
        elif month := first_month_reopened(mark):
            ranges.append(
                (stream_name(contract, "bill", month), stream_name(contract, "bill", NO_DAY))
            )
        return ranges


def resumable(tx: Transaction, contracts: list[str], run_date: date) -> dict[str, Resumption]:
    """Those contracts whose new facts change nothing before their bookmarks' reach."""
    rows = tx.query(
        "SELECT bookmark, since, since_month, first_payment FROM pending JOIN bookmarks"
        " USING (contract) WHERE pending.contract IN ? AND bookmarks.contract BETWEEN ? AND ?",
        contracts,
        contracts[0],
        contracts[-1],
    )
    found, first_payments, revising = dict[str, Resumption](), dict[str, int](), list[Bookmark]()
    for text, since, since_month, first_payment in rows:
        left = _read_bookmark(text)
        mark = turned_back(left, _day(since), since_month)
        if mark is None or (mark is not left and mark.has_fraud):
            continue  # A penalty is worked out from the earlier periods.
        found[mark.contract] = Resumption(mark)
        if mark is not left:
            revising.append(mark)
        if first_payment and mark.bears_interest:
            first_payments[mark.contract] = first_payment
    to_read = {*_paid_late(tx, first_payments, run_date), *_restated(tx, revising, run_date)}
    if bearing := [contract for contract, each in found.items() if each.bookmark.bears_interest]:
        to_read |= {row[0] for row in tx.query(_AHEAD_OF_THE_RUN, bearing, str(run_date))}
    for contract in to_read:
        found[contract].with_account = True
    return found


@lru_cache(maxsize=1024)
def _day(since: str) -> date:
    return {EVERY_DAY: date.min, NO_DAY: date.max}.get(since) or date.fromisoformat(since)


def _paid_late(tx: Transaction, first_payments: dict[str, int], run_date: date) -> set[str]:
    """Those whose new payments may bear interest."""
    recent = recent_items(tx, list(first_payments), run_date - RECENT)
    return first_payments.keys() - {
        c for c, items in recent if items.paid_in_time(first_payments[c])
    }


def _restated(tx: Transaction, revising: list[Bookmark], run_date: date) -> Iterator[str]:
    """Those on whose account a revision may change more than the balance."""
    if not revising:
        return
    contracts = [mark.contract for mark in revising]
    for (contract,) in tx.query("SELECT contract FROM forgoing WHERE contract IN ?", contracts):
        yield contract
    by_month: dict[str, list[str]] = {}
    for mark in revising:
        if mark.bears_interest and (month := first_month_reopened(mark)):
            by_month.setdefault(month, []).append(mark.contract)
    for month, bearing in by_month.items():
        months = [add_months(month, later) for later in range(MOST_EARLIER)]
        issued = tx.value(
            "SELECT min(date) FROM bills WHERE month IN ? AND contract IN ?", months, bearing
        )
        # A revision moves no settlement from before its bill, and none that it moves may be late.
        credited = {row[0] for row in tx.query(_CREDITED_SINCE, bearing, issued)}
        since = date.fromisoformat(issued)
        for contract, recent in recent_items(tx, sorted(credited), since - RECENT):
            if recent.nothing_late(since, on=run_date):
                credited.remove(contract)
        yield from credited
