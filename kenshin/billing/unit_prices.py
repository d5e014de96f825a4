"""The unit prices (単価) of the months in a run, each beside the month before's."""

from collections.abc import Iterable
from decimal import Decimal

from domain.market import Market
from kenshin.results.review import PriceBesideLast
from tariffs.dates import Month, add_months
from tariffs.lines import LABELS, Kind
from tariffs.money import exact, half_up
from tariffs.prices import PriceSheet

_PER_KW = ("capacity", "reconciliation")


@exact
def prices_beside_last(
    market: Market, billed: Iterable[tuple[str, Month]]
) -> list[PriceBesideLast]:
    """`billed` are plans and months. A tariff's plans share its prices."""
    plans = {(month, plan.partition("/")[0]): plan for plan, month in sorted(billed)}
    found = []
    for (month, tariff), plan in sorted(plans.items()):
        now, last = (_unit_prices(market, plan, each) for each in (month, add_months(month, -1)))
        found += [
            PriceBesideLast(
                tariff=tariff,
                month=month,
                kind=kind,
                label=LABELS[kind],
                per="kW" if kind in _PER_KW else "kWh",
                yen=now.get(kind),
                last_yen=last.get(kind),
            )
            for kind in LABELS
            if kind in now or kind in last
        ]
    return found


def _unit_prices(market: Market, plan: str, month: Month) -> dict[Kind, Decimal]:
    """To the sen, though a bill uses a mean unrounded."""
    offer = market.offer(plan, month)
    sheet = market.prices(offer, month) if offer else None
    if not isinstance(sheet, PriceSheet):
        return {}
    units = {
        "fuel": [sheet.fuel],
        "procurement": [sheet.procurement],
        "subsidy": [sheet.subsidy],
        "capacity": [sheet.capacity],
        "reconciliation": list(sheet.reconciliations),
        "levy": [sheet.levy],
    }
    return {
        kind: sum((half_up(unit.yen, over=unit.over) for unit in given), Decimal(0))
        for kind in LABELS
        if (given := [unit for unit in units.get(kind, ()) if unit])
    }
