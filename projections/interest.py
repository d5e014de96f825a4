"""Late interest (延滞利息), article 25 of the F-Power terms.

It is charged on the debts as restated. So a bill that is lowered bears it on the lower amount
only, and an increase bears its own from its own due date.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate
from operator import attrgetter
from typing import NamedTuple

from msgspec.structs import replace

from domain.bills import Bill, InterestTerms
from domain.events import Event
from domain.money import MoneyFact
from projections.accounts import replay_account
from projections.debts import GIVEN_UP, Debt, Restated, Settlement, Stage
from projections.first_debits import spare_first_debits
from tariffs.dates import month_in_japanese
from tariffs.lines import LABELS, Line, electricity_charge, total_of
from tariffs.money import exact, plain, tax_within

DAYS_A_YEAR = 365  # In leap years too.
_BEARS_NONE = (*GIVEN_UP, "recovery", "first_debit")


class Base(NamedTuple):
    """What of a bill bears interest: its electricity charge, without the levy and the tax."""

    charge: int
    levy: int
    tax: int
    levy_tax: int
    total: int  # Where negative charges or a waiver bring it under the charge, the base shrinks.

    @classmethod
    def of(cls, stage: Stage) -> "Base":
        charge = electricity_charge(stage.bill.lines)
        levy = int(total_of(stage.bill.lines, "levy", "levy_reduction"))
        percent = stage.bill.tax_percent
        taxes = tax_within(charge, percent), tax_within(levy, percent)
        return cls(charge, levy, *taxes, max(stage.total, 0))

    @property
    def whole(self) -> int:
        return max(self.charge - self.levy - (self.tax - self.levy_tax), 0)

    @property
    def yen(self) -> Fraction:
        if self.total < self.charge:
            return Fraction(self.whole * self.total, self.charge)
        return Fraction(self.whole)

    @property
    def arithmetic(self) -> str:
        share = f" × {self.total:,}円 ÷ {self.charge:,}円" if self.total < self.charge else ""
        return f"{self.whole:,}円{share}"


_NO_BASE = Base(0, 0, 0, 0, 0)


class Late(NamedTuple):
    """A part of a debt that was settled after its due date."""

    base: Base
    base_before: Base  # The debt has what it added to this.
    debt: Debt
    paid: Settlement
    terms: InterestTerms

    @property
    def days(self) -> int:
        return self.debt.days_overdue(self.paid.date)

    @property
    def interest(self) -> Fraction:
        share = Fraction(self.paid.yen * self.days, self.debt.yen * DAYS_A_YEAR * 100)
        return (self.base.yen - self.base_before.yen) * share * Fraction(self.terms.percent_a_year)

    @property
    def arithmetic(self) -> str:
        base, owed = self.base.arithmetic, self.debt.yen
        if self.base_before.yen:
            base = f"({base} − {self.base_before.arithmetic})"
        share = "" if self.paid.yen == owed else f" × {self.paid.yen:,}円 ÷ {owed:,}円"
        rate = plain(self.terms.percent_a_year)
        return f"{base}{share} × {rate}% × {self.days}日 ÷ {DAYS_A_YEAR}日"


@exact
def late_interest(
    bills: Sequence[Bill], money: Sequence[Event[MoneyFact]], *, on: dt.date
) -> list[Line]:
    """All interest that has arisen by a day, billed or not: one line for each bill month.

    A day before the latest bill's counts as that bill's, so a run dated back withdraws nothing.
    """
    if not any(bill.interest for bill in bills):
        return []
    if not money and all(bill.total >= 0 for bill in bills):
        return []
    on = max(on, *(bill.date for bill in bills))
    account = replay_account(_documents_in_turn(bills), money, on=on)
    spare_first_debits(account, money)
    lines = (_line(each) for each in account.bills if any(map(_paid_late, each.debts)))
    return sorted(filter(None, lines), key=attrgetter("charge"))


def _documents_in_turn(bills: Sequence[Bill]) -> list[Bill]:
    """A document of one-off charges never counts as older than a bill issued before it.

    Else interest billed by a run dated back could take the payment from the debt that bore it.
    """
    latest_dates = accumulate((bill.date for bill in bills), max)
    return [
        bill if bill.month else replace(bill, date=latest, due_date=max(bill.due_date, latest))
        for bill, latest in zip(bills, latest_dates, strict=True)
    ]


def _paid_late(debt: Debt) -> bool:
    return bool(debt.settlements and debt.days_overdue(debt.settlements[-1].date))


def _arisen_on(debts: Sequence[Debt]) -> Sequence[Debt]:
    """Interest arises when a bill is settled, and not if it is given up.

    A later increase takes none of that back: it has its own turn.
    """
    count, last = 0, None
    for index, debt in enumerate(debts, 1):
        if debt.unpaid:
            break
        if last is None or last.date <= debt.settlements[-1].date:
            last = debt.settlements[-1]
        if last.means not in GIVEN_UP and all(last.date < each.date for each in debts[index:]):
            count = index
    return debts[:count]


def _late_parts(bill: Restated) -> Iterator[Late]:
    bases, arisen = list(map(Base.of, bill.stages)), _arisen_on(bill.debts)
    before = _NO_BASE
    for index, stage in enumerate(bill.stages):
        # The base that a debt added stands only as far as no later stage went below it.
        base, debt, terms = (
            min(bases[index:], key=attrgetter("yen")),
            stage.debt,
            stage.bill.interest,
        )
        if debt and terms and base.yen > before.yen and any(debt is each for each in arisen):
            for paid in debt.settlements:
                if paid.means not in _BEARS_NONE and debt.days_overdue(paid.date):
                    yield Late(base, before, debt, paid, terms)
        before = base


def _line(bill: Restated) -> Line | None:
    parts, month = list(_late_parts(bill)), bill.revisions[0].month
    yen = int(sum(part.interest for part in parts))
    if not (yen and month):
        return None
    base = Base.of(bill.stages[-1])
    spans = dict.fromkeys(
        f"支払期日 {part.debt.due_date}、支払日 {part.paid.date}" for part in parts
    )
    return Line(
        kind="late_interest",
        label=f"{LABELS['late_interest']}（{month_in_japanese(month)}分）",
        amount=Decimal(f"{yen}.00"),
        clause=parts[0].terms.clause,
        arithmetic=" + ".join(part.arithmetic for part in parts) + "（円未満切捨て）",
        sources=tuple(sorted({part.paid.position for part in parts if part.paid.position})),
        basis=f"対象額 {base.whole:,}円 = 電気料金 {base.charge:,}円 − 再エネ賦課金 {base.levy:,}円"
        f" −（消費税等相当額 {base.tax:,}円 − 賦課金の税額 {base.levy_tax:,}円）。"
        + "／".join(spans),
        taxed=False,
        charge=f"late_interest:{month}",
    )
