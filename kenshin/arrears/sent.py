"""Notices on record, and their letters again."""

from collections.abc import Iterator
from datetime import date

from domain.arrears import NoticeSent
from domain.events import Event, of_type
from kenshin.arrears.chasing import notice_view
from kenshin.arrears.letters import Letter
from kenshin.batching import batches
from kenshin.collecting.debtors import debtor_as_known
from kenshin.errors import NotFoundError
from kenshin.formats.pdf.writer import print_file
from kenshin.results.arrears import NoticeView
from kenshin.store.log import Log, shelf
from kenshin.store.readmodels.contracts import names_of
from kenshin.store.store import Store
from tariffs.text import Text


def on_record(log: Log, contract: str | None, day: date | None) -> list[Event[NoticeSent]]:
    """By date and contract."""
    given = {"position > ?": 0, "contract = ?": contract, "date = ?": day and str(day)}
    tests = {test: value for test, value in given.items() if value is not None}
    rows = log.tx.query(
        f"SELECT position FROM notices WHERE {' AND '.join(tests)}", *tests.values()
    )
    events = (e for batch in batches(rows, 10_000) for e in log.at(row[0] for row in batch))
    return sorted(of_type(events, NoticeSent), key=lambda e: (e.body.date, e.contract))


def views(log: Log, events: list[Event[NoticeSent]]) -> list[NoticeView]:
    names = names_of(log.tx, {event.contract for event in events})
    return [notice_view(event.body, names.get(event.contract)) for event in events]


def none_sent(contract: str | None, day: date) -> NotFoundError:
    to = Text(f" to {contract}", f"契約 {contract} への") if contract else Text("", "")
    return NotFoundError(
        Text(
            f"This ledger wrote no notice{to.en} dated {day}; `kenshin notices list` shows them.",
            f"{day} 付の{to.ja}通知はありません。",
        )
    )


def letters(store: Store, log: Log, contract: str | None, day: date) -> bytes:
    documents = [each.document() for each in _letters(store, log, on_record(log, contract, day))]
    if not documents:
        raise none_sent(contract, day)
    title = documents[0].title if len(documents) == 1 else "督促の通知"
    return b"".join(print_file(documents, title=title, author=documents[0].author, date=day))


def _letters(store: Store, log: Log, events: list[Event[NoticeSent]]) -> Iterator[Letter]:
    office = log.read([shelf("", "office")])
    for event in events:
        debtor = debtor_as_known(log, store.market(log, event.position), event.contract)
        if (letter := Letter(event.body, debtor, office)).adds_up:
            yield letter
