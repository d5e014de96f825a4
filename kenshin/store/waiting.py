"""Corrections that are on record, and that no run has issued yet."""

from collections.abc import Sequence

from kenshin.store.database import Transaction

# Of `pending` joined with `bookmarks`: new facts bear on a day or a month that is already billed.
REOPENED = "(since < billed_to OR since_month <= last_month)"


def corrected_among(tx: Transaction, contracts: Sequence[str]) -> list[str]:
    """Those with new facts about days already billed. It takes a replay to tell what changes."""
    sql = """SELECT contract FROM pending JOIN bookmarks USING (contract)
        WHERE contract IN ? AND since < billed_to"""
    return [contract for (contract,) in tx.query(sql, contracts)]
