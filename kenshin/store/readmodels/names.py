"""Every name that a contract has had, so that an old invoice is found by the name on it."""

from collections.abc import Sequence

from domain.events import Event, of_type
from domain.people import DetailsErased, PersonalDetails
from kenshin.store.database import Table, Transaction
from kenshin.store.log import Log, shelf
from kenshin.store.readmodels.contracts import searchable

NAMES = Table("names", {"contract": "text", "search": "text"}, key=("contract", "search"))
TABLES = (NAMES,)


def project(tx: Transaction, log: Log, events: Sequence[Event[object]]) -> None:
    if erased := [event.contract for event in of_type(events, DetailsErased)]:
        tx.execute("DELETE FROM names WHERE contract IN ?", erased)
        left = log.read([shelf(contract, "person") for contract in erased], events[-1].position)
        events = [*events, *left]
    rows = {
        (event.contract, searchable(name)[:500])  # PostgreSQL indexes no longer key.
        for event in of_type(events, PersonalDetails)
        for field, name in event.body.fields.items()
        if field in ("name", "kana")
    }
    tx.insert(NAMES, sorted(rows), on_conflict="DO NOTHING")
