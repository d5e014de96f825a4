"""What a direct debit (口座振替) may ask of one contract's account."""

from collections.abc import Collection, Iterable
from statistics import median_low
from typing import NamedTuple

from domain.bills import Bill
from projections.debts import Debt
from tariffs.lines import electricity_charge

OUT_OF_LINE_TIMES = 3
USUAL_MONTHS = 12


class Collectable(NamedTuple):
    yen: int
    repeated_yen: int  # Asked for before, so this is not its first day (article 25).
    bills: tuple[int, ...]


def collectable(
    debts: Iterable[Debt],
    *,
    open_yen: int,
    open_bills: Collection[int],
    asked_bills: Collection[int],
) -> Collectable:
    """The unpaid debts, less all that open requests may yet bring in.

    If a debt in an open request has been paid some other way, that request's money will settle
    the next debt, so the next is not asked for again either.
    """
    parts: list[tuple[int | None, int]] = []
    numbered = [(debt.bill.number if debt.bill else None, debt.unpaid) for debt in debts]
    for number, unpaid in sorted(numbered, key=lambda debt: debt[0] not in open_bills):
        covered = min(unpaid, open_yen)
        open_yen -= covered
        if unpaid > covered:
            parts.append((number, unpaid - covered))
    return Collectable(
        yen=sum(yen for _, yen in parts),
        repeated_yen=sum(yen for number, yen in parts if number is None or number in asked_bills),
        bills=tuple(sorted(number for number, _ in parts if number)),
    )


def usual_bill(bills: Iterable[Bill]) -> int | None:
    """The middle electricity charge of the last twelve bills, each as for a whole month."""
    latest = {bill.month: bill for bill in bills if bill.month}
    charges = [
        electricity_charge(bill.lines) * max(supply.cycle.days, days) // days
        for _, bill in sorted(latest.items())
        if (supply := bill.supply) and not bill.withdrawn and (days := supply.period.days)
    ]
    return median_low(charges[-USUAL_MONTHS:]) if charges else None
