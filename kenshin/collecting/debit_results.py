"""The bank's answers to direct debits: each is checked against its request, and posted."""

from collections.abc import Iterator

from domain.bank import COLLECTED, DebitResult, failure
from domain.money import Payment
from kenshin.batching import batches
from kenshin.collecting import debits
from kenshin.collecting.debits import Asked
from kenshin.collecting.posting import Append, payments_on_record
from kenshin.formats.entries import Findings
from kenshin.recording.corrections import Version, decide
from kenshin.recording.incoming import Incoming
from kenshin.store.log import Log
from kenshin.validation import shown
from tariffs.text import Text

MOST_FAILURES_LISTED = 20


def record_results(
    log: Log,
    incoming: list[Incoming],
    reason: str | None,
    findings: Findings,
    append: Append,
) -> int:
    asked = {
        each.reference: each
        for batch in batches(incoming, 10_000)
        for each in debits.asked(log, "reference IN ?", [_result(e).debit for e in batch])
    }
    versions = decide(log, list(_fitting(log, incoming, asked, findings)), reason, findings)
    answered = {_result(v).debit: v for v in versions}  # The last word on each.
    for batch in batches(versions, 5000):
        append(batch)
    for latest in batches(answered.values(), 5000):
        append(decide(log, list(_payments(log, latest, asked)), reason, findings))
    findings.warnings += _warnings(
        log, [asked[debit]._replace(code=_result(v).result_code) for debit, v in answered.items()]
    )
    return len(versions)


def _result(each: Incoming | Version) -> DebitResult:
    assert isinstance(each.fact, DebitResult)
    return each.fact


def _fitting(
    log: Log, incoming: list[Incoming], asked: dict[str, Asked], findings: Findings
) -> Iterator[Incoming]:
    """Those that answer a debit just as it was asked for, without what was only there to check."""
    numbers = {each.request for each in asked.values()}
    accounts = {n: debits.accounts_of(log, debits.recorded(log, n)) for n in numbers}
    seen: dict[tuple[str, str], int | None] = {}
    for each in incoming:
        result = _result(each)
        if not (debit := asked.get(result.debit)):
            why = Text(
                f"{shown(result.debit)} is in no request of this ledger; check the file and --db",
                f"{shown(result.debit)} はこの台帳のどの依頼にもありません。ファイルを確認してください",
            )
            each.refuse(findings.problems, "debit", why)
            continue
        if (
            each.headers
            and seen.setdefault((each.place.file, result.debit), each.place.row) != each.place.row
        ):
            why = Text(
                "the file answers this debit twice; ask the bank whether it was collected twice",
                "同じ振替の結果が2件あります。二重に引き落とされていないか銀行に確認してください",
            )
            each.refuse(findings.problems, "debit", why)
            continue
        ours, theirs = accounts[debit.request]
        expected = {
            "asked_yen": debit.yen,
            "month_day": f"{debit.date:%m%d}",
            "consignor_code": ours.consignor_code,
            "debited_account": theirs[debit.account].account_number,
        }
        for field, value in expected.items():
            if value and (found := getattr(result, field)) not in (None, value):  # "" once erased.
                why = Text(
                    f"request {debit.request} has {value} for contract {debit.contract}, not {found};"
                    " check that this is the result of that request",
                    f"依頼 {debit.request} の契約 {debit.contract} では {value} ですが、{found} です。"
                    "この依頼の結果かどうか確認してください",
                )
                each.refuse(findings.problems, field, why)
        each.fact = DebitResult(debit=result.debit, result_code=result.result_code)
        yield each


def _payments(log: Log, results: list[Version], asked: dict[str, Asked]) -> Iterator[Incoming]:
    """What was collected is paid in. What a corrected result takes back is retracted."""
    for version in results:
        result, source = _result(version), version.source
        assert source
        payments = _parts(asked[result.debit])
        reason = version.reason
        if version.number > 1:  # A reason of its own, or it could be skipped as given before.
            reason = f"{reason or version.import_reason}（振替結果 第{version.number}版）"
        if result.result_code == COLLECTED:
            yield from (Incoming(source.place, each, reason=reason) for each in payments)
        elif version.number > 1:
            for each in payments_on_record(log, [payment.id for payment in payments]):
                yield Incoming(source.place, each, retracted=True, reason=reason)


def _parts(debit: Asked) -> list[Payment]:
    """The part asked for before has the lower id, so that it settles the older debts."""
    name = f"debit-{debit.request}-{int(debit.reference[10:])}"
    first_yen = debit.yen - debit.repeated_yen
    parts = (("-again", debit.repeated_yen, False), ("-first", first_yen, True))
    return [
        Payment(
            id=name + part, contract=debit.contract, date=debit.date, yen=yen, first_debit=first
        )
        for part, yen, first in parts
        if yen
    ]


def _warnings(log: Log, answered: list[Asked]) -> Iterator[Text]:
    failed = [each for each in answered if each.code]
    for each in failed[:MOST_FAILURES_LISTED]:
        why = failure(each.code or 0)
        yield Text(
            f"contract {each.contract}: the debit of {each.yen:,} yen on {each.date} failed, and"
            f" stays owed: {why.en} ({why.ja})",
            f"契約 {each.contract}: {each.date} の {each.yen:,}円は振替不能（{why.ja}）のため未払のままです",
        )
    if (more := len(failed) - MOST_FAILURES_LISTED) > 0:
        yield Text(
            f"{more:,} more debits failed; `kenshin debits --failed` lists them",
            f"ほかに振替不能が{more:,}件あります",
        )
    for number, cancelled in sorted({(each.request, each.cancelled) for each in answered}):
        request = debits.summary(log, number)
        if cancelled:
            yield Text(
                f"request {number} was cancelled, yet the bank has answered it. Its result is"
                " recorded: cancel any later request for the same debts before it is sent",
                f"取消済みの依頼 {number} の結果を記録しました。同じ請求を含む後の依頼は、"
                "銀行へ送る前に取り消してください",
            )
        elif left := request.debits - request.collected - request.failed:
            yield Text(
                f"request {number} has no result yet for {left:,} of its debits, which stay open",
                f"依頼 {number} のうち{left:,}件は結果がなく、結果待ちのままです",
            )
