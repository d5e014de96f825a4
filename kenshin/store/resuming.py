"""Which contracts a run can take up from their bookmarks, and what it must read to do so."""

from datetime import date
from typing import NamedTuple

import msgspec

from domain.runs import Bookmark
from kenshin.store.database import Transaction
from kenshin.store.log import Range, shelf
from kenshin.store.readmodels.accounts import recent_items
from projections.recent_items import RECENT

_read_bookmark = msgspec.json.Decoder(Bookmark).decode

# In a run dated back, what is already on record may settle a new bill, and settle it late.
_AHEAD_OF_THE_RUN = "SELECT DISTINCT contract FROM account_items WHERE contract IN ? AND date > ?"


class Resumption(NamedTuple):
    bookmark: Bookmark
    with_account: bool  # A payment may have given rise to interest.

    @property
    def ranges(self) -> list[Range]:
        """All that it takes to go on from the bookmark."""
        contract, since = self.bookmark.contract, str(self.bookmark.billed_to)
        ranges = [shelf(contract, "meter", since), shelf(contract, "terms")]
        if self.with_account:
            ranges += shelf(contract, "bill"), shelf(contract, "money")
        return ranges


def resumable(tx: Transaction, contracts: list[str], run_date: date) -> dict[str, Resumption]:
    """Those contracts whose new facts change nothing before their bookmarks."""
    rows = tx.query(
        "SELECT bookmark, since, first_payment FROM pending JOIN bookmarks USING (contract)"
        " WHERE pending.contract IN ? AND bookmarks.contract BETWEEN ? AND ?",
        contracts,
        contracts[0],
        contracts[-1],
    )
    marks, first_payments = [], {}
    for text, since, first_payment in rows:
        mark = _read_bookmark(text)
        if mark.standing and since >= str(mark.billed_to):
            marks.append(mark)
            if first_payment and mark.bears_interest:
                first_payments[mark.contract] = first_payment
    to_read = set(first_payments)
    for contract, recent in recent_items(tx, list(first_payments), run_date - RECENT):
        if recent.paid_in_time(first_payments[contract]):
            to_read.remove(contract)
    if bearing := [mark.contract for mark in marks if mark.bears_interest]:
        to_read |= {row[0] for row in tx.query(_AHEAD_OF_THE_RUN, bearing, str(run_date))}
    return {mark.contract: Resumption(mark, mark.contract in to_read) for mark in marks}
