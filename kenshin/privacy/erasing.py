"""Emptying a former customer's events of personal details. The chain covers only their digests."""

from collections.abc import Iterator

import msgspec

from domain.events import SEPARATOR, Event, Stamp, stream_name
from domain.people import DetailsErased, PersonalDetails
from kenshin.arguments import today
from kenshin.errors import ConflictError
from kenshin.privacy.retention import erasable, names_kept_until, obstacle
from kenshin.recording.desk import Desk
from kenshin.results.privacy import Erasure, TextThatStays
from kenshin.store import readmodels
from kenshin.store.chain import erased, open_envelope
from kenshin.store.dossiers import dossier_of
from kenshin.store.kept import ANSWERS, ERASED_ANSWER
from kenshin.store.log import Log, only, under
from tariffs.text import Text

_BACKUPS = Text(
    "backups, exported invoices and bank files made before now still hold the details",
    "これまでに作ったバックアップ、請求書、銀行向けファイルには情報が残っています",
)


def erase(desk: Desk, name: str, *, reason: str, before_retention: bool) -> Erasure:
    """Doing it again records nothing, but finishes a scrubbing that was interrupted."""
    with desk.store.write() as log:
        dossier, market = dossier_of(log, name), desk.store.market(log)
        contract = dossier.contract
        if why := obstacle(dossier, market, today()):
            raise ConflictError(
                Text(
                    f"Nothing of contract {contract} was erased: {why.en}.",
                    f"契約 {contract} の情報は消去していません。{why.ja}。",
                )
            )
        until = names_kept_until(dossier, market, today())
        names_too = before_retention or not until
        details = erasable([*dossier.events, *_payers(log, contract)], names_too=names_too)
        texts = _telling(details)
        if details:
            rows = log.rows([only(event.stream) for event in details])
            log.tx.overwrite_states({position: erased(state) for position, *_, state in rows})
            positions = tuple(sorted(event.position for event in details))
            record = DetailsErased(contract, positions, before_retention and bool(until))
            _record(log, record, Stamp(at=log.now(), by=desk.actor, reason=reason))
            _empty_answers(log, [contract, *texts])
    desk.store.database.scrub()
    with desk.store.read() as log:
        return Erasure(
            contract=contract,
            extent="everything" if names_too else "contact",
            erased=len(details),
            names_kept_until=None if names_too else until,
            stays=list(_what_stays(log, contract, texts)),
            position=log.position,
            warnings=[_BACKUPS],
        )


def _payers(log: Log, contract: str) -> list[Event[object]]:
    """A transfer belongs to no contract, but names whoever paid this one."""
    rows = log.tx.query("SELECT DISTINCT id FROM transfers_assigned WHERE contract = ?", contract)
    ids = [each for (each,) in rows]
    ids += [each for (each,) in log.tx.query("SELECT id FROM transfers WHERE cancels IN ?", ids)]
    transfers = log.rows([under(stream_name("", "bank", each)) for each in ids])
    return log.read([under(stream_name("", "person", str(row[0]))) for row in transfers])


def _telling(details: list[Event[PersonalDetails]]) -> list[str]:
    """The values that could identify someone, which a bank's code or a word could not."""
    values = {value for event in details for value in event.body.fields.values()}
    spellings = values | {"".join(value.split()) for value in values}
    return sorted(each for each in spellings if len(each) >= (7 if each.isascii() else 3))


def _record(log: Log, record: DetailsErased, stamp: Stamp) -> None:
    stream = stream_name(record.contract, "person", record.topic)
    version = log.next_version(stream)
    readmodels.record(log, [Event(log.position + 1, stream, version, record.topic, record, stamp)])


def _empty_answers(log: Log, texts: list[str]) -> None:
    """The key stays taken, so that a request sent again is not carried out twice."""
    for scope, name, _, answer, _ in list(log.tx.scan(ANSWERS, 100)):
        if answer and any(text in answer for text in texts):
            sql = "UPDATE answers SET answer = ? WHERE scope = ? AND name = ?"
            log.tx.execute(sql, ERASED_ANSWER, scope, name)


def _what_stays(log: Log, contract: str, texts: list[str]) -> Iterator[TextThatStays]:
    wanted = [msgspec.json.encode(text)[1:-1] for text in texts]
    for rows in log.pages():
        for position, stream, _, topic, state in rows:
            owner = stream.partition(SEPARATOR)[0]
            if owner != contract and not any(text in state for text in wanted):
                continue
            envelope = open_envelope(state)
            stamp, data = envelope.stamp, bytes(envelope.data)
            reason, file = f"{stamp.reason}{stamp.import_reason}", stamp.file or ""
            found = {
                "reason": stamp.why and (owner == contract or any(t in reason for t in texts)),
                "file": any(text in file for text in texts),
                "data": any(text in data for text in wanted),
            }
            for where in filter(found.get, found):
                yield TextThatStays.model_validate(
                    {"position": position, "type": topic, "contract": owner or None, "where": where}
                )
