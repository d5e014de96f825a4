"""Listing, quoting and comparing plans: the ledger's own, and packaged ones that it has yet to use."""

from datetime import date
from decimal import Decimal

from domain.contract import Contract
from domain.events import Event, Stamp, stream_of
from domain.market import Market
from kenshin.errors import KenshinError, NotFoundError
from kenshin.formats.facts.tariff_file import packaged_files, packaged_tariff
from kenshin.results.bills import LineView
from kenshin.results.contracts import Comparison, LeavingCost, PlanView, Quote, RankedPlan
from projections.billing import calculate
from projections.comparison import cost_of_leaving, cost_on, equivalent, is_open_to, price_on
from projections.splits import count_days
from tariffs.capacity import amperes_offered, describe, unit_of
from tariffs.dates import Month, Period, add_months, month_of, nominal_date
from tariffs.fees import fee_line, total_and_tax
from tariffs.model import Cause
from tariffs.money import exact, whole
from tariffs.text import Text
from tariffs.usage import Part, Usage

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
) -> Quote:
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
    )
    rating, offer = price_on(market, plan, usage), market.offer(plan, month)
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
    )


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
