"""Recalculating issued bills from the facts that each was rated on."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

from domain.bills import Bill
from domain.dossier import Dossier
from domain.events import Event, of_type, stream_name
from domain.market import Market
from domain.runs import Bookmark, CalculationAdopted
from kenshin.results.checks import Fault
from kenshin.store.dossiers import dossiers
from kenshin.store.log import Log, only
from kenshin.store.readmodels.progress import withheld_from
from kenshin.store.resuming import Resumption
from kenshin.store.store import Store
from projections.catching_up import catch_up, resume
from projections.issuing import same_bill
from tariffs import rating
from tariffs.lines import Kind, total_of
from tariffs.text import Text


class Checked(NamedTuple):
    bills: int
    faults: list[Fault]
    differences: list[Fault]  # In the kinds of line that a later calculation says it changes.


def check_shard(store: Store, contracts: list[str], since: int, position: int) -> Checked:
    """The bills issued after one position, up to another."""
    with store.read() as log:
        market, adoptions = store.market(log, position), _adoptions(log, position)
        found = dossiers(log, contracts, position)

    def withheld(bill: Event[Bill]) -> date | None:
        with store.read() as log:
            return withheld_from(log, bill)

    count, faults, differences = 0, list[Fault](), list[Fault]()
    for dossier in found:
        issued = dossier.issued(position)
        count += sum(event.position > since for event in issued)
        for run, due in _differing_runs(dossier, issued, since, market, withheld):
            excused = _excused(run[0], adoptions)
            earlier = [event.body for event in issued if event.position < run[0].position]
            for event, is_excused in _compared(run, due, earlier, excused):
                (differences if is_excused else faults).append(_fault(event))
    return Checked(count, faults, differences)


def _adoptions(log: Log, position: int) -> list[Event[CalculationAdopted]]:
    events = log.read([only(stream_name("", "run", "calculation_adopted"))], position)
    return list(of_type(events, CalculationAdopted))


def _excused(bill: Event[Bill], adoptions: list[Event[CalculationAdopted]]) -> set[Kind]:
    """Neither a bill's claim to be older nor an adoption's list is believed: either may be forged."""
    in_force = (each.body.version for each in adoptions if each.position < bill.position)
    return set(rating.changed_since(max([bill.body.calculation, *in_force])))


def _differing_runs(
    dossier: Dossier,
    issued: list[Event[Bill]],
    since: int,
    market: Market,
    withheld: Callable[[Event[Bill]], date | None],
) -> Iterator[tuple[list[Event[Bill]], Sequence[Bill]]]:
    """Catches a contract up again as each run saw it. Yields a run with what was due, if other.

    Replaying the whole history for every run would take the square of its length. So each run
    first tries going on from the one before, as recalculated here; the last never does.
    """
    grouped = groupby(issued, lambda event: (event.body.rated_at, event.body.date))
    runs = [run for run in (list(each) for _, each in grouped) if run[-1].position > since]
    left = None
    for run in runs:
        first = run[0].body
        known = market.as_of(first.rated_at)
        outcome = None
        if left and left.standing and run is not runs[-1]:
            outcome = resume(
                _since(dossier, left), known, first.date, left, with_account=left.bears_interest
            )
        if not outcome or not _all_same(run, outcome.bills):
            outcome = catch_up(dossier, known, first.date)
            if len(outcome.bills) > len(run) and (until := withheld(run[-1])):
                outcome = catch_up(dossier, known, first.date, until)
            if not _all_same(run, outcome.bills):
                yield run, outcome.bills
        left = outcome.bookmark


def _all_same(run: list[Event[Bill]], due: Sequence[Bill]) -> bool:
    return len(run) == len(due) and all(map(same_bill, (event.body for event in run), due))


def _since(dossier: Dossier, left: Bookmark) -> Dossier:
    ranges = Resumption(left, with_account=left.bears_interest).ranges
    events = [e for e in dossier.events for low, high in ranges if low <= e.stream < high]
    return Dossier(dossier.contract, events, dossier.relatives)


def _compared(
    run: list[Event[Bill]], due: Sequence[Bill], earlier: list[Bill], excused: set[Kind]
) -> Iterator[tuple[Event[Bill], bool]]:
    """Each bill that differs, and whether only in what is excused."""
    standing = {bill.month: bill for bill in earlier if bill.month}
    now_due = standing | {bill.month: bill for bill in due if bill.month}
    wrong = [event for event in run if not any(same_bill(event.body, each) for each in due)]
    for event in wrong:
        bill, before = event.body, standing.get(event.body.month or "")
        adds_up = not bill.month or bill.change == bill.total - (before.total if before else 0)
        yield event, adds_up and _alike(bill, now_due.get(bill.month or ""), excused)
    # What was due and not issued is laid at the run's first bill.
    months = {event.body.month for event in run}
    left_out = [bill for bill in due if bill.month not in months]
    if not all(_alike(bill, standing.get(bill.month or ""), excused) for bill in left_out):
        yield run[0], False
    elif not wrong:
        yield run[0], bool(excused)


def _alike(bill: Bill, other: Bill | None, excused: set[Kind]) -> bool:
    """Whether the two differ in excused lines alone, and in their totals by no more than those."""
    if not excused:
        return False
    rest = bill.total - total_of(bill.lines, *excused)
    if other is None:
        return not bill.supply and abs(rest) < 1 and all(e.kind in excused for e in bill.lines)
    theirs = other.total - total_of(other.lines, *excused)
    is_in_bounds = abs(rest - theirs) < 1 and _taxed_alike(bill, other, excused)
    return is_in_bounds and same_bill(bill, other, excusing=excused)


def _taxed_alike(bill: Bill, other: Bill, excused: set[Kind]) -> bool:
    if total_of(bill.lines) == total_of(other.lines):
        return bill.tax == other.tax
    at_stake = sum(abs(e.amount) for e in (*bill.lines, *other.lines) if e.kind in excused)
    return abs(bill.tax - other.tax) <= at_stake * other.tax_percent / 100 + 1


def _fault(event: Event[Bill]) -> Fault:
    bill = event.body
    which = f"{bill.number} ({bill.contract} {bill.month or 'one-off charges'})"
    message = Text(
        f"bill {which}, of calculation {bill.calculation}, differs from what"
        f" calculation {rating.CALCULATION_VERSION} gives at position {bill.rated_at}",
        f"請求書 {bill.number} は、位置 {bill.rated_at} の記録から再計算した結果と異なります",
    )
    return Fault(position=event.position, message=message)
