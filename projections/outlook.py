"""A contract's course without its prices, taking nominal dates where there is no reading."""

from copy import copy
from datetime import date

from msgspec import Struct

from domain.contract import Contract, Objection
from domain.course import Course, Standing, Stretch
from domain.lifecycle import objections
from domain.market import Offer
from domain.meter import Reading
from domain.terms import CapacityChanged, DatedTermsFact, PlanChanged, TermsChanged
from projections.periods import Metered, bill_month, expected_periods, schedule
from tariffs.dates import ONE_DAY
from tariffs.money import exact, whole


class Outlook(Struct, frozen=True):
    periods: list[tuple[Metered, Offer, list[Stretch]]]
    objections: list[Objection]  # Every fact that the terms forbid.
    standing: Standing  # After the last period.


@exact
def outlook(contract: Contract, *, until: date = date.max) -> Outlook:
    """Through every recorded change, or through the periods that open before `until`."""
    start = contract.terms.start_date
    course, cursor, periods = Course(contract), start, []
    for metered in schedule(contract).periods:
        if metered.period.start_date >= until:
            break
        pass_through(course, cursor, metered.period.start_date)
        if opened := course.open(metered.period, metered.month):
            periods.append((metered, *opened))
            close_period(course, metered, opened[0])
        cursor = max(cursor, metered.period.end_date)
    end = max(min(contract.end_date, until), start + ONE_DAY)
    pass_through(course, cursor, end, _last_change(contract))
    return Outlook(periods, objections(contract) + course.objections, course.standing)


@exact
def before_billing(contract: Contract) -> list[tuple[Metered, Offer, list[Stretch]]]:
    """The periods that an earlier system billed, as far as their readings are on record."""
    course, cursor, periods = Course(contract), contract.terms.start_date, []
    for event in contract.facts(Reading):
        reading, period = event.body, event.body.period
        if period.start_date < cursor or period.end_date > contract.billing_from:
            continue
        month = reading.month or bill_month(contract, period)
        pass_through(course, cursor, period.start_date)
        if opened := course.open(period, month):
            kwh = whole(reading.kwh)
            metered = Metered(period=period, month=month, cycle=period, kwh=kwh, sources=())
            periods.append((metered, *opened))
            close_period(course, metered, opened[0])
        cursor = period.end_date
    return periods


def objections_ahead(course: Course) -> list[Objection]:
    """Those that the periods still to come would meet. The course itself stays where it is."""
    contract, standing = course.contract, course.standing
    ahead = Course(contract, copy(standing))
    since = standing.period.end_date if standing.period else contract.billing_from
    pass_through(ahead, since, contract.end_date, _last_change(contract))
    return course.objections + ahead.objections


def _last_change(contract: Contract) -> date:
    kinds: tuple[type[DatedTermsFact], ...] = (CapacityChanged, PlanChanged, TermsChanged)
    days = [change.body.date for kind in kinds for change in contract.facts(kind)]
    return max(days, default=contract.terms.start_date)


def pass_through(course: Course, since: date, until: date, last_change: date = date.max) -> None:
    """Moves a course through days that make no bill, until a period opens after every change."""
    for period in expected_periods(course.contract, since, until):
        month = bill_month(course.contract, period)
        if opened := course.open(period, month):
            course.close(period, month, opened[0].plan, demand=None, source=None)
        if period.start_date >= last_change:
            return


def close_period(course: Course, metered: Metered, offer: Offer) -> None:
    reading = metered.reading
    source = reading.position if reading and reading.body.demand_kw is not None else None
    demand = metered.demand if source or course.contract.terms.demand_based else None
    course.close(metered.period, metered.month, offer.plan, demand=demand, source=source)
