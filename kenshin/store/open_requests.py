"""Debits and card charges that are asked for and not yet answered. Every job must reckon with them."""

from collections.abc import Sequence
from datetime import date
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from domain.market import Market
from kenshin.store.database import Transaction
from kenshin.store.dossiers import dossiers
from kenshin.store.log import Log
from kenshin.store.waiting import REOPENED
from projections.accounts import replay_account
from projections.catching_up import waiting_revisions
from tariffs.text import Text

MOST_LISTED = 20
WAITING_CORRECTION = Text("a waiting correction", "未発行の訂正")
_OPEN_AMONG = "contract IN ? AND closed_at + 0 = 0"  # The sum keeps SQLite to the contracts' index.


def _excessive(where: str) -> str:
    return f"""SELECT contract, owed FROM (
        SELECT contract, sum(yen) AS asked,
            (SELECT coalesce(sum(owed), 0) FROM account_items WHERE contract = debits.contract) AS owed
        FROM debits WHERE {where} GROUP BY contract
    ) AS open_debits WHERE asked > owed"""


EXCESSIVE = _excessive("closed_at = 0")  # Each contract that is asked for more than it owes.
_CORRECTED = f"""SELECT DISTINCT contract FROM debits JOIN pending USING (contract)
    JOIN bookmarks USING (contract)
    WHERE {{where}} AND {REOPENED} ORDER BY 1 LIMIT ?"""
_MORE_CORRECTED = Text(
    f"over {MOST_LISTED} contracts with an open debit request may have a correction waiting;"
    " run, to see which are asked for too much",
    f"結果待ちの依頼がある契約のうち、{MOST_LISTED}件超に未発行の訂正がある可能性があります。"
    "請求処理を実行し、依頼額が未払額を超えていないか確認してください",
)


class OpenDebit(NamedTuple):
    contract: str
    request: int
    date: date
    yen: int


def open_debits(
    tx: Transaction, contracts: Sequence[str], position: int | None = None
) -> list[OpenDebit]:
    """Those open now, or at a position of the log, by contract and request."""
    where = _OPEN_AMONG
    if position is not None:
        where = f"contract IN ? AND asked_at <= {position:d} AND closed_at NOT BETWEEN 1 AND {position:d}"
    rows = tx.query(
        f"SELECT contract, request, date, yen FROM debits WHERE {where} ORDER BY contract, request",
        list(contracts),
    )
    return [
        OpenDebit(each, number, date.fromisoformat(day), yen) for each, number, day, yen in rows
    ]


def any_open(tx: Transaction) -> bool:
    return bool(tx.query("SELECT 1 FROM debits WHERE closed_at = 0 LIMIT 1"))


def asking_too_much(tx: Transaction, contracts: Sequence[str] | None = None) -> list[Text]:
    """A warning for each contract, of these or of all, whose open requests exceed what it owes."""
    if contracts is None:
        rows = tx.query(f"{EXCESSIVE} ORDER BY contract")
    else:
        rows = tx.query(f"{_excessive(_OPEN_AMONG)} ORDER BY contract", list(contracts))
    owed: dict[str, int] = dict(rows)
    listed = open_debits(tx, list(owed)[:MOST_LISTED]) if owed else []
    warnings = [
        in_doubt(list(debits), _now_owed(max(int(owed[contract]), 0)))
        for contract, debits in groupby(listed, attrgetter("contract"))
    ]
    if (more := len(owed) - MOST_LISTED) > 0:
        warnings.append(
            Text(
                f"open debit requests ask too much of {more:,} more contracts;"
                " `kenshin debits --excessive` lists them all",
                f"ほかに{more:,}件の契約で、結果待ちの依頼額が未払額を超えています",
            )
        )
    return warnings


def overtaken_by_corrections(
    log: Log, market: Market, day: date, contracts: Sequence[str] | None = None
) -> list[Text]:
    """As `asking_too_much`, for corrections that no run has issued yet.

    Each contract takes a replay, so of many only the first few are looked at.
    """
    where, among = ("closed_at = 0", []) if contracts is None else (_OPEN_AMONG, [list(contracts)])
    rows = log.tx.query(_CORRECTED.format(where=where), *among, MOST_LISTED + 1)
    corrected, warnings = [contract for (contract,) in rows], []
    for dossier in dossiers(log, corrected[:MOST_LISTED], market.position) if corrected else ():
        change = sum(bill.change for bill in waiting_revisions(dossier, market, day))
        if change < 0:
            balance = replay_account(*dossier.account(market.position)).balance
            debits, owed = open_debits(log.tx, [dossier.contract]), max(balance + change, 0)
            if owed < min(sum(each.yen for each in debits), balance):
                warnings.append(in_doubt(debits, leaves_owed(WAITING_CORRECTION, owed)))
    return warnings + [_MORE_CORRECTED] * (len(corrected) > MOST_LISTED)


def leaves_owed(cause: Text, yen: int) -> Text:
    return Text(f"{cause.en} leaves {yen:,} owed", f"{cause.ja}により未払額は{yen:,}円になります")


def _now_owed(yen: int) -> Text:
    return Text(f"{yen:,} is now owed", f"現在の未払額は{yen:,}円です")


def in_doubt(debits: Sequence[OpenDebit], why: Text) -> Text:
    """The warning on one contract's open debits."""
    contract, yen = debits[0].contract, sum(each.yen for each in debits)
    numbers = ", ".join(str(each.request) for each in debits)
    day = min(each.date for each in debits)
    return Text(
        f"{contract}: open debit request {numbers} asks for {yen:,} yen on {day}, but {why.en};"
        " cancel the request if it is not sent, or have the bank or card agent stop this debit",
        f"{contract}: 結果待ちの依頼 {numbers} は {day} に{yen:,}円を引き落としますが、{why.ja}。"
        "未送信なら依頼を取り消し、送信済みなら引落しの停止を依頼してください",
    )
