"""What lies behind an issued bill, worked out again from the facts that it was rated on."""

from datetime import date
from decimal import Decimal

from domain.bills import Bill
from domain.contract import Contract
from domain.dossier import Dossier
from domain.market import Market
from kenshin.billing.bills import issued, revisions
from kenshin.errors import NotFoundError
from kenshin.results.bills import BandView
from kenshin.results.insight import BillChange, BillHalfHours, EarlierBill, FactorView, HalfHourView
from kenshin.store.log import Log
from projections.bill_change import FACTOR_LABELS, factors
from projections.billing import Priced, calculate
from projections.priced_half_hours import HalfHour, priced_half_hours
from tariffs.dates import Month, add_months
from tariffs.money import exact, plain
from tariffs.text import Text
from tariffs.usage import kwh_by_band


def _as_rated(dossier: Dossier, market: Market, bills: list[Bill]) -> tuple[Contract, Priced]:
    """A month's latest revision. One issued during a hold has the lines of the one before."""
    bill = bills[-1]
    assert bill.month
    for each in () if bill.withdrawn else reversed(bills):
        if contract := dossier.as_of(market.as_of(each.rated_at)):
            for priced in calculate(contract, until=date.min, also=bill.month).priced:
                if priced.month == bill.month:
                    return contract, priced
    raise NotFoundError(
        Text(
            f"The bill of contract {bill.contract} for {bill.month} was withdrawn.",
            f"契約 {bill.contract} の{bill.month}分の請求は取り消されています。",
        )
    )


@exact
def half_hours(log: Log, dossier: Dossier, market: Market, month: Month) -> BillHalfHours:
    bills = revisions(log, dossier.contract, month, market.position)
    bill, (contract, priced) = bills[-1], _as_rated(dossier, market, bills)
    bands, note = kwh_by_band(priced.rating.splits), priced.rating.note
    if bands and priced.usage.measured.bands_kwh is not None:
        note = "時間帯別の使用量は、30分値ではなく検針の値です"
    return BillHalfHours(
        bill=bill.number,
        contract=bill.contract,
        month=month,
        kwh=priced.usage.kwh,
        bands=list(map(BandView.of, bands)),
        note=note,
        half_hours=list(map(_view, priced_half_hours(contract, priced))),
    )


def _view(each: HalfHour) -> HalfHourView:
    kwh, unit = each.kwh, each.unit_price
    yen = None if kwh is None or unit is None else Decimal(plain(kwh * unit))
    return HalfHourView(**each._asdict(), yen=yen)


@exact
def why(log: Log, dossier: Dossier, market: Market, month: Month) -> BillChange:
    bills = revisions(log, dossier.contract, month, market.position)
    bill, (_, after) = bills[-1], _as_rated(dossier, market, bills)

    def against(months: int) -> EarlierBill | None:
        wanted = add_months(month, -months)
        found = issued(
            log, [dossier.contract], month=wanted, position=market.position, all_revisions=True
        )
        if not found or found[-1].withdrawn:
            return None
        earlier = found[-1]
        contract, before = _as_rated(dossier, market, found)
        split = factors(contract.market, before, earlier, after, bill)
        return EarlierBill(
            month=wanted,
            total=earlier.total,
            kwh=before.usage.kwh,
            days=before.usage.supplied_days,
            change=bill.total - earlier.total,
            factors=[FactorView(factor=f, label=FACTOR_LABELS[f], yen=split[f]) for f in split],
        )

    return BillChange(
        contract=bill.contract,
        month=month,
        total=bill.total,
        kwh=after.usage.kwh,
        days=after.usage.supplied_days,
        last_month=against(1),
        last_year=against(12),
    )
