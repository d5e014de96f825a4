"""The register of issued bills: one row a revision, for finding it in the log."""

from collections.abc import Sequence

from domain.bills import Bill
from domain.events import Event, of_type
from kenshin.store.database import Table, Transaction
from kenshin.store.log import Log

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
    },
    key=("number",),
    indexes=(("month", "contract"),),  # Month first, so that a run adds to one end of it.
)
TABLES = (BILLS,)


def project(tx: Transaction, log: Log, events: Sequence[Event[object]]) -> None:
    rows = []
    for event in of_type(events, Bill):
        bill = event.body
        kwh = bill.supply.kwh if bill.supply else 0
        rows.append(
            (
                bill.number,
                event.position,
                bill.contract,
                bill.month,
                bill.revision,
                bill.date.isoformat(),
                kwh,
                bill.total,
                bill.change,
            )
        )
    tx.insert(BILLS, rows)
