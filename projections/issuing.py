"""What to issue: the difference between what the facts now give and what customers were told."""

from collections.abc import Iterable
from datetime import date

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from domain.bills import Bill, InterestTerms, Supply
from domain.contract import Contract
from domain.course import Standing
from domain.dossier import Dossier
from domain.due_dates import due_date
from domain.market import Market
from domain.runs import Bookmark
from projections.billing import Calculation, Priced, calculate
from projections.charges import Charges
from projections.warnings import stale_prices, unbilled_reading
from tariffs import rating
from tariffs.dates import ONE_DAY, Month, Period
from tariffs.fees import tax_percent, total_and_tax
from tariffs.lines import Line
from tariffs.money import exact
from tariffs.text import Text

_STANDING = msgspec.json.Decoder(Standing)


class Settlement(Struct, frozen=True, gc=False):
    bills: list[Bill]  # To issue, in this order.
    bookmark: Bookmark
    warnings: list[Text]


@exact
def settle(dossier: Dossier, market: Market, run_date: date) -> Settlement:
    """From a contract's whole history: every revision due, then its new bills."""
    position = market.position
    issued = [event.body for event in dossier.issued(position)]
    latest = {bill.month: bill for bill in issued if bill.month}
    contract, money = dossier.as_of(market), dossier.money(position)
    unopened = Bookmark(dossier.contract, None, None, None)
    if contract and not (issued or money) and (opening := _go_on(contract, run_date, unopened)):
        return opening
    # An early run date holds back new bills only: what was issued is always kept right.
    calculation = (
        calculate(contract, until=run_date, also=max(latest, default="")) if contract else None
    )
    priced = calculation.priced if calculation else []

    bills = list(issued)
    for month, previous in sorted(latest.items()):
        if not (previous.withdrawn or stands(month, previous, calculation)):
            bills.append(_withdrawal(previous, run_date, position))
    for each in priced:
        if each.month in latest and differs(latest[each.month], each):
            first = next(bill for bill in issued if bill.month == each.month)
            bills.append(revise(first, latest[each.month], each, run_date, position))
    # Nor does an early date take back a charge that an earlier run had billed.
    charges = Charges(contract, money, priced, run_date, issued)
    for each in priced:
        if contract and each.month not in latest:
            bills.append(first_bill(contract, each, run_date, charges.unbilled(bills)))
    # A document that lowers the debt can settle an overdue bill, and so give rise to interest.
    while (unbilled := charges.unbilled(bills)) and not _bill_to_come(calculation):
        bills.append(_document(dossier.contract, unbilled, run_date, position))

    new = bills[len(issued) :]
    last_month = max((bill.month for bill in bills if bill.month), default=None)
    bookmark = _bookmark(dossier.contract, calculation, last_month, _bear_interest(bills))
    later = [event.body.date for event in money if event.body.date > run_date]
    if later or unbilled or charges.undecided:
        wake_date = min(filter(None, (*later, bookmark.wake_date)), default=None)
        bookmark = replace(bookmark, standing="", wake_date=wake_date)
    warnings = _warnings(dossier.contract, calculation, new)
    for why in charges.undecided.values():
        warnings.append(Text(f"{dossier.contract}: {why.en}", f"{dossier.contract}: {why.ja}"))
    return Settlement(new, bookmark, warnings)


def resume(dossier: Dossier, market: Market, run_date: date, left: Bookmark) -> Settlement | None:
    """Goes on from a bookmark, given the terms and only the meter data since.

    The same as `settle` when nothing else has changed. None if it takes the whole history.
    """
    contract = dossier.as_of(market)
    return _go_on(contract, run_date, left) if contract else None


def _go_on(contract: Contract, run_date: date, left: Bookmark) -> Settlement | None:
    standing = _STANDING.decode(left.standing) if left.standing else None
    calculation = calculate(contract, until=run_date, standing=standing)
    read = next((each for each in calculation.schedule.periods if each.is_read), None)
    if standing and read and read.period.start_date != left.billed_to:
        return None  # If half hours gave the last period, it may now close on that reading.
    bills = [first_bill(contract, each, run_date) for each in calculation.priced]
    bears_interest = left.bears_interest or _bear_interest(bills)
    if bears_interest and any(bill.total < 0 for bill in bills):
        return None  # The credit may settle an overdue bill.
    last_month = bills[-1].month if bills else left.last_month
    bookmark = _bookmark(contract.id, calculation, last_month, bears_interest)
    return Settlement(bills, bookmark, _warnings(contract.id, calculation, bills))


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


def _withdrawal(previous: Bill, run_date: date, position: int) -> Bill:
    assert previous.supply
    supply = replace(previous.supply, kwh=0, splits=(), sources=(), notes=(), final=False)
    bill = _next_revision(previous, 0, run_date, position)
    if bill.change > 0:  # It was a refund, which is now owed back.
        bill = replace(bill, due_date=due_date(run_date, None), with_next=False)
    return replace(bill, tax=0, withdrawn=True, supply=supply, lines=())


def _document(contract: str, lines: list[Line], run_date: date, position: int) -> Bill:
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


def _bill_to_come(calculation: Calculation | None) -> bool:
    if calculation is None:
        return False
    found = calculation.schedule
    return found.awaited_date is not None or len(calculation.priced) < len(found.periods)


def _bear_interest(bills: list[Bill]) -> bool:
    return any(bill.interest for bill in bills)


def _bookmark(
    contract: str, calculation: Calculation | None, last_month: Month | None, bears_interest: bool
) -> Bookmark:
    if calculation is None:
        return Bookmark(contract, None, last_month, None, "", bears_interest)
    standing, hold = calculation.standing, calculation.hold
    waiting = calculation.schedule.periods[len(calculation.priced) :]
    # A bill after the last priced period could need revising, which takes the whole history.
    resumable = standing.period is not None and standing.month == last_month
    if waiting and waiting[0].is_read and calculation.priced:
        # So could half hours that closed on a reading, were that reading to change.
        resumable &= calculation.schedule.periods[len(calculation.priced) - 1].is_read
    return Bookmark(
        contract,
        standing.period.end_date if standing.period else None,
        last_month,
        calculation.schedule.awaited_date,
        msgspec.json.encode(standing).decode() if resumable else "",
        bears_interest,
        waiting[0].period.end_date if waiting and not hold else None,
        hold,
    )


def _warnings(contract: str, calculation: Calculation | None, bills: list[Bill]) -> list[Text]:
    if calculation is None:
        return []
    warnings = [unbilled_reading(contract, period) for period in calculation.schedule.unbilled]
    months = {bill.month for bill in bills}
    for each in calculation.priced:
        if each.month in months:
            warnings += stale_prices(each.offer, each.month, each.rating.tax_percent)
    return warnings
