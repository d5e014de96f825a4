"""What a run points out without changing a bill."""

from collections.abc import Iterable
from datetime import date
from functools import lru_cache

from domain.contract import Contract
from domain.market import Offer
from tariffs.dates import Month, Period
from tariffs.text import Text

STANDARD_TAX_PERCENT = 10
DAYS_AHEAD = 31  # Bills may be dated for the day that they will be posted.
_HISTORY_ONLY = Text(
    "readings from before a contract's billing_from make no bill, and serve only as its history",
    "請求開始日より前の検針は請求せず、過去の使用実績としてのみ使います",
)


def some_of(contracts: Iterable[str], most: int = 5) -> Text:
    """Names the first few, and counts the rest."""
    distinct = list(dict.fromkeys(contracts))
    named, more = ", ".join(distinct[:most]), len(distinct) - most
    if more <= 0:
        return Text(named, named)
    return Text(f"{named} and {more:,} more", f"{named} ほか{more:,}件")


def dated_far_ahead(run_date: date, today: date) -> list[Text]:
    if (run_date - today).days <= DAYS_AHEAD:
        return []
    return [
        Text(
            f"the run's date, {run_date}, is over a month away; an issued bill keeps its date",
            f"請求日 {run_date} は1か月以上先です。発行した請求書の日付は変更できません",
        )
    ]


def unbilled_readings(contract: Contract, periods: list[Period]) -> list[Text]:
    """Several from before billing_from were imported as history, which a run says once for all."""
    start, billed_from = contract.terms.start_date, contract.billing_from
    past = [each for each in periods if start < each.end_date <= billed_from]
    if len(past) < 2:
        return [_unbilled_reading(contract.id, period) for period in periods]
    return [_HISTORY_ONLY, *(_unbilled_reading(contract.id, p) for p in periods if p not in past)]


def _unbilled_reading(contract: str, period: Period) -> Text:
    return Text(
        f"{contract}: the reading {period} lies outside the days billed, and makes no bill",
        f"{contract}: {period.in_japanese()} の検針は請求の対象期間外のため、請求していません",
    )


@lru_cache(maxsize=1024)
def stale_prices(offer: Offer, month: Month, tax_percent: int) -> tuple[Text, ...]:
    """The same words for every bill of a tariff, so that a run says them once."""
    tariff, causes = offer.tariff, []
    printed, rebased = tariff.prices_include_tax_percent, tariff.fuel and tariff.fuel.rebased_from
    if printed >= tax_percent and not (rebased and month >= rebased):
        return ()
    if printed < STANDARD_TAX_PERCENT:
        causes.append(Text(f"they include {printed}% tax", f"消費税{printed}%込みの単価です"))
    if rebased:
        causes.append(
            Text(
                f"the utility rebased its fuel unit price in {rebased}",
                f"燃料費調整の基準が {rebased} に改定されています",
            )
        )
    en, ja = ", and ".join(each.en for each in causes), "。".join(each.ja for each in causes)
    return (
        Text(
            f"the prices of {tariff.id} are used as printed, but may be stale: {en};"
            " import a revision if they have changed",
            f"{tariff.name}の単価が古い可能性があります（{ja}）。"
            "改定があれば料金表を取り込んでください",
        ),
    )
