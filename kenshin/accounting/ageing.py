"""The ageing report (年齢調べ): who is overdue, and whose money is to be given back."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Iterator, Sequence

from domain.dossier import Dossier
from domain.market import Market
from kenshin.accounting.statement import no_bill_to_come, why_return_deposit
from kenshin.batching import batches
from kenshin.results.books import Aged, Ageing, CreditToReturn, DepositToReturn, OverdueAccount
from kenshin.store.dossiers import without_meter_data
from kenshin.store.log import Log
from kenshin.store.readmodels.accounts import plain_bills, recent_items
from kenshin.store.readmodels.contracts import names_of
from kenshin.store.readmodels.journal import accounts
from projections.accounts import account_of
from projections.recent_items import Unpaid, unpaid_of

_LAST_DAYS = (30, 60, 90)
_BANDS = ("days_1_30", "days_31_60", "days_61_90", "days_over_90")
_NOT_YET_DUE = dt.timedelta(days=40)  # An older bill has all but always fallen due.

_BALANCES = """SELECT contract, sum(owed), sum(deposit),
        min(CASE WHEN kind = 'bill' OR bill IS NULL THEN plain ELSE 0 END)
    FROM account_items WHERE date <= ?
    GROUP BY contract HAVING sum(owed) <> 0 OR sum(deposit) > 0 ORDER BY contract"""
_IN_SUPPLY = """SELECT contract FROM contracts WHERE contract IN ? AND end_date IS NULL
    AND NOT EXISTS (SELECT 1 FROM links
        WHERE links.contract = contracts.contract AND link LIKE 'pair:%')"""
_Overdue = tuple[dt.date, str, int, list[int]]  # Since when, who, the balance, and the bands.


def ageing(
    log: Log, market: Market, on: dt.date, *, limit: int | None, named: bool = True
) -> Ageing:
    overdue: list[_Overdue] = []
    deposits, credits, balance = [], [], 0
    for rows in batches(log.tx.query(_BALANCES, str(on)), 1000):
        balance += sum(int(row[1]) for row in rows)
        plain = {
            contract: int(owed) for contract, owed, _, is_plain in rows if is_plain and owed > 0
        }
        told = set()
        for contract, bills in plain_bills(log.tx, list(plain), on).items():
            if (unpaid := unpaid_of(bills, plain[contract])) is not None:
                overdue += _overdue(contract, plain[contract], unpaid, on)
                told.add(contract)
        for dossier in _worth_a_look(log, [row[:3] for row in rows if row[0] not in told], on):
            contract, account = dossier.contract, account_of(dossier, log.position, on=on)
            unpaid = [Unpaid(d.due_date, d.unpaid) for d in account.unpaid if d.due_date]
            overdue += _overdue(contract, account.balance, unpaid, on)
            since = account.held.since
            if since and (why := why_return_deposit(account, dossier, market, on)):
                deposits.append(
                    DepositToReturn(
                        contract=contract, deposit=account.deposit, since=since, reason=why
                    )
                )
            if account.credit and no_bill_to_come(dossier, market, on):
                credits.append((contract, account.credit, account.credit_since))

    listed = sorted(overdue)[:limit]
    contracts = [each[1] for each in listed] + [each[0] for each in credits]
    names = names_of(log.tx, contracts) if named else {}
    totals = [sum(bands[index] for *_, bands in overdue) for index in range(len(_BANDS))]
    return Ageing(
        date=on,
        total=Aged(**_aged(balance, totals)),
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
        credits_to_return=[
            CreditToReturn(contract=contract, name=names.get(contract), credit=yen, since=since)
            for contract, yen, since in credits
        ],
    )


def _overdue(contract: str, balance: int, unpaid: list[Unpaid], on: dt.date) -> Iterator[_Overdue]:
    """The contract, if any of what it has not paid is overdue."""
    if late := [each for each in unpaid if each.due_date < on]:
        bands = [0] * len(_BANDS)
        for due_date, yen in late:
            bands[bisect_left(_LAST_DAYS, (on - due_date).days)] += yen
        yield late[0].due_date, contract, balance, bands


def _aged(balance: int, bands: Sequence[int]) -> dict[str, int]:
    figures = {"balance": balance, "not_due": balance - sum(bands), "overdue": sum(bands)}
    return figures | dict(zip(_BANDS, bands, strict=True))


def _worth_a_look(
    log: Log, balances: Sequence[tuple[str, int, int]], on: dt.date
) -> Iterator[Dossier]:
    """Without those who plainly owe nothing late, or whose credit a coming bill will use."""
    wanted = {contract for contract, _, deposit in balances if deposit > 0}
    in_credit = [contract for contract, owed, _ in balances if owed < 0]
    wanted |= set(in_credit) - {row[0] for row in log.tx.query(_IN_SUPPLY, in_credit)}
    owing = [contract for contract, owed, _ in balances if owed > 0 and contract not in wanted]
    recent = recent_items(log.tx, owing, on - _NOT_YET_DUE, on)
    late = [contract for contract, items in recent if not items.nothing_overdue(on)]
    yield from accounts(log, late, log.position)
    for handful in batches(sorted(wanted), 100):  # These take the terms too.
        yield from without_meter_data(log, handful)
