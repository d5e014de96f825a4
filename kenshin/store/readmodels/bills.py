"""The register of issued bills: one row a revision, for finding it in the log."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from domain.bills import Bill
from domain.events import Event, of_type
from kenshin.store.database import Table, Transaction
from kenshin.store.log import Log
from projections.billed import Billed
from tariffs.dates import Month

BILLS = Table(
    "bills",
    {
        "number": "integer",
        "position": "integer",
        "contract": "text",
        "month": "text",
        "revision": "integer",
        "date": "text",
        "kwh": "integer",
        "total": "integer",
        "change": "integer",
        "days": "integer",  # Supplied.
    },
    key=("number",),
    indexes=(("month", "contract"),),  # Month first, so that a run adds to one end of it.
)
TABLES = (BILLS,)
_SAMPLE_SIZE = 2000


def project(tx: Transaction, log: Log, events: Sequence[Event[object]]) -> None:
    rows = []
    for event in of_type(events, Bill):
        bill = event.body
        figures = Billed.of(bill)
        rows.append(
            (
                bill.number,
                event.position,
                bill.contract,
                bill.month,
                bill.revision,
                bill.date.isoformat(),
                figures.kwh,
                bill.total,
                bill.change,
                figures.days,
            )
        )
    tx.insert(BILLS, rows)


def billed(
    tx: Transaction, contracts: list[str], months: list[Month], position: int
) -> Iterator[tuple[str, Month, Billed]]:
    """Each revision up to a position, oldest first, so that the last of a month is its current."""
    rows = tx.query(
        "SELECT contract, month, kwh, days, total FROM bills"
        " WHERE month IN ? AND contract IN ? AND position <= ? ORDER BY number",
        months,
        contracts,
        position,
    )
    return ((contract, month, Billed(kwh, days, yen)) for contract, month, kwh, days, yen in rows)


def sample(tx: Transaction, month: Month, position: int) -> dict[str, list[Billed]]:
    """Some of a month's first bills, by the plan that each contract now has."""
    rows = tx.query(
        "SELECT plan, kwh, days, total FROM (SELECT * FROM bills WHERE month = ? AND revision = 1"
        f" AND position <= ? ORDER BY contract LIMIT {_SAMPLE_SIZE}) AS issued"
        " JOIN contracts USING (contract)",
        month,
        position,
    )
    by_plan = defaultdict(list)
    for plan, *figures in rows:
        by_plan[plan].append(Billed(*figures))
    return by_plan
