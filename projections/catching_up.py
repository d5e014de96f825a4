"""What a run does for one contract: it issues the difference between what the facts now give
and what the customer was told, and leaves a bookmark."""

from collections.abc import Collection
from datetime import date

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from domain.bills import Bill
from domain.course import Standing
from domain.dossier import Dossier
from domain.events import Event, of_type
from domain.market import Market
from domain.money import Fraud, MoneyFact, Reissue
from domain.runs import Bookmark
from projections.billing import Calculation, calculate
from projections.charges import Charges
from projections.drafts import Drafts
from projections.issuing import (
    charges_document,
    differs,
    first_bill,
    put_off_below,
    revise,
    stands,
    withdraw,
)
from projections.movements import shrunk_by_a_run
from projections.warnings import stale_prices, unbilled_reading
from tariffs.dates import Month
from tariffs.lines import Line
from tariffs.money import exact
from tariffs.text import Text

_read_standing = msgspec.json.Decoder(Standing).decode


class Outcome(Struct, frozen=True, gc=False):
    bills: list[Bill]  # To issue, in this order.
    bookmark: Bookmark
    warnings: list[Text]
    calculation: Calculation | None  # None if the contract was retracted.


@exact
def catch_up(
    dossier: Dossier, market: Market, run_date: date, until: date | None = None
) -> Outcome:
    """From a contract's whole history: every revision due, then its new bills.

    `until` leaves a new bill whose period closes after that day to a later run.
    """
    position, contract = market.position, dossier.as_of(market)
    issued, money = dossier.account(position)
    latest = {bill.month: bill for bill in issued if bill.month}
    # An early run date holds back new bills only: what was issued is always kept right.
    last_month = max(latest, default="")
    calculation = (
        calculate(contract, until=until or run_date, also=last_month) if contract else None
    )

    drafts = Drafts(issued, market, run_date, bill_to_come=_bill_to_come(calculation, latest))
    for month, previous in sorted(latest.items()):
        if not (previous.withdrawn or stands(month, previous, calculation)):
            drafts.revise(withdraw(previous, run_date, position))
    for each in calculation.priced if calculation and latest else ():
        if contract and each.month in latest and differs(latest[each.month], each):
            first = next(bill for bill in issued if bill.month == each.month)
            previous = replace(latest[each.month], put_off_below=put_off_below(contract, each))
            drafts.revise(revise(first, previous, each, run_date, position))
    for reissue in of_type(money, Reissue):
        drafts.reissue(reissue)
    return _go_on(Bookmark(dossier.contract, None, None, None), calculation, drafts, money)


def waiting_revisions(dossier: Dossier, market: Market, day: date) -> list[Bill]:
    """The corrections that are on record, and that no run has issued yet."""
    return [bill for bill in catch_up(dossier, market, day).bills if bill.revision > 1]


@exact
def resume(dossier: Dossier, market: Market, run_date: date, left: Bookmark) -> Outcome | None:
    """The same as `catch_up` when no new fact bears on the days before a bookmark.

    The dossier needs the terms, the meter data since, and, if payments bear interest, the account.
    None if it turns out to take the whole history.
    """
    contract, (issued, money) = dossier.as_of(market), dossier.account(market.position)
    if contract is None or (money and of_type(money, Fraud)):
        return None  # A penalty is worked out from the earlier periods.
    calculation = calculate(contract, until=run_date, standing=_read_standing(left.standing))
    for metered in calculation.schedule.periods:
        if metered.is_read:
            if metered.period.start_date != left.billed_to:
                return None  # If half hours gave the last period, it may now close on this reading.
            break
    drafts = Drafts(
        issued, market, run_date, bill_to_come=bool(issued) and _bill_to_come(calculation, ())
    )
    outcome = _go_on(left, calculation, drafts, money)
    return None if not issued and _takes_the_account(left, outcome) else outcome


def _takes_the_account(left: Bookmark, outcome: Outcome) -> bool:
    """Though no new payment was late."""
    if outcome.bookmark.bears_interest and not left.bears_interest:
        return True  # Its payments have gone unread until now.
    # A small bill may have another to collect, and a credit may settle an overdue one.
    return any(bill.with_next or (bill.total < 0 and left.bears_interest) for bill in outcome.bills)


def _go_on(
    left: Bookmark, calculation: Calculation | None, drafts: Drafts, money: list[Event[MoneyFact]]
) -> Outcome:
    """Adds the new bills to the revisions, and brings the one-off charges up to date."""
    issued, run_date = drafts.issued, drafts.date
    billed = {bill.month for bill in issued}
    charges = Charges(calculation, money, run_date, issued) if issued or money else None

    def unbilled() -> list[Line]:
        """Lowering a charge frees a payment, which may lower the interest on another bill."""
        while charges:
            review = charges.review(drafts.bills)
            if not review.lowered:
                return review.unbilled
            for bill, lines in review.lowered:
                drafts.amend(bill, lines)
        return []

    for each in calculation.priced if calculation else ():
        if calculation and each.month not in billed:
            drafts.add(first_bill(calculation.contract, each, run_date, unbilled()), money)
    waiting = unbilled()
    # A document that lowers the debt can settle an overdue bill, and so give rise to interest.
    while charges and not _bill_to_come(calculation):
        if waiting:
            drafts.add(charges_document(left.contract, waiting, run_date, drafts.position), money)
        elif not drafts.call_in(money):
            break
        waiting = unbilled()

    new = drafts.to_issue
    bookmark = _bookmark(left, calculation, issued + new)
    warnings = _warnings(calculation, new) if calculation else []
    if charges:
        later = [event.body.date for event in money if event.body.date > run_date]
        if later or waiting or charges.undecided:
            wake_date = min(filter(None, (*later, bookmark.wake_date)), default=None)
            bookmark = replace(bookmark, standing="", wake_date=wake_date)
        for why in (*charges.undecided.values(), *shrunk_by_a_run(issued, new, money)):
            warnings.append(Text(f"{left.contract}: {why.en}", f"{left.contract}: {why.ja}"))
    return Outcome(new, bookmark, warnings, calculation)


def _bill_to_come(calculation: Calculation | None, billed: Collection[Month] | None = None) -> bool:
    """After this run; or, given the months billed before it, in it too."""
    if calculation is None:
        return False
    if billed is not None and any(each.month not in billed for each in calculation.priced):
        return True
    found = calculation.schedule
    return found.awaited_date is not None or len(calculation.priced) < len(found.periods)


def _bookmark(left: Bookmark, calculation: Calculation | None, bills: list[Bill]) -> Bookmark:
    contract, last_month, bears_interest = left.contract, left.last_month, left.bears_interest
    for bill in bills:
        last_month = max(last_month or "", bill.month or "") or None
        bears_interest |= bill.interest is not None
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


def _warnings(calculation: Calculation, bills: list[Bill]) -> list[Text]:
    contract = calculation.contract.id
    warnings = [unbilled_reading(contract, period) for period in calculation.schedule.unbilled]
    months = {bill.month for bill in bills}
    for each in calculation.priced:
        if each.month in months:
            warnings += stale_prices(each.offer, each.month, each.rating.tax_percent)
    return warnings
