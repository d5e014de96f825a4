"""`ledger.review`: accepting what the review flagged, and a preview as a sheet."""

from collections.abc import Iterable, Iterator
from datetime import date as Date

from domain.events import Event, current, of_type
from domain.flags import Flag, FlagAccepted, contract_in, flag_id
from kenshin.arguments import checked, day_or_today
from kenshin.billing.preview import order_now
from kenshin.billing.preview_sheet import preview_rows
from kenshin.billing.run import pending_shards
from kenshin.billing.shards import Shard
from kenshin.errors import NotFoundError
from kenshin.formats.sheets.sheets_out import csv_for_excel
from kenshin.recording.desk import Desk
from kenshin.results.review import Acceptance
from kenshin.results.runs import Preview
from kenshin.store.dossiers import find_contract
from kenshin.store.log import Log, Range, only, shelf
from kenshin.store.readmodels.acceptances import acceptance_positions
from tariffs.fields import Words
from tariffs.money import exact
from tariffs.text import Text


class Review:
    def __init__(self, desk: Desk) -> None:
        self._store, self._record = desk.store, desk.record

    def accept(
        self, flags: str | Iterable[str], *, why: str, date: Date | str | None = None
    ) -> list[Acceptance]:
        """Records that these flags' figures are right, all or none. It issues nothing.

        They must be flags of a run of this date. One that is already accepted stays as it was.
        """
        why = checked("why", Words, why)
        given = [flags] if isinstance(flags, str) else flags
        ids = list(dict.fromkeys(checked("flags", Words, each) for each in given))
        found, already = self._raised(ids, day_or_today(date))
        with self._store.read() as log:
            new = [_fact(log, found[each], why) for each in ids if each not in already]
        if new:
            self._record(new)
        with self._store.read() as log:
            return _acceptances(log, [only(found[each].acceptance_stream) for each in ids])

    def acceptances(self, contract: str | None = None) -> list[Acceptance]:
        """A contract's, or all, oldest first."""
        with self._store.read() as log:
            if contract is not None:
                return _acceptances(log, [shelf(find_contract(log, contract), "run")])
            return _views(log.at_with_details(acceptance_positions(log.tx)))

    def sheet(self, preview: Preview) -> Iterator[bytes]:
        """A preview as CSV for Excel, with the customers' names. Give it one made with no limit."""
        with self._store.read() as log:
            rows = list(preview_rows(log, preview))
        return csv_for_excel(rows)

    @exact
    def _raised(self, ids: list[str], run_date: Date) -> tuple[dict[str, Flag], set[str]]:
        """By id, and which are accepted. It reviews only the shards that may hold them."""
        store, found, accepted = self._store, dict[str, Flag](), set[str]()
        store.require()
        with store.database.run_lock():
            with store.read() as log:
                order = order_now(log, run_date)
            for contracts in pending_shards(store, run_date, everyone=order.afresh):
                wanted = {contract_in(each) for each in ids if each not in found}
                if not wanted:
                    break
                if wanted.isdisjoint(["", *contracts]):
                    continue
                with store.read() as log:
                    shard = Shard(store, log, order)
                    for _ in shard.handfuls(contracts):
                        pass
                found |= {flag.id: flag for flags in shard.findings for flag in flags}
                accepted |= {flag.id for flag in shard.findings.accepted}
        if unknown := ", ".join(each for each in ids if each not in found):
            raise NotFoundError(
                Text(
                    f"A run dated {run_date} has no flag {unknown}. Its figure may have changed,"
                    " or its bill have been issued; preview the run again.",
                    f"{run_date} 付の請求処理に確認事項 {unknown} はありません。値が変わったか、"
                    "請求が発行済みです。もう一度プレビューしてください。",
                )
            )
        return found, accepted


def _fact(log: Log, flag: Flag, why: str) -> dict[str, object]:
    # After a retraction, the same words with no new reason would be skipped as an old fact.
    version = log.next_version(flag.acceptance_stream)
    return {
        "type": FlagAccepted.topic,
        "contract": flag.contract,
        "digest": flag.digest,
        "check": flag.check,
        "month": flag.month,
        "message_en": flag.message.en,
        "message_ja": flag.message.ja,
        "why": why,
        "reason": f"再承認（第{version}版）" if version > 1 else None,
    }


def _acceptances(log: Log, ranges: list[Range]) -> list[Acceptance]:
    positions = [event.position for event in current(log.read(ranges), log.position)]
    return _views(log.at_with_details(positions))


def _views(events: list[Event[object]]) -> list[Acceptance]:
    return [
        Acceptance(
            flag=flag_id(event.body.contract, event.body.digest),
            check=event.body.check,
            contract=event.body.contract,
            month=event.body.month,
            message=Text(event.body.message_en, event.body.message_ja),
            by=event.stamp.by,
            at=event.stamp.at,
            why=event.body.why,
        )
        for event in of_type(events, FlagAccepted)
    ]
