"""The review (請求前チェック): what looks like a slip in the bills that a run is about to issue.

A check never changes a bill. To add one, write a function and list it here.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from domain.bills import Bill
from domain.flags import Check, Flag
from projections.review import amounts, meter, supply_points, usage
from projections.review.case import Case

BillCheck: TypeAlias = Callable[[Case, Bill], Flag | None]

# Of what a contract has on record. These are flagged even if no bill is due.
CONTRACT_CHECKS: tuple[Callable[[Case], Flag | None], ...] = (
    supply_points.corrected_after_readings,
    meter.read_a_day_early,
    meter.short_period_billed,
    amounts.many_months,
)
BILL_CHECKS: tuple[BillCheck, ...] = (
    supply_points.in_another_area,
    meter.registers_do_not_continue,
    usage.beyond_capacity,
    usage.far_from_history,
    usage.far_from_plan,
    amounts.large_one_off_charge,
    amounts.raises_an_old_bill,
    amounts.total_out_of_line,
)
# One slip gives one flag: these are skipped on a bill that is flagged for a likely cause.
_EXPLAINED_BY: dict[BillCheck, set[Check]] = {
    usage.far_from_history: {"usage"},
    usage.far_from_plan: {"usage"},
    amounts.total_out_of_line: {"usage", "index", "amount"},
}


def review(cases: Sequence[Case]) -> dict[str, list[tuple[Bill | None, Flag]]]:
    """By contract, each flag with its bill. One without a bill concerns all that it has due."""
    found: dict[str, list[tuple[Bill | None, Flag]]] = {}
    for contract_check in CONTRACT_CHECKS:
        for case in cases:
            if flag := contract_check(case):
                found.setdefault(case.contract.id, []).append((None, flag))
    bills = [
        (case, bill, case.background.indices.flags_of(bill, case.corrected(bill)))
        for case in cases
        for bill in case.bills
        if not bill.withdrawn
    ]
    for check in BILL_CHECKS:
        for case, bill, flags in bills:
            flag = check(case, bill)
            if flag and not any(each.check in _EXPLAINED_BY.get(check, ()) for each in flags):
                flags.append(flag)
    for case, bill, flags in bills:
        for flag in flags:
            found.setdefault(case.contract.id, []).append((bill, flag))
    return found
