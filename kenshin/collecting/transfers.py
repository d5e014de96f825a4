"""Transfers on record, and what became of each."""

from datetime import timedelta
from typing import NamedTuple

from domain.bank import CollectionAccount, Transfer
from domain.events import of_type
from domain.kana import name_key
from kenshin.batching import batches
from kenshin.collecting import debits
from kenshin.collecting.matching import Match, Payers
from kenshin.errors import ConflictError, NotFoundError
from kenshin.results.bank import TransferStatus, TransferView
from kenshin.store.dossiers import retracted
from kenshin.store.log import Log
from kenshin.validation import shown
from tariffs.fields import is_printable
from tariffs.text import Text

DAYS_TO_CREDIT = timedelta(days=14)  # How long after a debit run its proceeds are looked for.
UNDECIDED = "contract IS NULL AND because IS NULL AND cancels IS NULL"
_SELECT = """SELECT position, contract, because, (
        SELECT min(undoing.id) FROM transfers AS undoing WHERE undoing.cancels = transfers.id
        AND NOT EXISTS (SELECT 1 FROM transfers_dismissed AS void WHERE void.id = undoing.id)
    ) FROM transfers LEFT JOIN transfers_assigned USING (id) LEFT JOIN transfers_dismissed USING (id)"""

UNPLACED = Text(
    "the bank cancelled a transfer, and it is not certain which: dismiss that one, and then this",
    "銀行による取消ですが、対象の振込を特定できません。対象の振込とこの取消を除外してください",
)
UNDECIDED_YET = Text("not assigned yet", "まだ割り当てられていません")


class Tracked(NamedTuple):
    fact: Transfer
    contract: str | None
    dismissal: str | None
    cancelled_by: str | None

    @property
    def id(self) -> str:
        return self.fact.transfer

    @property
    def status(self) -> TransferStatus:
        if self.contract:
            return "assigned"
        if self.dismissal:
            return "dismissed"
        return "cancelled" if self.cancelled_by or self.fact.cancels else "waiting"


def tracked(log: Log, where: str, *parameters: object, limit: int | None = None) -> list[Tracked]:
    most = "" if limit is None else f" LIMIT {limit:d}"
    rows = log.tx.query(f"{_SELECT} WHERE {where} ORDER BY id{most}", *parameters)
    facts = {
        event.position: event.body
        for batch in batches(rows, 10_000)
        for event in of_type(log.at_with_details(row[0] for row in batch), Transfer)
    }
    return [Tracked(facts[position], *decided) for position, *decided in rows]


def find(log: Log, transfer: str) -> Tracked:
    for found in tracked(log, "id = ?", transfer) if is_printable(transfer) else ():
        return found
    raise NotFoundError(
        Text(
            f"There is no transfer {shown(transfer)}; `kenshin transfers --all` lists them.",
            f"振込 {shown(transfer)} はありません。",
        )
    )


def refuse_assignment(log: Log, found: Tracked, contract: str, reason: str | None) -> None:
    if found.fact.cancellation or found.cancelled_by:
        raise ConflictError(
            Text(
                f"{found.id} is no money received: the bank cancelled it.",
                f"{found.id} は銀行が取り消したもので、入金にはできません。",
            )
        )
    if not log.tx.value("SELECT 1 FROM contracts WHERE contract = ?", contract):
        raise retracted(contract)
    status = (
        "counted as a debit run's proceeds"
        if debit_runs(log, [found]).get(found.id)
        else found.status
    )
    if status != "waiting" and not reason:
        raise ConflictError(
            Text(
                f"Transfer {found.id} is already {status}; give a reason for changing that.",
                f"振込 {found.id} は処理済みです。変更するには理由を入力してください。",
            )
        )


def refuse_reopening(log: Log, found: Tracked) -> None:
    """A dismissed cancellation would apply again, to a transfer that may have been paid in since."""
    if (target := found.fact.cancels) and find(log, target).contract:
        raise ConflictError(
            Text(
                f"{found.id} cancels {target}, which has since been assigned; reopen that first.",
                f"{found.id} は {target} の取消です。先に {target} の割当てを解除してください。",
            )
        )


def debit_runs(log: Log, among: list[Tracked]) -> dict[str, int]:
    """The deposits that are the proceeds of a debit request, each with that request's number.

    Their debits are payments already. It takes a run's exact total, soon after its day, in a
    deposit that no customer's name is on.
    """
    days = [each.fact.booking_date for each in among if each.status == "waiting"]
    found: dict[str, int] = {}
    for run in debits.requests(log) if days else ():
        if not (run.collected and min(days) - DAYS_TO_CREDIT <= run.date <= max(days)):
            continue
        between = str(run.date), str(run.date + DAYS_TO_CREDIT)
        for each in tracked(log, "yen = ? AND date BETWEEN ? AND ?", run.collected_yen, *between):
            if (
                each.status == "waiting"
                and each.id not in found
                and _is_ours(log, each, run.request)
            ):
                found[each.id] = run.request
                break
    return found


def _is_ours(log: Log, deposit: Tracked, request: int) -> bool:
    payer = name_key(deposit.fact.payer)
    if not (payer or deposit.fact.payer_code) or "ﾌﾘｶｴ" in payer:
        return True
    position = debits.recorded(log, request).collection_account
    ours = of_type(log.at([position]), CollectionAccount)[0].body
    code = deposit.fact.payer_code
    return payer == name_key(ours.consignor_name) or code == ours.consignor_code.lstrip("0")


def listed(log: Log, *, everything: bool, after: str, limit: int | None) -> list[TransferView]:
    if everything:
        return _views(log, tracked(log, "id > ?", after, limit=limit))
    undecided = tracked(log, f"id > ? AND {UNDECIDED}", after)
    runs = debit_runs(log, undecided)
    waiting = [each for each in undecided if each.status == "waiting" and each.id not in runs]
    return _views(log, waiting[:limit])


def view(log: Log, transfer: str) -> TransferView:
    return _views(log, [find(log, transfer)])[0]


def _views(log: Log, found: list[Tracked]) -> list[TransferView]:
    runs = debit_runs(log, found)
    waiting = {e.id: e.fact for e in found if e.status == "waiting" and e.id not in runs}
    payers = Payers(log, list(waiting.values()))
    views = []
    for each in found:
        fact = each.fact
        match = payers.match(fact) if each.id in waiting else None
        views.append(
            TransferView(
                id=each.id,
                date=fact.booking_date,
                yen=-fact.yen if fact.cancellation else fact.yen,
                payer=fact.payer,
                payer_code=fact.payer_code,
                edi=fact.edi,
                memo=fact.memo,
                account=fact.credited_account,
                status="debit_run" if each.id in runs else each.status,
                contract=each.contract,
                reason=_why_waiting(fact, match) if match else _why(each, runs.get(each.id)),
                suggestions=match.suggestions if match and not fact.cancellation else [],
            )
        )
    return views


def _why_waiting(fact: Transfer, match: Match) -> Text:
    if other := fact.may_repeat:
        return Text(
            f"an earlier file has the same as {other} under another 照会番号: dismiss it if it repeats that",
            f"照会番号だけが異なる {other} が取込済みです。重複であれば除外してください",
        )
    return UNPLACED if fact.cancellation else match.doubt or UNDECIDED_YET


def _why(found: Tracked, run: int | None) -> Text | None:
    if run:
        return Text(f"the proceeds of debit request {run}", f"口座振替の依頼 {run} の入金です")
    if found.dismissal:
        return Text(found.dismissal, found.dismissal)
    if other := found.cancelled_by:
        return Text(f"cancelled by {other}", f"{other} で取り消されました")
    if other := found.fact.cancels:
        return Text(f"cancels {other}", f"{other} の取消です")
    return None
