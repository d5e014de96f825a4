"""Money that was on its way when an invoice was issued, and so is not asked for again."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from kenshin.store.database import Transaction
from kenshin.store.open_requests import open_debits

# A store's 速報 that no 確報 or 取消 had yet followed.
_AT_A_TILL = """SELECT contract, date, yen FROM store_reports AS own
    WHERE contract IN ? AND kind = 'preliminary' AND position <= ? AND NOT EXISTS (
        SELECT 1 FROM store_reports WHERE id = own.id AND kind <> 'preliminary' AND position <= ?)
    ORDER BY position"""


class UnderWay(NamedTuple):
    date: date
    yen: int
    at_a_store: bool  # Or else a debit or a card charge that is not yet answered.


def under_way(
    tx: Transaction, contracts: Sequence[str], position: int
) -> dict[str, list[UnderWay]]:
    found: dict[str, list[UnderWay]] = {contract: [] for contract in contracts}
    for debit in open_debits(tx, contracts, position):
        found[debit.contract].append(UnderWay(debit.date, debit.yen, at_a_store=False))
    for contract, day, yen in tx.query(_AT_A_TILL, list(contracts), position, position):
        found[contract].append(UnderWay(date.fromisoformat(day), yen, at_a_store=True))
    return found
