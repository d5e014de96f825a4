"""A dry run: what a run would issue and correct, why, and which bills look wrong."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from domain.bills import Bill
from domain.market import Market
from domain.runs import Hold
from kenshin.arguments import today
from kenshin.billing.reviewing import Findings, Reviewed
from kenshin.billing.run import count_pending, is_new_calculation, pending_shards
from kenshin.billing.shards import Order, Shard
from kenshin.billing.unit_prices import prices_beside_last
from kenshin.progress import Progress
from kenshin.results.events import EventView
from kenshin.results.review import flag_views
from kenshin.results.runs import CauseTotal, PlannedBill, Preview, held_contracts, missing_indices
from kenshin.store.dossiers import dossiers
from kenshin.store.log import Log
from kenshin.store.readmodels.markers import marker
from kenshin.store.readmodels.progress import holds
from kenshin.store.store import Store
from kenshin.workers import Workers
from projections.dispute import causes
from projections.review.usage import usual_kwh
from projections.warnings import dated_far_ahead
from tariffs.money import exact
from tariffs.text import Text


class Previewed(NamedTuple):
    bills: list[PlannedBill]
    causes: list[tuple[int | None, int]]  # A fact's position, and the yen that it moves in a bill.
    holds: dict[str, Hold | None]
    warnings: list[Text]
    findings: Findings


def order_now(log: Log, run_date: date, *, hold_flagged: bool = False) -> Order:
    """What a run would be asked, once it had adopted any new calculation."""
    afresh = is_new_calculation(log) and marker(log.tx, "bill") > 0
    return Order(log.position, run_date, hold_flagged, afresh)


@exact
def preview_shard(store: Store, contracts: list[str], order: Order) -> Previewed:
    planned, moved = list[PlannedBill](), list[tuple[int | None, int]]()
    with store.read() as log:
        shard = Shard(store, log, order)
        for handful in shard.handfuls(contracts):
            planned += (_planned(each, bill) for each in handful for bill in each.outcome.bills)
            moved += _causes(log, shard.market, handful)
    held = {mark.contract: mark.hold for mark in shard.bookmarks} | shard.withheld
    return Previewed(planned, moved, held, list(shard.warnings), shard.findings)


def _planned(reviewed: Reviewed, bill: Bill) -> PlannedBill:
    case = reviewed.case
    last = case.month_before(bill) if case else None
    return PlannedBill(
        contract=bill.contract,
        month=bill.month,
        revision=bill.revision,
        plan=bill.supply.plan if bill.supply else None,
        kwh=bill.supply.kwh if bill.supply else 0,
        total=bill.total,
        change=bill.change,
        usual_kwh=usual_kwh(case, bill) if case else None,
        last_kwh=last.kwh if last else None,
        last_total=last.total if last else None,
        flags=[flag.id for flagged, flag in reviewed.flags if flagged is None or flagged is bill],
    )


def _causes(log: Log, market: Market, handful: list[Reviewed]) -> Iterator[tuple[int | None, int]]:
    for each in handful:
        revisions = [bill for bill in each.outcome.bills if bill.corrects]
        if not revisions:
            continue
        case = each.case
        if case and all(_only_its_period_changed(bill, case.corrected(bill)) for bill in revisions):
            dossier, since = case.dossier, case.calculation.since
        else:
            dossier, since = next(dossiers(log, [revisions[0].contract], market.position)), None
        issued = {event.body.number: event.body for event in dossier.issued(market.position)}
        for bill in revisions:
            for cause in causes(dossier, [issued[bill.corrects or 0], bill], market, since):
                yield cause.position, cause.yen


def _only_its_period_changed(bill: Bill, before: Bill | None) -> bool:
    """Why a one-off charge changed takes the whole history to tell."""
    charges = [[line for line in each.lines if line.charge] for each in (bill, before) if each]
    return bill.month is not None and charges[0] == charges[-1]


def preview(
    store: Store,
    run_date: date,
    *,
    workers: Workers,
    hold_flagged: bool = False,
    limit: int | None,
    progress: Progress,
) -> Preview:
    """`limit` shortens the lists of bills; the counts, the yen and the flags are always whole."""
    store.require()
    # A run under way would move the bookmarks past the position that this reads at.
    with store.database.run_lock():
        with store.read() as log:
            order = order_now(log, run_date, hold_flagged=hold_flagged)
            total, held = count_pending(log, run_date), holds(log.tx)
        result, findings = Preview(date=run_date, position=order.position), Findings.none()
        yen: Counter[int | None] = Counter()
        bills_moved: Counter[int | None] = Counter()
        warnings = dict.fromkeys(dated_far_ahead(run_date, today()))
        plans, done = set(), 0
        shards = pending_shards(store, run_date, everyone=order.afresh)
        for shard in workers.map(store, total, preview_shard, shards, order):
            for bill in shard.bills:
                result.add(bill, limit)
            plans |= {(bill.plan, bill.month) for bill in shard.bills}
            for cause, moved in shard.causes:
                yen[cause] += moved
                bills_moved[cause] += 1
            for contract, hold in shard.holds.items():
                held.pop(contract, None)
                if hold:
                    held[contract] = hold
            warnings |= dict.fromkeys(shard.warnings)
            findings.add(shard.findings)
            done += len(shard.holds)
            progress("previewing", done, total)
    with store.read() as log:
        result.causes = _cause_totals(log, yen, bills_moved, limit)
        if is_new_calculation(log):
            from kenshin.accounting.feed import entries_on_adoption  # Slow to load, and rare.

            result.entries = entries_on_adoption(log)
        billed = [(plan, month) for plan, month in plans if plan and month]
        result.prices = prices_beside_last(store.market(log, order.position), billed)
    result.held, result.missing = held_contracts(held), missing_indices(held)
    result.warnings = list(warnings)
    result.flags, result.accepted = map(flag_views, findings)
    return result


def _cause_totals(
    log: Log, yen: Counter[int | None], bills: Counter[int | None], limit: int | None
) -> list[CauseTotal]:
    largest = sorted(yen, key=lambda cause: (-abs(yen[cause]), cause or 0))[:limit]
    events = {each.position: EventView.of(each) for each in log.at(filter(None, largest))}
    return [
        CauseTotal(
            position=cause,
            type=events[cause].type if cause else "calculation_adopted",
            yen=yen[cause],
            bills=bills[cause],
            event=events.get(cause or 0),
        )
        for cause in largest
    ]
