"""The month's receivables (売掛金), from the journal and again from the customers' accounts.

The two sides share no figure: one reads the posted entries and their running sums, and the other
replays each account from the log. An account keeps to true dates, while the journal posts late
news in an open month. So a closed month's accounts are replayed as they were known at its close.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from domain.dossier import Dossier
from domain.market import Market
from domain.money import Deposit, OpeningBalance, Payment, Recovery, Refund
from kenshin.accounting.accruals import accrual_of
from kenshin.accounting.closing import contracts_ever, left_to_bill
from kenshin.accounting.reports import day_totals
from kenshin.batching import batches
from kenshin.progress import Progress
from kenshin.results.closing import ContractDifference, Receivables, Reconciliation
from kenshin.store.log import Log
from kenshin.store.readmodels.journal import accounts, books_history, read_entry
from projections.accounts import in_turn, replay_account
from projections.books import BooksHistory
from projections.forgoing import first_calculation_knew
from tariffs.dates import Month, add_months, nominal_date
from tariffs.text import Text

FIGURES = {
    "opening": Text("opening", "前月末残高"),
    "brought_in": Text("brought in", "開始残高の引継ぎ"),
    "billed": Text("billed", "請求"),
    "paid": Text("paid", "入金"),
    "refunded": Text("refunded", "返金"),
    "given_up": Text("given up", "免除・貸倒れ・債権譲渡"),
    "closing": Text("closing", "当月末残高"),
}
_SIGNS = {"brought_in": 1, "billed": 1, "paid": -1, "refunded": 1, "given_up": -1}
_FIGURE_OF_ENTRY = {
    "opening_balance": "brought_in",
    "bill": "billed",
    **dict.fromkeys(("payment", "applied", "recovery"), "paid"),
    "refund": "refunded",
    **dict.fromkeys(("waiver", "write_off", "assignment"), "given_up"),
}
_MOST_CONTRACTS = 100
_PAGE = 5000


class _Side(NamedTuple):
    figures: Counter[str]
    moved: Counter[str]  # By contract.

    @property
    def unexplained(self) -> int:
        moved = sum(sign * self.figures[name] for name, sign in _SIGNS.items())
        return self.figures["closing"] - self.figures["opening"] - moved

    def view(self) -> Receivables:
        return Receivables(**{name: self.figures[name] for name in FIGURES})


def reconciliation(log: Log, market: Market, month: Month, progress: Progress) -> Reconciliation:
    history = books_history(log)
    posted, replayed = _from_journal(log, month), _from_accounts(log, month, history, progress)
    contracts = sorted(
        each
        for each in {*posted.moved, *replayed.moved}
        if posted.moved[each] != replayed.moved[each]
    )
    differences = list(_differences(posted, replayed, len(contracts)))
    closed = history.closed_at(month) is not None
    return Reconciliation(
        month=month,
        closed=closed,
        agrees=not differences,
        journal=posted.view(),
        accounts=replayed.view(),
        differences=differences,
        contracts=[
            ContractDifference(contract=c, journal=posted.moved[c], accounts=replayed.moved[c])
            for c in contracts[:_MOST_CONTRACTS]
        ],
        warnings=[] if closed else left_unsettled(log, market, month),
    )


def left_unsettled(log: Log, market: Market, month: Month) -> list[Text]:
    return [*left_to_bill(log, market, month), *_overtaken_accrual(log, month)]


def _from_journal(log: Log, month: Month) -> _Side:
    """The balances are the trial balance's, and the movements those of the entries themselves."""
    side, first, last = _Side(Counter(), Counter()), nominal_date(month, 1), nominal_date(month, 31)
    for total in day_totals(log, None, last):
        if total.role == "receivable":
            side.figures["closing"] += total.yen
            side.figures["opening"] += total.yen if total.date < first else 0
    sql = "SELECT entry, body FROM journal WHERE entry > ? AND date BETWEEN ? AND ? ORDER BY entry"
    after = 0
    while rows := log.tx.query(f"{sql} LIMIT {_PAGE}", after, str(first), str(last)):
        after = rows[-1][0]
        for entry in (read_entry(body) for _, body in rows):
            if yen := sum(each.yen for each in entry.postings if each.role == "receivable"):
                name = _FIGURE_OF_ENTRY[entry.kind]
                side.figures[name] += _SIGNS[name] * yen
                side.moved[entry.contract] += yen
    return side


def _from_accounts(log: Log, month: Month, history: BooksHistory, progress: Progress) -> _Side:
    side, everyone = _Side(Counter(), Counter()), contracts_ever(log)
    ends = [
        (each, history.closed_at(each) or log.position) for each in (add_months(month, -1), month)
    ]
    for done, handful in enumerate(batches(everyone, 500)):
        progress("replaying accounts", done * 500, len(everyone))
        for dossier in accounts(log, handful, ends[1][1]):
            before, after = (
                _so_far(dossier, each, position, restating=history.at(position).restating)
                for each, position in ends
            )
            side.figures.update({name: after[name] - before[name] for name in _SIGNS})
            side.figures.update(opening=before["balance"], closing=after["balance"])
            side.moved[dossier.contract] = after["balance"] - before["balance"]
    return side


def _so_far(dossier: Dossier, month: Month, position: int, *, restating: bool) -> Counter[str]:
    """An account's sums from its beginning to a month's end, as known at a position."""
    (bills, money), last = dossier.account(position), nominal_date(month, 31)
    account = replay_account(bills, money, on=last)
    sums = Counter(balance=account.balance, billed=sum(b.change for b in bills if b.date <= last))
    for event in in_turn(money, last):
        fact, counted = event.body, account.counted.get(event.position, 0)
        match fact:
            case OpeningBalance():
                sums["brought_in"] += fact.yen
            case Payment() | Deposit(action="applied"):
                sums["paid"] += fact.yen
            case Recovery():
                sums["paid"] += fact.yen - counted
            case Refund():
                sums["refunded"] += fact.yen
            case _ if not restating and first_calculation_knew(fact):  # Then it never shrank.
                sums["given_up"] += fact.yen
                sums["balance"] -= fact.yen - counted
            case _:
                sums["given_up"] += counted
    return sums


def _differences(posted: _Side, replayed: _Side, contracts: int) -> Iterator[Text]:
    for name, label in FIGURES.items():
        ours, theirs = posted.figures[name], replayed.figures[name]
        if ours != theirs:
            yield Text(
                f"{label.en}: the journal has {ours:,} yen and the accounts {theirs:,}",
                f"{label.ja}: 仕訳は{ours:,}円、契約ごとの残高の合計は{theirs:,}円です",
            )
    for side, en, ja in ((posted, "journal", "仕訳"), (replayed, "accounts", "契約ごとの残高")):
        if yen := side.unexplained:
            yield Text(
                f"in the {en}, the closing balance is {yen:+,} yen off the month's movements",
                f"{ja}の当月末残高が、当月の増減と{yen:+,}円ずれています",
            )
    if contracts:
        yield Text(
            f"contracts whose movements differ: {contracts:,}",
            f"増減の一致しない契約が{contracts:,}件あります",
        )


def _overtaken_accrual(log: Log, month: Month) -> Iterator[Text]:
    accrual = accrual_of(log, month, log.position)
    sql = (
        "SELECT 1 FROM bills WHERE position > ? AND date <= ? AND revision = 1 AND days > 0 LIMIT 1"
    )
    if accrual and log.tx.query(sql, accrual.position, str(nominal_date(month, 31))):
        yield Text(
            f"bills dated by the end of {month} were issued after its accrual, so their usage may"
            " be counted twice; accrue it again, with a reason",
            f"未検針売上の計上後に {month} 末までの日付の請求が発行されたため、売上が二重になっている"
            "おそれがあります。理由を添えて計上し直してください",
        )
