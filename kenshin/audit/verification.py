"""verify: the chain first, then the read models and the bills."""

from kenshin.audit.bills import check_shard
from kenshin.audit.chain import broken_link
from kenshin.audit.read_models import cut_short, differing_tables, dropped_table
from kenshin.batching import batches
from kenshin.billing.shards import HANDFUL
from kenshin.progress import Progress
from kenshin.results.checks import Fault, Verification
from kenshin.store.codec import UnreadableEventError
from kenshin.store.store import Store
from kenshin.workers import Workers
from tariffs.text import Text

MOST_FAULTS = 100


def verify(store: Store, *, head: str | None, workers: Workers, progress: Progress) -> Verification:
    with store.read() as log:
        result = Verification(position=log.position, head=log.head.decode("ascii", "replace"))
        billed: set[str] = set()
        # Past a broken link nothing can be trusted, so there is nothing more to compare.
        if (
            broken := broken_link(log, head, billed, progress)
            or dropped_table(store)
            or cut_short(log)
        ):
            result.faults.append(broken)
            return result
        try:
            result.faults += differing_tables(log, progress)
        except UnreadableEventError as error:
            message = Text(
                f"the event at position {error.position} cannot be read: it was forged, or written"
                " by a newer Kenshin",
                f"位置 {error.position} のイベントを読めません。改変か、より新しい Kenshin の記録です",
            )
            result.faults.append(Fault(position=error.position, message=message))
            return result
    shards = batches(sorted(billed), HANDFUL)
    for done, checked in enumerate(
        workers.map(store, len(billed), check_shard, shards, result.position), 1
    ):
        result.bills += checked.bills
        result.differences += checked.differences
        result.faults = sorted(result.faults + checked.faults, key=_earliest)[:MOST_FAULTS]
        progress("recalculating", min(done * HANDFUL, len(billed)), len(billed))
    return result


def _earliest(fault: Fault) -> tuple[bool, int]:
    return fault.position is None, fault.position or 0
