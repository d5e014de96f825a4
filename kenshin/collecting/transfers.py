"""Transfers on record, and what became of each."""

from collections import defaultdict
from datetime import timedelta
from typing import NamedTuple

from domain.bank import Transfer
from domain.events import of_type
from domain.kana import name_key
from domain.money import Payment
from kenshin.batching import batches
from kenshin.collecting import debits
from kenshin.collecting.matching import Match, Payers
from kenshin.collecting.office import collection_account_at
from kenshin.collecting.posting import on_record
from kenshin.collecting.shares import Sharing
from kenshin.errors import NotFoundError
from kenshin.results.bank import Share, TransferStatus, TransferView
from kenshin.store.log import Log
from kenshin.validation import shown
from tariffs.fields import is_printable
from tariffs.text import Text

DAYS_TO_CREDIT = timedelta(days=14)  # How long after a debit run its proceeds are looked for.
MOST_SUGGESTIONS = 5
UNDECIDED = """because IS NULL AND cancels IS NULL
    AND NOT EXISTS (SELECT 1 FROM transfers_assigned AS paid WHERE paid.id = transfers.id)"""
_SELECT = """SELECT id, position, because, (
        SELECT min(undoing.id) FROM transfers AS undoing WHERE undoing.cancels = transfers.id
        AND NOT EXISTS (SELECT 1 FROM transfers_dismissed AS void WHERE void.id = undoing.id)
    ) FROM transfers LEFT JOIN transfers_dismissed USING (id)"""

UNPLACED = Text(
    "the bank cancelled a transfer, and it is not certain which: dismiss that one, and then this",
    "銀行による取消ですが、対象の振込を特定できません。対象の振込とこの取消を除外してください",
)
UNDECIDED_YET = Text("not assigned yet", "まだ割り当てられていません")


class Tracked(NamedTuple):
    fact: Transfer
    shares: dict[str, int]  # The yen that it paid, by contract.
    dismissal: str | None
    cancelled_by: str | None

    @property
    def id(self) -> str:
        return self.fact.transfer

    @property
    def contract(self) -> str | None:
        return next(iter(self.shares), None)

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
    facts: dict[int, Transfer] = {}
    shares: dict[str, dict[str, int]] = defaultdict(dict)
    sql = "SELECT id, contract, yen FROM transfers_assigned WHERE id IN ? ORDER BY payment"
    for batch in batches(rows, 10_000):
        events = of_type(log.at_with_details(row[1] for row in batch), Transfer)
        facts |= {event.position: event.body for event in events}
        for transfer, contract, yen in log.tx.query(sql, [row[0] for row in batch]):
            shares[transfer][contract] = shares[transfer].get(contract, 0) + yen
    return [Tracked(facts[at], shares[transfer], *decided) for transfer, at, *decided in rows]


def find(log: Log, transfer: str) -> Tracked:
    for found in tracked(log, "id = ?", transfer) if is_printable(transfer) else ():
        return found
    raise NotFoundError(
        Text(
            f"There is no transfer {shown(transfer)}; `kenshin transfers --all` lists them.",
            f"振込 {shown(transfer)} はありません。",
        )
    )


def payments_of(log: Log, transfer: str) -> list[Payment]:
    rows = log.tx.query("SELECT payment FROM transfers_assigned WHERE id = ?", transfer)
    return on_record(log, Payment, [payment for (payment,) in rows])


def debit_runs(log: Log, among: list[Tracked]) -> dict[str, int]:
    """The deposits that are the proceeds of a debit request, each with that request's number.

    Their debits are payments already. It takes a run's exact total, soon after its day, in a
    deposit that no customer's name is on.
    """
    days = [each.fact.booking_date for each in among if each.status == "waiting"]
    found: dict[str, int] = {}
    for run in debits.requests(log) if days else ():
        if run.method != "direct_debit":
            continue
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
    if not (payer or deposit.fact.payer_code) or "ﾌﾘｶｴ" in payer or "振替" in payer:
        return True
    ours = collection_account_at(log, debits.recorded(log, request).collection_account)
    code = deposit.fact.payer_code
    return payer == name_key(ours.consignor_name) or code == ours.consignor_code.lstrip("0")


class Waiting(NamedTuple):
    """A transfer that no contract has yet, with whose it may be."""

    found: Tracked
    match: Match
    proposed: dict[str, int]


def waiting(log: Log) -> dict[str, Waiting]:
    """All of them, oldest first: a debt is proposed for the first transfer that fits it."""
    undecided = tracked(log, UNDECIDED)
    runs = debit_runs(log, undecided)
    found = [each for each in undecided if each.status == "waiting" and each.id not in runs]
    payers, sharing = Payers(log, [each.fact for each in found]), Sharing(log)
    by_id = {}
    for each in found:
        fact, proposed = each.fact, {}
        match = payers.match(fact)
        if not (fact.cancellation or fact.may_repeat or fact.other_deposit):
            candidates = [one.contract for one in match.suggestions]
            proposed = sharing.proposal(candidates, fact.yen, one_customer=match.one_customer)
        by_id[each.id] = Waiting(each, match, proposed)
    return by_id


def likely_payers(log: Log) -> dict[str, str]:
    """By contract, a waiting transfer that is proposed for it, or that suggests it alone."""
    likely: dict[str, str] = {}
    for transfer, (found, match, proposed) in waiting(log).items():
        alone = [each.contract for each in match.suggestions] if len(match.suggestions) == 1 else []
        if not (found.fact.cancellation or found.fact.may_repeat):
            likely |= dict.fromkeys(proposed or alone, transfer)
    return likely


def listed(log: Log, *, everything: bool, after: str, limit: int | None) -> list[TransferView]:
    if everything:
        return views(log, tracked(log, "id > ?", after, limit=limit))
    found = [each for transfer, each in waiting(log).items() if transfer > after]
    return [_view(each.found, each, None) for each in found[:limit]]


def view(log: Log, transfer: str) -> TransferView:
    return views(log, [find(log, transfer)])[0]


def views(log: Log, found: list[Tracked]) -> list[TransferView]:
    runs = debit_runs(log, found)
    open_ones = waiting(log) if any(each.status == "waiting" for each in found) else {}
    return [_view(each, open_ones.get(each.id), runs.get(each.id)) for each in found]


def _view(found: Tracked, waits: Waiting | None, run: int | None) -> TransferView:
    fact = found.fact
    suggestions = waits.match.suggestions if waits and not fact.cancellation else []
    return TransferView(
        id=found.id,
        date=fact.booking_date,
        yen=-fact.yen if fact.cancellation else fact.yen,
        payer=fact.payer,
        payer_code=fact.payer_code,
        edi=fact.edi,
        memo=fact.memo,
        account=fact.credited_account or "",
        status="debit_run" if run else found.status,
        contract=found.contract,
        reason=_why_waiting(fact, waits.match) if waits else _why(found, run),
        suggestions=suggestions[:MOST_SUGGESTIONS],
        shares=_shares(found.shares),
        proposed=_shares(waits.proposed if waits else {}),
    )


def _shares(shares: dict[str, int]) -> list[Share]:
    return [Share(contract=contract, yen=yen) for contract, yen in shares.items()]


def _why_waiting(fact: Transfer, match: Match) -> Text:
    if other := fact.may_repeat:
        return Text(
            f"an earlier file has the same as {other} but for its 照会番号 or its name: dismiss it if it repeats that",
            f"照会番号か名義の表記だけが異なる {other} が取込済みです。重複であれば除外してください",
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
