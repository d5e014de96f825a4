"""What each period of a contract costs, given all that is known: the one calculation of a bill."""

from collections.abc import Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from domain.bills import Supply
from domain.contract import Contract, Objection
from domain.course import Course, Standing, Stretch
from domain.lifecycle import agreed_kw, objections, pair_limit_text
from domain.market import Market, Offer
from domain.meter import Outage
from domain.runs import Hold
from domain.terms import LevyReduction
from projections.outlook import close_period, objections_ahead, pass_through
from projections.periods import (
    Metered,
    Schedule,
    bill_month,
    expected_periods,
    schedule,
    unbillable,
)
from projections.splits import measured_in, parts_of
from tariffs.capacity import LOW_VOLTAGE_LIMIT_KW, describe, in_kw, refuse_capacity
from tariffs.dates import Month, Period, add_months, levy_year, months_between
from tariffs.indices import Missing, UnpricedError
from tariffs.money import exact
from tariffs.prices import PriceSheet
from tariffs.rating import Rating, rate
from tariffs.text import Text
from tariffs.usage import Interruption, Leaving, Measured, Part, Reduction, Usage


class Priced(Struct, frozen=True, gc=False):
    month: Month
    offer: Offer
    usage: Usage
    rating: Rating
    supply: Supply
    offers: tuple[Offer, ...]  # For each part. `offer` is the last.


class Calculation(Struct, gc=False):
    contract: Contract
    schedule: Schedule
    priced: list[Priced]  # For the first of the schedule's periods, in order.
    hold: Hold | None  # What stops it at the next, or at one still to come.
    standing: Standing  # After the last priced period.
    before: list[Standing]  # Before each of them.
    since: Standing | None  # What it went on from, if not the contract's start.


@exact
def calculate(
    contract: Contract,
    *,
    until: date = date.max,
    also: Month | None = None,
    standing: Standing | None = None,
) -> Calculation:
    """Prices the periods that closed by `until`, and any of a month up to `also`.

    Given a standing, it goes on from there, and the contract needs no earlier meter data.
    """
    previous_month = standing.month if standing else None
    since = standing.period.end_date if standing and standing.period else None
    found = schedule(contract, since, previous_month)
    course = Course(contract, replace(standing) if standing else None)
    forbidden = objections(contract)
    if not standing and contract.has_changes:
        pass_through(course, contract.terms.start_date, contract.billing_from)
    priced: list[Priced] = []
    standings: list[Standing] = []
    for metered in found.periods:
        if metered.period.end_date > until and (also is None or metered.month > also):
            return Calculation(contract, found, priced, None, course.standing, standings, standing)
        before = replace(course.standing)
        outcome = unbillable(contract, metered, previous_month) or _price(
            course, metered, forbidden
        )
        if not isinstance(outcome, Priced):
            hold = _hold(contract, found.periods[len(priced) :], outcome, until)
            return Calculation(contract, found, priced, hold, before, standings, standing)
        priced.append(outcome)
        standings.append(before)
        previous_month = metered.month
    # A forbidden step is reported now, while there is time to mend it before its period closes.
    if contract.has_changes and found.awaited_date:
        forbidden += objections_ahead(course)
    for objection in forbidden:
        if objection.date < contract.end_date:
            hold = Hold(objection.date, objection.text)
            return Calculation(contract, found, priced, hold, course.standing, standings, standing)
    return Calculation(contract, found, priced, None, course.standing, standings, standing)


def _hold(
    contract: Contract, waiting: list[Metered], cause: Text | list[Missing], until: date
) -> Hold:
    """With what the periods behind it lack too, so that a backlog is cleared in one go."""
    from_date = waiting[0].period.start_date
    if isinstance(cause, Text):
        return Hold(from_date, cause)
    missing = list(cause)
    for later in waiting[1:]:
        offer = contract.offer_on(later.period.start_date)
        if offer and later.period.end_date <= until:
            prices = prices_for(contract.market, offer, later.month, later.period.start_date)
            missing += prices if isinstance(prices, list) else []
    return Hold(from_date, to_record(cause), tuple(dict.fromkeys(missing)))


def to_record(missing: list[Missing]) -> Text:
    en = " and the ".join(f"{each.what.en} ({each.type})" for each in missing)
    ja = "、".join(each.what.ja for each in missing)
    return Text(f"record the {en}", f"{ja}を記録してください")


def _price(
    course: Course, metered: Metered, forbidden: list[Objection]
) -> Priced | Text | list[Missing]:
    contract, period, month = course.contract, metered.period, metered.month
    demand = metered.demand if contract.terms.demand_based else None
    opened = course.open(period, month, demand)
    for objection in forbidden + course.objections:
        if objection.date < period.end_date:
            return objection.text
    assert opened
    offer, stretches = opened
    if course.by_demand(offer.plan) and demand is None:
        return Text(
            f"the demand for {period} is unknown; give the reading's demand_kw, or its half hours",
            f"{period.in_japanese()} の最大需要電力がありません。検針に追記するか30分値を取り込んでください",
        )
    stopped = contract.stoppages(period)
    stoppages, measured = tuple([days for days, _ in stopped]), measured_in(metered, offer.id)
    parts = parts_of(metered, stretches, stoppages, measured)
    if isinstance(parts, Text):
        return parts
    if why := refuse_size(contract, stretches):
        return why

    sources = [contract.start.position, *course.sources, *metered.sources]
    sources += [position for _, bounds in stopped for position in bounds]
    if metered.agreed and metered.recorded and offer.plan.by_time:
        sources += metered.recorded.sources(period)
    usage = _usage(course, metered, offer, parts, stoppages, measured, sources)
    offers = tuple([stretch.offer for stretch in stretches])
    rating = rate_on(contract.market, offers, usage)
    if not isinstance(rating, Rating):
        return rating
    notes = (*metered.notes, *course.notes, *((rating.note,) if rating.note else ()))
    if usage.leaving and contract.ending:
        sources.append(contract.ending.source)
        notes += (contract.ending.note,) if contract.ending.note else ()
    supply = Supply(
        period=period,
        cycle=metered.cycle,
        kwh=metered.kwh,
        plan=offer.id,
        plan_name=offer.plan.name,
        splits=rating.splits,
        sources=tuple(sorted({*sources} - {0})),
        notes=notes,
        received_date=metered.reading.body.received_date if metered.reading else None,
        final=usage.leaving is not None,
    )
    close_period(course, metered, offer)
    course.standing.carry = rating.carry
    return Priced(month, offer, usage, rating, supply, offers)


def rate_on(market: Market, offers: Sequence[Offer], usage: Usage) -> Rating | Text | list[Missing]:
    """The lines, given the plan's version in each part; or why there can be none."""
    first, last = offers[0], offers[-1]
    prices = prices_for(market, last, usage.month, usage.period.start_date, first)
    if not isinstance(prices, PriceSheet):
        return prices
    try:
        return rate(prices, last.plan, usage, [offer.version for offer in offers])
    except UnpricedError as error:
        return error.why


def prices_for(
    market: Market, offer: Offer, month: Month, opening: date, first: Offer | None = None
) -> PriceSheet | list[Missing]:
    """`first` is the version on the day that the period opens, if that is another."""
    if not (first or offer).is_in_force(month, opening):
        tariff = offer.tariff
        what = Text(f"{tariff.id} tariff for {month}", f"{month}分に適用する{tariff.name}の料金表")
        return [Missing(what, "tariff")]
    return market.prices(offer, month)


def refuse_size(contract: Contract, stretches: list[Stretch]) -> Text | None:
    """Demand can raise a capacity past low voltage, and a tariff's revision can drop one."""
    for stretch in stretches:
        plan, capacity, day = stretch.offer.plan, stretch.capacity, stretch.start_date
        kw = in_kw(plan, capacity)
        if kw >= LOW_VOLTAGE_LIMIT_KW:
            size = describe(plan, capacity)
            return Text(
                f"demand raised the capacity to {size} on {day}, and low voltage ends below"
                f" {LOW_VOLTAGE_LIMIT_KW}; correct the demand, or record a change or the end",
                f"最大需要電力により {day} から {size} となり、低圧（{LOW_VOLTAGE_LIMIT_KW}未満）を"
                "超えます。最大需要電力を訂正するか、契約の変更か終了を記録してください",
            )
        if why := refuse_capacity(plan, capacity):
            return why
        for other in contract.paired if contract.relatives else ():
            together = kw + agreed_kw(other, day)[0]
            if together >= LOW_VOLTAGE_LIMIT_KW and other.terms.start_date <= day < other.end_date:
                return pair_limit_text(contract, other, together, day)
    return None


def _usage(
    course: Course,
    metered: Metered,
    offer: Offer,
    parts: tuple[Part, ...],
    stoppages: tuple[Period, ...],
    measured: Measured,
    sources: list[int],
) -> Usage:
    """Gathers what the rating rules ask for, and adds the terms that it used to the sources."""
    contract, period, standing = course.contract, metered.period, course.standing
    terms = contract.terms
    power_factor, paper_statement = terms.power_factor, terms.paper_statement
    options, payment_method = terms.options, terms.payment_method
    if contract.has_changes:
        power_factor, factor_source = contract.term("power_factor", period.last_date)
        paper_statement, paper_source = contract.term("paper_statement", period.last_date)
        options, options_source = contract.term("options", period.last_date)
        payment_method, method_source = contract.term("payment_method", period.last_date)
        sources += [factor_source, paper_source]
        sources += [options_source, method_source] if offer.plan.discounts else []
    leaving = None
    if contract.ending and period.end_date == contract.end_date:
        plan_date = standing.plan_date
        leaving = Leaving(terms.start_date, plan_date, contract.end_date, contract.ending.cause)
    standing.first_month = standing.first_month or _first_month(contract, metered)
    return Usage(
        month=metered.month,
        period=period,
        cycle_days=metered.cycle.days,
        kwh=metered.kwh,
        parts=parts,
        supplied_days=sum([part.supplied_days for part in parts]),
        stoppages=stoppages,
        measured=measured,
        power_factor=power_factor,
        interruptions=tuple(
            [
                Interruption(event.body.minutes, event.body.planned, event.position)
                for event in contract.facts(Outage)
                if event.body.date in period and not event.body.customer_fault
            ]
        ),
        levy_reduction=_levy_reduction(contract, metered),
        carry=standing.carry,
        paper_statement=paper_statement,
        pays_contract_fee=period.start_date == terms.start_date and contract.starts_its_application,
        leaving=leaving,
        options=options,
        payment_method=payment_method,
        bill_number=months_between(standing.first_month, metered.month) + 1,
    )


def _first_month(contract: Contract, metered: Metered) -> Month:
    """That of bill 1, which an earlier system may have issued."""
    start = contract.terms.start_date
    if metered.period.start_date == start:
        return metered.month
    first = next(expected_periods(contract, start, metered.period.start_date))
    return min(bill_month(contract, first), add_months(metered.month, -1))


def _levy_reduction(contract: Contract, metered: Metered) -> Reduction | None:
    """A revoked reduction lasts through the period that holds the day of its revocation."""
    for event in contract.facts(LevyReduction):
        fact = event.body
        lasts = fact.revoked_date is None or metered.period.start_date <= fact.revoked_date
        if lasts and fact.year == levy_year(metered.month):
            return Reduction(fact.percent, event.position)
    return None
