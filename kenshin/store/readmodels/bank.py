"""Registers of direct debits and of transfers, and of what became of each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from domain.bank import (
    TRANSFER_PAYMENT,
    DebitRequest,
    DebitRequestCancelled,
    DebitResult,
    Transfer,
    TransferDismissed,
)
from domain.events import Event, Retraction, fact_of
from domain.money import Payment
from domain.ways_to_pay import BilledTogether
from kenshin.batching import batches
from kenshin.store.database import Row, Table, Transaction
from kenshin.store.log import Log

DEBITS = Table(
    "debits",
    {
        "reference": "text",
        "request": "integer",
        "date": "text",
        "contract": "text",
        "yen": "integer",
        "repeated_yen": "integer",
        "bills": "text",  # Their numbers, parted by spaces.
        "account": "integer",
    },
    key=("reference",),
    indexes=(("contract",), ("request",)),
)
RESULTS = Table("debit_results", {"reference": "text", "code": "integer"}, key=("reference",))
CANCELLED = Table("debit_cancellations", {"request": "integer"}, key=("request",))
TRANSFERS = Table(
    "transfers",
    {
        "id": "text",
        "position": "integer",
        "date": "text",
        "yen": "integer",  # Negative on a cancellation.
        "cancels": "text",
    },
    key=("id",),
    indexes=(("date",), ("cancels",)),
)
ASSIGNED = Table("transfers_assigned", {"id": "text", "contract": "text"}, key=("id",))
DISMISSED = Table("transfers_dismissed", {"id": "text", "because": "text"}, key=("id",))
TOGETHER = Table(
    "billed_together", {"contract": "text", "lead": "text"}, key=("contract",), indexes=(("lead",),)
)
TABLES = (DEBITS, RESULTS, CANCELLED, TRANSFERS, ASSIGNED, DISMISSED, TOGETHER)

_BY_NAME = {table.name: table for table in TABLES}
_FOLLOWED = (
    Payment,
    DebitRequest,
    DebitRequestCancelled,
    DebitResult,
    Transfer,
    TransferDismissed,
    BilledTogether,
)
_TOPICS = {kind.topic + ending for kind in _FOLLOWED for ending in ("", ".retracted")}


def project(tx: Transaction, log: Log, events: Sequence[Event[object]]) -> None:
    latest: dict[str, dict[object, Row | None]] = defaultdict(dict)
    for event in events:
        if event.topic in _TOPICS:
            for table, row in _rows(event):
                latest[table.name][row[0]] = None if type(event.body) is Retraction else row
    for name, rows in latest.items():
        table = _BY_NAME[name]
        for keys in batches(rows, 10_000):
            tx.execute(f"DELETE FROM {name} WHERE {table.key[0]} IN ?", keys)
        tx.insert(table, list(filter(None, rows.values())))


def _rows(event: Event[object]) -> Iterator[tuple[Table, Row]]:
    """A retracted fact has only its key, which is all that its row is then needed for."""
    match fact := fact_of(event.body):
        case Payment() if fact.id.startswith(TRANSFER_PAYMENT):
            yield ASSIGNED, (fact.id.removeprefix(TRANSFER_PAYMENT), fact.contract)
        case DebitRequest():
            for reference, each in fact.by_reference().items():
                asked = each.yen, each.repeated_yen, " ".join(map(str, each.bills)), each.account
                yield DEBITS, (reference, fact.request, str(fact.date), each.contract, *asked)
        case DebitRequestCancelled():
            yield CANCELLED, (fact.request,)
        case DebitResult():
            yield RESULTS, (fact.debit, fact.result_code)
        case Transfer():
            yen = -fact.yen if fact.cancellation else fact.yen
            day = str(fact.booking_date)
            yield TRANSFERS, (fact.transfer, event.position, day, yen, fact.cancels)
        case TransferDismissed():
            yield DISMISSED, (fact.transfer, getattr(fact, "because", None))
        case BilledTogether():
            yield TOGETHER, (fact.contract, getattr(fact, "lead_contract", None))


def billed_together(tx: Transaction) -> dict[str, list[str]]:
    """By lead contract, all the contracts that are billed together: the lead first."""
    groups: dict[str, list[str]] = {}
    for contract, lead in tx.scan(TOGETHER):
        groups.setdefault(lead, [lead]).append(contract)
    return groups
