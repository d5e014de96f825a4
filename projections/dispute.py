"""Why a bill changed: the facts are replayed one at a time, and each is given the yen it moved."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from domain.bills import Bill
from domain.dossier import Dossier
from domain.events import Event, fact_of
from domain.market import Market
from domain.publications import Publication
from projections.billing import calculate
from projections.issuing import stands
from tariffs.lines import total_of
from tariffs.money import exact


class Cause(NamedTuple):
    position: int | None  # None: a change in the calculation itself, not in any fact.
    revision: int  # The one that carried it.
    yen: int


@exact
def causes(
    dossier: Dossier,
    revisions: Sequence[Bill],
    market: Market,
) -> list[Cause]:
    """The yen add up to the last revision's total less the first's."""
    found: list[Cause] = []
    for before, after in pairwise(revisions):
        assert after.month
        total, moved = before.total, []
        if before.calculation != after.calculation:
            total = _total(dossier, market.as_of(before.rated_at), before, total)
            moved.append(Cause(None, after.revision, total - before.total))
        for position in _bearing_on(after, dossier, market.history):
            if before.rated_at < position <= after.rated_at:
                was, total = total, _total(dossier, market.as_of(position), before, total)
                moved.append(Cause(position, after.revision, total - was))
        moved = [cause for cause in moved if cause.yen]
        if rest := after.total - total:
            # One-off charges leave with a withdrawn bill, and do not come back with it.
            last = moved.pop() if moved else Cause(None, after.revision, 0)
            moved.append(last._replace(yen=last.yen + rest))
        found += moved
    return found


def _bearing_on(bill: Bill, dossier: Dossier, market: Sequence[Event[object]]) -> list[int]:
    assert bill.month
    assert bill.supply
    related = [event for events in dossier.relatives.values() for event in events]
    positions = [e.position for e in (*dossier.events, *related) if e.shelf in ("terms", "meter")]
    for event in market:
        fact = fact_of(event.body)
        if isinstance(fact, Publication) and fact.bears_on(bill.month, bill.supply.period):
            positions.append(event.position)
    return sorted(positions)


def _total(dossier: Dossier, market: Market, issued: Bill, during_a_hold: int) -> int:
    """What a run at this position would leave the month's total at."""
    assert issued.month
    contract = dossier.as_of(market)
    calculation = calculate(contract, until=date.min, also=issued.month) if contract else None
    for each in calculation.priced if calculation else ():
        if each.month == issued.month:
            charges = [line for line in issued.lines if line.charge]
            return int(total_of((*each.rating.lines, *charges)))
    # A period that has moved to another month takes its yen along, priced yet or not.
    periods = calculation.schedule.periods if calculation else ()
    kept = any(each.month == issued.month for each in periods)
    return during_a_hold if kept and stands(issued.month, issued, calculation) else 0
