"""Whom an invoice is addressed to."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from domain.events import Event, current, of_type
from domain.people import with_details
from domain.terms import ContractStarted, PaymentMethod, TermsChanged


class Recipient(NamedTuple):
    name: str | None
    address: str | None
    payment_method: PaymentMethod | None
    customer: str | None
    supply_point: str | None


def recipient_of(events: Iterable[Event[object]], day: date) -> Recipient:
    """On a bill's date, from its contract's events up to the bill.

    A retracted contract's last start still serves, since its bills have to be withdrawn.
    """
    events = with_details(events)
    start = of_type(events, ContractStarted)[-1].body
    name, address, method = start.name, start.address, start.payment_method
    for event in of_type(current(events, max(each.position for each in events)), TermsChanged):
        if (change := event.body).date <= day:
            name, address = change.name or name, change.address or address
            method = change.payment_method or method
    return Recipient(name, address, method, start.customer, start.supply_point)
