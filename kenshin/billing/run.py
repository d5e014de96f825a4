"""The writer's side of a run. Each shard commits whole, so a killed run is finished by the next."""

from collections.abc import Iterator
from datetime import date

from domain.bills import Bill
from domain.events import Event, Stamp, stream_name
from domain.runs import CalculationAdopted
from kenshin.arguments import today
from kenshin.billing.reviewing import Findings
from kenshin.billing.shards import SHARD_SIZE, Order, Rated, rate_shard
from kenshin.errors import ConflictError
from kenshin.progress import Progress
from kenshin.results.review import flag_views
from kenshin.results.runs import RunResult, held_contracts, missing_indices
from kenshin.store import readmodels
from kenshin.store.bill_codec import Pack, placed, read_placed, read_wording
from kenshin.store.bookmark_codec import read_caught_up
from kenshin.store.codec import BILL_ISSUED, topic_of
from kenshin.store.log import Log
from kenshin.store.open_requests import asking_too_much
from kenshin.store.readmodels.markers import marker
from kenshin.store.readmodels.progress import holds
from kenshin.store.store import Store
from kenshin.workers import Workers
from projections.warnings import dated_far_ahead
from tariffs import rating
from tariffs.text import Text

SMALLEST_SHARD = 400


def run(
    store: Store,
    run_date: date,
    *,
    actor: str,
    workers: Workers,
    previewed_at: int | None,
    hold_flagged: bool = False,
    progress: Progress,
) -> RunResult:
    store.require()
    with store.database.run_lock():
        with store.write() as log:
            if previewed_at not in (None, log.position):
                raise ConflictError(
                    Text(
                        "The ledger has changed since that preview; preview the run again.",
                        "プレビューの後に台帳が更新されました。もう一度確認してください。",
                    )
                )
            _adopt_calculation(log, actor)
            order, last_run = Order(log.position, run_date, hold_flagged), marker(log.tx, "run")
            total = count_pending(log, run_date)
        issued = corrected = done = 0
        warnings = dict.fromkeys(dated_far_ahead(run_date, today()))
        shards, findings = pending_shards(store, run_date), Findings.none()
        for rated in workers.map(store, total, rate_shard, shards, order):
            with store.write() as log:
                if marker(log.tx, "run") != last_run:  # The lock was lost with its connection.
                    raise ConflictError(
                        Text("Another run took over; run again.", "別の請求処理が実行されました。")
                    )
                bills = _commit(log, rated, actor)
                last_run = log.position
            revisions = sum(bill.revision > 1 for bill in bills)
            issued, corrected = issued + len(bills) - revisions, corrected + revisions
            warnings |= dict.fromkeys(rated.warnings)
            findings.add(rated.findings)
            done += rated.contracts
            progress("billing", done, total)
        with store.read() as log:
            held = holds(log.tx)
            return RunResult(
                date=run_date,
                issued=issued,
                corrected=corrected,
                held=held_contracts(held),
                missing=missing_indices(held),
                warnings=[*warnings, *asking_too_much(log.tx)],
                flags=flag_views(findings.flags),
                accepted=flag_views(findings.accepted),
                position=log.position,
            )


def count_pending(log: Log, run_date: date) -> int:
    return int(log.tx.value("SELECT count(*) FROM pending WHERE wake_date <= ?", str(run_date)))


def pending_shards(store: Store, run_date: date, *, everyone: bool = False) -> Iterator[list[str]]:
    """In the order of the contracts, which is what fixes the bills' numbers.

    The last are smaller, so that no worker is left with a long one while the others stand idle.
    """
    sql = "SELECT contract FROM pending WHERE contract > ? AND wake_date <= ?"
    if everyone:
        sql += " UNION SELECT contract FROM bookmarks WHERE contract > ?"
    last = ""
    with store.read() as log:
        left = count_pending(log, run_date)
    while True:
        size = SHARD_SIZE if everyone else min(SHARD_SIZE, max(left // 4, SMALLEST_SHARD))
        with store.read() as log:
            parameters = (last, str(run_date), last) if everyone else (last, str(run_date))
            rows = log.tx.query(f"{sql} ORDER BY contract LIMIT {size}", *parameters)
        if not rows:
            return
        yield [contract for (contract,) in rows]
        last, left = rows[-1][0], left - len(rows)


def is_new_calculation(log: Log) -> bool:
    adopted = marker(log.tx, "calculation")
    if adopted > rating.CALCULATION_VERSION:
        raise ConflictError(
            Text(
                f"This ledger is billed by calculation {adopted}, and this Kenshin has"
                f" {rating.CALCULATION_VERSION}; upgrade Kenshin.",
                "この台帳はより新しい計算規則で請求されています。Kenshin を更新してください。",
            )
        )
    return adopted < rating.CALCULATION_VERSION


def _adopt_calculation(log: Log, actor: str) -> None:
    if is_new_calculation(log):
        changed = rating.changed_since(marker(log.tx, "calculation"))
        adopted = CalculationAdopted(rating.CALCULATION_VERSION, changed)
        _record(log, adopted, Stamp(at=log.now(), by=actor))


def _record(log: Log, body: object, stamp: Stamp, data: bytes | None = None) -> int:
    """Appends one of the run's own events, and returns its position."""
    topic = topic_of(body)
    stream = stream_name("", "run", topic)
    event = Event(log.position + 1, stream, log.next_version(stream), topic, body, stamp)
    readmodels.record(log, [event], [data] if data else None)
    return event.position


def _commit(log: Log, rated: Rated, actor: str) -> list[Bill]:
    stamp = Stamp(at=log.now(), by=actor)
    bills = [bill for pack in rated.bills for bill in _issue(log, pack, stamp)]
    _record(log, read_caught_up(rated.caught_up), stamp, rated.caught_up)
    return bills


def _issue(log: Log, pack: Pack, stamp: Stamp) -> list[Bill]:
    """Numbers the bills and records them, after their wording."""
    wording = read_wording(pack.wording) if pack.wording else None
    wording_at = _record(log, wording, stamp, pack.wording) if wording else 0
    numbered = enumerate(pack.bills, marker(log.tx, "bill") + 1)
    data = [placed(bill, number, wording_at) for number, bill in numbered]
    bills = read_placed(data, wording)
    # The revision is the stream's version, so the table's own key refuses a month billed twice.
    events: list[Event[object]] = [
        Event(
            at,
            stream_name(bill.contract, "bill", bill.key),
            bill.revision,
            BILL_ISSUED,
            bill,
            stamp,
        )
        for at, bill in enumerate(bills, log.position + 1)
    ]
    readmodels.record(log, events, data)
    return bills
