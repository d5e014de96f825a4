"""Everything on record about one contract, which can be read as of any position."""

from operator import attrgetter

from msgspec import Struct

from domain.bills import Bill
from domain.catalogue import FACT_TYPES
from domain.contract import Contract
from domain.events import Event, current, of_type
from domain.half_hours import PackedDays
from domain.market import Market
from domain.money import MoneyFact

_WITHOUT_AN_ACCOUNT = {kind for kind in FACT_TYPES.values() if kind.shelf != "money"} | {PackedDays}


class Dossier(Struct, frozen=True, gc=False):
    """Events are in the order of their streams and versions."""

    contract: str
    events: list[Event[object]]
    relatives: dict[str, list[Event[object]]] = {}  # The terms of each contract linked to it.

    def as_of(self, market: Market) -> Contract | None:
        """The contract as known at the market's position. None if it was not on record."""
        position = market.position
        if not self.relatives:
            return Contract.of(current(self.events, position), market, (), self.events)
        found = (Contract.of(current(each, position), market) for each in self.relatives.values())
        others = list(filter(None, found))
        relatives = [other.among(others) if other.terms.paired_with else other for other in others]
        return Contract.of(current(self.events, position), market, relatives, self.events)

    def account(self, position: int) -> tuple[list[Bill], list[Event[MoneyFact]]]:
        """The bills in their order of issue, and the current money facts."""
        if {type(event.body) for event in self.events} <= _WITHOUT_AN_ACCOUNT:
            return [], []  # As in most of a run's dossiers, and far quicker to find out.
        return [event.body for event in self.issued(position)], self.money(position)

    def money(self, position: int) -> list[Event[MoneyFact]]:
        return of_type(current(self.events, position), MoneyFact)

    def issued(self, position: int) -> list[Event[Bill]]:
        """Every revision, in the order of issue."""
        bills = [event for event in of_type(self.events, Bill) if event.position <= position]
        return sorted(bills, key=attrgetter("position"))
