"""Registers of what is asked of banks and agents, of their reports, of payers and of notices."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from domain.arrears import NoticeSent
from domain.bank import (
    DebitRequest,
    DebitRequestCancelled,
    DebitResult,
    RefundRequest,
    Transfer,
    TransferDismissed,
    transfer_of,
)
from domain.events import Event, Retraction, fact_of
from domain.money import Payment
from domain.stores import StoreReport
from domain.ways_to_pay import BilledTogether, PayerRemembered, VirtualAccount
from kenshin.batching import batches
from kenshin.store.database import Row, Table, Transaction
from kenshin.store.log import Log

DEBITS = Table(
    "debits",
    {
        "reference": "text",
        "request": "integer",
        "date": "text",
        "method": "text",
        "record": "text",  # What the file calls it. Contracts billed together share one.
        "contract": "text",
        "yen": "integer",
        "repeated_yen": "integer",
        "bills": "text",  # Their numbers, parted by spaces.
        "account": "integer",
        "asked_at": "integer",  # The log position of its request,
        "closed_at": "integer",  # and of its first answer or its cancellation: 0 while it is open.
    },
    key=("reference",),
    indexes=(("contract",), ("request",), ("record",), ("closed_at",)),
)
RESULTS = Table(
    "debit_results",
    {"reference": "text", "code": "integer", "agent_code": "text"},
    key=("reference",),
)
CANCELLED = Table("debit_cancellations", {"request": "integer"}, key=("request",))
REFUNDS = Table("refund_requests", {"request": "integer", "position": "integer"}, key=("request",))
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
ASSIGNED = Table(
    "transfers_assigned",
    {"payment": "text", "id": "text", "contract": "text", "yen": "integer"},
    key=("payment",),
    indexes=(("id",),),
)
DISMISSED = Table("transfers_dismissed", {"id": "text", "because": "text"}, key=("id",))
STORE_REPORTS = Table(
    "store_reports",
    {
        "position": "integer",
        "id": "text",  # Of the payment at the till.
        "kind": "text",
        "date": "text",
        "yen": "integer",
        "contract": "text",
        "bill": "integer",
    },
    key=("position",),
    indexes=(("id",), ("contract",)),
)
TOGETHER = Table(  # Every version, since an invoice reads the same later. A retraction has no lead.
    "billed_together", {"position": "integer", "contract": "text", "lead": "text"}, ("position",)
)
VIRTUAL = Table(
    "virtual_accounts",
    {"contract": "text", "number": "text", "branch": "text"},
    key=("contract",),
    indexes=(("number",),),
)
# The names stay in the log, where they can be erased.
REMEMBERED = Table(
    "payers_remembered", {"stream": "text", "transfer": "text", "position": "integer"}, ("stream",)
)
NOTICES = Table(
    "notices",
    {"stream": "text", "contract": "text", "date": "text", "position": "integer"},
    key=("stream",),
    indexes=(("contract",), ("date",)),
)
TABLES = (
    *(DEBITS, RESULTS, CANCELLED, REFUNDS),
    *(TRANSFERS, ASSIGNED, DISMISSED, STORE_REPORTS),
    *(TOGETHER, VIRTUAL, REMEMBERED, NOTICES),
)

_BY_NAME = {table.name: table for table in TABLES}
_FOLLOWED = (
    *(DebitRequest, DebitRequestCancelled, DebitResult, RefundRequest),
    *(Payment, Transfer, TransferDismissed, StoreReport),
    *(BilledTogether, VirtualAccount, PayerRemembered, NoticeSent),
)
_TOPICS = {kind.topic + ending for kind in _FOLLOWED for ending in ("", ".retracted")}


def project(tx: Transaction, log: Log, events: Sequence[Event[object]]) -> None:
    events = [event for event in events if event.topic in _TOPICS]
    latest: dict[str, dict[object, Row | None]] = defaultdict(dict)
    for event in events:
        for table, row in _rows(event):
            gone = type(event.body) is Retraction and table is not TOGETHER
            latest[table.name][row[0]] = None if gone else row
    for name, rows in latest.items():
        table = _BY_NAME[name]
        for keys in batches(rows, 10_000):
            tx.execute(f"DELETE FROM {name} WHERE {table.key[0]} IN ?", keys)
        tx.insert(table, list(filter(None, rows.values())))
    _close_debits(tx, events)


def _rows(event: Event[object]) -> Iterator[tuple[Table, Row]]:
    """A retracted fact has only its key, which is all that its row is then needed for."""
    fact = fact_of(event.body)
    given = vars(fact).get
    match fact:
        case Payment() if transfer := transfer_of(fact):
            yield ASSIGNED, (fact.id, transfer, fact.contract, given("yen"))
        case DebitRequest():
            yield from ((DEBITS, row) for row in _debit_rows(fact, event.position))
        case DebitRequestCancelled():
            yield CANCELLED, (fact.request,)
        case DebitResult():
            yield RESULTS, (fact.debit, fact.result_code, fact.agent_code)
        case RefundRequest():
            yield REFUNDS, (fact.request, event.position)
        case Transfer():
            yen = -fact.yen if fact.cancellation else fact.yen
            day = str(fact.booking_date)
            yield TRANSFERS, (fact.transfer, event.position, day, yen, fact.cancels)
        case TransferDismissed():
            yield DISMISSED, (fact.transfer, given("because"))
        case StoreReport():
            paid = fact.paid, fact.kind, str(fact.date), fact.slip.yen
            yield STORE_REPORTS, (event.position, *paid, fact.contract, fact.bill)
        case BilledTogether():
            yield TOGETHER, (event.position, fact.contract, given("lead_contract"))
        case VirtualAccount():
            yield VIRTUAL, (fact.contract, given("virtual_number"), given("branch_code"))
        case PayerRemembered():
            yield REMEMBERED, (event.stream, fact.transfer, event.position)
        case NoticeSent():
            yield NOTICES, (event.stream, fact.contract, str(fact.date), event.position)


def _debit_rows(request: DebitRequest, position: int) -> Iterator[Row]:
    whole = request.request, str(request.date), request.method
    for record, debits in request.records().items():
        for reference, each in debits.items():
            asked = each.yen, each.repeated_yen, " ".join(map(str, each.bills)), each.account
            yield reference, *whole, record, each.contract, *asked, position, 0


def _close_debits(tx: Transaction, events: Sequence[Event[object]]) -> None:
    closing: dict[str, int] = {}
    for event in events:
        if type(event.body) is DebitResult:
            closing.setdefault(event.body.debit, event.position)
        elif type(event.body) is DebitRequestCancelled:
            sql = "SELECT reference FROM debits WHERE request = ?"
            for (reference,) in tx.query(sql, event.body.request):
                closing.setdefault(reference, event.position)
    for references in batches(closing, 10_000):
        rows = tx.query("SELECT * FROM debits WHERE reference IN ?", references)
        tx.put(DEBITS, [(*row[:-1], closing[row[0]]) for row in rows if not row[-1]])


def billed_together(tx: Transaction, position: int | None = None) -> dict[str, list[str]]:
    """By lead contract, all the contracts that are billed together: the lead first."""
    rows = (row for row in tx.scan(TOGETHER) if position is None or row[0] <= position)
    groups: dict[str, list[str]] = {}
    for contract, lead in sorted({contract: lead for _, contract, lead in rows}.items()):
        if lead:
            groups.setdefault(lead, [lead]).append(contract)
    return groups


def leads(groups: dict[str, list[str]]) -> dict[str, str]:
    """By contract, the lead of its group."""
    return {contract: lead for lead, group in groups.items() for contract in group}
