"""Checking a ledger against its own log, and rebuilding or copying it from that."""

from collections.abc import Iterator
from itertools import groupby, zip_longest

from domain.bills import Bill
from domain.events import SEPARATOR
from domain.market import Market
from kenshin import readmodels
from kenshin.dossiers import dossiers
from kenshin.errors import ConflictError, StoreError
from kenshin.progress import Progress
from kenshin.results.runs import Fault, Head, Verification
from kenshin.running.shards import SHARD_SIZE
from kenshin.running.workers import Workers
from kenshin.store.chain import GENESIS, hash_in, is_sealed
from kenshin.store.codec import BILL_ISSUED, PERSONAL_DETAILS, UnreadableEventError, decode
from kenshin.store.database import Transaction, batches
from kenshin.store.log import Log, shelf
from kenshin.store.store import KEPT_TABLES, Store, empty_store
from projections.issuing import settle
from tariffs import rating
from tariffs.text import Text

MOST_FAULTS = 100


def verify(store: Store, *, head: str | None, workers: Workers, progress: Progress) -> Verification:
    faults: list[Fault] = []
    differences: list[Fault] = []
    checked = 0
    with store.read() as log:
        billed: set[str] = set()
        # Past a broken link nothing can be trusted, so there is nothing more to compare.
        if broken := _check_chain(log, head, billed, progress) or _dropped_table(store):
            faults.append(broken)
        elif unreadable := _compare_or_fail(log, faults, progress):
            faults.append(unreadable)
        else:
            shards = batches(sorted(billed), SHARD_SIZE)
            for done, found in enumerate(
                workers.map(store, len(billed), check_bills, shards, log.position), 1
            ):
                checked += found[0]
                faults += found[1][: MOST_FAULTS - len(faults)] if len(faults) < MOST_FAULTS else []
                differences += found[2]
                progress("recalculating", min(done * SHARD_SIZE, len(billed)), len(billed))
        return Verification(
            ok=not faults,
            position=log.position,
            head=log.head.decode("ascii", "replace"),
            bills=checked,
            first_bad_position=min((f.position for f in faults if f.position), default=None),
            faults=faults,
            differences=differences,
        )


def _check_chain(log: Log, head: str | None, billed: set[str], progress: Progress) -> Fault | None:
    """Also gathers the contracts that have bills, from the log itself."""
    wanted = head.strip().lower().encode("utf-8", "replace") if head is not None else GENESIS
    previous, expected, seen = GENESIS, 1, wanted == GENESIS
    for rows in log.pages(after=-(2**63)):
        for position, stream, version, topic, state in rows:
            place = position, stream, version, topic
            if position != expected:
                return Fault(
                    position=expected,
                    message=Text(
                        f"the event at position {expected} is missing or out of place",
                        f"位置 {expected} のイベントがないか、順序が違います",
                    ),
                )
            if not is_sealed(previous, place, state, erasable=topic == PERSONAL_DETAILS):
                return Fault(
                    position=position,
                    message=Text(
                        f"the hash chain breaks at position {position}: that event was edited, inserted or moved",
                        f"位置 {position} でハッシュの連鎖が切れています。改変・挿入・入替えの疑いがあります",
                    ),
                )
            previous, expected = hash_in(state), expected + 1
            seen = seen or previous == wanted
            if topic == BILL_ISSUED:
                billed.add(stream.partition(SEPARATOR)[0])
        progress("checking the chain", expected - 1, log.position)
    if seen:
        return None
    return Fault(
        position=None,
        message=Text(
            "that head hash is not in this log: the log was cut short or rewritten",
            "指定のハッシュがログにありません。末尾の削除か全体の書換えの疑いがあります",
        ),
    )


def _substance(bill: Bill) -> object:
    """Not its wording, nor its due date: a later release may know of another holiday."""
    supply = bill.supply and (bill.supply.period, bill.supply.kwh)
    amounts = [(line.kind, line.amount) for line in bill.lines]
    return bill.month, bill.revision, supply, amounts, bill.total, bill.tax, bill.change


def check_bills(
    store: Store, contracts: list[str], position: int
) -> tuple[int, list[Fault], list[Fault]]:
    """Settles each contract again as each run saw it. Returns a count, faults and differences."""
    checked, faults, differences = 0, list[Fault](), list[Fault]()
    with store.read() as log:
        market = Market(log.read([shelf("", "market")], position), position)
        found = dossiers(log, contracts, position)
    for dossier in found:
        runs = groupby(dossier.issued(position), lambda e: (e.body.rated_at, e.body.date))
        for (rated_at, run_date), events in runs:
            due = [_substance(b) for b in settle(dossier, market.as_of(rated_at), run_date).bills]
            for event in events:
                bill, checked = event.body, checked + 1
                if _substance(bill) in due:
                    continue
                older = bill.calculation != rating.CALCULATION_VERSION
                which = f"{bill.number} ({bill.contract} {bill.month or ''})"
                message = Text(
                    f"bill {which}, of calculation {bill.calculation}, differs from what"
                    f" calculation {rating.CALCULATION_VERSION} gives at position {rated_at}",
                    f"請求書 {which} は、位置 {rated_at} の記録から再計算した結果と異なります",
                )
                (differences if older else faults).append(
                    Fault(position=event.position, message=message)
                )
    return checked, faults, differences


def _dropped_table(store: Store) -> Fault | None:
    dropped = {table.name for table in readmodels.TABLES} - store.database.table_names()
    if not dropped:
        return None
    names = ", ".join(sorted(dropped))
    message = Text(
        f"read models are missing ({names}); `kenshin rebuild` makes them again",
        f"読取りモデルがありません（{names}）。kenshin rebuild で再構築してください",
    )
    return Fault(position=None, message=message)


def _compare_or_fail(log: Log, faults: list[Fault], progress: Progress) -> Fault | None:
    """Adds the read models' faults. Returns the event, if any, that is chained but unreadable."""
    try:
        faults += _compare_read_models(log, progress)
    except UnreadableEventError as error:
        message = Text(
            f"the event at position {error.position} cannot be read: it was forged, or written"
            " by a newer Kenshin",
            f"位置 {error.position} のイベントを読めません。改変か、より新しい Kenshin の記録です",
        )
        return Fault(position=error.position, message=message)
    return None


def _compare_read_models(log: Log, progress: Progress) -> Iterator[Fault]:
    with empty_store() as scratch, scratch.rehearse() as fresh:
        _project_all(fresh.tx, log, "projecting", progress)
        for table in readmodels.TABLES:
            columns = list(table.columns)
            for live, built in zip_longest(log.tx.scan(table), fresh.tx.scan(table)):
                if live != built:
                    row = built or live
                    key = ", ".join(str(row[columns.index(name)]) for name in table.key)
                    position = row[columns.index("position")] if "position" in columns else None
                    yield Fault(
                        position=position if isinstance(position, int) else None,
                        message=Text(
                            f"the read model {table.name} differs from the log at ({key});"
                            " unless the log was cut short, `kenshin rebuild` repairs it",
                            f"読取りモデル {table.name} がログと異なります（{key}）",
                        ),
                    )
                    break


def _project_all(tx: Transaction, log: Log, step: str, progress: Progress) -> None:
    for rows in log.pages():
        readmodels.project(tx, log, list(map(decode, rows)))
        progress(step, rows[-1][0], log.position)


def rebuild(store: Store, progress: Progress) -> Head:
    """In one transaction: if it is interrupted, the old read models are still there."""
    with store.write() as log:
        for table in readmodels.TABLES:
            log.tx.reset(table)
        _project_all(log.tx, log, "rebuilding", progress)
        return Head(position=log.position, head=log.head.decode("ascii", "replace"))


def copy(source: Store, target: Store, progress: Progress) -> Head:
    """A snapshot, byte for byte, while the source stays in use."""
    with source.read() as log:
        target.create()
        name = target.database.name
        with target.write() as new:
            if new.position:
                raise ConflictError(
                    Text(
                        f"{name} already holds a ledger; copy to a new file or an empty database.",
                        f"{name} にはすでに台帳があります。新しい場所を指定してください。",
                    )
                )
            if broken := _check_chain(log, None, set(), progress):
                raise StoreError(broken.message)
            for rows in log.pages():
                new.tx.append_events(rows)
                progress("copying", rows[-1][0], log.position)
            copied = Log(new.tx)
            _project_all(new.tx, copied, "projecting", progress)
            for table in KEPT_TABLES:
                for batch in batches(log.tx.scan(table), 10_000):
                    new.tx.insert(table, batch, on_conflict="DO NOTHING")
            return Head(position=copied.position, head=copied.head.decode())
