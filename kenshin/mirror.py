"""Plain tables of bills, lines and payments in another database, kept by a library Projection."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from eventsourcing.persistence import IntegrityError, Tracking, TrackingRecorder
from eventsourcing.projection import Projection

from kenshin.errors import ConflictError
from kenshin.following import LedgerApplication, LedgerEvent
from kenshin.progress import Progress
from kenshin.results.checks import Mirrored
from kenshin.store.database import EVENTS, Database, Table, Transaction
from kenshin.store.store import connect
from tariffs.text import Text

BILLS = Table(
    "bills",
    {
        "bill": "integer",
        "position": "integer",
        "contract": "text",
        "month": "text",
        "revision": "integer",
        "corrects": "integer",
        "is_current": "integer",
        "date": "text",
        "due_date": "text",
        "plan": "text",
        "kwh": "integer",
        "total": "integer",
        "tax": "integer",
        "change": "integer",
    },
    key=("bill",),
    indexes=(("contract", "month"),),
)
LINES = Table(
    "lines",
    {
        "bill": "integer",
        "line": "integer",
        "kind": "text",
        "label": "text",
        "amount": "text",
        "sen": "integer",  # The amount in hundredths of a yen, which sums exactly.
        "clause": "text",
    },
    key=("bill", "line"),
)
PAYMENTS = Table(
    "payments",
    {
        "id": "text",
        "position": "integer",
        "contract": "text",
        "date": "text",
        "yen": "integer",
        "bill": "integer",
    },
    key=("id",),
    indexes=(("contract",),),
)
MIRRORED = Table(
    "kenshin_mirrored",
    {"application": "text", "position": "integer", "hash": "text"},
    key=("application",),
)
_TABLES = (BILLS, LINES, PAYMENTS, MIRRORED)
_BATCH = 2000


class MirrorView(TrackingRecorder):
    """The tables, and the position that they have reached. The two commit together."""

    tx: Transaction

    def __init__(self, database: Database) -> None:
        self._database = database
        with database.found() as tx:
            present = tx.columns().keys()
            taken = present & {EVENTS, *(table.name for table in _TABLES)}
            if taken and MIRRORED.name not in present:
                raise self.refusal(
                    f"already has a table {min(taken)}", f"すでにテーブル {min(taken)} があります"
                )
            for table in _TABLES:
                tx.create(table)

    def refusal(self, en: str, ja: str) -> ConflictError:
        name = self._database.name
        return ConflictError(
            Text(
                f"{name} {en}; mirror to a new file or an empty database.",
                f"{name} には{ja}。新しいファイルか空のデータベースを指定してください。",
            )
        )

    @contextmanager
    def batch(self) -> Iterator[None]:
        with self._database.write() as self.tx:
            yield

    def reached(self) -> tuple[int, str]:
        """The last event's position and hash."""
        with self._database.read() as tx:
            rows = tx.query(f"SELECT position, hash FROM {MIRRORED.name}")
        return rows[0] if rows else (0, "")

    def max_tracking_id(self, application_name: str) -> int | None:
        return self.reached()[0] or None

    def insert_tracking(self, tracking: Tracking, link: str = "") -> None:
        if tracking.notification_id <= (
            self.tx.value("SELECT position FROM kenshin_mirrored") or 0
        ):
            raise IntegrityError  # Another mirror has it already.
        self.tx.put(MIRRORED, [(tracking.application_name, tracking.notification_id, link)])


class Mirror(Projection[MirrorView]):
    topics = ("bill_issued", "payment", "payment.retracted")

    def process_event(self, event: LedgerEvent, tracking: Tracking) -> None:
        self.view.insert_tracking(tracking, event.hash)
        tx, data = self.view.tx, {**event.data, "position": event.position}
        if event.type == "bill_issued":
            _add_bill(tx, data)
        elif event.type == "payment":
            tx.put(PAYMENTS, [tuple(data[name] for name in PAYMENTS.columns)])
        else:
            sql = "DELETE FROM payments WHERE id = ? AND contract = ?"
            tx.execute(sql, data["id"], data["contract"])


def _add_bill(tx: Transaction, bill: dict[str, Any]) -> None:
    number, supply = bill["number"], bill["supply"] or {"plan": None, "kwh": 0}
    values = supply | bill | {"bill": number, "is_current": 1}
    if bill["corrects"]:
        tx.execute("UPDATE bills SET is_current = 0 WHERE bill = ?", bill["corrects"])
    tx.insert(BILLS, [tuple(values[name] for name in BILLS.columns)])
    rows = []
    for index, line in enumerate(bill["lines"], 1):
        sen = int(line["amount"].replace(".", ""))
        rows.append(
            (number, index, line["kind"], line["label"], line["amount"], sen, line["clause"])
        )
    tx.insert(LINES, rows)


def mirror(source: str, target: str, *, follow: bool, progress: Progress) -> Mirrored:
    """With `follow` it goes on until it is interrupted."""
    env = {"KENSHIN_DB": source, "KENSHIN_PERSONAL_DETAILS": "no"}
    with closing(LedgerApplication(env)) as ledger, closing(connect(target)) as database:
        view, log = MirrorView(database), ledger.notification_log
        position, link = view.reached()
        last: Iterator[Any] = map(ledger.mapper.to_domain_event, log.select(position, 1))
        if position and [each.hash for each in last] != [link]:
            raise view.refusal(
                "mirrors another ledger, or a later state of this one",
                "別の台帳か、この台帳のより新しい状態が写されています",
            )
        try:
            return _keep_up(ledger, Mirror(view), position, follow, progress)
        except IntegrityError:
            raise view.refusal(
                "is being kept by another mirror", "別のミラーが書き込んでいます"
            ) from None


def _keep_up(
    ledger: LedgerApplication, projection: Mirror, seen: int, follow: bool, progress: Progress
) -> Mirrored:
    """The library's runner would commit each event by itself, and could not stop at the end."""
    taken = 0
    with ledger.recorder.store.database.listen() as wait:
        while True:
            end = ledger.recorder.max_notification_id() or 0
            found = ledger.notification_log.select(seen + 1, _BATCH, end, projection.topics)
            if found:
                with projection.view.batch():
                    for each in found:
                        event: Any = ledger.mapper.to_domain_event(each)
                        projection.process_event(event, Tracking(ledger.name, each.id))
            seen, taken = found[-1].id if len(found) == _BATCH else end, taken + len(found)
            if found:
                progress("mirroring", seen, end)
            if seen == end:
                if not follow:
                    return Mirrored(position=end, events=taken)
                wait(0.2)
