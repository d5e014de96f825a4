"""Listing, quoting and comparing plans: the ledger's own, and packaged ones that it has yet to use."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from domain.contract import Contract
from domain.events import Event, Stamp, stream_of
from domain.lifecycle import refuse_options
from domain.market import Market, Offer
from kenshin.errors import KenshinError, NotFoundError
from kenshin.formats.facts.tariff_file import packaged_files, packaged_tariff
from kenshin.results.bills import BandView, LineView
from kenshin.results.contracts import Comparison, LeavingCost, PlanView, Quote, RankedPlan
from projections.billing import calculate
from projections.comparison import cost_of_leaving, cost_on, equivalent, is_open_to, price_on
from projections.splits import count_days
from tariffs.capacity import amperes_offered, describe, unit_of
from tariffs.dates import Month, Period, add_months, month_of, nominal_date
from tariffs.fees import fee_line, total_and_tax
from tariffs.money import exact, whole
from tariffs.sections import Cause, PaymentMethod
from tariffs.text import Text
from tariffs.usage import Measured, Part, Usage, kwh_by_band

MONTHS_COMPARED = 12


def with_packaged_tariffs(market: Market) -> Market:
    """They are in no log, so they take positions before its first."""
    unused = [packaged_tariff(name) for name in packaged_files() if name not in market.tariff_ids]
    stamp = Stamp(at="", by="")
    events = [
        Event(-n, stream_of(fact), 0, fact.topic, fact, stamp) for n, fact in enumerate(unused, 1)
    ]
    return Market([*market.history, *events], market.position)


def list_plans(market: Market, day: date) -> list[PlanView]:
    return [
        PlanView(
            plan=offer.id,
            name=offer.plan.name,
            tariff_name=offer.tariff.name,
            area=offer.tariff.area,
            supply=offer.plan.supply,
            unit=unit_of(offer.plan),
            amperes=amperes_offered(offer.plan),
            bands={b.name: b.label for b in (offer.plan.energy.bands if offer.plan.energy else ())},
            options={each.option: each.label for each in offer.plan.discounts if each.option},
        )
        for offer in market.offers(month_of(day), day)
    ]


@exact
def quote(
    market: Market,
    plan: str,
    month: Month,
    kwh: Decimal,
    *,
    capacity: Decimal | None,
    reading_day: int,
    power_factor: Decimal | None,
    load_factor: Decimal | None,
    paper_statement: bool,
    bands_kwh: Mapping[str, int] | None = None,
    options: tuple[str, ...] = (),
    payment_method: PaymentMethod | None = None,
    bill_number: int = 1,
) -> Quote:
    """Without `bands_kwh`, a plan that goes by the time of day has the kWh spread evenly."""
    period = Period(
        nominal_date(add_months(month, -1), reading_day), nominal_date(month, reading_day)
    )
    usage = Usage(
        month=month,
        period=period,
        cycle_days=period.days,
        kwh=whole(kwh),
        parts=(Part(period, capacity, load_factor, *count_days(period, ())),),
        supplied_days=period.days,
        power_factor=power_factor,
        paper_statement=paper_statement,
        measured=Measured(whole(kwh), plan, bands_kwh) if bands_kwh else Measured(),
        options=options,
        payment_method=payment_method,
        bill_number=bill_number,
    )
    offer = market.offer(plan, month, period.last_date)
    rating = _unfit(market, offer, usage) or price_on(market, plan, usage, estimate=False)
    if isinstance(rating, Text):
        raise KenshinError(Text(f"No quote: {rating.en}.", f"試算できません: {rating.ja}。"))
    assert offer
    total, tax = total_and_tax(rating.lines, rating.tax_percent)
    return Quote(
        plan=plan,
        plan_name=offer.plan.name,
        month=month,
        from_date=period.start_date,
        to_date=period.end_date,
        kwh=usage.kwh,
        lines=list(map(LineView.of, rating.lines)),
        total=total,
        tax=tax,
        tax_percent=rating.tax_percent,
        bands=list(map(BandView.of, kwh_by_band(rating.splits))),
        notes=[rating.note] if rating.note else [],
    )


def _unfit(market: Market, offer: Offer | None, usage: Usage) -> Text | None:
    """What an import would refuse of a contract or a reading."""
    if offer is None:
        return None
    if bands := usage.measured.bands_kwh:
        if not (offer.plan.energy and offer.plan.energy.bands):
            return Text(f"{offer.id} has no bands", f"{offer.plan.name}に時間帯はありません")
        if (total := sum(bands.values())) != usage.kwh:
            return Text(
                f"the bands add up to {total} kWh, not {usage.kwh}",
                f"時間帯別使用量の合計 {total} が使用量 {usage.kwh} と一致しません",
            )
    return refuse_options(usage.options, offer.id, market.versions_of(offer.id))


@exact
def compare(contract: Contract, day: date) -> Comparison:
    calculation = calculate(contract, until=day)
    months = calculation.priced[-MONTHS_COMPARED:]
    if not months:
        why = (
            calculation.hold.reason
            if calculation.hold
            else Text("it has no reading yet", "検針がまだありません")
        )
        raise NotFoundError(
            Text(
                f"Contract {contract.id} has no month to compare: {why.en}.",
                f"契約 {contract.id} には比較できる月がありません: {why.ja}。",
            )
        )
    latest, market = months[-1], contract.market
    own_cost = cost_on(market, latest.offer, months)
    ranked = []
    for offer in market.offers(latest.month, latest.usage.period.last_date):
        if not is_open_to(contract, latest, offer):
            continue
        cost = cost_on(market, offer, months)
        total = None if isinstance(cost, Text) else cost
        fee = offer.tariff.contract_fee if offer.tariff.id != latest.offer.tariff.id else None
        capacity = equivalent(latest.usage.parts[-1].capacity, latest.offer.plan, offer.plan)
        ranked.append(
            RankedPlan(
                plan=offer.id,
                name=offer.plan.name,
                capacity=describe(offer.plan, capacity),
                current=offer.id == latest.offer.id,
                total=total,
                saving=None if total is None or isinstance(own_cost, Text) else own_cost - total,
                contract_fee=int(fee_line("contract_fee", fee, latest.rating.tax_percent).amount)
                if fee
                else 0,
                reason=cost if isinstance(cost, Text) else None,
            )
        )
    return Comparison(
        contract=contract.id,
        months=[each.month for each in months],
        kwh=sum(each.usage.kwh for each in months),
        plans=sorted(ranked, key=lambda each: (each.total is None, each.total, not each.current)),
        leaving=leaving(contract, day, "customer") if day < contract.end_date else None,
    )


def leaving(
    contract: Contract, day: date, cause: Cause, notice_date: date | None = None
) -> LeavingCost:
    if notice_date and contract.late_notice(day, cause, notice_date):
        day = notice_date
    fee, free_from = cost_of_leaving(contract, day, cause)
    return LeavingCost(
        date=day,
        cause=cause,
        cancellation_fee=int(fee.amount) if fee else 0,
        clause=fee.clause if fee else None,
        free_from=free_from,
        next_free_month=month_of(free_from),
    )
