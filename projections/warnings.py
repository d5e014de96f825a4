"""What a run points out without changing a bill."""

from collections.abc import Sequence
from functools import lru_cache
from statistics import median_low

from domain.bills import Bill
from domain.market import Offer
from tariffs.dates import Month, Period
from tariffs.text import Text

OUT_OF_LINE_TIMES = 4  # A slipped digit is ten times; a cold month is rarely three.
OUT_OF_LINE_KWH = 100
USUAL_MONTHS = 12


def unbilled_reading(contract: str, period: Period) -> Text:
    return Text(
        f"{contract}: the reading {period} lies outside the days billed, and makes no bill",
        f"{contract}: {period.in_japanese()} の検針は請求の対象期間外のため、請求していません",
    )


@lru_cache(maxsize=1024)
def stale_prices(offer: Offer, month: Month, tax_percent: int) -> tuple[Text, ...]:
    """The same words for every bill of a tariff, so that a run says them once."""
    tariff, warnings = offer.tariff, []
    if (printed := tariff.prices_include_tax_percent) < tax_percent:
        warnings.append(
            Text(
                f"{tariff.id} prints its prices with {printed}% tax, and they are used as printed"
                f" on {tax_percent}% bills; import a revision if they have changed",
                f"{tariff.name}の単価は消費税{printed}%込みのまま、{tax_percent}%の請求に"
                "使っています。改定があれば料金表を取り込んでください",
            )
        )
    if tariff.fuel and (since := tariff.fuel.rebased_from) and month >= since:
        warnings.append(
            Text(
                f"{tariff.id} uses a fuel unit price that the utility rebased in {since};"
                " import a revision if its prices changed with it",
                f"{tariff.name}が使う燃料費調整単価は {since} に基準が改定されています。"
                "料金の改定があれば料金表を取り込んでください",
            )
        )
    return tuple(warnings)


def usual_kwh(bill: Bill, history: Sequence[Bill]) -> int | None:
    """If a bill's kWh is far out of line with the contract's other months, what they suggest."""
    if bill.supply is None or bill.withdrawn:
        return None
    latest = {each.month: each for each in history if each.month and each.month != bill.month}
    others = [
        each.supply for _, each in sorted(latest.items()) if each.supply and not each.withdrawn
    ]
    if not others:
        return None
    days, kwh = bill.supply.period.days, bill.supply.kwh
    usual = median_low(other.kwh * days // other.period.days for other in others[-USUAL_MONTHS:])
    low, high = sorted((usual, kwh))
    return usual if high >= low * OUT_OF_LINE_TIMES and high - low >= OUT_OF_LINE_KWH else None
