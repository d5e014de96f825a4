"""A contract's plan and capacity as they move from period to period."""

from datetime import date
from decimal import Decimal

from msgspec import Struct

from domain.contract import Contract, Objection
from domain.eligibility import (
    no_such_plan,
    not_by_demand,
    refuse_decrease,
    refuse_set,
    set_by_demand,
    unit_revised,
    wrong_unit,
)
from domain.events import Event
from domain.lifecycle import given_capacity
from domain.market import Offer
from domain.terms import CapacityChanged, PlanChanged, Sized, TermsChanged
from tariffs.capacity import (
    least_capacity,
    refuse_capacity,
    refuse_load_factor,
    rounded_demand,
    unit_of,
)
from tariffs.dates import Month, Period, months_between
from tariffs.model import Plan
from tariffs.sections import Unit
from tariffs.text import Text
from tariffs.usage import Carry

EARLIER_DEMANDS = 11


class Standing(Struct, array_like=True, omit_defaults=True, gc=False):
    """All that earlier periods pass on to the next. Stored as an array: new fields go last."""

    plan: str
    plan_date: date  # When the plan took effect.
    plan_source: int
    unit: Unit | None = None
    capacity: Decimal | None = None
    capacity_source: int = 0
    period: Period | None = None  # The last one.
    month: Month | None = None
    last_demand: tuple[Decimal, int] | None = None  # With its reading's position.
    ratchet_month: Month | None = None  # The last bill whose demand set off a ratchet,
    ratchet_date: date | None = None  # and the day that it takes, or took, effect.
    demands: tuple[Decimal, ...] = ()  # The latest, oldest first, if demand sets the capacity.
    carry: Carry = Carry()
    first_month: Month | None = None  # Of the period that opens on the start date.
    # A month that revised the tariff, and the day that its period opened: a revision by day
    # replaces that version only from then on.
    revised: tuple[Month, date] | None = None


class Stretch(Struct, frozen=True, gc=False):
    """From start_date until the next stretch, one capacity, basic price and version hold."""

    start_date: date
    capacity: Decimal | None
    load_factor: Decimal | None
    offer: Offer
    by_revision: bool = False  # Nothing but the version differs from the stretch before.


class Course:
    """Call `open` and then `close` for each period in turn."""

    def __init__(self, contract: Contract, standing: Standing | None = None) -> None:
        self.contract = contract
        terms = contract.terms
        self.standing = standing or Standing(
            terms.plan,
            terms.start_date,
            contract.start.position,
            demands=tuple(map(rounded_demand, terms.prior_demand_kw[-EARLIER_DEMANDS:])),
        )
        self.objections: list[Objection] = []
        self.sources: list[int] = []  # Of the open period's terms.
        self.notes: list[str] = []

    def by_demand(self, plan: Plan) -> bool:
        """実量制: the contract's kW is its highest demand of twelve months."""
        return self.contract.terms.demand_based and plan.demand_based is not None

    def open(
        self, period: Period, month: Month, demand: Decimal | None = None
    ) -> tuple[Offer, list[Stretch]] | None:
        """The plan on the period's last day, and its stretches.

        None, with an objection, if there is no such plan.
        """
        standing, contract, opening = self.standing, self.contract, period.start_date
        self.sources, self.notes = [], []
        agreed = standing.capacity
        self._ratchet(opening)
        entries: list[Event[Sized]] = [] if standing.period else [contract.start]
        since = standing.period.start_date if standing.period else date.min
        for change in contract.facts(PlanChanged):
            if since < change.body.date <= opening:
                standing.plan, standing.plan_date = change.body.plan, opening
                standing.plan_source = change.position
                entries.append(change)
        offers = self._offers(period, month)
        if offers is None:
            self._object(
                standing.plan_source,
                opening,
                "plan",
                no_such_plan(contract.market, standing.plan, month),
            )
            return None
        offer = offers[max(offers)]
        if entries:
            agreed = self._enter(offers[opening], entries, opening)
        elif (
            standing.capacity and offer.plan.capacity and offer.plan.capacity.unit != standing.unit
        ):
            self._object(offer.source, opening, "capacity", unit_revised(offer, standing.unit))
        if standing.ratchet_month and not any(each.body.gives_capacity for each in entries):
            self._yearly_reset(offer.plan, month)
        if self.by_demand(offer.plan) and demand is not None:
            standing.capacity = max((rounded_demand(demand), *standing.demands))
            earlier = f"と前{len(standing.demands)}か月" if standing.demands else ""
            self.notes.append(f"契約電力は当月{earlier}の最大需要電力です")
        self.sources += [standing.plan_source, *[each.source for each in offers.values()]]
        return offer, self._stretches(offers, period, agreed)

    def _offers(self, period: Period, month: Month) -> dict[date, Offer] | None:
        """Each version of the plan that the period has, by its first day there."""
        standing, market, opening = self.standing, self.contract.market, period.start_date
        if not market.is_revised_by_day(standing.plan):
            offer = market.offer(standing.plan, month)
            return {opening: offer} if offer else None
        if any(each.first_month == month for each in market.versions_of(standing.plan)):
            standing.revised = month, opening

        def opened(revised: Month) -> date:
            if standing.revised and standing.revised[0] == revised:
                return standing.revised[1]
            return self.contract.nominal_opening(revised)

        return market.offers_during(standing.plan, month, period, opened)

    def close(
        self,
        period: Period,
        month: Month,
        plan: Plan,
        *,
        demand: Decimal | None,
        source: int | None,
    ) -> None:
        """`source` is the reading that gave the demand: one from half hours sets off no ratchet."""
        standing = self.standing
        standing.period, standing.month = period, month
        if demand is None:
            return
        demand = rounded_demand(demand)
        if self.contract.terms.demand_based:
            standing.demands = (*standing.demands, demand)[-EARLIER_DEMANDS:]
        if source is not None:
            standing.last_demand = demand, source
            if plan.ratchet and standing.capacity and demand > standing.capacity:
                standing.ratchet_month, standing.ratchet_date = month, period.end_date

    def _object(self, position: int, day: date, field: str, text: Text) -> None:
        self.objections.append(Objection(position, day, field, text))

    def _ratchet(self, opening: date) -> None:
        standing = self.standing
        if standing.ratchet_date == opening and standing.last_demand:
            standing.capacity, standing.capacity_source = standing.last_demand
            self.notes.append(
                f"前月の最大需要電力 {standing.capacity}kW にあわせて契約容量を引き上げました"
            )

    def _yearly_reset(self, plan: Plan, month: Month) -> None:
        standing = self.standing
        if not (standing.ratchet_month and plan.ratchet and standing.last_demand):
            return
        due = plan.ratchet.reset_month == int(month[5:])
        if due and months_between(standing.ratchet_month, month) <= 12:
            demand, standing.capacity_source = standing.last_demand
            standing.capacity = max(demand, least_capacity(plan))
            self.notes.append(
                f"直近の最大需要電力 {demand}kW で契約容量を更新しました（{plan.ratchet.clause}）"
            )

    def _enter(self, offer: Offer, entries: list[Event[Sized]], day: date) -> Decimal | None:
        """Takes up a plan, at the start or by a change. Returns the capacity agreed for it."""
        standing, plan, last = self.standing, offer.plan, entries[-1]
        sized = next((event for event in reversed(entries) if event.body.gives_capacity), None)
        if sized and (sized is last or plan.capacity):
            standing.capacity, standing.capacity_source = given_capacity(sized.body), sized.position
            self.objections += wrong_unit(sized, plan, day)
        elif standing.unit != unit_of(plan) or self.by_demand(plan):
            standing.capacity, standing.capacity_source = None, last.position
        standing.unit = unit_of(plan)
        if self.by_demand(plan):
            if last.body.gives_capacity:
                self._object(last.position, day, "capacity", set_by_demand(plan))
        elif not self._changed_on(day) and (why := refuse_capacity(plan, standing.capacity)):
            self._object(last.position, day, "capacity", why)
        contract = self.contract
        if last is contract.start and contract.terms.demand_based and not plan.demand_based:
            self._object(last.position, day, "demand_based", not_by_demand(plan))
        if why := refuse_set(contract, offer, day):
            self._object(last.position, day, "paired_with", why)
        return standing.capacity

    def _changed_on(self, day: date) -> bool:
        """Whether a change of capacity meets a change of plan, and so gives the new plan's."""
        changes = self.contract.facts(CapacityChanged)
        return self.standing.period is not None and any(e.body.date == day for e in changes)

    def _stretches(
        self, offers: dict[date, Offer], period: Period, agreed: Decimal | None
    ) -> list[Stretch]:
        """Cuts the period wherever the capacity, its basic price or the tariff's version changes."""
        standing, contract, offer = self.standing, self.contract, offers[period.start_date]
        if not (contract.has_changes or len(offers) > 1 or _by_load_factor(offer.plan)):
            self.sources.append(standing.capacity_source)
            return [Stretch(period.start_date, standing.capacity, None, offer)]
        changes = {e.body.date: e for e in contract.facts(CapacityChanged) if e.body.date in period}
        days = {*offers, *changes}
        if any(_by_load_factor(each.plan) for each in offers.values()):
            days |= {e.body.date for e in contract.facts(TermsChanged) if e.body.date in period}
        stretches: list[Stretch] = []
        for day in sorted(days):
            offer = offers.get(day, offer)
            plan = offer.plan
            if change := changes.get(day):
                self._change_capacity(plan, change, agreed if day == period.start_date else None)
            self.sources.append(standing.capacity_source)
            load_factor = self._load_factor(plan, day) if _by_load_factor(plan) else None
            same = bool(stretches) and _same_size(
                stretches[-1], standing.capacity, load_factor, plan
            )
            if day in offers or not same:
                stretches.append(Stretch(day, standing.capacity, load_factor, offer, same))
        return stretches

    def _load_factor(self, plan: Plan, day: date) -> Decimal | None:
        value, source = self.contract.term("load_factor", day)
        load_factor: Decimal | None = value
        self.sources.append(source)
        if why := refuse_load_factor(plan, load_factor):
            self._object(max(source, self.standing.plan_source), day, "load_factor", why)
        return load_factor

    def _change_capacity(
        self, plan: Plan, change: Event[CapacityChanged], agreed: Decimal | None
    ) -> None:
        """`agreed` is the capacity before that day's ratchet or reset, which the change overrides."""
        standing, day = self.standing, change.body.date
        capacity = given_capacity(change.body)
        assert capacity
        self.objections += wrong_unit(change, plan, day)
        why = set_by_demand(plan) if self.by_demand(plan) else refuse_capacity(plan, capacity)
        before = min(filter(None, (agreed, standing.capacity)), default=capacity)
        if not why and capacity < before and not change.body.equipment_removed:
            since = standing.ratchet_date or self.contract.terms.start_date
            why = refuse_decrease(plan, day, before, since)
        if why:
            self._object(change.position, day, "capacity", why)
        else:
            standing.capacity, standing.capacity_source = capacity, change.position
            standing.unit = unit_of(plan)


def _by_load_factor(plan: Plan) -> bool:
    return plan.basic is not None and bool(plan.basic.by_load_factor)


def _same_size(
    last: Stretch, capacity: Decimal | None, load_factor: Decimal | None, plan: Plan
) -> bool:
    """Two load factors of one band have the same basic price."""
    prices = {
        plan.basic and plan.basic.unit_price(each) for each in (last.load_factor, load_factor)
    }
    return last.capacity == capacity and len(prices) == 1
