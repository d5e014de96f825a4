"""The bank's part of an import: results, transfers and store reports become payments."""

from collections.abc import Iterable

from domain.bank import DebitResult, Transfer
from domain.facts import Fact
from domain.stores import StoreReport
from kenshin.collecting.debit_results import record_results
from kenshin.collecting.posting import Append
from kenshin.collecting.receipts import Receipts
from kenshin.collecting.store_reports import record_reports
from kenshin.formats.entries import Findings
from kenshin.recording.incoming import Incoming
from kenshin.store.log import Log
from tariffs.text import Text


def record_bank_facts(
    log: Log, incoming: Iterable[Incoming], reason: str | None, findings: Findings, append: Append
) -> int:
    """Comes after the import's other facts, so that it knows their contracts. Counts what is new."""
    results, lines, reports = [], [], []
    for each in incoming:
        if type(each.fact) is DebitResult and not each.retracted:
            results.append(each)
        elif type(each.fact) is Transfer and not (each.retracted or _is_placed(each.fact)):
            lines.append(each)
        elif type(each.fact) is StoreReport and not each.retracted:
            reports.append(each)
        else:
            each.refuse(findings.problems, "type", _not_imported(each.fact))
    recorded = record_results(log, results, reason, findings, append)
    recorded += record_reports(log, reports, findings, append) if reports else 0
    return recorded + (Receipts(log, findings, append).record(lines) if lines else 0)


def _is_placed(line: Transfer) -> bool:
    return bool(line.transfer or line.cancels or line.may_repeat)


def _not_imported(fact: Fact) -> Text:
    return Text(
        f"a {fact.topic} is not entered or retracted by an import; use `kenshin debits`,"
        " `transfers`, `refunds` or `stores`, or import the bank's corrected result with --reason",
        f"{fact.title}は取り込みでは登録・取消できません。口座振替・振込・返金・コンビニ収納の操作を使うか、"
        "銀行の訂正後の結果を理由を付けて取り込んでください",
    )
