"""The desk's steps in an import: it refuses groups that cannot be, and warns of what is now in doubt."""

from collections.abc import Iterator
from itertools import islice

from domain.arrears import CollectionPaused
from domain.money import Refund
from domain.terms import ContractTerminated
from domain.ways_to_pay import BilledTogether, VirtualAccount
from kenshin.batching import batches
from kenshin.collecting.debtors import debtors
from kenshin.collecting.guards import against_open_debits
from kenshin.recording.corrections import Version
from kenshin.recording.recorder import Recorder
from kenshin.store.open_requests import MOST_LISTED, any_open, asking_too_much, open_debits
from kenshin.store.readmodels.bank import billed_together
from kenshin.store.waiting import corrected_among
from projections.catching_up import catch_up
from projections.notices import ending_without_notice
from tariffs.text import Text

PRICES_CORRECTED = Text(
    "prices already billed have changed while a debit request is open; run before you send it, to see whether"
    " it asks for more than is owed",
    "結果待ちの依頼がある間に請求済みの単価が変わりました。送信の前に請求処理を実行し、"
    "依頼額が未払額を超えていないか確認してください",
)
_REPRICED = """SELECT 1 FROM pending JOIN bookmarks USING (contract) JOIN debits USING (contract)
    WHERE closed_at = 0 AND (since_month <= last_month OR position = 0 AND since < billed_to)
    LIMIT 1"""


def check_collecting(recorder: Recorder, versions: list[Version]) -> None:
    standing = [each for each in versions if each.fact.shelf != "meter" and not each.retracted]
    _refuse_wrong_groups(recorder, standing)
    warnings = recorder.findings.warnings
    warnings += _shared_virtual_accounts(recorder, standing)
    warnings += _endings_without_notice(recorder, standing)
    warnings += _refunds_in_doubt(recorder, standing)
    if any_open(recorder.log.tx):
        warnings += islice(_requests_in_doubt(recorder, versions), MOST_LISTED + 1)


def _refuse_wrong_groups(recorder: Recorder, versions: list[Version]) -> None:
    joining = [(v.source, v.fact) for v in versions if v.source and type(v.fact) is BilledTogether]
    if not joining:
        return
    tx = recorder.log.tx
    groups = billed_together(tx)
    lead_of = {other: lead for lead, group in groups.items() for other in group[1:]}
    for source, fact in joining:
        lead = fact.lead_contract
        if not tx.value("SELECT 1 FROM contracts WHERE contract = ?", lead):
            why = Text(
                f"there is no contract {lead}; check it, or import that contract first",
                f"契約 {lead} はありません。番号を確認するか、先にその契約を取り込んでください",
            )
        elif chained := next(
            (e for e in (lead, fact.contract) if e in groups and e in lead_of), None
        ):
            why = Text(
                f"{chained} would lead one group and be billed with {lead_of[chained]} too;"
                " give all these contracts the same lead_contract",
                f"契約 {chained} が代表契約でありながら、契約 {lead_of[chained]} にもまとめられます。"
                "すべて同じ代表契約にしてください",
            )
        else:
            continue
        source.refuse(recorder.problems, "lead_contract", why)


def _shared_virtual_accounts(recorder: Recorder, versions: list[Version]) -> Iterator[Text]:
    numbers = {v.fact.virtual_number for v in versions if type(v.fact) is VirtualAccount}
    for batch in batches(sorted(numbers), 10_000):
        for number, one, other in recorder.log.tx.query(
            "SELECT number, min(contract), max(contract) FROM virtual_accounts WHERE number IN ?"
            " GROUP BY number, branch HAVING count(*) > 1 ORDER BY 1",
            batch,
        ):
            yield Text(
                f"contracts {one} and {other} share the virtual account {number}; unless they are"
                " billed together, its transfers will wait to be assigned",
                f"契約 {one} と {other} の振込専用口座 {number} が重複しています。"
                "おまとめ請求でなければ、振込は自動では割り当てられません",
            )


def _endings_without_notice(recorder: Recorder, versions: list[Version]) -> Iterator[Text]:
    endings = {
        fact.contract: fact
        for version in versions
        if type(fact := version.fact) is ContractTerminated and fact.cause == "breach"
    }
    for debtor in debtors(recorder.log, recorder.market, endings) if endings else ():
        if why := ending_without_notice(endings[debtor.id], debtor.notices, debtor.expected):
            yield why.about(debtor.id)


def _refunds_in_doubt(recorder: Recorder, versions: list[Version]) -> Iterator[Text]:
    """The credit was there, but the next run may show that it was not the customer's."""
    days = {v.fact.contract: v.fact.date for v in versions if type(v.fact) is Refund}
    for debtor in debtors(recorder.log, recorder.market, days) if days else ():
        coming = catch_up(debtor.whole, debtor.market, days[debtor.id]).bills
        more = sum(bill.change for bill in coming if bill.corrects or not bill.month)
        if (yen := min(more, debtor.account.balance + more)) > 0:
            why = Text(
                f"the next run will ask for {yen:,} yen of this refund again; if it has not been"
                " paid yet, retract it and run first",
                f"この返金のうち{yen:,}円は、次の請求処理で改めてご請求することになります。"
                "未払いであれば返金を取り消し、先に請求処理を実行してください",
            )
            yield why.about(debtor.id)


def _requests_in_doubt(recorder: Recorder, versions: list[Version]) -> Iterator[Text]:
    log = recorder.log
    published = any(each.fact.shelf == "market" for each in versions)
    if published and log.tx.query(_REPRICED):
        yield PRICES_CORRECTED
    paused = {each.fact.owner for each in versions if type(each.fact) is CollectionPaused}
    paying = {each.fact.owner for each in versions if each.fact.shelf in ("money", "bank")}
    for touched in batches(sorted({each.fact.owner for each in versions} - {""}), 5000):
        asked = {each.contract for each in open_debits(log.tx, touched)}
        yield from asking_too_much(log.tx, sorted(asked & paying))
        corrected = set(corrected_among(log.tx, sorted(asked)))
        doubtful = sorted(corrected | (asked & (paused | paying)))
        for debtor in debtors(log, recorder.market, doubtful):
            yield from against_open_debits(debtor, recalculate=debtor.id in corrected)
