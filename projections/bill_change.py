"""Why one month's bill differs from another's.

The earlier bill's plan and prices are tried on the later bill's days, first at the earlier use a
day and then at the later kWh. That gives what the days and the usage did. What is left of each
kind of line is what its price did.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Literal

from msgspec.structs import replace

from domain.bills import Bill
from domain.market import Market
from projections.billing import Priced
from tariffs.charges.capacity_fee import NOTHING
from tariffs.charges.surcharges import Surcharge
from tariffs.lines import FEES, Kind, Line, total_of
from tariffs.model import Plan
from tariffs.money import ZERO, exact, half_up, whole
from tariffs.prices import PriceSheet
from tariffs.proration import share_out
from tariffs.rating import rate
from tariffs.usage import BandUse, Measured, Usage, kwh_by_band

Factor = Literal["usage", "days", "prices", "fuel", "subsidy", "levy", "other"]
FACTOR_LABELS: dict[Factor, str] = {
    "usage": "ご使用量（日数の差を除く）",
    "days": "ご使用日数",
    "prices": "料金単価・契約内容",
    "fuel": "燃料費調整・調達調整の単価",
    "subsidy": "国の値引き単価",
    "levy": "再エネ賦課金の単価",
    "other": "手数料・繰越など",
}
_FACTOR_OF: dict[Kind, Factor] = {
    "fuel": "fuel",
    "procurement": "fuel",
    "subsidy": "subsidy",
    "levy": "levy",
    "levy_reduction": "levy",
}
_APART: frozenset[Kind] = FEES | {"reconciliation", "carry_in", "carry_out"}
_MEAN_PRICE = Decimal("0.000001")


@exact
def factors(
    market: Market, before: Priced, earlier: Bill, after: Priced, later: Bill
) -> dict[Factor, int]:
    """Whole yen that add up to the change in the total. `market` is as the earlier bill knew it."""
    prices = market.prices(before.offer, before.month)
    assert isinstance(prices, PriceSheet)
    was, now = before.usage, after.usage
    mix, new_mix = kwh_by_band(before.rating.splits[-1:]), kwh_by_band(after.rating.splits)
    if [band.name for band in mix] == [band.name for band in kwh_by_band(before.rating.splits)]:
        mix = kwh_by_band(before.rating.splits)
    if [band.name for band in mix] != [band.name for band in new_mix]:
        new_mix = mix
    same_a_day = whole(was.kwh * now.supplied_days, over=was.supplied_days or 1)
    plan = _at_its_mean_price(before)
    own, on_new_days, with_new_use = (
        rate(prices, plan, _supposed(was, days, kwh, bands)).lines
        for days, kwh, bands in (
            (was, was.kwh, mix),
            (now, same_a_day, mix),
            (now, now.kwh, new_mix),
        )
    )
    found = dict.fromkeys(FACTOR_LABELS, ZERO)
    found["days"] = _charged(on_new_days) - _charged(own)
    found["usage"] = _charged(with_new_use) - _charged(on_new_days)
    for sign, lines in ((1, later.lines), (-1, with_new_use), (1, own), (-1, earlier.lines)):
        for line in _charges(lines):
            found[_FACTOR_OF.get(line.kind, "prices")] += sign * line.amount
    found["other"] = total_of(later.lines, *_APART) - total_of(earlier.lines, *_APART)

    yen = Counter({factor: whole(amount) for factor, amount in found.items()})
    # The rounding of the two totals goes to whichever did most.
    yen[max(found, key=lambda each: abs(found[each]))] += later.total - earlier.total - yen.total()
    return dict(yen)


def _charges(lines: Iterable[Line]) -> list[Line]:
    return [line for line in lines if line.kind not in _APART and line.kind != "rounding"]


def _charged(lines: Iterable[Line]) -> Decimal:
    return total_of(_charges(lines))


def _at_its_mean_price(priced: Priced) -> Plan:
    """Other days have other market prices, and that is no doing of the days or of the usage."""
    plan = priced.offer.plan
    if not plan.spot:
        return plan
    yen = total_of(priced.rating.lines, "market")
    price = half_up(yen, _MEAN_PRICE, over=priced.usage.kwh or 1)
    mean = Surcharge(label="市場連動料金", per="kwh", price=price, clause=plan.spot.clause)
    keys = {name: getattr(plan, name) for name in Plan.model_fields}
    keys.update(spot=None, minimum_monthly=None, surcharges=(mean, *plan.surcharges))
    return Plan.model_construct(None, **keys)


def _supposed(terms: Usage, days: Usage, kwh: int, mix: Sequence[BandUse]) -> Usage:
    """One bill's terms and season, on the days of another, with these kWh in this mix of bands."""
    summer = sum(part.summer_days for part in terms.parts)
    part = replace(
        terms.parts[-1],
        period=days.period,
        supplied_days=days.supplied_days,
        summer_share=(Decimal(summer), Decimal(terms.supplied_days or 1)),
    )
    weights = [Decimal(band.kwh) for band in mix]
    shares = share_out(kwh, weights if any(weights) else [Decimal(1)] * len(mix), "")
    bands = {band.name: share for band, (share, _) in zip(mix, shares, strict=True)}
    return replace(
        terms,
        period=days.period,
        cycle_days=days.cycle_days,
        supplied_days=days.supplied_days,
        stoppages=days.stoppages,
        kwh=kwh,
        parts=(part,),
        measured=Measured(kwh, bands_kwh=bands),
        carry=NOTHING,
    )
