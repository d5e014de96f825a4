"""Contracts that are alike in all but their usage share the rest of a calculation.

Most of a run's contracts have one new reading, or a month of half hours, and nothing else, and
thousands have the same plan and reading dates. The first of a kind is calculated in full. The others
take its period and terms, and only their own usage is rated. `verify` shares nothing, and so checks
this.
"""

from datetime import date
from decimal import Decimal
from functools import lru_cache
from operator import itemgetter
from typing import TypeAlias

from msgspec import Struct
from msgspec.structs import astuple, replace

from domain.bills import Supply
from domain.contract import Contract
from domain.course import Standing, Stretch
from domain.half_hours import PackedDays
from domain.indices import RecordedIndices
from domain.lifecycle import given_capacity
from domain.market import Offer
from domain.meter import REGISTERS, Reading
from domain.terms import ContractStarted
from projections.billing import Calculation, Priced, calculate, rate_on, refuse_size
from projections.half_hours import HalfHourData, half_hours_of
from projections.periods import Metered, Schedule
from projections.splits import cut_into_parts, measured_in
from tariffs.dates import Month, months_between
from tariffs.money import whole
from tariffs.rating import Rating
from tariffs.usage import Measured, Usage

MOST_KINDS = 30_000
# Whatever is not named here makes two contracts differ, so a new field is safe by default.
_OWN_TERMS = {
    *("contract", "supply_point", "customer", "application", "start_date", "billing_from"),
    *("capacity", "power_factor", "paper_statement", "payment_method", "defer_small_bills"),
    *ContractStarted.personal,
}
_OWN_IN_READING = {"contract", "kwh", "working", "received_date", *REGISTERS}
_terms = itemgetter(*ContractStarted.model_fields.keys() - _OWN_TERMS)
_reading = itemgetter(*Reading.model_fields.keys() - _OWN_IN_READING)


class _Kind(Struct, gc=False):
    """What the first contract of a kind came to, without its own sources and notes."""

    metered: Metered
    awaited_date: date | None
    offer: Offer
    offers: tuple[Offer, ...]
    stretches: list[Stretch]
    usage: Usage
    supply: Supply
    before: Standing
    after: Standing


_ByCapacity: TypeAlias = dict[Decimal | None, _Kind]


@lru_cache(maxsize=1)
def _kinds(published: RecordedIndices, until: date) -> dict[object, _ByCapacity]:
    return {}


def calculate_alike(
    contract: Contract, *, until: date, also: Month | None, standing: Standing | None = None
) -> Calculation:
    """The same as `calculate`, and quicker for the many."""
    data = half_hours_of(contract)
    key = _likeness(contract, data, also, standing)
    if key is None:
        return calculate(contract, until=until, also=also, standing=standing)
    kinds = _kinds(contract.market.indices, until)
    capacity = standing.capacity if standing else given_capacity(contract.terms)
    if sizes := kinds.get(key):
        kind = sizes.get(capacity) or _resized(sizes, contract, capacity)
        if kind and (calculation := _like(kind, contract, data, standing)):
            return calculation
    calculation = calculate(contract, until=until, also=also, standing=standing)
    is_plain = len(calculation.priced) == len(calculation.schedule.periods) == 1
    if is_plain and not (sizes or calculation.hold) and len(kinds) < MOST_KINDS:
        kinds[key] = {capacity: _kind_of(calculation)}
    return calculation


def _likeness(
    contract: Contract, data: HalfHourData | None, also: Month | None, standing: Standing | None
) -> object:
    """All that its calculation depends on, but for kWh and capacity. None if out of the ordinary."""
    terms, readings = contract.terms.__dict__, contract.facts(Reading)
    if contract.relatives or terms["demand_based"] or (standing and standing.last_demand):
        return None
    if data and len(contract.history) == 1 + len(contract.facts(PackedDays)):
        meter: object = data.end
    elif readings and len(contract.history) == 2:
        read = readings[0].body.__dict__
        if read["demand_kw"] is not None or read["parts_kwh"] or read["bands_kwh"] is not None:
            return None
        meter = _reading(read)
    else:
        return None  # It has more than its start, and either half hours or one reading.
    since: object = terms["start_date"], terms["billing_from"], terms["capacity"] is None
    if standing:  # Then when it started bears only on the number of the bill.
        shared = _own(standing, date.min, None, 0)
        shared.capacity = None
        since = astuple(shared), standing.capacity is None
    return _terms(terms), meter, since, also


def _own(standing: Standing, plan_date: date, first_month: Month | None, source: int) -> Standing:
    """With what is a contract's own replaced. `source` is the position of its start."""
    return replace(
        standing,
        plan_date=plan_date,
        first_month=first_month,
        plan_source=source,
        capacity_source=standing.capacity_source and source,
    )


def _kind_of(calculation: Calculation) -> _Kind:
    metered, priced = calculation.schedule.periods[0], calculation.priced[0]
    own = calculation.contract.start.position, *metered.sources
    working = metered.reading and metered.reading.body.working
    supply = replace(
        priced.supply,
        sources=tuple([each for each in priced.supply.sources if each not in own]),
        notes=tuple([each for each in priced.supply.notes if each != working]),
    )
    notes = tuple([each for each in metered.notes if each != working])
    return _Kind(
        replace(metered, reading=None, half_hours=None, recorded=None, notes=notes),
        calculation.schedule.awaited_date,
        priced.offer,
        priced.offers,
        [
            Stretch(part.period.start_date, part.capacity, part.load_factor, of, part.by_revision)
            for part, of in zip(priced.usage.parts, priced.offers, strict=True)
        ],
        replace(priced.usage, measured=Measured()),
        supply,
        calculation.before[0],
        calculation.standing,
    )


def _resized(sizes: _ByCapacity, contract: Contract, capacity: Decimal | None) -> _Kind | None:
    """Adds the same kind at another capacity, if the plan allows that one."""
    kind, *_ = sizes.values()
    stretches = [replace(each, capacity=capacity) for each in kind.stretches]
    if refuse_size(contract, stretches):
        return None
    parts = cut_into_parts(kind.metered.period, stretches, (), Measured())
    sizes[capacity] = replace(
        kind,
        stretches=stretches,
        usage=replace(kind.usage, parts=parts),
        after=replace(kind.after, capacity=capacity),
    )
    return sizes[capacity]


def _own_meter(metered: Metered, contract: Contract, data: HalfHourData | None) -> Metered | None:
    if data:
        span = data.span(metered.period)
        if span.missing is not None:
            return None
        kwh = whole(span.kwh(span.total))
        return replace(metered, kwh=kwh, sources=span.sources, half_hours=data, recorded=data)
    event = contract.facts(Reading)[0]
    own = replace(metered, kwh=whole(event.body.kwh), reading=event, sources=(event.position,))
    if working := event.body.working:
        own.notes += (working,)
    return own


def _like(
    kind: _Kind, contract: Contract, data: HalfHourData | None, standing: Standing | None
) -> Calculation | None:
    if (metered := _own_meter(kind.metered, contract, data)) is None:
        return None
    start, month = contract.start.position, metered.month
    own, terms = standing or kind.after, contract.terms
    first_month, measured = own.first_month or month, measured_in(metered, kind.offer.id)
    parts = kind.usage.parts
    if data:
        parts = cut_into_parts(metered.period, kind.stretches, (), measured)
    usage = replace(
        kind.usage,
        kwh=metered.kwh,
        parts=parts,
        measured=measured,
        power_factor=terms.power_factor,
        paper_statement=terms.paper_statement,
        payment_method=terms.payment_method,
        bill_number=months_between(first_month, month) + 1,
    )
    rating = rate_on(contract.market, kind.offers, usage)
    if not isinstance(rating, Rating):
        return None
    supply = replace(
        kind.supply,
        kwh=metered.kwh,
        splits=rating.splits,
        sources=tuple(sorted((*kind.supply.sources, start, *metered.sources))),
        notes=metered.notes + kind.supply.notes[len(kind.metered.notes) :],
        received_date=metered.reading.body.received_date if metered.reading else None,
    )
    after = _own(kind.after, own.plan_date, first_month, start)
    after.carry = rating.carry
    return Calculation(
        contract,
        Schedule([metered], [], kind.awaited_date),
        [Priced(month, kind.offer, usage, rating, supply, kind.offers)],
        None,
        after,
        [standing or _own(kind.before, own.plan_date, None, start)],
        standing,
    )
