"""Holding flagged bills back. A contract's bills go out in order, so the later ones wait too."""

from collections.abc import Sequence
from datetime import date

from domain.bills import Bill
from domain.flags import Flag
from domain.runs import Hold
from projections.review.case import Case
from tariffs.text import Text


def free_until(flags: Sequence[tuple[Bill | None, Flag]], bills: Sequence[Bill]) -> date | None:
    """The day on which the first flagged bill opens, if those before it can go out by themselves."""
    bill = flags[0][0]
    if bill and bill.supply and bill.revision == 1 and bill is not bills[0]:
        return bill.supply.period.start_date
    return None


def hold_for(case: Case, flags: Sequence[tuple[Bill | None, Flag]]) -> Hold:
    bill = flags[0][0] or next(iter(case.bills), None)
    if bill and bill.supply:
        from_date = bill.supply.period.start_date
    else:
        last = case.calculation.standing.period
        from_date = last.end_date if last else case.contract.billing_from
    ids = ", ".join(dict.fromkeys(flag.id for _, flag in flags))
    checks = ", ".join(dict.fromkeys(flag.check for _, flag in flags))
    reason = Text(
        f"flagged by the review ({checks}); correct the figure, or accept {ids}",
        f"請求前チェックの確認事項（{ids}）があります。値を訂正するか、確認して承認してください",
    )
    return Hold(from_date, reason)
