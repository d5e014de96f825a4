"""Readings that do not fit one another, or the contract's end."""

from itertools import pairwise

from domain.bills import Bill
from domain.flags import Flag
from domain.meter import Reading
from projections.periods import is_short, too_short
from projections.review.case import Case
from tariffs.dates import ONE_DAY


def registers_do_not_continue(case: Case, bill: Bill) -> Flag | None:
    """A reading's earlier register (前回指示数) is the one that the reading before closed on."""
    readings = case.contract.facts(Reading)
    if case.reading_before:
        readings = [case.reading_before, *readings]
    if len(readings) < 2 or bill.supply is None:
        return None
    period, before = bill.supply.period, case.corrected(bill)
    # A corrected reading can also part from the one after it.
    joints = (period.start_date, period.end_date) if before else (period.start_date,)
    for earlier, later in pairwise(readings):
        day, closed, opened = (
            later.body.from_date,
            earlier.body.current_register,
            later.body.previous_register,
        )
        if day not in joints or closed is None or opened is None or closed == opened:
            continue
        if before and max(earlier.position, later.position) <= before.rated_at:
            continue
        if earlier.body.to_date == day:
            en, ja = ("billed twice", "二重請求") if opened < closed else ("unbilled", "請求漏れ")
            return case.flag(
                "registers",
                bill.month,
                f"{day} {closed.normalize()} {opened.normalize()}",
                f"the register closed at {closed:,} on {day}, but the next reading opens at"
                f" {opened:,}; unless the meter was exchanged, the difference is {en}",
                f"{day} の今回指示数 {closed:,} と、次の検針の前回指示数 {opened:,} が一致しません。"
                f"計器の取替がなければ、差の分が{ja}になります",
            )
    return None


def read_a_day_early(case: Case) -> Flag | None:
    """A last reading is often dated the last day of use, which leaves the final bill waiting."""
    contract = case.contract
    if contract.ending is None or not (readings := contract.facts(Reading)):
        return None
    closes, ends = readings[-1].body.to_date, contract.end_date
    if closes + ONE_DAY != ends:
        return None
    if case.calculation.schedule.awaited_date is None:
        return None  # Half hours, or an agreement, gave the last day.
    return case.flag(
        "period",
        None,
        f"{closes} {ends}",
        f"the last reading closes on {closes}, a day before the end date, {ends}; both are the"
        " first day without supply, so correct one of them, or record the last day's reading",
        f"最後の検針の今回検針日 {closes} が終了日 {ends} の前日です。どちらも最終使用日の翌日を"
        "入力します。いずれかを訂正するか、残り1日の検針を記録してください",
    )


def short_period_billed(case: Case) -> Flag | None:
    """Such a period is held now, unless it was billed before that rule was adopted."""
    if len(case.dossier.events) <= 2:
        return None  # It has no bill.
    periods = case.calculation.schedule.periods
    for metered in periods[: len(case.calculation.priced)]:
        if is_short(case.contract, metered):
            why = too_short(case.contract, metered.period)
            return case.flag("period", metered.month, metered.period, why.en, why.ja)
    return None
