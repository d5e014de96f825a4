"""What an account allows: the limits on refunds, deposits, assignments and write-offs."""

import datetime as dt
from collections.abc import Sequence

from domain.bills import Bill
from domain.events import Event
from domain.money import Assignment, Deposit, MoneyFact, Movement, Refund, WriteOff
from projections.accounts import DAY_ORDER, Account, Step, steps
from tariffs.dates import anniversary
from tariffs.lines import electricity_charge
from tariffs.text import Text

DEPOSIT_MONTHS = 3  # Article 26(1).
DEPOSIT_YEARS = 2  # Article 26(3).


def refuse_movements(
    bills: Sequence[Bill], money: Sequence[Event[MoneyFact]], *, ended: dt.date | None
) -> list[tuple[Event[MoneyFact], str, Text]]:
    """Each fact that the account did not allow on its date, with the field at fault and why."""
    refused: list[tuple[Event[MoneyFact], str, Text]] = []
    account = Account()
    for step in sorted(steps(bills, money, ended=ended), key=_turn):
        if isinstance(step.source, Event) and (
            fault := _fault(step.source.body, account, bills, ended)
        ):
            refused.append((step.source, *fault))
        account.take(step)
    return refused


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


def _turn(step: Step) -> tuple[dt.date, int, int]:
    """Where two facts of one day draw on the same yen, the one recorded later is at fault."""
    if isinstance(step.source, Bill):
        return step.date, -1, 0
    rank = min(DAY_ORDER.index(step.source.body.kind), DAY_ORDER.index("assignment"))
    return step.date, rank, step.source.position


def _fault(
    fact: Movement, account: Account, bills: Sequence[Bill], ended: dt.date | None
) -> tuple[str, Text] | None:
    owed = max(account.balance, 0)
    match fact:
        case Refund():
            return _above(fact, account.credit, Text("the credit", "過入金の残高"))
        case Assignment() | WriteOff():
            return _above(fact, owed, Text("the debt", "未払額"))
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
