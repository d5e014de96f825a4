"""A contract as its current facts describe it."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from domain.bills import Bill
from domain.events import Event
from domain.market import Market, Offer
from domain.terms import (
    CapacityChanged,
    ContractStarted,
    ContractTerminated,
    PlanChanged,
    SupplyResumed,
    SupplySuspended,
    TermsChanged,
)
from tariffs.dates import ONE_DAY, Month, Period, add_months, month_read_after, nominal_date
from tariffs.sections import Cause, Rule
from tariffs.text import Text

F = TypeVar("F")
_CHANGES = frozenset({CapacityChanged, PlanChanged, TermsChanged, SupplySuspended, SupplyResumed})


class Objection(NamedTuple):
    """A fact that the terms forbid. An import refuses it if it is its own; a run holds on it."""

    position: int
    date: date  # No period that holds this day, or a later one, can be billed.
    field: str | None
    text: Text


class Ending(NamedTuple):
    date: date  # The first day without supply.
    cause: Cause
    on_reading_day: bool
    source: int
    note: str = ""


class Contract:
    """`relatives` share its application or supply point, or are paired with it. Terms only.

    `history` has its events of every position, for the bills that an older calculation issued.
    """

    def __init__(
        self,
        facts: Mapping[type, Sequence[Event[Any]]],
        market: Market,
        relatives: Sequence["Contract"],
        history: Sequence[Event[object]] = (),
    ) -> None:
        self._facts = facts
        self.history = history
        self.market = market
        self.relatives = relatives
        self.start: Event[ContractStarted] = facts[ContractStarted][0]
        self.terms = self.start.body
        self.id = self.terms.contract
        self.billing_from = self.terms.billing_from or self.terms.start_date
        self.has_changes = not _CHANGES.isdisjoint(facts)
        self.ending = self._ending() if ContractTerminated in facts or relatives else None
        self.end_date = self.ending.date if self.ending else date.max

    @classmethod
    def of(
        cls,
        events: Iterable[Event[object]],
        market: Market,
        relatives: Sequence["Contract"] = (),
        history: Sequence[Event[object]] = (),
    ) -> "Contract | None":
        """From current events in the order of their streams. None unless it has a start."""
        facts: dict[type, list[Event[object]]] = {}
        for event in events:
            facts.setdefault(type(event.body), []).append(event)
        return cls(facts, market, relatives, history) if ContractStarted in facts else None

    def among(self, relatives: Sequence["Contract"]) -> "Contract":
        """The same contract, knowing of these: a set plan's end can depend on one of them."""
        return Contract(self._facts, self.market, relatives, self.history)

    def facts(self, kind: type[F]) -> Sequence[Event[F]]:
        """In the order of their keys: by date, for those that are keyed by one."""
        return self._facts.get(kind, ())

    def term(self, name: str, day: date) -> tuple[Any, int]:
        """The value on a day of a term that can be changed, and the position that set it."""
        for change in reversed(self.facts(TermsChanged)):
            if change.body.date <= day and (value := getattr(change.body, name)) is not None:
                return value, change.position
        return getattr(self.terms, name), self.start.position

    def plan_on(self, day: date) -> str:
        """The plan on a day, taking periods to open on their nominal dates."""
        plan, reading_day = self.terms.plan, self.terms.reading_day
        for change in self.facts(PlanChanged):
            opens = nominal_date(
                month_read_after(change.body.date - ONE_DAY, reading_day), reading_day
            )
            if opens <= day or change.body.date <= self.terms.start_date:
                plan = change.body.plan
        return plan

    def offer_on(self, day: date) -> Offer | None:
        month = month_read_after(day, self.terms.reading_day)
        return self.market.offer(self.plan_on(day), month, day, self.nominal_opening)

    def nominal_opening(self, month: Month) -> date:
        return nominal_date(add_months(month, -1), self.terms.reading_day)

    def was_billed_by(self, calculation: int, period: Period) -> bool:
        """Whether that version of the rules issued a bill for these days, then or since."""
        bills = (event.body for event in self.history if type(event.body) is Bill)
        return any(
            bill.calculation == calculation and bill.supply and bill.supply.period == period
            for bill in bills
        )

    @property
    def lighting_contract(self) -> "Contract | None":
        return next((other for other in self.relatives if other.id == self.terms.paired_with), None)

    @property
    def paired(self) -> list["Contract"]:
        """The contracts at the same site, whichever of the two names the other."""
        return [
            other
            for other in self.relatives
            if other.id == self.terms.paired_with or other.terms.paired_with == self.id
        ]

    def _ending(self) -> Ending | None:
        own = self._own_ending()
        lighting = self.lighting_contract
        if not (lighting and lighting.ending) or (own and own.date <= lighting.ending.date):
            return own
        offer = self.offer_on(lighting.ending.date - ONE_DAY)
        if not (offer and (rule := offer.plan.set_with_lighting)):
            return own
        note = f"セットの電灯契約 {lighting.id} の終了にあわせて終了しました（{rule.clause}）"
        return lighting.ending._replace(note=note)

    def _own_ending(self) -> Ending | None:
        for event in self.facts(ContractTerminated):
            fact = event.body
            ending = Ending(fact.date, fact.cause, fact.on_reading_day, event.position)
            if rule := self.late_notice(fact.date, fact.cause, fact.notice_date):
                note = f"ご通知を受けた {fact.notice_date} に終了しました（{rule.clause}）"
                return ending._replace(date=fact.notice_date or fact.date, note=note)
            return ending
        return None

    def late_notice(self, asked: date, cause: Cause, notice_date: date | None) -> Rule | None:
        """The rule, if one applies, by which the contract ends when the notice arrived instead."""
        if cause in ("breach", "vacated") or notice_date is None or notice_date <= asked:
            return None
        offer = self.offer_on(asked - ONE_DAY)
        return offer.tariff.late_notice if offer else None

    @cached_property
    def switches(self) -> list[Event[SupplySuspended] | Event[SupplyResumed]]:
        """Suspensions and resumptions in order. Two on one day undo each other."""
        stops = {event.body.date: event for event in self.facts(SupplySuspended)}
        resumptions = {event.body.date: event for event in self.facts(SupplyResumed)}
        switches: list[Event[SupplySuspended] | Event[SupplyResumed]] = []
        for day in sorted(stops.keys() | resumptions.keys()):
            stopped = bool(switches) and isinstance(switches[-1].body, SupplySuspended)
            stop, resumption = stops.get(day), resumptions.get(day)
            switches += filter(None, (resumption, stop) if stopped else (stop, resumption))
        return switches

    def stoppages(self, period: Period) -> list[tuple[Period, tuple[int, ...]]]:
        """The stopped stretches that reach into a period, each with the facts that bound it."""
        if not self.facts(SupplySuspended):
            return []
        found = []
        for index, switch in enumerate(self.switches):
            if isinstance(switch.body, SupplySuspended):
                bounds = self.switches[index : index + 2]
                stopped = Period(switch.body.date, bounds[1].body.date if bounds[1:] else date.max)
                if stopped.overlaps(period):
                    found.append((stopped, tuple(event.position for event in bounds)))
        return found

    @property
    def starts_its_application(self) -> bool:
        """Of contracts applied for together, only the first to start pays the contract fee."""
        application = self.terms.application
        return not any(
            (other.terms.start_date, other.id) < (self.terms.start_date, self.id)
            for other in self.relatives
            if application and other.terms.application == application
        )
