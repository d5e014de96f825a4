"""What-if facts: imported, by the usual rules, into a throwaway copy of one contract's history."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from domain.market import Market
from kenshin.errors import NotFoundError
from kenshin.formats.entries import Findings
from kenshin.importing.arrivals import Arrivals
from kenshin.importing.intake import Import
from kenshin.progress import silent
from kenshin.store.codec import wordings_named
from kenshin.store.dossiers import find_contract
from kenshin.store.log import Log, shelf, under
from kenshin.store.readmodels import contracts as directory
from kenshin.store.readmodels import keys, markers
from kenshin.store.store import empty_store

REASON = "試算"  # A what-if needs no reason of its own.


@contextmanager
def supposing(
    log: Log, position: int, contracts: list[str], incoming: Arrivals, findings: Findings
) -> Iterator[tuple[Log, Market]]:
    """These contracts and the market as of a position, had the facts been recorded next."""
    named = set()
    for name in {*contracts, *(each.fact.owner for each in incoming)}:
        with suppress(NotFoundError):  # The what-if may start it, or else will be refused.
            named.add(find_contract(log, name))
    named |= {other for group in keys.groups(log.tx, named).values() for other in group}
    ranges = [shelf("", "market"), shelf("", "office"), *map(under, sorted(named))]
    rows = log.tx.events_between(ranges, position)
    rows = sorted(rows + log.rows_at(wordings_named(rows)))
    for each in incoming:
        each.reason = REASON  # So that it may also restore a superseded fact.
    with empty_store() as store, store.rehearse() as empty:
        empty.tx.append_events(rows)
        copied = Log(empty.tx)
        events = copied.decoded(rows)
        for model in (keys, directory, markers) if events else ():
            model.project(copied.tx, copied, events)
        copied.position = position  # The what-if's events follow all that was known.
        Import(store, copied, findings, actor=REASON).record(incoming, reason=None, progress=silent)
        yield copied, store.market(copied)
