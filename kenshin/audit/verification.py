"""verify: the chain first, then the read models and the bills."""

from collections.abc import Iterator

from domain.events import of_type
from domain.people import DetailsErased
from kenshin.audit.bills import check_shard
from kenshin.audit.chain import NOT_IN_THIS_LOG, Walk, position_of_head, walk
from kenshin.audit.read_models import cut_short, differing_tables, dropped_table
from kenshin.batching import batches
from kenshin.billing.shards import HANDFUL
from kenshin.progress import Progress
from kenshin.results.checks import Fault, Head, Verification
from kenshin.store.codec import UnreadableEventError
from kenshin.store.log import Log
from kenshin.store.store import Store
from kenshin.workers import Workers
from tariffs.text import Text

MOST_FAULTS = 100


def verify(
    store: Store, *, head: str | None, since: str | None, workers: Workers, progress: Progress
) -> Verification:
    store.require_any_format()
    with store.database.read() as tx:  # Before any upgrade, which a forged event would stop.
        log = Log(tx)
        result = Verification(**dict(Head.of(log.position, log.head)))
        start = 0 if since is None else position_of_head(log, since)
        met = walk(log, progress, since=start or 0) if start is not None else Walk()
        is_lost = start is None or (head is not None and position_of_head(log, head) is None)
    if broken := met.broken or (NOT_IN_THIS_LOG if is_lost else None):
        result.faults.append(broken)
        return result
    result.since = start or 0
    try:
        with store.read() as log:
            if broken := dropped_table(store) or cut_short(log):
                result.faults.append(broken)
                return result
            result.faults += _unrecorded_erasures(log, met)
            if not result.since:  # They can only be compared with a projection of the whole log.
                result.faults += differing_tables(log, progress)
        _recalculate(store, sorted(met.billed), result, workers, progress)
    except UnreadableEventError as error:
        message = Text(
            f"the event at position {error.position} cannot be read: it was forged, or written"
            " by a newer Kenshin",
            f"位置 {error.position} のイベントを読めません。改変か、より新しい Kenshin の記録です",
        )
        result.faults.append(Fault(position=error.position, message=message))
    return result


def _unrecorded_erasures(log: Log, met: Walk) -> Iterator[Fault]:
    erasures = of_type(log.at(met.erasures), DetailsErased)
    recorded = {position for event in erasures for position in event.body.positions}
    for position in sorted(met.emptied - recorded)[:MOST_FAULTS]:
        message = Text(
            f"the personal details at position {position} were emptied, and no erasure is recorded",
            f"位置 {position} のお客さま情報が、消去の記録なしに空になっています",
        )
        yield Fault(position=position, message=message)


def _recalculate(
    store: Store, billed: list[str], result: Verification, workers: Workers, progress: Progress
) -> None:
    shards, span = batches(billed, HANDFUL), (result.since, result.position)
    for done, checked in enumerate(workers.map(store, len(billed), check_shard, shards, *span), 1):
        result.bills += checked.bills
        result.differences += checked.differences
        result.faults = sorted(result.faults + checked.faults, key=_earliest)[:MOST_FAULTS]
        progress("recalculating", min(done * HANDFUL, len(billed)), len(billed))


def _earliest(fault: Fault) -> tuple[bool, int]:
    return fault.position is None, fault.position or 0
