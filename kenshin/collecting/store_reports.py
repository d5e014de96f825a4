"""The collection agent's reports (速報, 確報 and 取消): each is recorded once, and a 確報 is paid in."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from itertools import groupby
from operator import itemgetter

from domain.events import of_type
from domain.money import Payment
from domain.stores import STORE_PAYMENT, CollectionAgent, StoreReport, store_payment
from kenshin.batching import batches
from kenshin.collecting.posting import Append, Clerk, next_version, on_record
from kenshin.errors import ConflictError, NotFoundError
from kenshin.formats.entries import Findings
from kenshin.recording.incoming import Incoming
from kenshin.results.bank import StorePaymentView
from kenshin.store.log import Log, shelf
from kenshin.validation import shown
from projections.warnings import DAYS_AHEAD
from tariffs.fields import is_printable
from tariffs.text import Text

NOT_OURS = Text(
    "no slip in this file was printed by this ledger; check the file, --db and the collection_agent,"
    " or enter slips of an earlier system as payments",
    "この台帳が発行した払込票が1件もありません。ファイルと収納代行会社の登録を確認してください。"
    "以前のシステムの払込票は、入金として入力してください",
)


def record_reports(log: Log, incoming: list[Incoming], findings: Findings, append: Append) -> int:
    """Counts the reports that are new."""
    placed = list(zip(incoming, _placed(log, [_report(each) for each in incoming]), strict=True))
    _refuse_strange_files(placed, findings)
    known: dict[str, dict[str, Incoming | None]] = defaultdict(dict)
    for ids in batches(sorted({report.paid for _, report in placed}), 10_000):
        for paid, kind in log.tx.query("SELECT id, kind FROM store_reports WHERE id IN ?", ids):
            known[paid][kind] = None
    reports, payments = [], []
    for source, report in placed:
        kinds = known[report.paid]
        if report.kind in kinds:
            if (twin := kinds[report.kind]) and twin.place.file == source.place.file:
                _warn(findings, source, _repeats(twin))
            continue
        kinds[report.kind] = source
        reports.append(next_version(log, report, source, source.reason))
        if report.kind != "preliminary" and kinds.keys() >= {"final", "cancelled"}:
            _warn(findings, source, _CONTRADICTED)
        if report.kind == "final" and report.contract:
            payments.append(next_version(log, store_payment(report, report.contract), source))
        elif report.kind == "final":
            _warn(findings, source, _unmatched(report))
    for batch in batches([*reports, *payments], 5000):
        append(batch)
    return len(reports)


def _report(each: Incoming) -> StoreReport:
    assert isinstance(each.fact, StoreReport)
    return each.fact


def _placed(log: Log, reports: list[StoreReport]) -> Iterator[StoreReport]:
    """Each with its bill, if all that the barcode says fits one: another system's may share a number."""
    agents = of_type(log.read([shelf("", "office")]), CollectionAgent)
    codes = {(each.body.company_code, each.body.client_code) for each in agents}
    sql = "SELECT number, contract, revision, date FROM bills WHERE number IN ?"
    bills = {
        number: rest
        for numbers in batches(sorted({each.slip.number for each in reports}), 10_000)
        for number, *rest in log.tx.query(sql, numbers)
    }
    for report in reports:
        slip = report.slip
        contract, revision, billed = bills.get(slip.number, (None, 0, ""))
        printed = billed <= str(report.date + timedelta(DAYS_AHEAD))
        ours = printed and slip.codes in codes and slip.reissued == min(revision - 1, 9)
        found = (
            {"contract": contract, "bill": slip.number}
            if ours
            else {"contract": None, "bill": None}
        )
        yield report.model_copy(update=found)


def _refuse_strange_files(placed: list[tuple[Incoming, StoreReport]], findings: Findings) -> None:
    ours = {source.place.file for source, report in placed if report.contract}
    firsts = {source.place.file: source for source, _ in reversed(placed)}
    for file in sorted(firsts.keys() - ours):
        firsts[file].refuse(findings.problems, "barcode", NOT_OURS)


def _warn(findings: Findings, source: Incoming, why: Text) -> None:
    findings.warnings.append(why.about(source.place))


_CONTRADICTED = Text(
    "the agent has both confirmed and cancelled this payment; it stays paid in: ask the agent,"
    " and retract it if no money is to come",
    "同じ収納に確報と速報取消の両方があります。入金は計上したままです。"
    "収納代行会社に確認し、入金されない場合は取り消してください",
)


def _repeats(twin: Incoming) -> Text:
    return Text(
        f"the same slip, day and minute as row {twin.place.row}, so it counts once",
        f"{twin.place.row}行目と払込票・収納日時が同じため、1件として扱いました",
    )


def _unmatched(report: StoreReport) -> Text:
    return Text(
        f"{report.slip.yen:,} yen was paid on a slip that this ledger did not print; give it its"
        f" contract with `kenshin stores assign {report.paid} CONTRACT`",
        f"この台帳が発行していない払込票で{report.slip.yen:,}円の収納があります。"
        f"コンビニ収納 {report.paid} を契約に割り当ててください",
    )


def listed(log: Log, *, everything: bool, after: str, limit: int | None) -> list[StorePaymentView]:
    """Unless everything is asked for: those not yet final, and those without a contract."""
    undecided = """AND NOT EXISTS (SELECT 1 FROM store_reports AS later WHERE later.id = own.id
        AND (kind = 'cancelled' OR kind = 'final' AND contract IS NOT NULL))"""
    found = _views(log, f"id > ? {'' if everything else undecided}", after)
    return [e for e in found if everything or e.status in ("preliminary", "unmatched")][:limit]


def view(log: Log, paid: str) -> StorePaymentView:
    for found in _views(log, "id = ?", paid) if is_printable(paid) else ():
        return found
    raise NotFoundError(
        Text(
            f"There is no store payment {shown(paid)}; `kenshin stores --all` lists them.",
            f"コンビニ収納 {shown(paid)} はありません。",
        )
    )


def _views(log: Log, where: str, *parameters: object) -> list[StorePaymentView]:
    sql = "SELECT id, kind, date, yen, contract, bill FROM store_reports AS own"
    rows = log.tx.query(f"{sql} WHERE {where} ORDER BY id, position", *parameters)
    final = (STORE_PAYMENT + row[0] for row in rows if row[1] == "final")
    payments = {each.id: each for each in on_record(log, Payment, final)}
    views = []
    for paid, own in groupby(rows, itemgetter(0)):
        reports = {kind: rest for _, kind, *rest in own}
        day, yen, contract, bill = next(iter(reports.values()))
        if payment := payments.get(STORE_PAYMENT + paid):
            status, contract, bill = "paid", payment.contract, payment.bill
        elif "final" in reports:  # If it had a contract, a clerk has retracted its payment.
            status = "cancelled" if contract else "unmatched"
        else:
            status = "cancelled" if "cancelled" in reports else "preliminary"
        values = {"id": paid, "date": day, "yen": yen, "contract": contract, "bill": bill}
        views.append(StorePaymentView.model_validate({**values, "status": status}))
    return views


def assign(
    log: Log, clerk: Clerk, paid: str, contract: str, reason: str | None
) -> StorePaymentView:
    found = view(log, paid)
    sql = "SELECT position FROM store_reports WHERE id = ? AND kind = 'final'"
    if not (position := log.tx.value(sql, paid)):
        raise ConflictError(
            Text(
                f"Store payment {paid} is no money yet: the agent has sent no 確報 for it.",
                f"コンビニ収納 {paid} は確報が届いていないため、入金にはできません。",
            )
        )
    if (found.status, found.contract) == ("paid", contract):
        return found
    if found.status != "unmatched" and not reason:
        raise ConflictError(
            Text(
                f"Store payment {paid} is already {found.status}; give a reason for changing that.",
                f"コンビニ収納 {paid} は処理済みです。変更するには理由を入力してください。",
            )
        )
    clerk.retract(*on_record(log, Payment, [STORE_PAYMENT + paid]))
    clerk.enter(store_payment(of_type(log.at([position]), StoreReport)[0].body, contract))
    return view(log, paid)
