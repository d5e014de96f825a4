"""Where a ledger stands, and finding a contract in it."""

from datetime import date

from domain.market import Market
from kenshin.results.contracts import ContractView, MonthTotals
from kenshin.results.runs import (
    AwaitedReading,
    HeldContract,
    Status,
    held_contracts,
    missing_indices,
)
from kenshin.store.format import FORMAT_VERSION
from kenshin.store.log import Log
from kenshin.store.open_requests import asking_too_much, overtaken_by_corrections
from kenshin.store.readmodels.contracts import CONTRACTS, SEARCH_MATCHES, containing
from kenshin.store.readmodels.markers import marker
from kenshin.store.readmodels.progress import holds
from tariffs.dates import Month

_FIELDS = [name for name in CONTRACTS.columns if name != "search"]
# As of the last run that saw it, and with no meter data since.
_OVERDUE = """FROM bookmarks WHERE awaited_date < ? AND NOT EXISTS (
    SELECT 1 FROM pending WHERE pending.contract = bookmarks.contract
    AND last_metered >= coalesce(billed_to, '0'))"""


def status(log: Log, market: Market, today: date) -> Status:
    tx, held = log.tx, holds(log.tx)
    awaited = tx.query(
        f"SELECT awaited_date, contract {_OVERDUE} ORDER BY 1, 2 LIMIT 1000", str(today)
    )
    return Status(
        position=log.position,
        head=log.head.decode("ascii", "replace"),
        format=FORMAT_VERSION,
        contracts=tx.value("SELECT count(*) FROM contracts"),
        bills=marker(tx, "bill"),
        latest_month=tx.value("SELECT max(month) FROM bills"),
        pending=tx.value("SELECT count(*) FROM pending WHERE wake_date <= ?", str(today)),
        corrections_waiting=tx.value(
            "SELECT count(*) FROM pending JOIN bookmarks USING (contract) WHERE since < billed_to"
        ),
        held=held_contracts(held),
        missing=missing_indices(held),
        warnings=asking_too_much(tx) + overtaken_by_corrections(log, market, today),
        overdue_readings=tx.value(f"SELECT count(*) {_OVERDUE}", str(today)) if awaited else 0,
        awaited=[AwaitedReading(contract=contract, due_date=due) for due, contract in awaited],
    )


def month_totals(log: Log, month: Month) -> MonthTotals:
    """A revision's change makes up the total; its kWh counts until the next revision's does."""
    bills, revisions, total = log.tx.query(
        "SELECT count(DISTINCT contract), count(*), sum(change) FROM bills WHERE month = ?", month
    )[0]
    kwh = log.tx.value(
        "SELECT sum(kwh) FROM bills AS own WHERE month = ? AND NOT EXISTS (SELECT 1 FROM bills"
        " WHERE month = own.month AND contract = own.contract AND revision > own.revision)",
        month,
    )
    return MonthTotals(
        month=month, bills=bills, revisions=revisions - bills, kwh=kwh or 0, total=total or 0
    )


def _contracts(log: Log, where: str, *parameters: object) -> list[ContractView]:
    rows = log.tx.query(f"SELECT {', '.join(_FIELDS)} FROM contracts WHERE {where}", *parameters)
    return [ContractView(**dict(zip(_FIELDS, row, strict=True))) for row in rows]


def search(log: Log, words: str, *, after: str, limit: int) -> list[ContractView]:
    """By any part of the contract, supply point, customer number, name or kana."""
    where = f"contract > ? AND {SEARCH_MATCHES} ORDER BY contract LIMIT ?"
    return _contracts(log, where, after, containing(words), limit)


def contract(log: Log, contract: str) -> ContractView | None:
    return next(iter(_contracts(log, "contract = ?", contract)), None)


def hold(log: Log, contract: str) -> HeldContract | None:
    return next(iter(held_contracts(holds(log.tx, contract))), None)
