"""Making the bills to issue: first bills, revisions, withdrawals and documents of charges."""

from collections.abc import Collection, Iterable
from datetime import date

from msgspec.structs import replace

from domain.bills import Bill, InterestTerms, Supply
from domain.contract import Contract
from domain.due_dates import due_date
from projections.billing import Calculation, Priced
from tariffs import rating
from tariffs.dates import ONE_DAY, Month, Period
from tariffs.fees import tax_percent, total_and_tax
from tariffs.lines import Kind, Line


def _substance(supply: Supply | None, lines: Iterable[Line]) -> object:
    """What makes a bill the same bill: never its wording, its sources or its due date."""
    amounts = [(line.kind, line.amount, line.taxed) for line in lines]
    return supply and (supply.period, supply.kwh, supply.received_date), amounts


def differs(bill: Bill, priced: Priced) -> bool:
    """Whether an issued bill needs a revision for what its period now costs."""
    issued = _substance(bill.supply, [line for line in bill.lines if not line.charge])
    return bill.withdrawn or issued != _substance(priced.supply, priced.rating.lines)


def same_bill(issued: Bill, due: Bill, *, excusing: Collection[Kind] = ()) -> bool:
    """With kinds of line excused, so are the sums and the count of revisions that follow from them."""

    def what_counts(bill: Bill) -> object:
        lines = [line for line in bill.lines if line.kind not in excusing]
        sums = () if excusing else (bill.revision, bill.total, bill.tax, bill.change)
        return bill.month, _substance(bill.supply, lines), sums

    return what_counts(issued) == what_counts(due)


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
    contract: Contract,
    priced: Priced,
    run_date: date,
    charges: Iterable[Line] = (),
) -> Bill:
    """A small one is put off: whether it has another to collect is for the caller to see."""
    supply, percent = priced.supply, priced.rating.tax_percent
    lines = (*priced.rating.lines, *charges)
    total, tax = total_and_tax(lines, percent)
    below = put_off_below(contract, priced)
    return Bill(
        contract=contract.id,
        month=priced.month,
        revision=1,
        date=run_date,
        due_date=due_date(run_date, supply.received_date),
        with_next=bool(below) and total < below,
        total=total,
        tax=tax,
        tax_percent=percent,
        change=total,
        rated_at=contract.market.position,
        calculation=rating.CALCULATION_VERSION,
        interest=_interest_terms(priced),
        supply=supply,
        lines=lines,
        put_off_below=below,
    )


def put_off_below(contract: Contract, priced: Priced) -> int:
    """Article 24(6). It is 0 for a final bill, and for a customer who declined."""
    rule, supply = priced.offer.tariff.small_bills, priced.supply
    if rule and not supply.final and contract.term("defer_small_bills", supply.period.last_date)[0]:
        return rule.below_yen
    return 0


def _interest_terms(priced: Priced) -> InterestTerms | None:
    rule = priced.offer.tariff.late_interest
    return InterestTerms(rule.percent_a_year, rule.clause) if rule else None


def next_revision(previous: Bill, run_date: date, position: int) -> Bill:
    """With nothing changed yet."""
    return replace(
        previous,
        number=0,
        corrects=previous.number,
        document=None if previous.month else previous.document or previous.number,
        revision=previous.revision + 1,
        date=run_date,
        moved_due_date=None,
        change=0,
        rated_at=position,
        calculation=rating.CALCULATION_VERSION,
        reissued=False,
        settled_next=False,
        called_in=False,
    )


def with_lines(draft: Bill, lines: Iterable[Line], previous: Bill | None) -> Bill:
    """A bill that is yet to be issued, with these lines and all that follows from them."""
    lines = tuple(lines)
    total, tax = total_and_tax(lines, draft.tax_percent)
    change = total - (previous.total if previous else 0)
    withdrawn = draft.withdrawn or not (draft.month or lines)
    bill = replace(draft, lines=lines, total=total, tax=tax, change=change, withdrawn=withdrawn)
    if previous is None:
        return bill
    if change > 0 or bill.called_in:
        still_small = previous.with_next and total < bill.put_off_below and not bill.called_in
        return replace(bill, due_date=due_date(bill.date, None), with_next=still_small)
    due = bill.moved_due_date or previous.due_date
    return replace(bill, due_date=due, with_next=previous.with_next)


def revise(first: Bill, previous: Bill, priced: Priced, run_date: date, position: int) -> Bill:
    received = priced.supply.received_date
    moves = previous.supply and previous.supply.received_date != received
    draft = replace(
        next_revision(previous, run_date, position),
        moved_due_date=due_date(first.date, received) if moves else None,
        tax_percent=priced.rating.tax_percent,
        withdrawn=False,
        interest=_interest_terms(priced),
        supply=priced.supply,
    )
    charges = (line for line in previous.lines if line.charge)
    return with_lines(draft, (*priced.rating.lines, *charges), previous)


def withdraw(previous: Bill, run_date: date, position: int) -> Bill:
    assert previous.supply
    supply = replace(previous.supply, kwh=0, splits=(), sources=(), notes=(), final=False)
    draft = next_revision(previous, run_date, position)
    return with_lines(replace(draft, withdrawn=True, supply=supply, put_off_below=0), (), previous)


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
