"""Usage that the supply cannot have drawn, or that is far from what is usual."""

from decimal import Decimal
from functools import lru_cache
from statistics import median_low

from domain.bills import Bill, Supply
from domain.flags import Flag
from domain.meter import Reading
from projections.billed import Billed
from projections.periods import bill_month
from projections.review.case import Case
from tariffs.capacity import LOW_VOLTAGE_LIMIT_KW
from tariffs.dates import add_months

OUT_OF_LINE_TIMES = 4  # A slipped digit is ten times; a cold month is rarely three.
OUT_OF_LINE_KWH = 100
IN_STEP_TIMES = 2.5  # Within this of the month before, or of a year before, it is the season.
USUAL_MONTHS = 12
LEAST_DAYS = 15  # A shorter period says little of what is usual.
LEAST_PEERS = 5
MINIMUM_CHARGE_LIMIT_KVA = 6
# As a share of what the capacity can draw. A home takes about a seventh.
MODEST_LOAD, HEAVY_LOAD = 0.1, 0.55


@lru_cache(maxsize=256)
def _watts(capacity: str, minimum_charge: bool) -> int:
    """From a capacity as a bill prints it. 10 A, 1 kVA and 1 kW count alike."""
    if not capacity:
        return 1000 * (MINIMUM_CHARGE_LIMIT_KVA if minimum_charge else LOW_VOLTAGE_LIMIT_KW)
    size = capacity.rstrip("kVAW")
    return int(Decimal(size) * (100 if capacity.removeprefix(size) == "A" else 1000))


def _most_kwh(bill: Bill, supply: Supply) -> int:
    minimum_charge, watt_days = bool(bill.lines) and bill.lines[0].kind == "minimum_charge", 0
    for split in supply.splits:
        watt_days += _watts(split.capacity, minimum_charge) * split.supplied_days
    return watt_days * 24 // 1000


def _flag(case: Case, bill: Bill, supply: Supply, en: str, ja: str) -> Flag | None:
    """A revision is not flagged for usage that the customer was already billed for."""
    before = case.corrected(bill)
    if before and before.supply and before.supply.kwh == supply.kwh:
        return None
    return case.flag(
        "usage",
        bill.month,
        f"{supply.period} {supply.kwh}",
        f"{supply.kwh:,} kWh is {en}; check the reading for a slipped digit",
        f"使用量 {supply.kwh:,}kWh は{ja}。検針値の桁を確認してください",
    )


def beyond_capacity(case: Case, bill: Bill) -> Flag | None:
    supply = bill.supply
    if supply is None or supply.kwh <= (most := _most_kwh(bill, supply)):
        return None
    return _flag(
        case,
        bill,
        supply,
        f"more than the capacity can draw in the period, {most:,} kWh",
        f"、契約容量で期間中に使える上限 {most:,}kWh を超えています",
    )


def _in_step(own: Billed, other: Billed | None) -> bool:
    if other is None or other.days < LEAST_DAYS:
        return False
    kwh, expected = own.kwh, other.kwh * own.days // other.days
    return kwh <= expected * IN_STEP_TIMES and expected <= kwh * IN_STEP_TIMES


def _read_before_billing(case: Case) -> dict[str, Billed]:
    """What an earlier system billed."""
    contract = case.contract
    return {
        bill_month(contract, each.body.period): Billed(int(each.body.kwh), each.body.period.days, 0)
        for each in contract.facts(Reading)
        if each.body.to_date <= contract.billing_from
    }


def _other_months(case: Case, bill: Bill) -> dict[str, Billed]:
    """Those of the year before; after the contract's first, those of the year after."""
    assert bill.month
    known = _read_before_billing(case) if case.calculation.schedule.unbilled else {}
    if bill.revision == 1 and len(case.months) == 1 and not known:
        return {}  # Its first bill.
    around = [add_months(bill.month, step) for step in range(-USUAL_MONTHS, USUAL_MONTHS + 1)]
    known |= case.background.issued(case.contract.id, around) | case.months
    months = [m for m in around if m != bill.month and m in known and known[m].days >= LEAST_DAYS]
    return {month: known[month] for month in months[:USUAL_MONTHS]}


def usual_kwh(case: Case, bill: Bill) -> int | None:
    """If a bill's kWh is far out of line with the contract's other months, what they suggest."""
    if bill.month is None or bill.withdrawn:
        return None
    own = case.months[bill.month]
    if _in_step(own, case.month_before(bill)):
        return None
    others = _other_months(case, bill)
    if not others or any(_in_step(own, others.get(add_months(bill.month, n))) for n in (-1, -12)):
        return None
    usual = median_low(other.kwh * own.days // other.days for other in others.values())
    low, high = sorted((usual, own.kwh))
    return usual if high >= low * OUT_OF_LINE_TIMES and high - low >= OUT_OF_LINE_KWH else None


def far_from_history(case: Case, bill: Bill) -> Flag | None:
    usual = usual_kwh(case, bill)
    if usual is None or bill.supply is None:
        return None
    return _flag(
        case,
        bill,
        bill.supply,
        f"far out of line with the contract's usual {usual:,} kWh",
        f"、この契約のふだんの {usual:,}kWh とかけ離れています",
    )


def far_from_plan(case: Case, bill: Bill) -> Flag | None:
    """For a contract with no history. Among too few others, only a heavy load stands out."""
    supply, before = bill.supply, case.month_before(bill)
    if supply is None or bill.month is None or (before and before.days >= LEAST_DAYS):
        return None
    kwh, days = supply.kwh, case.months[bill.month].days
    if not kwh or not days:
        return None
    peers = case.background.on_plan(supply.plan, bill.month)
    if len(peers) >= LEAST_PEERS:
        usual = peers[len(peers) // 2] * days // 1000
        if usual < kwh * OUT_OF_LINE_TIMES and kwh < usual * OUT_OF_LINE_TIMES:
            return None
        low, high = (peers[len(peers) * quarter // 4] * days / 1000 + 1 for quarter in (1, 3))
        reach = (high / low) ** 2  # Twice the spread of the middle half, as a factor.
        if kwh > usual:
            odd = kwh > max(high * reach, _most_kwh(bill, supply) * MODEST_LOAD)
        else:
            odd = kwh < min(low / reach, usual / 6) and days >= LEAST_DAYS
        odd = odd and abs(kwh - usual) >= OUT_OF_LINE_KWH
        en = f"far out of line with the plan's usual {usual:,} kWh"
        ja = f"、このプランの標準的な {usual:,}kWh とかけ離れています"
    else:
        most = _most_kwh(bill, supply)
        odd = kwh > most * HEAVY_LOAD
        en = f"over half of the {most:,} kWh that the capacity can draw, with no history to go by"
        ja = f"、契約容量で使える上限 {most:,}kWh の半分を超えています（過去の実績はありません）"
    return _flag(case, bill, supply, en, ja) if odd and not _other_months(case, bill) else None
