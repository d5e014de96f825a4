"""Contracts that are alike in all but their usage share the rest of a calculation.

Most of a run's contracts have one new reading and nothing else, and thousands have the same plan,
capacity and reading dates. The first of a kind is calculated in full. The others take its period
and terms, and only their own usage is rated. `verify` shares nothing, and so checks this.
"""

from datetime import date
from functools import lru_cache
from operator import itemgetter

from msgspec import Struct
from msgspec.structs import astuple, replace

from domain.bills import Supply
from domain.contract import Contract
from domain.course import Standing
from domain.events import Event
from domain.indices import RecordedIndices
from domain.market import Offer
from domain.meter import REGISTERS, Reading
from domain.terms import ContractStarted
from projections.billing import Calculation, Priced, calculate, rate_on
from projections.periods import Metered, Schedule
from tariffs.dates import Month, months_between
from tariffs.money import whole
from tariffs.rating import Rating
from tariffs.usage import Measured, Usage

MOST_KINDS = 30_000
# Whatever is not named here makes two contracts differ, so a new field is safe by default.
_OWN_TERMS = {
    *("contract", "supply_point", "customer", "application", "start_date", "billing_from"),
    *("power_factor", "paper_statement", "payment_method", "defer_small_bills"),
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
    usage: Usage
    supply: Supply
    before: Standing
    after: Standing


@lru_cache(maxsize=1)
def _kinds(published: RecordedIndices, until: date) -> dict[object, _Kind]:
    return {}


def calculate_alike(
    contract: Contract, *, until: date, also: Month | None, standing: Standing | None = None
) -> Calculation:
    """The same as `calculate`, and quicker for the many."""
    key = _likeness(contract, also, standing)
    if key is None:
        return calculate(contract, until=until, also=also, standing=standing)
    kinds = _kinds(contract.market.indices, until)
    if (kind := kinds.get(key)) and (calculation := _like(kind, contract, standing)):
        return calculation
    calculation = calculate(contract, until=until, also=also, standing=standing)
    if len(calculation.priced) == 1 and not calculation.hold and len(kinds) < MOST_KINDS:
        kinds[key] = _kind_of(calculation)
    return calculation


def _likeness(contract: Contract, also: Month | None, standing: Standing | None) -> object:
    """All that its calculation depends on, but for the kWh. None if it is out of the ordinary."""
    readings = contract.facts(Reading)
    if len(contract.history) != 2 or not readings or contract.relatives:
        return None  # It has more than its start and one reading.
    terms, reading = contract.terms.__dict__, readings[0].body.__dict__
    if reading["demand_kw"] is not None or reading["parts_kwh"] or reading["bands_kwh"] is not None:
        return None
    if standing and standing.last_demand:
        return None
    since: object = terms["start_date"], terms["billing_from"]
    if standing:  # Then when it started bears only on the number of the bill.
        since = astuple(_own(standing, date.min, None, 0))
    return _terms(terms), _reading(reading), since, also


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
    assert metered.reading
    own, working = (
        (calculation.contract.start.position, metered.reading.position),
        metered.reading.body.working,
    )
    supply = replace(
        priced.supply,
        sources=tuple([each for each in priced.supply.sources if each not in own]),
        notes=tuple([each for each in priced.supply.notes if each != working]),
    )
    return _Kind(
        replace(metered, reading=None, notes=tuple([n for n in metered.notes if n != working])),
        calculation.schedule.awaited_date,
        priced.offer,
        priced.offers,
        priced.usage,
        supply,
        calculation.before[0],
        calculation.standing,
    )


def _like(kind: _Kind, contract: Contract, standing: Standing | None) -> Calculation | None:
    event: Event[Reading] = contract.facts(Reading)[0]
    reading, start, month = event.body, contract.start.position, kind.metered.month
    own, terms = standing or kind.after, contract.terms
    first_month, kwh = own.first_month or month, whole(reading.kwh)
    usage = replace(
        kind.usage,
        kwh=kwh,
        measured=Measured(kwh, kind.offer.id),
        power_factor=terms.power_factor,
        paper_statement=terms.paper_statement,
        payment_method=terms.payment_method,
        bill_number=months_between(first_month, month) + 1,
    )
    rating = rate_on(contract.market, kind.offers, usage)
    if not isinstance(rating, Rating):
        return None
    notes, later_notes = kind.metered.notes, kind.supply.notes
    if reading.working:
        later_notes = (*notes, reading.working, *later_notes[len(notes) :])
        notes += (reading.working,)
    metered = replace(kind.metered, kwh=kwh, reading=event, sources=(event.position,), notes=notes)
    supply = replace(
        kind.supply,
        kwh=kwh,
        splits=rating.splits,
        sources=tuple(sorted((*kind.supply.sources, start, event.position))),
        notes=later_notes,
        received_date=reading.received_date,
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
