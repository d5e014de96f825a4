"""The answers of banks and card agents: each is checked against its request, and posted."""

from collections import defaultdict
from collections.abc import Iterator

from msgspec.structs import replace

from domain.bank import COLLECTED, BankAccount, DebitResult
from domain.money import Payment
from kenshin.batching import batches
from kenshin.collecting import debits
from kenshin.collecting.debits import Asked
from kenshin.collecting.office import collection_account_at, held_at
from kenshin.collecting.posting import Append, on_record
from kenshin.errors import Problems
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
    """Counts the results that told something new."""
    requests = _Requests(log, [_result(each) for each in incoming])
    asked = requests.by_reference
    versions = decide(log, list(_fitting(incoming, requests, findings.problems)), reason, findings)
    answered = {_result(v).debit: v for v in versions}  # The last word on each.
    for batch in batches(versions, 5000):
        append(batch)
    for latest in batches(answered.values(), 5000):
        append(decide(log, list(_payments(log, latest, asked)), reason, findings))
    results = (_result(version) for version in answered.values())
    findings.warnings += _warnings(
        log, [asked[e.debit]._replace(code=e.result_code, agent_code=e.agent_code) for e in results]
    )
    return len({(asked[_result(v).debit].record, v.source and v.source.place) for v in versions})


def _result(each: Incoming | Version) -> DebitResult:
    assert isinstance(each.fact, DebitResult)
    return each.fact


class _Requests:
    """The debits that some results could answer, as they were asked for."""

    def __init__(self, log: Log, results: list[DebitResult]) -> None:
        self.by_reference: dict[str, Asked] = {}
        self._by_record: dict[str, dict[int, list[Asked]]] = defaultdict(lambda: defaultdict(list))
        for names in batches(sorted({each.debit for each in results}), 10_000):
            for each in debits.asked(log, "record IN ?", names):
                self.by_reference[each.reference] = each
                self._by_record[each.record][each.request].append(each)
        from_banks = [each for each in self.by_reference.values() if each.method == "direct_debit"]
        self._theirs = held_at(log, BankAccount, {each.account for each in from_banks})
        self._ours = {
            number: collection_account_at(log, debits.recorded(log, number).collection_account)
            for number in {each.request for each in from_banks}
        }

    def answered_by(self, result: DebitResult) -> list[Asked]:
        """One record's debits. A fixed 顧客番号 recurs, so the latest record that fits best."""
        return max(
            self._by_record[result.debit].values(),
            key=lambda record: (
                result.month_day == f"{record[0].date:%m%d}",
                -len(self.differences(result, record)),
                not record[0].cancelled,
                record[0].request,
            ),
            default=[],
        )

    def differences(self, result: DebitResult, record: list[Asked]) -> dict[str, object]:
        """By field, what was asked for where the result says something else."""
        first = record[0]
        expected: dict[str, object] = {"asked_yen": sum(each.yen for each in record)}
        if first.method == "direct_debit":
            expected["month_day"] = f"{first.date:%m%d}"
            expected["consignor_code"] = self._ours[first.request].consignor_code
            expected["debited_account"] = self._theirs[first.account].account_number
        return {
            field: value
            for field, value in expected.items()
            if value and getattr(result, field) not in (None, value)  # "" once erased.
        }


def _fitting(
    incoming: list[Incoming], requests: _Requests, problems: Problems
) -> Iterator[Incoming]:
    """An answer for each debit of a record that was answered just as it was asked for."""
    seen: dict[tuple[str, str], int | None] = {}
    for each in incoming:
        result = _result(each)
        if not (record := requests.answered_by(result)):
            why = Text(
                f"{shown(result.debit)} is in no request of this ledger; check the file and --db",
                f"{shown(result.debit)} はこの台帳のどの依頼にもありません。ファイルを確認してください",
            )
            each.refuse(problems, "debit", why)
            continue
        first, place = record[0], each.place
        if each.headers and seen.setdefault((place.file, first.reference), place.row) != place.row:
            why = Text(
                "the file answers this debit twice; ask the bank whether it was collected twice",
                "同じ振替の結果が2件あります。二重に引き落とされていないか銀行に確認してください",
            )
            each.refuse(problems, "debit", why)
            continue
        for field, value in requests.differences(result, record).items():
            found = getattr(result, field)
            why = Text(
                f"request {first.request} has {value} for contract {first.contract}, not {found};"
                " check that this is the result of that request",
                f"依頼 {first.request} の契約 {first.contract} では {value} ですが、{found} です。"
                "この依頼の結果かどうか確認してください",
            )
            each.refuse(problems, field, why)
        for debit in record:
            answer = DebitResult(
                debit=debit.reference, result_code=result.result_code, agent_code=result.agent_code
            )
            yield replace(each, fact=answer)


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
            for each in on_record(log, Payment, [payment.id for payment in payments]):
                yield Incoming(source.place, each, retracted=True, reason=reason)


def _parts(debit: Asked) -> list[Payment]:
    """The part asked for before has the lower id, so that it settles the older debts."""
    line = f"{debit.request}-{int(debit.reference[10:])}"
    if debit.method == "credit_card":
        paid = Payment(
            id=f"card-{line}", contract=debit.contract, date=debit.date, yen=debit.yen, via="card"
        )
        return [paid]
    first_yen = debit.yen - debit.repeated_yen
    parts = (("-again", debit.repeated_yen, False), ("-first", first_yen, True))
    return [
        Payment(
            id=f"debit-{line}{part}",
            contract=debit.contract,
            date=debit.date,
            yen=yen,
            first_debit=first,
        )
        for part, yen, first in parts
        if yen
    ]


def _warnings(log: Log, answered: list[Asked]) -> Iterator[Text]:
    failed = [(each, each.failure) for each in answered if each.failure]
    for each, why in failed[:MOST_FAILURES_LISTED]:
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
