"""Sums that a customer would not expect to be asked for."""

from domain.bills import Bill
from domain.flags import Flag
from projections.review.case import Case
from projections.review.usage import LEAST_DAYS
from tariffs.dates import anniversary
from tariffs.lines import electricity_charge

LARGE_CHARGE_YEN = 30_000
OUT_OF_LINE_TIMES = 3
OUT_OF_LINE_YEN = 5_000
LOW_TIMES = 6  # The month after a spike in the market is a third of it.
# No plan comes near this, even on 49 kW.
MOST_YEN_A_KWH, MOST_STANDING_YEN = 150, 2_500 * 49
MANY_MONTHS = 4
CLAIMS_LAPSE_YEARS = 5  # 消滅時効, 民法166条1項1号.


def large_one_off_charge(case: Case, bill: Bill) -> Flag | None:
    if not (bill.lines and bill.lines[-1].charge):  # They come last.
        return None
    before, usual = case.corrected(bill), abs(electricity_charge(bill.lines))
    least = max(LARGE_CHARGE_YEN, usual * OUT_OF_LINE_TIMES)
    carried = {(line.charge, line.amount) for line in before.lines} if before else set()
    large = [
        (line.charge, int(line.amount))
        for line in bill.lines
        if line.charge and abs(line.amount) >= least and (line.charge, line.amount) not in carried
    ]
    if not large:
        return None
    names = ", ".join(charge for charge, _ in large)
    sums = ", ".join(f"{yen:,}" for _, yen in large)
    return case.flag(
        "amount",
        None,  # It goes on whichever bill is issued next.
        large,
        f"a one-off charge of {sums} yen ({names}) is far out of line with {usual:,} yen for"
        " electricity; check it for a slipped digit",
        f"臨時の請求 {sums}円（{names}）は、電気料金 {usual:,}円に比べて高額です。桁を確認してください",
    )


def total_out_of_line(case: Case, bill: Bill) -> Flag | None:
    """Beyond what the usage explains, which leaves a price or a term as the cause."""
    if bill.supply is None or bill.month is None:
        return None
    own, before = case.months[bill.month], case.month_before(bill)
    if before and before.days >= LEAST_DAYS:
        by_days = before.total * own.days // before.days
        by_kwh = before.total * (own.kwh + 1) // (before.kwh + 1)
        low, high = (by_days, by_kwh) if by_days < by_kwh else (by_kwh, by_days)
        least = min(low // LOW_TIMES, low - OUT_OF_LINE_YEN)
        most = max(high * OUT_OF_LINE_TIMES, high + OUT_OF_LINE_YEN)
    else:
        least, most = -OUT_OF_LINE_YEN, own.kwh * MOST_YEN_A_KWH + MOST_STANDING_YEN
    if least <= own.total <= most or least <= (yen := electricity_charge(bill.lines)) <= most:
        return None
    if (told := case.corrected(bill)) and abs(yen - electricity_charge(told.lines)) < abs(yen) // 2:
        return None
    en, ja = "", ""
    if before:
        en = f", after {before.total:,} yen for {before.kwh:,} kWh the month before"
        ja = f"（前月は {before.kwh:,}kWh で {before.total:,}円）"
    return case.flag(
        "amount",
        bill.month,
        f"{own.kwh} {yen}",
        f"{yen:,} yen for {own.kwh:,} kWh is far out of line{en}; check the plan and the capacity",
        f"{own.kwh:,}kWh で {yen:,}円は通常とかけ離れています{ja}。プランと契約容量を確認してください",
    )


def many_months(case: Case) -> Flag | None:
    if len(case.bills) < MANY_MONTHS:
        return None
    new = [bill for bill in case.bills if bill.revision == 1 and bill.month]
    if len(new) < MANY_MONTHS:
        return None
    first, last, yen = new[0].month, new[-1].month, sum(bill.total for bill in new)
    return case.flag(
        "backlog",
        None,
        f"{first} {last} {[bill.supply and bill.supply.kwh for bill in new]}",
        f"{len(new)} months, {first} to {last}, are billed at once, for {yen:,} yen; if another"
        " system billed them, give the contract's billing_from",
        f"{first}分から{last}分までの{len(new)}か月分、{yen:,}円を一度に請求します。"
        "以前のシステムで請求済みであれば、請求開始日を入力してください",
    )


def raises_an_old_bill(case: Case, bill: Bill) -> Flag | None:
    if bill.change <= 0 or bill.revision == 1 or bill.supply is None:
        return None
    lapses = bill.supply.period.end_date
    for _ in range(CLAIMS_LAPSE_YEARS):
        lapses = anniversary(lapses)
    if bill.date <= lapses:
        return None
    return case.flag(
        "old_bill",
        bill.month,
        f"{bill.revision} {bill.total}",
        f"this raises by {bill.change:,} yen a bill that is over five years old; the claim may"
        " have lapsed, so check the correction's date, or waive the difference",
        f"5年以上前の請求を {bill.change:,}円増額します。時効の可能性があります。"
        "訂正の日付を確認するか、差額の免除を検討してください",
    )
