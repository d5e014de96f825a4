"""The unit prices (単価) of the months in a run, each beside the month before's."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from domain.market import Market
from kenshin.results.review import PriceBesideLast
from tariffs.charges import procurement
from tariffs.dates import Month, Period, add_months, nominal_date
from tariffs.fees import tax_percent
from tariffs.indices import UnitPrice
from tariffs.lines import LABELS, Kind
from tariffs.money import ZERO, exact, half_up
from tariffs.prices import PriceSheet

_MANY_KWH = 10_000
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
    offer = market.offer(plan, month)
    sheet = market.prices(offer, month) if offer else None
    if not isinstance(sheet, PriceSheet):
        return {}
    capacity = sheet.capacity
    units: dict[Kind, Sequence[UnitPrice | None]] = {
        "fuel": [sheet.fuel.unit if sheet.fuel else None],
        "subsidy": [sheet.subsidy],
        "capacity": [capacity.fee if capacity else None],
        "reconciliation": capacity.reconciliations if capacity else (),
        "levy": [sheet.levy],
    }
    yen = {
        kind: sum((unit.yen for unit in given if unit), ZERO)
        for kind, given in units.items()
        if any(given)
    }
    if sheet.procurement:  # It has no unit of its own, only a mean that is never rounded.
        percent = tax_percent(Period(nominal_date(month, 1), nominal_date(month, 31)))
        line = procurement.line(sheet.procurement, _MANY_KWH, percent)
        yen["procurement"] = half_up(line.amount, over=_MANY_KWH)
    return yen
