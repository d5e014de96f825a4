"""Usage that was supplied by a month's end and not yet billed (未検針売上), and what it is worth."""

import datetime as dt
from collections.abc import Iterator, Sequence
from fractions import Fraction
from operator import add
from typing import Literal, NamedTuple

from domain.bills import Bill, Supply
from domain.contract import Contract
from projections.billing import calculate
from projections.half_hours import HalfHourData, half_hours_of
from projections.periods import schedule
from tariffs.dates import Period
from tariffs.lines import FEES, Kind, Line, total_of

Method = Literal["metered", "half_hours", "partly_half_hours", "daily_mean", "other_contracts"]
_BY_THE_DAY: frozenset[Kind] = frozenset(
    {"basic", "minimum_charge", "suspension", "power_factor", "load_factor", "outage"}
    | {"minimum_top_up", "capacity"}  # type: ignore[arg-type]
)
# The levy is OCCTO's, the state makes up the subsidy, and the rest do not recur.
_LEFT_OUT = FEES | {"levy", "levy_reduction", "subsidy", "reconciliation", "carry_in", "carry_out"}


class Experience(NamedTuple):
    """What some days of supply came to, without tax: the ground of an estimate."""

    days: int = 0
    kwh: int = 0
    standing_yen: Fraction = Fraction(0)
    energy_yen: Fraction = Fraction(0)

    @classmethod
    def of(cls, supply: Supply, lines: Sequence[Line], tax_percent: int) -> "Experience":
        whole = total_of(line for line in lines if line.kind not in _LEFT_OUT)
        standing, net = total_of(lines, *_BY_THE_DAY), Fraction(100, 100 + tax_percent)
        days = supply.period.days
        return cls(days, supply.kwh, Fraction(standing) * net, Fraction(whole - standing) * net)

    def plus(self, other: "Experience") -> "Experience":
        return Experience._make(map(add, self, other))


class Stretch(NamedTuple):
    """Unbilled days of one contract that are estimated alike."""

    contract: str
    plan: str
    period: Period
    supplied_days: int
    measured_days: int  # Of the supplied days.
    measured_kwh: Fraction
    kwh_a_day: Fraction | None  # For the others. None where the contract has nothing to go by.
    prices: Experience | None
    is_read: bool = False  # It is a whole period, and its kWh are known.


class Estimate(NamedTuple):
    method: Method
    kwh: Fraction
    yen_a_day: Fraction
    yen_a_kwh: Fraction
    yen: int


class _Known(NamedTuple):
    period: Period
    kwh: int
    prices: Experience | None  # None while it cannot be priced.


def stretches(contract: Contract, posted: Sequence[Bill], *, until: dt.date) -> Iterator[Stretch]:
    """The days before `until` that no bill covers, of those in the books by then."""
    billed = _standing(posted)
    ends = [bill.supply.period.end_date for bill in billed if bill.supply]
    cursor, until = max([contract.billing_from, *ends]), min(until, contract.end_date)
    if cursor >= until:
        return
    data, last = half_hours_of(contract), billed[-1] if billed else None
    prices = (
        Experience.of(last.supply, last.lines, last.tax_percent) if last and last.supply else None
    )
    mean = Fraction(prices.kwh, prices.days) if prices else None
    for known in _known(contract, cursor, last.month if last else None):
        start, end = known.period.start_date, min(known.period.end_date, until)
        if not cursor <= start < until:
            continue
        if cursor < start:
            yield _stretch(contract, Period(cursor, start), data, mean, prices)
        prices = known.prices or prices
        mean = Fraction(known.kwh, len(_supplied(contract, known.period)) or 1)
        part = _stretch(contract, Period(start, end), data, mean, prices)
        if end == known.period.end_date:
            days, kwh = part.supplied_days, Fraction(known.kwh)
            part = part._replace(measured_days=days, measured_kwh=kwh, is_read=True)
        yield part
        cursor = end
    if cursor < until:
        yield _stretch(contract, Period(cursor, until), data, mean, prices)


def estimate(stretch: Stretch, others: Experience | None) -> Estimate | None:
    """Days × the standing charge a day + kWh × the mean price. None without anything to go by."""
    own, days = stretch.prices, stretch.supplied_days - stretch.measured_days
    standing = own or others
    if standing is None:
        return None
    method: Method = "partly_half_hours" if stretch.measured_days else "daily_mean"
    if not days:
        method = "metered" if stretch.is_read else "half_hours"
    kwh_a_day = stretch.kwh_a_day
    if kwh_a_day is None:
        kwh_a_day, method = Fraction(standing.kwh, standing.days), "other_contracts"
    kwh = stretch.measured_kwh + days * kwh_a_day
    energy = own if own and own.kwh else others
    if kwh and not (energy and energy.kwh):
        return None
    yen_a_day = standing.standing_yen / standing.days
    yen_a_kwh = energy.energy_yen / energy.kwh if energy and energy.kwh else Fraction(0)
    yen = int(stretch.period.days * yen_a_day + kwh * yen_a_kwh)
    return Estimate(method, kwh, yen_a_day, yen_a_kwh, yen)


def _standing(bills: Sequence[Bill]) -> list[Bill]:
    """Each month's last revision, by month."""
    latest = {bill.month: bill for bill in bills if bill.month}
    return [bill for _, bill in sorted(latest.items()) if bill.supply and not bill.withdrawn]


def _known(contract: Contract, since: dt.date, after: str | None) -> list[_Known]:
    """The later periods that have been read since, priced as a run would price them."""
    read = [each for each in schedule(contract, since, after).periods if not each.fault]
    if not read:
        return []
    prices = {
        each.supply.period: Experience.of(each.supply, each.rating.lines, each.rating.tax_percent)
        for each in calculate(contract).priced
    }
    return [_Known(each.period, each.kwh, prices.get(each.period)) for each in read]


def _supplied(contract: Contract, period: Period) -> list[dt.date]:
    stopped = [days for days, _ in contract.stoppages(period)]
    return [day for day in period if not any(day in each for each in stopped)]


def _stretch(
    contract: Contract,
    period: Period,
    data: HalfHourData | None,
    kwh_a_day: Fraction | None,
    prices: Experience | None,
) -> Stretch:
    """A day counts as measured if all of its half hours are held."""
    supplied, whole_days, kwh = _supplied(contract, period), [], Fraction(0)
    if data:
        span, rows = data.span(period), [(day - period.start_date).days for day in supplied]
        whole_days = [row for row in rows if span.missing is None or not span.missing[row].any()]
        kwh = Fraction(span.kwh(span.units[whole_days].sum()))
    if kwh_a_day is None and whole_days:
        kwh_a_day = kwh / len(whole_days)
    plan = contract.plan_on(period.last_date)
    return Stretch(
        contract.id, plan, period, len(supplied), len(whole_days), kwh, kwh_a_day, prices
    )
