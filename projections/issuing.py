"""Making the bills to issue: first bills, revisions, withdrawals and documents of charges."""

from collections.abc import Iterable
from datetime import date

from msgspec.structs import replace

from domain.bills import Bill, InterestTerms, Supply
from domain.contract import Contract
from domain.due_dates import due_date
from projections.billing import Calculation, Priced
from tariffs import rating
from tariffs.dates import ONE_DAY, Month, Period
from tariffs.fees import tax_percent, total_and_tax
from tariffs.lines import Line


def differs(bill: Bill, priced: Priced) -> bool:
    """Whether an issued bill needs a revision. A change of wording or of source does not."""

    def substance(supply: Supply | None, lines: Iterable[Line]) -> object:
        amounts = [(line.kind, line.amount, line.taxed) for line in lines if not line.charge]
        return supply and (supply.period, supply.kwh, supply.received_date, amounts)

    issued = substance(bill.supply, bill.lines)
    return bill.withdrawn or issued != substance(priced.supply, priced.rating.lines)


def stands(month: Month, bill: Bill, calculation: Calculation | None) -> bool:
    """Whether an issued bill still has a period: one that is priced, or one behind a hold."""
    if calculation is None or bill.supply is None:
        return False
    if any(each.month == month for each in calculation.priced):
        return True
    opened = bill.supply.period.start_date
    return any(
        metered.period.start_date == opened or (metered.month == month and not metered.is_read)
        for metered in calculation.schedule.periods[len(calculation.priced) :]
    )


def first_bill(
    contract: Contract, priced: Priced, run_date: date, charges: Iterable[Line] = ()
) -> Bill:
    supply, tariff, percent = priced.supply, priced.offer.tariff, priced.rating.tax_percent
    lines = (*priced.rating.lines, *charges)
    total, tax = total_and_tax(lines, percent)
    small = tariff.small_bills and total < tariff.small_bills.below_yen and not supply.final
    return Bill(
        contract=contract.id,
        month=priced.month,
        revision=1,
        date=run_date,
        due_date=due_date(run_date, supply.received_date),
        with_next=bool(small and contract.term("defer_small_bills", supply.period.last_date)[0]),
        total=total,
        tax=tax,
        tax_percent=percent,
        change=total,
        rated_at=contract.market.position,
        calculation=rating.CALCULATION_VERSION,
        interest=_interest_terms(priced),
        supply=supply,
        lines=lines,
    )


def _interest_terms(priced: Priced) -> InterestTerms | None:
    rule = priced.offer.tariff.late_interest
    return InterestTerms(rule.percent_a_year, rule.clause) if rule else None


def _next_revision(previous: Bill, total: int, run_date: date, position: int) -> Bill:
    return replace(
        previous,
        number=0,
        corrects=previous.number,
        revision=previous.revision + 1,
        date=run_date,
        moved_due_date=None,
        total=total,
        change=total - previous.total,
        rated_at=position,
        calculation=rating.CALCULATION_VERSION,
    )


def revise(first: Bill, previous: Bill, priced: Priced, run_date: date, position: int) -> Bill:
    lines = (*priced.rating.lines, *(line for line in previous.lines if line.charge))
    total, tax = total_and_tax(lines, priced.rating.tax_percent)
    bill = replace(
        _next_revision(previous, total, run_date, position),
        tax=tax,
        tax_percent=priced.rating.tax_percent,
        withdrawn=False,
        interest=_interest_terms(priced),
        supply=priced.supply,
        lines=lines,
    )
    received = priced.supply.received_date
    if previous.supply and previous.supply.received_date != received:
        moved = due_date(first.date, received)
        bill = replace(bill, due_date=moved, moved_due_date=moved)
    if bill.change > 0:
        bill = replace(bill, due_date=due_date(run_date, received), with_next=False)
    return bill


def withdraw(previous: Bill, run_date: date, position: int) -> Bill:
    assert previous.supply
    supply = replace(previous.supply, kwh=0, splits=(), sources=(), notes=(), final=False)
    bill = _next_revision(previous, 0, run_date, position)
    if bill.change > 0:  # It was a refund, which is now owed back.
        bill = replace(bill, due_date=due_date(run_date, None), with_next=False)
    return replace(bill, tax=0, withdrawn=True, supply=supply, lines=())


def charges_document(contract: str, lines: list[Line], run_date: date, position: int) -> Bill:
    percent = tax_percent(Period(run_date, run_date + ONE_DAY))
    total, tax = total_and_tax(lines, percent)
    return Bill(
        contract=contract,
        month=None,
        revision=1,
        date=run_date,
        due_date=due_date(run_date, None),
        total=total,
        tax=tax,
        tax_percent=percent,
        change=total,
        rated_at=position,
        calculation=rating.CALCULATION_VERSION,
        supply=None,
        lines=tuple(lines),
    )
