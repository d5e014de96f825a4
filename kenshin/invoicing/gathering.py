"""Gathering invoices from the log, many at a time, each as it stood when its bill was rated."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from domain.bank import BankAccount
from domain.bills import Bill
from domain.dossier import Dossier
from domain.events import Event, current, of_type
from domain.facts import Shelf
from domain.invoicing import InvoiceMessage, WheelingReference
from domain.issuer import Issuer, issuer_of
from domain.market import Market
from domain.meter import Reading
from domain.money import MoneyFact
from domain.people import with_details
from domain.stores import CollectionAgent, agent_of, barcode
from domain.terms import ContractStarted
from domain.ways_to_pay import BilledTogether, VirtualAccount, in_force
from kenshin.invoicing.invoice import Invoice, Payer, Slip
from kenshin.invoicing.reasons import reasons_for, sources_of
from kenshin.invoicing.under_way import UnderWay, under_way
from kenshin.invoicing.usage import past_readings, usage_by_month
from kenshin.store.dossiers import dossiers
from kenshin.store.log import Log, shelf
from kenshin.store.readmodels.bank import billed_together
from kenshin.store.store import Store
from projections.demands import Demand, brought_forward, demand_of
from projections.dispute import causes
from projections.recipients import recipient_of
from tariffs.dates import add_months, month_read_after, nominal_date

_SHELVES: tuple[Shelf, ...] = ("bill", "money", "person", "terms")  # Meter data is fetched singly.


class _Office(NamedTuple):
    """The retailer's own facts, as they stood for the bills of one run."""

    facts: list[Event[object]]
    issuer: Issuer | None
    agent: CollectionAgent | None
    groups: dict[str, list[str]]
    market: Market


class Gathering:
    """Fetches what some bills' invoices need in a few queries, within one reading of the log."""

    def __init__(self, store: Store, log: Log, numbers: Sequence[int]) -> None:
        self._store, self.log = store, log
        self._office_events = log.read([shelf("", "office")])
        self._dossiers: dict[str, Dossier] = {}
        self._coming: dict[int, dict[str, list[UnderWay]]] = {}
        self._offices: dict[int, _Office] = {}
        sql = "SELECT number, contract FROM bills WHERE number IN ?"
        owners: dict[int, str] = dict(log.tx.query(sql, list(numbers)))
        self.fetch(sorted(set(owners.values())))
        issued = (e.body for each in self._dossiers.values() for e in of_type(each.events, Bill))
        found = {bill.number: bill for bill in issued if bill.number in owners}
        self.bills = [found[number] for number in numbers]
        self._events = {event.position: event for event in store.market(log).history}
        self._fetch_sources(self.bills)
        self._past = past_readings(log, self.bills, self._dossiers)

    def fetch(self, contracts: Iterable[str]) -> None:
        wanted = [each for each in contracts if each not in self._dossiers]
        self._dossiers |= {each: Dossier(each, []) for each in wanted}
        for event in self.log.read([shelf(each, name) for each in wanted for name in _SHELVES]):
            self._dossiers[event.contract].events.append(event)

    def dossier(self, contract: str) -> Dossier:
        """To this day, without its meter data."""
        self.fetch([contract])
        return self._dossiers[contract]

    def group(self, lead: str, bill: Bill) -> list[str]:
        members = self._office(bill).groups[lead]
        self.fetch(members)
        return members

    def demand(self, contract: str, bill: Bill) -> Demand:
        dossier = self.dossier(contract)
        requested = sum(each.yen for each in self._under_way(contract, bill.rated_at))
        return demand_of(dossier, self._office_events, bill, requested=requested)

    def invoice(self, bill: Bill) -> Invoice:
        dossier, office = self.dossier(bill.contract), self._office(bill)
        demand = self.demand(bill.contract, bill)
        brought, payer = brought_forward(dossier, demand), self._payer(bill, office)
        known = self._known(bill.contract, bill)
        is_own = payer.recipient.contract == bill.contract
        sources = [self._events[each] for each in sources_of(bill)]
        agent = office.agent if payer.method == "convenience_store" else None
        return Invoice(
            bill=bill,
            issuer=office.issuer,
            recipient=payer.recipient if is_own else recipient_of(known, bill.date),
            payer=payer,
            demand=demand,
            brought=brought,
            under_way=self._under_way(bill.contract, bill.rated_at),
            slip=_slip(bill, demand, agent),
            other_slips=bool(agent) and _other_slips(bill, demand, agent),
            usage=usage_by_month(bill, demand.bills, known, self._past[bill.contract]),
            reading=_reading(bill, sources),
            next_reading_date=_next_reading_date(bill, known),
            charge_dates={each.position: each.body.date for each in of_type(known, MoneyFact)},
            reasons={
                revision.number: self._reasons(revision, demand)
                for revision in (bill, *brought.settled)
                if revision.corrects
            },
            wheeling=_wheeling(bill, office),
            messages=[
                each.body
                for each in of_type(office.facts, InvoiceMessage)
                if each.body.is_for(bill)
                or (each.body.corrections and any(map(each.body.is_for, brought.settled)))
            ],
        )

    def _office(self, bill: Bill) -> _Office:
        position, events = bill.rated_at, self._office_events
        if position not in self._offices:
            self._offices[position] = _Office(
                current(events, position),
                issuer_of(events, position=position, day=bill.date),
                agent_of(events, position=position, day=bill.date),
                billed_together(self.log.tx, position),
                self._store.market(self.log, position),
            )
        return self._offices[position]

    def _fetch_sources(self, bills: Iterable[Bill]) -> None:
        wanted = {source for bill in bills for source in sources_of(bill)} - self._events.keys()
        self._events |= {event.position: event for event in self.log.at(wanted)} if wanted else {}

    def _known(self, contract: str, bill: Bill) -> list[Event[object]]:
        return [each for each in self.dossier(contract).events if each.position <= bill.rated_at]

    def _under_way(self, contract: str, position: int) -> list[UnderWay]:
        if contract not in self._coming.get(position, ()):
            self._coming[position] = under_way(self.log.tx, list(self._dossiers), position)
        return self._coming[position][contract]

    def _payer(self, bill: Bill, office: _Office) -> Payer:
        events = self._known(bill.contract, bill)
        for link in of_type(current(events, bill.rated_at), BilledTogether):
            events = self._known(link.body.lead_contract, bill) or events
        recipient = recipient_of(events, bill.date)
        facts = current(with_details(e for e in events if e.shelf == "person"), bill.rated_at)
        account, virtual = in_force(facts, BankAccount, bill.date), of_type(facts, VirtualAccount)
        return Payer(
            recipient,
            recipient.contract in office.groups,
            account.body if account and not account.body.erased else None,
            virtual[0].body if virtual else None,
        )

    def _reasons(self, revision: Bill, demand: Demand) -> list[str]:
        before = next(each for each in demand.bills if each.number == revision.corrects)
        self._fetch_sources([before, revision])
        return reasons_for(before, revision, self._events, lambda: self._causes(before, revision))

    def _causes(self, before: Bill, after: Bill) -> list[Event[object]]:
        whole = next(dossiers(self.log, [after.contract], after.rated_at))
        found = causes(whole, [before, after], self._store.market(self.log, after.rated_at))
        return self.log.at({each.position for each in found if each.position})


def _slip(bill: Bill, demand: Demand, agent: CollectionAgent | None) -> Slip | None:
    if agent and not bill.settled_next and (asked := demand.slip(bill)):
        yen, due_date = asked
        if digits := barcode(agent, bill, yen=yen, due_date=due_date):
            return Slip(agent, digits, yen, agent.last_day(due_date))
    return None


def _other_slips(bill: Bill, demand: Demand, agent: CollectionAgent | None) -> bool:
    asking = (each for each in demand.together if demand.slip(each))
    return all(each.number != bill.number and _slip(each, demand, agent) for each in asking)


def _reading(bill: Bill, sources: list[Event[object]]) -> Reading | None:
    readings = (each.body for each in of_type(sources, Reading))
    return next((r for r in readings if bill.supply and r.period == bill.supply.period), None)


def _next_reading_date(bill: Bill, known: list[Event[object]]) -> date | None:
    """The nominal one: the grid company may read a few days either side."""
    if not (bill.month and bill.supply) or bill.supply.final or bill.withdrawn:
        return None
    day = of_type(known, ContractStarted)[-1].body.reading_day
    after_this = month_read_after(bill.supply.period.end_date, day)
    return nominal_date(max(add_months(bill.month, 1), after_this), day)


def _wheeling(bill: Bill, office: _Office) -> WheelingReference | None:
    """The area's figure on the last day of use."""
    references = of_type(office.facts, WheelingReference)
    if not (references and bill.month and bill.supply) or bill.withdrawn:
        return None
    offer = office.market.offer(bill.supply.plan, bill.month)
    ours = [each for each in references if offer and each.body.area == offer.tariff.area]
    found = in_force(ours, WheelingReference, bill.supply.period.last_date)
    return found.body if found else None
