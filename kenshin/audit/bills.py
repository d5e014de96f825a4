"""Recalculating issued bills from the facts that each was rated on."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from domain.bills import Bill
from domain.dossier import Dossier
from domain.events import Event
from domain.market import Market
from domain.runs import Bookmark
from kenshin.results.checks import Fault
from kenshin.store.dossiers import dossiers
from kenshin.store.resuming import Resumption
from kenshin.store.store import Store
from projections.catching_up import catch_up, resume
from tariffs import rating
from tariffs.text import Text


class Checked(NamedTuple):
    bills: int
    faults: list[Fault]
    differences: list[Fault]  # On bills of an older calculation.


def check_shard(store: Store, contracts: list[str], position: int) -> Checked:
    with store.read() as log:
        market = store.market(log, position)
        found = dossiers(log, contracts, position)
    count, faults, differences = 0, list[Fault](), list[Fault]()
    for dossier in found:
        issued = dossier.issued(position)
        count += len(issued)
        for event in _unexplained(dossier, issued, market):
            older = event.body.calculation != rating.CALCULATION_VERSION
            (differences if older else faults).append(_fault(event))
    return Checked(count, faults, differences)


def _unexplained(
    dossier: Dossier, issued: list[Event[Bill]], market: Market
) -> Iterator[Event[Bill]]:
    """Catches a contract up again as each run saw it, and yields the bills that do not come out.

    Replaying the whole history for every run would take the square of its length. So each run
    first tries going on from the one before, as recalculated here; the last never does.
    """
    runs = [list(run) for _, run in groupby(issued, lambda e: (e.body.rated_at, e.body.date))]
    left = None
    for run in runs:
        first, wanted = run[0].body, [_substance(event.body) for event in run]
        known = market.as_of(first.rated_at)
        outcome = None
        if left and left.standing and run is not runs[-1]:
            outcome = resume(_since(dossier, left), known, first.date, left)
        if not outcome or list(map(_substance, outcome.bills)) != wanted:
            outcome = catch_up(dossier, known, first.date)
        left, due = outcome.bookmark, list(map(_substance, outcome.bills))
        wrong = [event for event in run if _substance(event.body) not in due]
        # With none wrong, a count that differs means that the run left out a bill that was due.
        yield from wrong or (run[:1] if len(due) != len(run) else ())


def _since(dossier: Dossier, left: Bookmark) -> Dossier:
    ranges = Resumption(left, with_account=left.bears_interest).ranges
    events = [e for e in dossier.events for low, high in ranges if low <= e.stream < high]
    return Dossier(dossier.contract, events, dossier.relatives)


def _substance(bill: Bill) -> object:
    """Not its wording, nor its due date: a later release may know of another holiday."""
    supply = bill.supply and (bill.supply.period, bill.supply.kwh)
    amounts = [(line.kind, line.amount) for line in bill.lines]
    return bill.month, bill.revision, supply, amounts, bill.total, bill.tax, bill.change


def _fault(event: Event[Bill]) -> Fault:
    bill = event.body
    which = f"{bill.number} ({bill.contract} {bill.month or 'one-off charges'})"
    message = Text(
        f"bill {which}, of calculation {bill.calculation}, differs from what"
        f" calculation {rating.CALCULATION_VERSION} gives at position {bill.rated_at}",
        f"請求書 {bill.number} は、位置 {bill.rated_at} の記録から再計算した結果と異なります",
    )
    return Fault(position=event.position, message=message)
