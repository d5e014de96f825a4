"""Walking the hash chain from the first event to the last."""

from domain.events import SEPARATOR
from kenshin.progress import Progress
from kenshin.results.checks import Fault
from kenshin.store.chain import GENESIS, hash_in, is_sealed
from kenshin.store.codec import BILL_ISSUED, PERSONAL_DETAILS
from kenshin.store.log import Log
from tariffs.text import Text


def broken_link(log: Log, head: str | None, billed: set[str], progress: Progress) -> Fault | None:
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
