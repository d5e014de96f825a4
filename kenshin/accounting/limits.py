"""What an import may not do to an account. A withdrawn contract still has one."""

from collections.abc import Iterator

from domain.bills import Bill
from domain.dossier import Dossier
from domain.events import Event, of_type
from domain.market import Market
from domain.money import Fraud, MoneyFact, Payment, Reissue, Waiver
from kenshin.accounting.statement import end_of
from kenshin.batching import batches
from kenshin.recording.corrections import Version
from kenshin.recording.recorder import Recorder
from kenshin.store.dossiers import dossiers
from projections.billing import calculate
from projections.catching_up import catch_up
from projections.movements import Fault, refuse_movements
from projections.penalty import penalty
from tariffs.dates import Month
from tariffs.text import Text


def refuse_what_accounts_forbid(recorder: Recorder, versions: list[Version]) -> None:
    own = {
        each.position: each.source
        for each in versions
        if each.fact.shelf == "money" and each.source and not each.retracted
    }
    _refuse_others_bills(recorder, [each for each in versions if each.position in own])
    to_check = {each.fact.owner for each in own.values() if type(each.fact) is not Payment}
    for contracts in batches(sorted(to_check), 1000):
        for dossier in dossiers(recorder.log, contracts):
            for event, field, why in _faults(dossier, recorder.market, set(own)):
                if source := own.pop(event.position, None):
                    source.refuse(recorder.problems, field, why)


def _refuse_others_bills(recorder: Recorder, versions: list[Version]) -> None:
    naming = [(each, each.fact.bill) for each in versions if type(each.fact) is Payment]
    for batch in batches([(each, bill) for each, bill in naming if bill], 10_000):
        sql = "SELECT number, contract FROM bills WHERE number IN ?"
        owners: dict[int, str] = dict(recorder.log.tx.query(sql, [bill for _, bill in batch]))
        for each, bill in batch:
            if each.source and owners.get(bill) != each.fact.owner:
                why = Text(
                    f"contract {each.fact.owner} has no bill {bill}; check both, or leave bill out",
                    f"請求書 {bill} は契約 {each.fact.owner} のものではありません。"
                    "番号を確認するか、請求書番号を空欄にしてください",
                )
                each.source.refuse(recorder.problems, "bill", why)


def _faults(dossier: Dossier, market: Market, new: set[int]) -> Iterator[Fault]:
    bills, money = dossier.account(market.position)
    yield from refuse_movements(bills, money, ended=end_of(dossier, market))
    for event in money:
        fact = event.body
        if event.position not in new:
            continue
        if isinstance(fact, Waiver):
            # It may come with the correction that it forgoes, before any run has issued that.
            coming = catch_up(dossier, market, fact.date).bills
            yield from _waiver_faults(event, fact, money, bills, coming)
        elif isinstance(fact, Reissue) and not any(bill.month == fact.month for bill in bills):
            yield Fault(event, "month", _no_bill(fact.month))
        elif isinstance(fact, Fraud):
            yield from _fraud_faults(event, money, dossier, market)


def _no_bill(month: Month) -> Text:
    return Text(
        f"the contract has no bill for {month}; check the month",
        f"この契約に{month}分の請求はありません。請求月を確認してください",
    )


def _waiver_faults(
    event: Event[MoneyFact],
    fact: Waiver,
    money: list[Event[MoneyFact]],
    issued: list[Bill],
    coming: list[Bill],
) -> Iterator[Fault]:
    totals = [bill.total for bill in issued if bill.month == fact.month][-1:]
    totals += [bill.total for bill in coming if bill.month == fact.month]
    if not totals:
        yield Fault(event, "month", _no_bill(fact.month))
        return
    earlier = (each.body for each in of_type(money, Waiver) if each.position < event.position)
    left = max(max(totals) - sum(each.yen for each in earlier if each.month == fact.month), 0)
    if fact.yen > left:
        why = Text(
            f"{fact.yen:,} yen is more than is left to waive of the bill for {fact.month},"
            f" {left:,} yen; check the amount and the month",
            f"{fact.yen:,}円は{fact.month}分の免除できる残額（{left:,}円）を超えています。"
            "金額と請求月を確認してください",
        )
        yield Fault(event, "yen", why)


def _fraud_faults(
    event: Event[MoneyFact], money: list[Event[MoneyFact]], dossier: Dossier, market: Market
) -> Iterator[Fault]:
    frauds = of_type(money, Fraud)
    own = next(each for each in frauds if each is event)
    for other in (each.body for each in frauds if each.position < event.position):
        month = max(other.first_month, own.body.first_month)
        if month <= min(other.last_month, own.body.last_month):
            why = Text(
                f"fraud {other.id} already covers {month}, and a month bears one penalty;"
                " correct that one instead",
                f"{month}分は不正使用 {other.id} で記録済みです。違約金が二重になるため、"
                "そちらを訂正してください",
            )
            yield Fault(event, "first_month", why)
    if contract := dossier.as_of(market):
        line = penalty(own, calculate(contract).priced, market)
        if isinstance(line, Text):
            yield Fault(event, None, line)
