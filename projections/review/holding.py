"""Holding flagged bills back. A contract's bills go out in order, so the later ones wait too."""

from collections.abc import Sequence

from domain.bills import Bill
from domain.flags import Flag
from domain.runs import Hold
from projections.review.case import Case
from tariffs.text import Text


def hold_for(case: Case, flags: Sequence[tuple[Bill | None, Flag]]) -> Hold:
    bill = flags[0][0] or next(iter(case.bills), None)
    from_date = (
        bill.supply.period.start_date if bill and bill.supply else case.contract.billing_from
    )
    ids = ", ".join(dict.fromkeys(flag.id for _, flag in flags))
    checks = ", ".join(dict.fromkeys(flag.check for _, flag in flags))
    reason = Text(
        f"flagged by the review ({checks}); correct the figure, or accept {ids}",
        f"請求前チェックの確認事項（{ids}）があります。値を訂正するか、確認して承認してください",
    )
    return Hold(from_date, reason)
