"""The latest of a few things: the position projected, publication, run, bill and calculation."""

from collections.abc import Sequence
from typing import Literal

from domain.bills import Bill
from domain.events import SEPARATOR, Event
from domain.runs import CalculationAdopted, ContractsCaughtUp
from kenshin.store.database import Table, Transaction
from kenshin.store.log import Log

Marker = Literal["position", "publication", "run", "bill", "calculation"]
MARKERS = Table("markers", {"name": "text", "value": "integer"}, key=("name",))
TABLES = (MARKERS,)


def marker(tx: Transaction, name: Marker) -> int:
    return tx.value("SELECT value FROM markers WHERE name = ?", name) or 0


def project(tx: Transaction, log: Log, events: Sequence[Event[object]]) -> None:
    latest: dict[Marker, int] = {"position": events[-1].position}
    for event in events:
        body = event.body
        if type(body) is Bill:
            latest["bill"] = body.number
        elif event.stream[0] != SEPARATOR:
            continue  # A contract's fact.
        elif event.shelf == "market":
            latest["publication"] = event.position
        elif isinstance(body, ContractsCaughtUp):
            latest["run"] = event.position
        elif isinstance(body, CalculationAdopted):
            latest["calculation"] = body.version
    tx.put(MARKERS, list(latest.items()))
