"""What a run does for one contract: it issues the difference between what the facts now give
and what the customer was told, and leaves a bookmark."""

from collections.abc import Callable, Collection, Sequence
from datetime import date
from operator import attrgetter
from typing import TypeAlias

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
from projections.bookmarks import placed_after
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
from projections.warnings import stale_prices, unbilled_readings
from tariffs.dates import Month
from tariffs.lines import Line
from tariffs.money import exact
from tariffs.text import Text

Calculate: TypeAlias = Callable[..., Calculation]


class Outcome(Struct, frozen=True, gc=False):
    bills: list[Bill]  # To issue, in this order.
    bookmark: Bookmark
    warnings: list[Text]
    calculation: Calculation | None  # None if the contract was retracted.


class Backlog:
    """One contract's catching up, in steps: `calculate`, and then `outcome`.

    Given the bookmark that it `left`, it goes on from there, as `resume` says.
    """

    def __init__(
        self,
        dossier: Dossier,
        market: Market,
        left: Bookmark | None = None,
        with_account: bool = False,
    ) -> None:
        self.dossier, self._market = dossier, market
        self._left, self._with_account = left, with_account
        self._contract = dossier.as_of(market)
        self._issued, self._money = dossier.account(market.position)
        self._calculation: Calculation | None = None
        self.first_plan = self._contract.terms.plan if self._contract else ""

    def calculate(self, until: date, calculate: Calculate = calculate) -> None:
        contract, left = self._contract, self._left
        if contract is None:
            return
        if left is None:
            # An early run date holds back new bills only: what was issued is always kept right.
            last_month = max(_by_month(self._issued), default=None)
            self._calculation = calculate(contract, until=until, also=last_month)
        # A penalty is worked out from the earlier periods.
        elif isinstance(left.standing, Standing) and not (self._with_account and left.has_fraud):
            self._calculation = calculate(
                contract, until=until, also=left.last_month, standing=left.standing
            )

    def outcome(self, run_date: date) -> Outcome | None:
        """None if it cannot go on from its bookmark after all."""
        return self._resumed(self._left, run_date) if self._left else self.whole(run_date)

    def whole(self, run_date: date) -> Outcome:
        calculation, issued, money = self._calculation, self._issued, self._money
        left = Bookmark(self.dossier.contract, None, None, None)
        if calculation and len(calculation.priced) == 1 and not (issued or money):
            return _one_new_bill(left, calculation, run_date)
        drafts = _revised(_by_month(issued), issued, calculation, self._market, run_date)
        for reissue in of_type(money, Reissue):
            drafts.reissue(reissue)
        left = replace(left, has_fraud=bool(of_type(money, Fraud)))
        charges = Charges(calculation, money, run_date, issued) if issued or money else None
        return _go_on(left, calculation, drafts, money, charges)

    def _resumed(self, left: Bookmark, run_date: date) -> Outcome | None:
        calculation, issued, money = self._calculation, self._issued, self._money
        if calculation is None or calculation.since is None:
            return None
        for metered in calculation.schedule.periods:
            if metered.is_read:
                if metered.period.start_date != left.billed_to:
                    return None  # If half hours gave the last period, it may now close on this one.
                break
        if len(calculation.priced) == 1 and not (issued or money):
            outcome = _one_new_bill(left, calculation, run_date)
        else:
            reopened = _by_month(issued, after=calculation.since.month)
            drafts = _revised(reopened, issued, calculation, self._market, run_date)
            charges = Charges(calculation, money, run_date, issued) if self._with_account else None
            outcome = _go_on(left, calculation, drafts, money, charges)
        return None if not self._with_account and _takes_the_account(left, outcome) else outcome


@exact
def catch_up(
    dossier: Dossier, market: Market, run_date: date, until: date | None = None
) -> Outcome:
    """From a contract's whole history: every revision due, then its new bills.

    `until` leaves a new bill whose period closes after that day to a later run.
    """
    backlog = Backlog(dossier, market)
    backlog.calculate(until or run_date)
    return backlog.whole(run_date)


def waiting_revisions(dossier: Dossier, market: Market, day: date) -> list[Bill]:
    """The corrections that are on record, and that no run has issued yet."""
    return [bill for bill in catch_up(dossier, market, day).bills if bill.revision > 1]


@exact
def resume(
    dossier: Dossier, market: Market, run_date: date, left: Bookmark, *, with_account: bool = False
) -> Outcome | None:
    """The same as `catch_up` when no new fact bears on the days before a bookmark.

    The dossier needs the terms, and the meter data and the bills since; or, `with_account`, every
    bill and money fact. None if it turns out to take the whole history.
    """
    backlog = Backlog(dossier, market, left, with_account)
    backlog.calculate(run_date)
    return backlog.outcome(run_date)


@exact
def catch_up_together(
    backlogs: Sequence[Backlog], run_date: date, calculate: Calculate
) -> list[Outcome | None]:
    """Each step is taken for all before the next, and plan by plan.

    That is a fifth quicker than a contract at a time, as a step's code stays in the CPU's cache.
    """
    for backlog in sorted(backlogs, key=attrgetter("first_plan")):
        backlog.calculate(run_date, calculate)
    return [backlog.outcome(run_date) for backlog in backlogs]


def _one_new_bill(left: Bookmark, calculation: Calculation, run_date: date) -> Outcome:
    """With no account in hand there is nothing to revise or to add, as for most of a run."""
    bills = [first_bill(calculation.contract, calculation.priced[0], run_date)]
    bookmark = _bookmark(left, calculation, bills)
    return Outcome(bills, bookmark, _warnings(calculation, bills), calculation)


def _by_month(issued: list[Bill], after: Month | None = None) -> dict[Month, Bill]:
    """The current revisions."""
    return (
        {b.month: b for b in issued if b.month and (after is None or b.month > after)}
        if issued
        else {}
    )


def _revised(
    latest: dict[Month, Bill],
    issued: list[Bill],
    calculation: Calculation | None,
    market: Market,
    run_date: date,
) -> Drafts:
    """Drafts with a revision of each of these current bills that the calculation no longer gives."""
    to_come, position = bool(issued) and _bill_to_come(calculation, latest), market.position
    drafts = Drafts(issued, market, run_date, bill_to_come=to_come)
    if not latest:
        return drafts
    for month, previous in sorted(latest.items()):
        if not (previous.withdrawn or stands(month, previous, calculation)):
            drafts.revise(withdraw(previous, run_date, position))
    for each in calculation.priced if calculation else ():
        if calculation and each.month in latest and differs(latest[each.month], each):
            first = next(bill for bill in issued if bill.month == each.month)
            below = put_off_below(calculation.contract, each)
            previous = replace(latest[each.month], put_off_below=below)
            drafts.revise(revise(first, previous, each, run_date, position))
    return drafts


def _takes_the_account(left: Bookmark, outcome: Outcome) -> bool:
    """Though no new payment was late."""
    if outcome.bookmark.bears_interest and not left.bears_interest:
        return True  # Its payments have gone unread until now.
    for bill in outcome.bills:
        # A small bill may have another to collect, and a credit may settle an overdue one.
        small = bill.with_next or (bill.put_off_below and bill.total < bill.put_off_below)
        if small or (bill.total < 0 and left.bears_interest):
            return True
        # Charges leave with a withdrawn bill, and a due date can move or be called in.
        if bill.corrects and (
            bill.withdrawn or bill.moved_due_date or not _bill_to_come(outcome.calculation)
        ):
            return True
    return False


def _go_on(
    left: Bookmark,
    calculation: Calculation | None,
    drafts: Drafts,
    money: list[Event[MoneyFact]],
    charges: Charges | None,
) -> Outcome:
    """Adds the new bills to the revisions, and brings any one-off charges up to date."""
    issued, run_date = drafts.issued, drafts.date
    billed = {bill.month for bill in issued} if issued else ()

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
            bookmark = replace(bookmark, standing=None, earlier=(), wake_date=wake_date)
        for why in (*charges.undecided.values(), *shrunk_by_a_run(issued, new, money)):
            warnings.append(why.about(left.contract))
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
    last_month = left.last_month
    for bill in bills:
        if bill.month and (last_month is None or bill.month > last_month):
            last_month = bill.month
        if bill.interest and not left.bears_interest:
            left = replace(left, bears_interest=True)
    if calculation is None:
        return replace(left, last_month=last_month)
    return placed_after(left, calculation, last_month)


def _warnings(calculation: Calculation, bills: list[Bill]) -> list[Text]:
    unbilled = calculation.schedule.unbilled
    warnings = unbilled_readings(calculation.contract, unbilled) if unbilled else []
    for bill in bills:
        for each in calculation.priced:
            if each.month == bill.month:
                warnings += stale_prices(each.offer, each.month, each.rating.tax_percent)
    return warnings
