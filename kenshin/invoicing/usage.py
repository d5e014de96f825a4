"""The months of an invoice's chart: those billed here, and those of an earlier system."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from domain.bills import Bill
from domain.dossier import Dossier
from domain.events import Event, current, of_type
from domain.meter import Reading
from domain.terms import ContractStarted
from kenshin.store.log import Log, shelf
from tariffs.dates import Month, add_months, month_of, nearest_month
from tariffs.money import whole

CHART_MONTHS = 13


def past_readings(
    log: Log, bills: Iterable[Bill], dossiers: Mapping[str, Dossier]
) -> dict[str, list[Event[object]]]:
    """Meter data from before billing_from, only for the bills whose chart reaches back so far."""
    ranges = set()
    for bill in bills:
        starts = of_type(dossiers[bill.contract].events, ContractStarted)
        since = [each for each in starts if each.position <= bill.rated_at][-1].body.billing_from
        if bill.month and since and add_months(bill.month, -CHART_MONTHS) <= month_of(since):
            first, _ = shelf(bill.contract, "meter")
            ranges.add((first, shelf(bill.contract, "meter", str(since))[0]))
    found = defaultdict(list)
    for event in log.read(sorted(ranges)) if ranges else ():
        found[event.contract].append(event)
    return found


def usage_by_month(
    bill: Bill, issued: Sequence[Bill], known: list[Event[object]], past: list[Event[object]]
) -> dict[Month, int | None]:
    if bill.month is None:
        return {}
    terms = of_type(known, ContractStarted)[-1].body
    kwh: dict[Month | None, int | None] = {
        each.month or nearest_month(each.to_date, terms.reading_day): whole(each.kwh)
        for each in (event.body for event in of_type(current(past, bill.rated_at), Reading))
        if terms.billing_from and terms.start_date < each.to_date <= terms.billing_from
    }
    kwh |= {b.month: b.supply.kwh if b.supply and not b.withdrawn else None for b in issued}
    months = (add_months(bill.month, back) for back in range(1 - CHART_MONTHS, 1))
    return {month: kwh.get(month) for month in months}
