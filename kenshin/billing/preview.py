"""A dry run: what a run would issue and correct, why, and which bills look wrong."""

from collections import Counter, defaultdict
from datetime import date
from typing import NamedTuple

from domain.bills import Bill
from domain.events import of_type
from domain.runs import Hold
from kenshin.arguments import today
from kenshin.batching import batches
from kenshin.billing.run import count_pending, is_new_calculation, pending_shards
from kenshin.billing.shards import HANDFUL, catch_up_contracts
from kenshin.progress import Progress
from kenshin.results.events import EventView
from kenshin.results.runs import CauseTotal, PlannedBill, Preview, held_contracts, missing_indices
from kenshin.store.dossiers import dossiers
from kenshin.store.log import shelf
from kenshin.store.readmodels.markers import marker
from kenshin.store.readmodels.progress import holds
from kenshin.store.store import Store
from kenshin.workers import Workers
from projections.catching_up import catch_up
from projections.dispute import causes
from projections.warnings import USUAL_MONTHS, dated_far_ahead, usual_kwh
from tariffs.dates import add_months
from tariffs.text import Text


class Previewed(NamedTuple):
    bills: list[PlannedBill]
    causes: list[tuple[int | None, int]]  # A fact's position, and the yen that it moves in a bill.
    holds: dict[str, Hold | None]
    warnings: list[Text]


def preview_shard(
    store: Store, contracts: list[str], position: int, run_date: date, afresh: bool
) -> Previewed:
    with store.read() as log:
        market = store.market(log, position)
        if afresh:
            outcomes = [
                catch_up(each, market, run_date) for each in dossiers(log, contracts, position)
            ]
        else:
            outcomes = list(catch_up_contracts(log, market, contracts, run_date))
        billed = [each.bills for each in outcomes if each.bills]
        earliest = [min(bill.month or "9000-01" for bill in bills) for bills in billed]
        ranges = [
            shelf(bills[0].contract, "bill", since=add_months(month, -USUAL_MONTHS))
            for bills, month in zip(billed, earliest, strict=True)
        ]
        history: dict[str, list[Bill]] = defaultdict(list)
        for event in of_type(log.read(ranges, position), Bill):
            history[event.body.contract].append(event.body)
        revised = [bills[0].contract for bills in billed if bills[0].revision > 1]
        whole = {dossier.contract: dossier for dossier in dossiers(log, revised, position)}

    planned, moved = [], []
    for bills in billed:
        issued = history[bills[0].contract]
        for bill in bills:
            planned.append(PlannedBill.of(bill, usual_kwh(bill, issued + bills)))
            if bill.corrects:
                previous = next(each for each in issued if each.number == bill.corrects)
                found = causes(whole[bill.contract], [previous, bill], market)
                moved += [(cause.position, cause.yen) for cause in found]
    return Previewed(
        planned,
        moved,
        {each.bookmark.contract: each.bookmark.hold for each in outcomes},
        [warning for each in outcomes for warning in each.warnings],
    )


def preview(
    store: Store, run_date: date, *, workers: Workers, limit: int | None, progress: Progress
) -> Preview:
    """`limit` shortens the lists of bills; the counts and the yen are always whole."""
    store.require()
    # A run under way would move the bookmarks past the position that this reads at.
    with store.database.run_lock():
        with store.read() as log:
            position, total, held = log.position, count_pending(log, run_date), holds(log.tx)
            afresh = is_new_calculation(log) and marker(log.tx, "bill") > 0
        result = Preview(date=run_date, position=position)
        yen: Counter[int | None] = Counter()
        bills_moved: Counter[int | None] = Counter()
        warnings = dict.fromkeys(dated_far_ahead(run_date, today()))
        done = 0
        shards = (
            handful
            for shard in pending_shards(store, run_date, everyone=afresh)
            for handful in batches(shard, HANDFUL)
        )
        for shard in workers.map(store, total, preview_shard, shards, position, run_date, afresh):
            for bill in shard.bills:
                result.add(bill, limit)
            for cause, moved in shard.causes:
                yen[cause] += moved
                bills_moved[cause] += 1
            for contract, hold in shard.holds.items():
                held.pop(contract, None)
                if hold:
                    held[contract] = hold
            warnings |= dict.fromkeys(shard.warnings)
            done += len(shard.holds)
            progress("previewing", done, total)
    largest = sorted(yen, key=lambda cause: (-abs(yen[cause]), cause or 0))[:limit]
    with store.read() as log:
        events = {each.position: EventView.of(each) for each in log.at(filter(None, largest))}
    for cause in largest:
        event = events.get(cause or 0)
        kind = event.type if event else "calculation_adopted"
        result.causes.append(
            CauseTotal(
                position=cause, type=kind, yen=yen[cause], bills=bills_moved[cause], event=event
            )
        )
    result.held, result.missing = held_contracts(held), missing_indices(held)
    result.warnings = list(warnings)
    return result
