"""The monthly returns: 電力取引報, the levy owed to OCCTO and the subsidy claim."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

from domain.bills import Bill
from domain.events import of_type
from domain.market import Market
from kenshin.accounting.closing import left_to_bill
from kenshin.batching import batches
from kenshin.results.closing import ReturnCorrection, ReturnFigures, ReturnLine, Returns, Sales
from kenshin.store.log import Log
from kenshin.store.readmodels.journal import books_history
from projections.returns import (
    SUPPLY_NAMES,
    Figures,
    Heading,
    change_by,
    levy_payable,
    return_month,
    without_tax,
)
from tariffs.areas import AREA_NAMES
from tariffs.dates import Month, add_months, nominal_date
from tariffs.money import exact

Key = TypeVar("Key")
Sums = dict[Heading, Figures]

# The month's own bills, and those of earlier months that may have been posted in it.
_REVISIONS = """SELECT own.month, own.position, own.date, original.date, previous.position
    FROM bills AS own
    JOIN bills AS original ON original.month = own.month AND original.contract = own.contract
        AND original.revision = 1
    LEFT JOIN bills AS previous ON previous.month = own.month AND previous.contract = own.contract
        AND previous.revision = own.revision - 1
    WHERE own.position <= ? AND (own.month = ?
        OR own.month < ? AND own.date <= ? AND (own.date >= ? OR own.position > ?))
    ORDER BY own.month DESC, own.contract, own.revision"""


class _Change(NamedTuple):
    reported_in: Month
    month: Month
    bill: Bill
    heading: Heading
    figures: Figures


@exact
def returns(log: Log, market: Market, month: Month) -> Returns:
    sums: dict[tuple[Month, Month], Sums] = defaultdict(lambda: defaultdict(Figures))
    numbers: dict[tuple[Month, Month], set[int]] = defaultdict(set)
    amended: Sums = defaultdict(Figures)
    for change in _changes(log, market, month):
        key, heading = (change.month, change.reported_in), change.heading
        sums[key][heading] = sums[key][heading].plus(change.figures)
        numbers[key].add(change.bill.number)
        if change.month == month:
            amended[heading] = amended[heading].plus(change.figures)
    own = _figures(sums.pop((month, month), {}))
    corrections = [
        ReturnCorrection(
            **dict(_figures(sums[key])),
            month=key[0],
            reported_in=key[1],
            bills=sorted(numbers[key]),
        )
        for key in sorted(sums)
    ]
    closed_at = books_history(log).closed_at(month)
    closed = closed_at is not None and closed_at <= market.position
    return Returns(
        **dict(own),
        month=month,
        closed=closed,
        position=market.position,
        corrections=[each for each in corrections if each.month != month],
        later_corrections=[each for each in corrections if each.month == month],
        amended=_figures(amended),
        warnings=[]
        if closed or market.position < log.position
        else left_to_bill(log, market, month),
    )


@exact
def return_lines(log: Log, market: Market, month: Month) -> list[ReturnLine]:
    return [
        ReturnLine(
            reported_in=reported_in,
            month=its_month,
            contract=bill.contract,
            bill=bill.number,
            revision=bill.revision,
            date=bill.date,
            **heading._asdict(),
            **figures._asdict(),
        )
        for reported_in, its_month, bill, heading, figures in _changes(log, market, month)
    ]


def _changes(log: Log, market: Market, month: Month) -> Iterator[_Change]:
    history, day = books_history(log), dt.date.fromisoformat
    first, last = str(nominal_date(month, 1)), str(nominal_date(month, 31))
    opened_at = history.closed_at(add_months(month, -1)) or log.position
    wanted = []
    for its_month, position, date, first_date, previous in log.tx.query(
        _REVISIONS, market.position, month, month, last, first, opened_at
    ):
        reported_in = return_month(
            its_month, first_date=day(first_date), date=day(date), books=history.at(position)
        )
        if month in (its_month, reported_in):
            wanted.append((reported_in, its_month, position, previous))
    for batch in batches(wanted, 1000):
        events = log.at({position for each in batch for position in each[2:] if position})
        bills = {event.position: event.body for event in of_type(events, Bill)}
        for reported_in, its_month, position, previous in batch:
            for heading, figures in change_by(bills[position], bills.get(previous), market).items():
                yield _Change(reported_in, its_month, bills[position], heading, figures)


def _summed(sums: Sums, key: Callable[[Heading], Key]) -> dict[Key, Figures]:
    found: dict[Key, Figures] = defaultdict(Figures)
    for heading, figures in sums.items():
        found[key(heading)] = found[key(heading)].plus(figures)
    return found


def _figures(sums: Sums) -> ReturnFigures:
    by_rate = _summed(sums, lambda heading: heading.tax_percent)
    rows = _summed(sums, lambda heading: (heading.area, heading.supply))
    total = _summed(sums, lambda _: None)[None]
    return ReturnFigures(
        sales=[
            Sales(
                area=area,
                supply=supply,
                kwh=row.kwh,
                yen=sum(
                    without_tax(figures.charge, heading.tax_percent)
                    for heading, figures in sums.items()
                    if (heading.area, heading.supply) == (area, supply)
                ),
                contracts=row.contracts,
            )
            for area in AREA_NAMES
            for supply in SUPPLY_NAMES
            if (row := rows[area, supply]).contracts or row.kwh or row.charge
        ],
        levy_payable=levy_payable(by_rate),
        levy_reductions=total.levy_reduction,
        levy_billed=total.levy_billed,
        subsidy=int(total.subsidy),
        subsidy_without_tax=sum(without_tax(each.subsidy, rate) for rate, each in by_rate.items()),
        subsidy_booked=total.subsidy_booked,
    )
