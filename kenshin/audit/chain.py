"""Walking the hash chain to the last event."""

from dataclasses import dataclass, field

from domain.events import SEPARATOR
from domain.people import DetailsErased
from kenshin.progress import Progress
from kenshin.results.checks import Fault
from kenshin.store.chain import GENESIS, hash_in, is_erased, is_sealed
from kenshin.store.codec import BILL_ISSUED, PERSONAL_DETAILS
from kenshin.store.log import PAGE, Log
from tariffs.text import Text

NOT_IN_THIS_LOG = Fault(
    position=None,
    message=Text(
        "that head hash is not in this log: the log was cut short or rewritten",
        "指定のハッシュがログにありません。末尾の削除か全体の書換えの疑いがあります",
    ),
)


@dataclass
class Walk:
    """What was met on the way, from the log itself."""

    broken: Fault | None = None
    billed: set[str] = field(default_factory=set)  # Contracts.
    emptied: set[int] = field(default_factory=set)  # Personal details, by position.
    erasures: list[int] = field(default_factory=list)


def position_of_head(log: Log, head: str) -> int | None:
    """Looks from the end, where a head that was kept is likely to be."""
    wanted = head.strip().lower().encode("utf-8", "replace")
    if wanted == GENESIS:
        return 0
    for end in range(log.position, 0, -PAGE):
        for position, *_, state in log.rows_at(range(end - PAGE + 1, end + 1)):
            if hash_in(state) == wanted:
                return position
    return None


def walk(log: Log, progress: Progress, *, since: int = 0) -> Walk:
    """It stops at the first broken link: past that, nothing can be trusted."""
    met, previous, expected = Walk(), GENESIS, since or 1
    for rows in log.pages(after=since - 1 if since else -(2**63)):
        for position, stream, version, topic, state in rows:
            if position != expected:
                met.broken = _out_of_place(expected)
                return met
            if position > since:
                erasable = topic == PERSONAL_DETAILS
                if not is_sealed(
                    previous, (position, stream, version, topic), state, erasable=erasable
                ):
                    met.broken = _edited(position)
                    return met
                if topic == BILL_ISSUED:
                    met.billed.add(stream.partition(SEPARATOR)[0])
                elif erasable and is_erased(state):
                    met.emptied.add(position)
                elif topic == DetailsErased.topic:
                    met.erasures.append(position)
            previous, expected = hash_in(state), expected + 1
        progress("checking the chain", expected - 1, log.position)
    return met


def _out_of_place(position: int) -> Fault:
    message = Text(
        f"the event at position {position} is missing or out of place",
        f"位置 {position} のイベントがないか、順序が違います",
    )
    return Fault(position=position, message=message)


def _edited(position: int) -> Fault:
    message = Text(
        f"the hash chain breaks at position {position}: that event was edited, inserted or moved",
        f"位置 {position} でハッシュの連鎖が切れています。改変・挿入・入替えの疑いがあります",
    )
    return Fault(position=position, message=message)
