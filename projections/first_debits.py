"""Which debts a first direct debit (初回振替) spares late interest, article 25(1).

One debit can take older debts again and newer ones for the first time, as two payments of one
day. If an older debt is then lowered, the money taken again moves on to the newer debts. They
were still debited on their first day, and must bear no interest.
"""

import datetime as dt
from collections import Counter
from collections.abc import Sequence

from domain.events import Event, of_type
from domain.money import MoneyFact, Payment
from projections.accounts import Account
from projections.debts import Debt, Means, Settlement


def spare_first_debits(account: Account, money: Sequence[Event[MoneyFact]]) -> None:
    """Marks as first debits the settlements that have taken the place of one."""
    first, others = Counter[dt.date](), set()
    for payment in (event.body for event in of_type(money, Payment)):
        if payment.first_debit:
            first[payment.date] += payment.yen
        else:
            others.add(payment.date)
    for day in others & first.keys():
        added = (stage.debt for bill in account.bills for stage in bill.stages if stage.debt)
        _spare(sorted((e for e in added if e.date <= day), key=lambda e: e.date), day, first[day])


def _spare(debts: list[Debt], day: dt.date, yen: int) -> None:
    """The first debit was for the youngest debts, as large as they were billed."""
    unused = yen - sum(_paid(debt, day, "first_debit") for debt in debts if debt.days_overdue(day))
    for debt in reversed(debts):
        own, other = _paid(debt, day, "first_debit"), _paid(debt, day, "payment")
        if debt.yen and not (own or other):
            continue
        asked = min(yen, own + other + debt.taken_off)
        yen -= asked
        if debt.days_overdue(day) and (spared := min(asked - own, other, unused)) > 0:
            unused -= spared
            _mark(debt, day, spared)


def _paid(debt: Debt, day: dt.date, means: Means) -> int:
    return sum(each.yen for each in debt.settlements if (each.date, each.means) == (day, means))


def _mark(debt: Debt, day: dt.date, yen: int) -> None:
    marked: list[Settlement] = []
    for each in debt.settlements:
        part = min(yen, each.yen) if (each.date, each.means) == (day, "payment") else 0
        yen -= part
        marked += each._replace(yen=each.yen - part), each._replace(yen=part, means="first_debit")
    debt.settlements = [each for each in marked if each.yen]
