"""Every name that a contract has had, so that an old invoice is found by the name on it."""

from collections.abc import Sequence

from domain.events import Event, of_type
from domain.people import PersonalDetails
from kenshin.store.database import Table, Transaction
from kenshin.store.log import Log
from kenshin.store.readmodels.contracts import searchable

NAMES = Table("names", {"contract": "text", "search": "text"}, key=("contract", "search"))
TABLES = (NAMES,)


def project(tx: Transaction, log: Log, events: Sequence[Event[object]]) -> None:
    rows = {
        (event.contract, searchable(name)[:500])  # PostgreSQL indexes no longer key.
        for event in of_type(events, PersonalDetails)
        for field, name in event.body.fields.items()
        if field in ("name", "kana")
    }
    tx.insert(NAMES, sorted(rows), on_conflict="DO NOTHING")
