"""What an account allows of each movement, and what is to be said when one no longer fits."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from domain.bills import Bill
from domain.events import Event, of_type
from domain.money import (
    Assignment,
    Booked,
    Deposit,
    MoneyFact,
    Movement,
    Recovery,
    Refund,
    Waiver,
    WriteOff,
)
from projections.accounts import DAY_ORDER, Account, in_turn, replay_account
from tariffs.dates import anniversary
from tariffs.lines import electricity_charge
from tariffs.text import Text

DEPOSIT_MONTHS = 3  # Article 26(1).
DEPOSIT_YEARS = 2  # Article 26(3).
# What each kind draws on. Two that draw on the same may be the same yen twice.
_DRAWS_ON = {
    "refund": "credit",
    "applied": "deposit",
    "returned": "deposit",
    "assignment": "debt",
    "write_off": "debt",
    "recovery": "written off",
    "received": "room for a deposit",
}


class Fault(NamedTuple):
    event: Event[MoneyFact]
    field: str | None
    why: Text


def refuse_movements(
    bills: Sequence[Bill], money: Sequence[Event[MoneyFact]], *, ended: dt.date | None
) -> list[Fault]:
    """Each fact that the account did not allow on its date, and each back-dated past such a one."""
    refused, facts = [], sorted(in_turn(money), key=_turn)
    for index, event in enumerate(facts):
        fact = event.body
        if not (isinstance(fact, Movement) and fact.kind in _DRAWS_ON):
            continue
        account = replay_account(bills, facts[:index], on=fact.date)
        if fault := _fault(fact, account, bills, ended):
            refused.append(Fault(event, *fault))
            refused += [
                Fault(other, "date", _twice(fact))
                for other in facts[:index]
                if other.position > event.position
                and fault[0] == "yen"
                and _DRAWS_ON.get(other.body.kind) == _DRAWS_ON[fact.kind]
            ]
    return refused


def _twice(fact: Movement) -> Text:
    return Text(
        f"with {fact.topic} {fact.id} of {fact.date}, which is on record, this would move the same"
        " yen twice; check both, and correct that one if it is wrong",
        f"記録済みの{fact.title} {fact.id}（{fact.date}）と合わせると、同じ金額を二重に扱うことに"
        "なります。両方を確認し、誤っているほうを訂正してください",
    )


def shrunken(
    money: Sequence[Event[MoneyFact]], account: Account
) -> Iterator[tuple[Event[Movement], Text]]:
    """Each movement that counts for less than was recorded, since less turned out to be owed."""
    for event in of_type(money, Movement):
        fact = event.body
        yen = account.counted.get(event.position, fact.yen)
        if yen == fact.yen:
            continue
        en = f"{fact.topic} {fact.id} has shrunk from {fact.yen:,} to {yen:,} yen, as no more was owed"
        ja = f"{fact.title} {fact.id} は、本来の請求額に合わせて{fact.yen:,}円から{yen:,}円に減りました"
        if isinstance(fact, Assignment):
            en += f"; tell {fact.assignee}, then correct the assignment"
            ja += f"。譲渡先（{fact.assignee}）に通知してから、債権譲渡の金額を訂正してください"
        elif isinstance(fact, Recovery):
            en += "; the rest is the customer's"
            ja += "。差額はお客さまの入金として扱います"
        yield event, Text(en, ja)


def shrunk_by_a_run(
    issued: list[Bill], new: list[Bill], money: Sequence[Event[MoneyFact]]
) -> list[Text]:
    """An assignment is reported until it is corrected, since the assignee must be told."""
    if not any(type(event.body) in (Assignment, WriteOff, Waiver) for event in money):
        return []
    before, after = replay_account(issued, money), replay_account(issued + new, money)
    return [
        why
        for event, why in shrunken(money, after)
        if isinstance(event.body, Assignment)
        or after.counted[event.position] < before.counted.get(event.position, 0)
    ]


def deposit_warning(since: dt.date | None, *, on: dt.date, ended: dt.date | None) -> Text | None:
    """Why a deposit held since a day should have gone back by now, if it should."""
    if since and ended and ended <= on:
        return Text(
            f"the contract ended on {ended}: set the deposit against any debt and return the rest",
            f"契約は{ended}に終了しています。保証金を未払額に充当し、残額を返還してください",
        )
    if since and anniversary(since, DEPOSIT_YEARS) < on:
        return Text(
            f"the deposit has been held since {since}, over two years: return it",
            f"保証金の預かり期間（{since}から）が2年を超えています。返還してください",
        )
    return None


def _turn(event: Event[Booked]) -> tuple[dt.date, int, int]:
    """Where two facts of one day draw on the same yen, the one recorded later is at fault."""
    kind = event.body.kind
    alike = {"write_off": "assignment", "returned": "refund"}.get(kind, kind)
    return event.body.date, DAY_ORDER.index(alike), event.position


def _fault(
    fact: Movement, account: Account, bills: Sequence[Bill], ended: dt.date | None
) -> tuple[str, Text] | None:
    owed = max(account.balance, 0)
    match fact:
        case Refund():
            return _above(fact, account.credit, Text("the credit", "過入金の残高"))
        case Assignment() | WriteOff():
            return _above(fact, owed, Text("the debt", "未払額"))
        case Recovery():
            return _above(
                fact, account.written_off, Text("what is written off", "貸倒れの未回収額")
            )
        case Deposit(action="received"):
            return _deposit_too_large(fact, account.deposit, bills)
        case Deposit() if fact.action == "returned" or fact.yen > account.deposit:
            return _above(fact, account.deposit, Text("the deposit held", "保証金の残高"))
        case Deposit() if ended and ended <= fact.date:
            return _above(fact, owed, Text("the debt", "未払額"))
        case Deposit():
            overdue = Text("the overdue debt", "支払期日を過ぎた未払額")
            return _above(fact, account.overdue(fact.date), overdue)
    return None


def _above(fact: Movement, limit: int, what: Text) -> tuple[str, Text] | None:
    if fact.yen <= limit:
        return None
    return "yen", Text(
        f"{fact.yen:,} yen is more than {what.en} on {fact.date}, {limit:,} yen;"
        " check the amount and the date",
        f"{fact.yen:,}円は{fact.date}時点の{what.ja}（{limit:,}円）を超えています。"
        "金額と日付を確認してください",
    )


def _deposit_too_large(fact: Deposit, held: int, bills: Sequence[Bill]) -> tuple[str, Text] | None:
    monthly = fact.expected_monthly_yen or _mean_charge(bills, fact.date)
    if monthly is None:
        return "expected_monthly_yen", Text(
            "the contract has no bill to estimate from: give the expected monthly bill",
            "請求実績がないため、予想月額料金を入力してください",
        )
    total, limit = held + fact.yen, DEPOSIT_MONTHS * monthly
    if total <= limit:
        return None
    return "yen", Text(
        f"the deposit would be {total:,} yen, more than three expected monthly bills of"
        f" {monthly:,} yen; lower it, or give a higher expected_monthly_yen",
        f"保証金の合計{total:,}円が、予想月額料金{monthly:,}円の3か月分を超えます。"
        "金額か予想月額料金を見直してください",
    )


def _mean_charge(bills: Sequence[Bill], day: dt.date) -> int | None:
    """The mean electricity charge of the last 12 bills issued by a day, or else of any."""
    known = [bill for bill in bills if bill.date <= day] or bills
    latest = {bill.month: bill for bill in known if bill.month}
    year = [bill for _, bill in sorted(latest.items()) if not bill.withdrawn][-12:]
    return sum(electricity_charge(bill.lines) for bill in year) // len(year) if year else None
