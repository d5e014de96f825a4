"""Finding a contract, and all that is known of it."""

from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from starlette.responses import Response

from api.console import forms
from api.console.blocks import Column, Table
from api.console.drawings import usage_columns
from api.console.pages import arrears
from api.console.paging import PAGE_SIZE, paged
from api.console.visit import Visit
from kenshin.arguments import today
from kenshin.results.events import EventView


class Moment(NamedTuple):
    """An event of the timeline. Days of half hours that were recorded in a row count as one."""

    event: EventView
    replaced: EventView | None
    days: list[EventView]
    amendable: bool
    superseded: bool


def search(visit: Visit) -> Response:
    words = (
        visit.asked("q").replace("\t", " ").strip()
    )  # A tab comes with a cell pasted from Excel.
    found = visit.ledger.contracts(words, after=visit.asked("after"), limit=PAGE_SIZE + 1)
    return visit.page(
        "contracts",
        words=words,
        found=found[:PAGE_SIZE],
        more=len(found) > PAGE_SIZE,
        today=today(),
        glossary=visit.glossary(),
    )


def contract(visit: Visit) -> Response:
    ledger = visit.ledger
    found = ledger.contract(visit.asked("id"))
    bills = sorted(ledger.bills(found.contract), key=lambda b: b.month or f"{b.date}", reverse=True)
    moments = _moments(visit, found.contract)
    facts = [each.event for each in moments if not (each.superseded or each.event.retracted)]
    terms, sites = _terms(facts), ledger.bank.sites(found.contract)
    return visit.report(
        found.name or found.contract,
        Table("おまとめ請求の契約", sites, [Column("契約", str, "contract")], empty=None),
        *arrears.on_contract(visit, found.contract),
        template="contract",
        contract=found,
        terms=terms,
        today=today(),
        glossary=visit.glossary(found.plan, *(bill.plan for bill in bills)),
        hold=ledger.hold(found.contract),
        bills=bills,
        latest=next((bill for bill in bills if bill.month and not bill.withdrawn), None),
        columns=usage_columns(bills, _past_kwh(facts, terms.get("billing_from", ""))),
        account=ledger.books.account(found.contract),
        debits=ledger.bank.debits(contract=found.contract),
        moments=moments,
    )


def _terms(facts: list[EventView]) -> dict[str, Any]:
    """The start's terms with every change since, and the latest of each way to pay."""
    terms: dict[str, Any] = {}
    for fact in sorted(facts, key=lambda each: each.effective_date or date.min):
        if fact.type in ("contract_started", "terms_changed"):
            terms = terms | fact.data if fact.type == "terms_changed" else fact.data | terms
        elif fact.type in ("bank_account", "billed_together", "virtual_account"):
            terms[fact.type] = fact.data
    return terms


def _past_kwh(facts: list[EventView], billing_from: str) -> dict[str, int]:
    readings = (each.data for each in facts if each.type == "reading")
    return {
        each.get("month", each["to"][:7]): round(Decimal(each["kwh"]))
        for each in readings
        if each["to"] <= billing_from
    }


def history(visit: Visit) -> Response:
    found = visit.ledger.contract(visit.asked("id"))
    moments = _moments(visit, found.contract)
    glossary = visit.glossary(*(moment.event.data.get("plan") for moment in moments))
    page = paged(moments, visit.number("page"))
    return visit.page("history", contract=found, page=page, glossary=glossary)


def plans(visit: Visit) -> Response:
    found = visit.ledger.contract(visit.asked("id"))
    return visit.page(
        "plans", contract=found, comparison=visit.ledger.compare_plans(found.contract)
    )


def _moments(visit: Visit, contract: str) -> list[Moment]:
    """The latest first."""
    timeline = visit.ledger.timeline(contract)
    last_word = {forms.identity(event): event for event in timeline}
    moments, before = [], dict[object, EventView]()
    for _, group in groupby(timeline, _batch):
        event, *others = group
        key = forms.identity(event)
        superseded = last_word[key] is not event
        amendable = visit.may_write and forms.is_amendable(event) and not superseded
        days = [event, *others] if others else []
        moments.append(Moment(event, before.get(key), days, amendable, superseded))
        before[key] = event
    return moments[::-1]


def _batch(event: EventView) -> object:
    in_bulk = event.type == "half_hours"
    return (event.file, event.reason, event.retracted) if in_bulk else event.position
