"""Why a bill changed: the facts are replayed one at a time, and each is given the yen it moved."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from domain.bills import Bill
from domain.course import Standing
from domain.dossier import Dossier
from domain.events import Event, fact_of
from domain.market import Market
from domain.publications import Publication
from projections.accounts import account_of
from projections.billing import calculate
from projections.catching_up import catch_up
from projections.debts import GIVEN_UP
from projections.issuing import stands
from tariffs.dates import Month
from tariffs.lines import total_of
from tariffs.money import exact


class Cause(NamedTuple):
    position: int | None  # None: a change in the calculation itself, not in any fact.
    revision: int  # The one that carried it.
    yen: int


class Outcome(NamedTuple):
    waived: int
    given_up: int
    unpaid: int


def outcome(dossier: Dossier, position: int, month: Month) -> Outcome:
    """What the account has made of a month's bill."""
    bills = account_of(dossier, position).bills
    bill = next(each for each in bills if each.revisions[0].month == month)
    settled = (part for debt in bill.debts for part in debt.settlements)
    return Outcome(
        sum(bill.waived.values()),
        sum(part.yen for part in settled if part.means in GIVEN_UP),
        sum(debt.unpaid for debt in bill.debts),
    )


@exact
def causes(
    dossier: Dossier,
    revisions: Sequence[Bill],
    market: Market,
    since: Standing | None = None,
) -> list[Cause]:
    """The yen add up to the last revision's total less the first's.

    Given a standing, the dossier is one that a run went on from there with.
    """
    found: list[Cause] = []
    for before, after in pairwise(revisions):
        moved = list(_of_the_period(dossier, market, before, after, since)) if after.month else []
        if not (after.month and (before.withdrawn or after.withdrawn)):
            moved += _of_the_charges(dossier, market, before, after)
        yen: Counter[int | None] = Counter()
        for position, change in moved:
            yen[position] += change
        positions = sorted((each for each in yen if yen[each]), key=lambda each: each or 0)
        if rest := after.total - before.total - yen.total():
            # One-off charges leave with a withdrawn bill, and do not come back with it.
            positions = positions or [None]
            yen[positions[-1]] += rest
        found += [Cause(position, after.revision, yen[position]) for position in positions]
    return found


def _of_the_period(
    dossier: Dossier, market: Market, before: Bill, after: Bill, since: Standing | None
) -> Iterator[tuple[int | None, int]]:
    total = before.total
    if before.calculation != after.calculation:
        total = _total(dossier, market.as_of(before.rated_at), before, total, since)
        yield None, total - before.total
    published = [event for event in market.history if event.position > before.rated_at]
    for position in _bearing_on(after, dossier, published):
        if before.rated_at < position <= after.rated_at:
            was, total = total, _total(dossier, market.as_of(position), before, total, since)
            yield position, total - was


def _of_the_charges(
    dossier: Dossier, market: Market, before: Bill, after: Bill
) -> Iterator[tuple[int | None, int]]:
    """Any fact of the contract can lower a one-off charge, so each is tried as a run would take it."""
    yen, goal = _charges_on(before), _charges_on(after)
    if yen == goal:
        return
    issued = dossier.issued(after.rated_at)
    last = issued[-1].body  # The charges were right when that was issued.
    facts = [e.position for e in dossier.events if e.shelf in ("terms", "meter", "money")]
    facts += _bearing_on(last, dossier, market.history) if last.month else _published(market)
    since = issued[-1].position
    during = sorted({each for each in facts if last.rated_at < each <= after.rated_at})
    # With no new fact behind it: a new calculation, or else the date of one already on record.
    dated = [
        e.position for e in dossier.money(last.rated_at) if last.date < e.body.date <= after.date
    ]
    earlier = max(dated, default=None) if last.calculation == after.calculation else None
    for position, cause in ((since, earlier), *((max(each, since), each) for each in during)):
        due = catch_up(dossier, market.as_of(position), after.date).bills
        revised = next((bill for bill in due if bill.corrects == before.number), before)
        was, yen = yen, _charges_on(revised)
        yield cause, yen - was
        if yen == goal:
            return


def _charges_on(bill: Bill) -> int:
    return int(total_of(line for line in bill.lines if line.charge))


def _published(market: Market) -> list[int]:
    return [event.position for event in market.history]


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


def _total(
    dossier: Dossier, market: Market, issued: Bill, during_a_hold: int, since: Standing | None
) -> int:
    """What a run at this position would leave the month's total at."""
    assert issued.month
    contract = dossier.as_of(market)
    calculation = (
        calculate(contract, until=date.min, also=issued.month, standing=since) if contract else None
    )
    for each in calculation.priced if calculation else ():
        if each.month == issued.month:
            charges = [line for line in issued.lines if line.charge]
            return int(total_of((*each.rating.lines, *charges)))
    # A period that has moved to another month takes its yen along, priced yet or not.
    periods = calculation.schedule.periods if calculation else ()
    kept = any(each.month == issued.month for each in periods)
    return during_a_hold if kept and stands(issued.month, issued, calculation) else 0
