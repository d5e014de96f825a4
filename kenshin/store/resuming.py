"""Which contracts a run can take up from their bookmarks, and what it must read to do so."""

from datetime import date
from typing import NamedTuple

import msgspec

from domain.runs import Bookmark
from kenshin.store.database import Transaction
from kenshin.store.log import Range, shelf

_read_bookmark = msgspec.json.Decoder(Bookmark).decode

# New payments change no interest if they come after every other credit, and find nothing overdue.
# A balance is all in the newest debts, so nothing is overdue if those not yet due cover it.
# A moved due date, or a document without a month, can upset that order.
_PAID_IN_TIME = """SELECT contract FROM (
    SELECT contract, sum(owed) AS balance,
        sum(CASE WHEN due_date >= last_paid THEN debt ELSE 0 END) AS not_due,
        min(CASE WHEN due_date >= last_paid THEN date ELSE '9999' END) AS oldest_not_due,
        max(CASE WHEN debt > 0 AND coalesce(due_date, '') < last_paid THEN date ELSE '' END)
            AS newest_due,
        count(CASE WHEN owed < debt AND date >= first_paid THEN 1 END) AS later_credits,
        count(moved_due_date) + count(due_date) - count(month) AS out_of_order
    FROM (
        SELECT contract, first_payment, min(date) AS first_paid, max(date) AS last_paid
        FROM pending JOIN account_items AS items USING (contract)
        WHERE contract IN ? AND kind = 'payment' AND items.position >= first_payment
        GROUP BY contract, first_payment
    ) AS news JOIN account_items USING (contract)
    WHERE kind <> 'payment' OR position < first_payment GROUP BY contract
) AS accounts
WHERE balance <= not_due AND newest_due < oldest_not_due
    AND later_credits = 0 AND out_of_order = 0"""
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
    marks, paid = [], []
    for text, since, first_payment in rows:
        mark = _read_bookmark(text)
        if mark.standing and since >= str(mark.billed_to):
            marks.append(mark)
            if first_payment and mark.bears_interest:
                paid.append(mark.contract)
    bearing = [mark.contract for mark in marks if mark.bears_interest]
    to_read = set(paid) - _found(tx, _PAID_IN_TIME, paid)
    to_read |= _found(tx, _AHEAD_OF_THE_RUN, bearing, str(run_date))
    return {mark.contract: Resumption(mark, mark.contract in to_read) for mark in marks}


def _found(tx: Transaction, sql: str, contracts: list[str], *more: str) -> set[str]:
    return {contract for (contract,) in tx.query(sql, contracts, *more)} if contracts else set()
