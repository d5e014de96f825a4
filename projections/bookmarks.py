"""Leaving a bookmark after a calculation, and turning one back by a few periods."""

from datetime import date, timedelta

from msgspec.structs import replace

from domain.course import Standing
from domain.runs import Bookmark, Earlier
from projections.billing import Calculation
from tariffs.dates import Month, Period, add_months

MOST_EARLIER = 12  # A yearly price reaches back this far.
MOST_SPELT_OUT = 2  # Where demand changes the standing every month, each takes more room.


def placed_after(left: Bookmark, calculation: Calculation, last_month: Month | None) -> Bookmark:
    """`left` is the bookmark that the calculation went on from."""
    standing, periods = calculation.standing, calculation.schedule.periods
    priced = len(calculation.priced)
    waiting = periods[priced] if priced < len(periods) else None
    # A bill after the last priced period could need revising, which takes the whole history.
    resumable = standing.period is not None and standing.month == last_month
    resumable = resumable and _is_firm(calculation, priced)
    return Bookmark(
        left.contract,
        standing.period.end_date if standing.period else None,
        last_month,
        calculation.schedule.awaited_date,
        standing if resumable else None,
        left.bears_interest,
        waiting.period.end_date if waiting and not calculation.hold else None,
        calculation.hold,
        _earlier(left, calculation) if resumable else (),
        left.has_fraud,
    )


def _is_firm(calculation: Calculation, count: int) -> bool:
    """Whether the first periods end where they do, whatever comes after them.

    Half hours that closed on a reading would not, were that reading to change.
    """
    periods = calculation.schedule.periods
    return not 0 < count < len(periods) or periods[count - 1].is_read or not periods[count].is_read


def _earlier(left: Bookmark, calculation: Calculation) -> tuple[Earlier, ...]:
    """The standing before each period, latest first. No bill comes before a contract's first."""
    steps, later, spelt_out = list[Earlier](), calculation.standing, False
    for count in range(len(calculation.priced) - 1, -1 if left.standing else 0, -1):
        if len(steps) == MOST_EARLIER or not _is_firm(calculation, count):
            break
        before = calculation.before[count]
        if before.period and _differ_in_period_alone(before, later):
            steps.append(before.period.days)
        else:
            steps.append(before)
            spelt_out = True
        later = before
    else:
        steps += left.earlier
    if spelt_out:
        places = [at for at, step in enumerate(steps) if isinstance(step, Standing)]
        steps = steps[: places[MOST_SPELT_OUT]] if len(places) > MOST_SPELT_OUT else steps
    return tuple(steps[:MOST_EARLIER])


def _differ_in_period_alone(before: Standing, later: Standing) -> bool:
    """Priced periods adjoin, and their months follow one another."""
    return later == replace(before, period=later.period, month=later.month)


def _step_back(standing: Standing, earlier: Earlier) -> Standing:
    if not isinstance(earlier, int):
        return earlier
    assert standing.period
    assert standing.month
    closes = standing.period.start_date
    period = Period(closes - timedelta(earlier), closes)
    return replace(standing, period=period, month=add_months(standing.month, -1))


def turned_back(mark: Bookmark, day: date, month: Month) -> Bookmark | None:
    """To before a day and a bill month, if it reaches. It still knows the last month billed."""
    standing, steps = mark.standing, 0
    if not isinstance(standing, Standing):
        return None
    while standing.period and standing.month:
        if standing.period.end_date <= day and standing.month < month:
            if not steps:
                return mark
            closed = standing.period.end_date
            return replace(mark, billed_to=closed, standing=standing, earlier=mark.earlier[steps:])
        if steps == len(mark.earlier):
            break
        standing, steps = _step_back(standing, mark.earlier[steps]), steps + 1
    return None


def first_month_reopened(mark: Bookmark) -> Month | None:
    """The first of the issued bills that a bookmark was turned back past, if any."""
    month = mark.standing.month if isinstance(mark.standing, Standing) else None
    return add_months(month, 1) if month and month != mark.last_month else None
