"""Late interest (延滞利息), article 25 of the F-Power terms.

Interest is charged on what the customer turned out to owe. A bill that is lowered bears it on
the lower amount only, and an increase bears its own from its own due date.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from msgspec.structs import replace

from domain.bills import Bill, InterestTerms
from domain.events import Event
from domain.money import MoneyFact
from projections.accounts import replay_account
from projections.debts import Debt, Settlement
from tariffs.dates import Month, month_in_japanese
from tariffs.lines import LABELS, Line, electricity_charge, total_of
from tariffs.money import exact, plain, tax_within

DAYS_A_YEAR = 365  # In leap years too.
_GIVEN_UP = ("assignment", "write_off")


class Base(NamedTuple):
    """What of a bill bears interest: its electricity charge, without the levy and the tax."""

    charge: int
    levy: int
    tax: int
    levy_tax: int

    @classmethod
    def of(cls, bill: Bill) -> "Base":
        charge = electricity_charge(bill.lines)
        levy = int(total_of(bill.lines, "levy", "levy_reduction"))
        percent = bill.tax_percent
        return cls(charge, levy, tax_within(charge, percent), tax_within(levy, percent))

    @property
    def yen(self) -> int:
        return max(self.charge - self.levy - (self.tax - self.levy_tax), 0)


class Late(NamedTuple):
    """A part of a debt that was settled after its due date."""

    base: int
    owed: int
    due_date: dt.date
    paid: Settlement
    terms: InterestTerms

    @property
    def days(self) -> int:
        return (self.paid.date - self.due_date).days

    @property
    def interest(self) -> Fraction:
        share = Fraction(self.base * self.paid.yen * self.days, self.owed * DAYS_A_YEAR * 100)
        return share * Fraction(self.terms.percent_a_year)

    @property
    def arithmetic(self) -> str:
        share = "" if self.paid.yen == self.owed else f" × {self.paid.yen:,}円 ÷ {self.owed:,}円"
        rate = plain(self.terms.percent_a_year)
        return f"{self.base:,}円{share} × {rate}% × {self.days}日 ÷ {DAYS_A_YEAR}日"


@exact
def late_interest(
    bills: Sequence[Bill],
    money: Sequence[Event[MoneyFact]],
    *,
    on: dt.date,
    ended: dt.date | None = None,
) -> list[Line]:
    """All interest that has arisen by a day, billed or not: one line for each bill month.

    A day before the latest bill's counts as that bill's, so a run dated back withdraws nothing.
    """
    if not any(bill.interest for bill in bills):
        return []
    if not money and all(bill.change >= 0 and bill.total >= 0 for bill in bills):
        return []
    on = max(on, *(bill.date for bill in bills))
    debts = replay_account(_documents_in_turn(bills), money, on=on, ended=ended).debts
    debt_of = {(debt.bill.month, debt.bill.revision): debt for debt in debts if debt.bill}
    late_months = {debt.bill.month for debt in debts if debt.bill and _settled_late(debt)}
    revisions: defaultdict[Month, list[Bill]] = defaultdict(list)
    for bill in bills:
        if bill.month and bill.month in late_months:
            revisions[bill.month].append(bill)
    lines = (
        _line(month, its[-1], list(_late_parts(its, debt_of)))
        for month, its in sorted(revisions.items())
    )
    return [line for line in lines if line]


def _documents_in_turn(bills: Sequence[Bill]) -> list[Bill]:
    """A document of one-off charges never counts as older than a bill issued before it.

    Else interest billed by a run dated back could take the payment from the debt that bore it.
    """
    latest_dates = accumulate((bill.date for bill in bills), max)
    return [
        bill if bill.month else replace(bill, date=latest)
        for bill, latest in zip(bills, latest_dates, strict=True)
    ]


def _settled_late(debt: Debt) -> bool:
    """Interest arises once the customer has settled a debt, and not if it is given up."""
    if debt.unpaid:
        return False
    last = debt.settlements[-1]
    return last.means not in _GIVEN_UP and debt.days_overdue(last.date) > 0


def _late_parts(
    revisions: Sequence[Bill], debt_of: dict[tuple[Month | None, int], Debt]
) -> Iterator[Late]:
    totals = [max(bill.total, 0) for bill in revisions]
    bases = [Base.of(bill).yen for bill in revisions]
    total_before = base_before = 0
    for index, bill in enumerate(revisions):
        # A revision's debt stands only as far as no later revision went below it.
        total, base = min(totals[index:]), min(bases[index:])
        debt = debt_of.get((bill.month, bill.revision))
        if debt and bill.interest and _settled_late(debt):
            yield from _late_payments(debt, total - total_before, base - base_before, bill.interest)
        total_before, base_before = total, base


def _late_payments(debt: Debt, owed: int, base: int, terms: InterestTerms) -> Iterator[Late]:
    """The first yen paid count toward what was really owed; the rest were never due.

    The credit from lowering this same bill paid nothing, so it counts last.
    """
    left, month = owed, debt.bill and debt.bill.month
    for settlement in sorted(debt.settlements, key=lambda each: each.month == month):
        paid = settlement._replace(yen=min(settlement.yen, left))
        left -= paid.yen
        bears = base and paid.yen and paid.means not in (*_GIVEN_UP, "first_debit")
        if bears and debt.due_date and paid.date > debt.due_date:
            yield Late(base, owed, debt.due_date, paid, terms)


def _line(month: Month, bill: Bill, parts: Sequence[Late]) -> Line | None:
    yen = int(sum(part.interest for part in parts))
    if not yen:
        return None
    base = Base.of(bill)
    spans = dict.fromkeys(f"支払期日 {part.due_date}、支払日 {part.paid.date}" for part in parts)
    return Line(
        kind="late_interest",
        label=f"{LABELS['late_interest']}（{month_in_japanese(month)}分）",
        amount=Decimal(f"{yen}.00"),
        clause=parts[0].terms.clause,
        arithmetic=" + ".join(part.arithmetic for part in parts) + "（円未満切捨て）",
        sources=tuple(sorted({part.paid.position for part in parts if part.paid.position})),
        basis=f"対象額 {base.yen:,}円 = 電気料金 {base.charge:,}円 − 再エネ賦課金 {base.levy:,}円"
        f" −（消費税等相当額 {base.tax:,}円 − 賦課金の税額 {base.levy_tax:,}円）。"
        + "／".join(spans),
        taxed=False,
        charge=f"late_interest:{month}",
    )
