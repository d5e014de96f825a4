"""The ageing report (年齢調べ). One pass in the database leaves out those who owe nothing late."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter

from domain.market import Market
from kenshin.accounting.statement import end_of
from kenshin.batching import batches
from kenshin.results.books import Aged, Ageing, DepositToReturn, OverdueAccount
from kenshin.store.dossiers import dossiers
from kenshin.store.log import Log
from kenshin.store.readmodels.journal import read_item
from projections.ageing import Item, deposit_held, unpaid_debts
from projections.movements import deposit_warning

_LAST_DAYS = (30, 60, 90)
_BANDS = ("days_1_30", "days_31_60", "days_61_90", "days_over_90")

# A balance is all in the newest debts. So none of it is late if the debts that are not yet due
# cover it, are newer than all the others, and have had no due date moved.
_WORTH_A_LOOK = """SELECT contract FROM (
    SELECT contract, sum(owed) AS balance, sum(deposit) AS deposit, count(moved_due_date) AS moved,
        sum(CASE WHEN due_date >= ? THEN debt ELSE 0 END) AS not_due,
        min(CASE WHEN due_date >= ? THEN date END) AS oldest_not_due,
        max(CASE WHEN debt > 0 AND coalesce(due_date, '') < ? THEN date END) AS newest_due
    FROM account_items WHERE date <= ? GROUP BY contract
) AS accounts
WHERE deposit > 0
    OR balance > 0 AND (balance > not_due OR moved > 0 OR newest_due >= oldest_not_due)
ORDER BY contract"""
_MAY_HAVE_ENDED = """SELECT contract FROM contracts WHERE contract IN ? AND (end_date IS NOT NULL
    OR EXISTS (SELECT 1 FROM links WHERE links.contract = contracts.contract AND link LIKE 'pair:%'))"""


def ageing(log: Log, market: Market, on: dt.date, *, limit: int | None) -> Ageing:
    overdue: list[tuple[dt.date, str, int, list[int]]] = []
    deposits = []
    for contract, items, ended in _accounts(log, market, on):
        late = [(due, yen) for due, yen in unpaid_debts(items, ended=ended) if due and due < on]
        if late:
            bands = [0] * len(_BANDS)
            for due, yen in late:
                bands[bisect_left(_LAST_DAYS, (on - due).days)] += yen
            overdue.append((min(late)[0], contract, sum(item.owed for item in items), bands))
        held = deposit_held(items)
        if held.since and (why := deposit_warning(held.since, on=on, ended=ended)):
            deposits.append(
                DepositToReturn(contract=contract, deposit=held.yen, since=held.since, reason=why)
            )

    listed = sorted(overdue)[:limit]
    sql = "SELECT contract, name FROM contracts WHERE contract IN ?"
    names: dict[str, str | None] = dict(
        log.tx.query(sql, [contract for _, contract, _, _ in listed])
    )
    balance = log.tx.value("SELECT sum(owed) FROM account_items WHERE date <= ?", str(on))
    totals = [sum(bands[index] for *_, bands in overdue) for index in range(len(_BANDS))]
    return Ageing(
        date=on,
        total=Aged(**_aged(int(balance or 0), totals)),
        overdue_contracts=len(overdue),
        items=[
            OverdueAccount(
                contract=contract,
                name=names.get(contract),
                oldest_due_date=oldest,
                days_overdue=(on - oldest).days,
                **_aged(owed, bands),
            )
            for oldest, contract, owed, bands in listed
        ],
        deposits_to_return=deposits,
    )


def _aged(balance: int, bands: Sequence[int]) -> dict[str, int]:
    figures = {"balance": balance, "not_due": balance - sum(bands), "overdue": sum(bands)}
    return figures | dict(zip(_BANDS, bands, strict=True))


def _accounts(
    log: Log, market: Market, on: dt.date
) -> Iterator[tuple[str, list[Item], dt.date | None]]:
    """Each contract that may need attention: its items and, where that matters, its end date."""
    sql = (
        "SELECT * FROM account_items WHERE contract IN ? AND date <= ? ORDER BY contract, position"
    )
    for batch in batches(log.tx.query(_WORTH_A_LOOK, *[str(on)] * 4), 1000):
        rows = log.tx.query(sql, [contract for (contract,) in batch], str(on))
        accounts = {key: list(map(read_item, own)) for key, own in groupby(rows, itemgetter(0))}
        waiting = [
            contract
            for contract, items in accounts.items()
            if any(item.deposit or (item.due and item.due.with_next) for item in items)
        ]
        ending = [contract for (contract,) in log.tx.query(_MAY_HAVE_ENDED, waiting)]
        ends = {each.contract: end_of(each, market) for each in dossiers(log, ending)}
        for contract, items in accounts.items():
            yield contract, items, ends.get(contract)
