"""A bill's half hours, each with the band or the market price that it was charged at."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple

from domain.contract import Contract
from projections.billing import Priced
from projections.half_hours import half_hours_of
from tariffs.charges import bands, spot
from tariffs.dates import JAPAN, SLOTS_A_DAY
from tariffs.load import load_of
from tariffs.money import SEN, exact, half_up

_HALF_AN_HOUR = timedelta(minutes=30)
_FINEST_SHOWN = Decimal("0.000001")


class HalfHour(NamedTuple):
    start: datetime
    kwh: Decimal | None
    band: str | None
    spot_price: Decimal | None
    unit_price: Decimal | None


@exact
def priced_half_hours(contract: Contract, priced: Priced) -> list[HalfHour]:
    """Empty if none was recorded, and the bill needed none."""
    used = _kwh(contract, priced)
    if all(kwh is None for kwh in used):
        return []
    midnight = datetime.combine(priced.usage.period.start_date, time(), JAPAN)
    return [
        HalfHour(midnight + index * _HALF_AN_HOUR, kwh, *terms)
        for index, (kwh, terms) in enumerate(zip(used, _terms(contract, priced), strict=True))
    ]


def _kwh(contract: Contract, priced: Priced) -> list[Decimal | None]:
    """As they were billed: agreed usage is shared out among them."""
    usage = priced.usage
    if usage.is_estimated and any(offer.plan.by_time for offer in priced.offers):
        load = load_of(usage)
        shared = (Decimal(units * load.times) for units in load.units.ravel().tolist())
        return [half_up(each, _FINEST_SHOWN, over=load.over) for each in shared]
    if (data := half_hours_of(contract)) is None:
        return []
    span = data.span(usage.period)
    used = span.units.ravel().tolist()
    missing = [False] * len(used) if span.missing is None else span.missing.ravel().tolist()
    return [None if absent else span.kwh(each) for each, absent in zip(used, missing, strict=True)]


def _terms(
    contract: Contract, priced: Priced
) -> Iterator[tuple[str | None, Decimal | None, Decimal | None]]:
    for offer, part in zip(priced.offers, priced.usage.parts, strict=True):
        plan, tariff, days = offer.plan, offer.tariff, part.period
        known = plan.energy.bands if plan.energy else ()
        indexes = bands.of_half_hours(known, tariff.days, days) if known else None
        units = plan.spot and spot.units_of(
            plan.spot, contract.market.indices, tariff.area, days, priced.rating.tax_percent
        )
        for slot in range(days.days * SLOTS_A_DAY):
            band = known[indexes[slot]].name if indexes else None
            if units:
                yield band, units.prices[slot], int(units.sen[slot]) * SEN
            else:
                yield band, None, None
