"""Closing a month: what an import may not do, and what should be settled first."""

from domain.books import MonthClosed
from domain.market import Market
from kenshin.arguments import today
from kenshin.errors import Problems
from kenshin.recording.corrections import Version
from kenshin.store.dossiers import dossiers
from kenshin.store.log import Log
from kenshin.store.waiting import REOPENED
from projections.catching_up import waiting_revisions
from projections.warnings import some_of
from tariffs.dates import Month, month_of, nominal_date
from tariffs.text import Text

_MOST_REPLAYED = 200
_FOR_GOOD = Text(
    "a closed month cannot be reopened; record the correction, and it posts in the first open month",
    "締めた月は元に戻せません。訂正を記録すると、締めていない最初の月に計上されます",
)
_NOT_BEGUN = Text(
    "this month has not begun, and closing cannot be undone; check the year",
    "まだ始まっていない月は締められません。年を確認してください",
)
# As the last run left them, with a period that closed by a day and has no bill.
_UNBILLED = """SELECT contract FROM bookmarks WHERE coalesce(last_month, '') < ? AND contract IN (
    SELECT contract FROM holds UNION SELECT contract FROM pending WHERE wake_date BETWEEN '0' AND ?
    UNION SELECT contract FROM bookmarks WHERE awaited_date <= ?) ORDER BY contract"""
_CORRECTED = f"""SELECT contract FROM pending JOIN bookmarks USING (contract)
    WHERE {REOPENED} ORDER BY contract"""


def refuse_wrong_closings(versions: list[Version], problems: Problems) -> None:
    for version in versions:
        if type(version.fact) is MonthClosed and version.source:
            if version.retracted:
                version.source.refuse(problems, "retracted", _FOR_GOOD)
            elif version.fact.month > month_of(today()):
                version.source.refuse(problems, "month", _NOT_BEGUN)


def contracts_ever(log: Log) -> list[str]:
    """One that was withdrawn may still have bills and money."""
    sql = "SELECT contract FROM contracts UNION SELECT contract FROM account_items ORDER BY 1"
    return [row[0] for row in log.tx.query(sql)]


def _to_be_revised(log: Log, market: Market) -> list[str]:
    """Not every new fact changes a bill: a refund seldom does. Of many, all are taken to."""
    touched = [contract for (contract,) in log.tx.query(_CORRECTED)]
    if not 0 < len(touched) <= _MOST_REPLAYED:
        return touched
    found = dossiers(log, touched, market.position)
    return [each.contract for each in found if waiting_revisions(each, market, today())]


def left_to_bill(log: Log, market: Market, month: Month) -> list[Text]:
    """What the ledger already knows would change a month's figures."""
    warnings, last = [], str(nominal_date(month, 31))
    if rows := log.tx.query(_UNBILLED, month, last, last):
        named = some_of([row[0] for row in rows])
        warnings.append(
            Text(
                f"no bill for {month} yet, for want of a reading or a run, or under a hold:"
                f" {named.en}",
                f"検針待ち・請求処理待ち・保留のため、{month}分が未請求の契約があります: {named.ja}",
            )
        )
    if revised := _to_be_revised(log, market):
        named = some_of(revised)
        warnings.append(
            Text(
                f"the next run may revise bills, after facts recorded since the last: {named.en}",
                f"前回の請求処理より後の記録により、請求が訂正される場合があります: {named.ja}",
            )
        )
    return warnings
