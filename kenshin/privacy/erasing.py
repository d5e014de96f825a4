"""Emptying a former customer's events of personal details. The chain covers only their digests."""

import re

from domain.events import Event, Stamp, stream_name
from domain.people import DetailsErased
from kenshin.arguments import today
from kenshin.errors import ConflictError
from kenshin.privacy.retention import erasable, names_kept_until, obstacle
from kenshin.privacy.traces import Traces, what_stays
from kenshin.recording.desk import Desk
from kenshin.results.privacy import Erasure, TextThatStays
from kenshin.store import readmodels
from kenshin.store.chain import erased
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
        traces = Traces(event.body for event in details)
        if details:
            rows = log.rows([only(event.stream) for event in details])
            log.tx.overwrite_states({position: erased(state) for position, *_, state in rows})
            positions = tuple(sorted(event.position for event in details))
            record = DetailsErased(contract, positions, before_retention and bool(until))
            _record(log, record, Stamp(at=log.now(), by=desk.actor, reason=reason))
            _empty_answers(log, contract, traces)
    desk.store.database.scrub()
    with desk.store.read() as log:
        stays = list(what_stays(log, contract, traces))
        return Erasure(
            contract=contract,
            extent="everything" if names_too else "contact",
            erased=len(details),
            names_kept_until=None if names_too else until,
            stays=stays,
            position=log.position,
            warnings=[_BACKUPS, *_transfers_that_stay(stays)],
        )


def _transfers_that_stay(stays: list[TextThatStays]) -> list[Text]:
    if not (ids := ", ".join(each.transfer for each in stays if each.transfer)):
        return []
    return [
        Text(
            f"the payer's name stays on transfers that are not assigned to this contract ({ids});"
            " if one is this customer's, assign it, settle the account and erase again",
            f"この契約に消し込まれていない振込（{ids}）には、振込依頼人名が残ります。このお客さまの振込で"
            "あれば、消し込んで精算してから、もう一度消去してください",
        )
    ]


def _payers(log: Log, contract: str) -> list[Event[object]]:
    """A transfer belongs to no contract, but names whoever paid this one."""
    rows = log.tx.query("SELECT DISTINCT id FROM transfers_assigned WHERE contract = ?", contract)
    ids = [each for (each,) in rows]
    ids += [each for (each,) in log.tx.query("SELECT id FROM transfers WHERE cancels IN ?", ids)]
    transfers = log.rows([under(stream_name("", "bank", each)) for each in ids])
    return log.read([under(stream_name("", "person", str(row[0]))) for row in transfers])


def _record(log: Log, record: DetailsErased, stamp: Stamp) -> None:
    stream = stream_name(record.contract, "person", record.topic)
    version = log.next_version(stream)
    readmodels.record(log, [Event(log.position + 1, stream, version, record.topic, record, stamp)])


def _empty_answers(log: Log, contract: str, traces: Traces) -> None:
    """The key stays taken, so that a request sent again is not carried out twice."""
    named = re.compile(f"(?<![0-9A-Za-z]){re.escape(contract)}(?![0-9A-Za-z])")  # C1 is not C10.
    for scope, name, _, answer, _ in list(log.tx.scan(ANSWERS, 100)):
        if answer and (named.search(answer) or traces.are_in(answer)):
            sql = "UPDATE answers SET answer = ? WHERE scope = ? AND name = ?"
            log.tx.execute(sql, ERASED_ANSWER, scope, name)
