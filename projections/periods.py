"""Meter data becomes periods (料金の算定期間), each with its bill month and its cycle."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from msgspec import Struct

from domain.contract import Contract
from domain.events import Event
from domain.meter import Reading, UsageAgreed
from projections.half_hours import HalfHourData, half_hours_of
from tariffs.dates import (
    Month,
    Period,
    add_months,
    month_read_after,
    nearest_month,
    nominal_date,
)
from tariffs.money import whole
from tariffs.text import Text

LONGEST_PERIOD_DAYS = 45
SHORTEST_PERIOD_DAYS = 21
_BILLED_SHORT_PERIODS = 1  # The last version of the calculation that did. Its bills stand.


class Metered(Struct, kw_only=True, gc=False):
    """A period with what was measured in it."""

    period: Period
    month: Month
    cycle: Period
    kwh: int
    sources: tuple[int, ...]
    reading: Event[Reading] | None = None
    agreed: bool = False
    half_hours: HalfHourData | None = None  # Only if it has every one of the period's.
    recorded: HalfHourData | None = None  # Even if some are missing, or its kWh were agreed.
    notes: tuple[str, ...] = ()
    fault: Text | None = None  # Why it cannot be billed.

    @property
    def is_read(self) -> bool:
        """Whether a reading or an agreement gave its dates, and not the half hours."""
        return self.reading is not None or self.agreed

    @property
    def demand(self) -> Decimal | None:
        if self.reading and self.reading.body.demand_kw is not None:
            return self.reading.body.demand_kw
        return self.half_hours.demand(self.period) if self.half_hours else None


class Schedule(Struct, gc=False):
    periods: list[Metered]
    unbilled: list[Period]  # Readings outside the contract, or before billing began.
    awaited_date: date | None  # When the next period should close. None after the final one.


def is_reading_date(contract: Contract, day: date) -> bool:
    """False of a start or an end that fell between two readings."""
    if day == contract.terms.start_date:
        return contract.terms.on_reading_day
    return contract.ending.on_reading_day if contract.ending and day == contract.end_date else True


def bill_month(contract: Contract, period: Period) -> Month:
    reading_day = contract.terms.reading_day
    if period.end_date != contract.end_date or is_reading_date(contract, period.end_date):
        return nearest_month(period.end_date, reading_day)
    if is_reading_date(contract, period.start_date):
        return add_months(nearest_month(period.start_date, reading_day), 1)
    return month_read_after(period.start_date + timedelta(days=period.days // 2), reading_day)


def expected_periods(
    contract: Contract, since: date, until: date, after: Month | None = None
) -> Iterator[Period]:
    """Periods cut at the nominal dates, where no reading says otherwise.

    `after` is the month of the period that closed at `since`. A reading date near a nominal date
    stands in for it, so that no sliver of days becomes a month of its own.
    """
    reading_day = contract.terms.reading_day
    month = month_read_after(since, reading_day)
    if is_reading_date(contract, since):
        month = max(month, add_months(after or nearest_month(since, reading_day), 1))
    while since < until:
        close = nominal_date(month, reading_day)
        near = until < date.max and nearest_month(until, reading_day) == month
        if close > until or (near and is_reading_date(contract, until)):
            close = until
        yield Period(since, close)
        since, month = close, add_months(month, 1)


def schedule(contract: Contract, since: date | None = None, after: Month | None = None) -> Schedule:
    """The periods from billing_from on, or from the end of the one billed for `after`."""
    cursor = since or contract.billing_from
    data = half_hours_of(contract)
    periods: list[Metered] = []
    unbilled = []
    for period, reading, agreed in _readings(contract):
        if period.end_date <= contract.billing_from or period.start_date >= contract.end_date:
            unbilled.append(period)
            continue
        if data and data.has_any(Period(cursor, period.start_date)):
            for filled in expected_periods(contract, cursor, period.start_date, after):
                periods.append(_from_half_hours(contract, filled, data))
            cursor = period.start_date
        metered = _from_reading(contract, period, reading, agreed, data)
        if period.start_date != cursor or period.end_date > contract.end_date:
            metered.fault = _misplaced(contract, period, cursor)
        periods.append(metered)
        cursor, after = max(cursor, period.end_date), metered.month
    for period in expected_periods(contract, cursor, contract.end_date, after):
        if not (data and data.reaches(period.end_date)):
            return Schedule(periods, unbilled, period.end_date)
        periods.append(_from_half_hours(contract, period, data))
    return Schedule(periods, unbilled, None)


def _readings(
    contract: Contract,
) -> list[tuple[Period, Event[Reading] | None, Event[UsageAgreed] | None]]:
    """An agreement replaces the kWh of the reading for the same days, or stands in for one."""
    if not contract.facts(UsageAgreed):
        return [(event.body.period, event, None) for event in contract.facts(Reading)]
    readings = {event.body.period: event for event in contract.facts(Reading)}
    agreed = {event.body.period: event for event in contract.facts(UsageAgreed)}
    periods = sorted(readings.keys() | agreed.keys(), key=lambda p: (p.start_date, p.end_date))
    return [(period, readings.get(period), agreed.get(period)) for period in periods]


def _from_reading(
    contract: Contract,
    period: Period,
    reading: Event[Reading] | None,
    agreed: Event[UsageAgreed] | None,
    data: HalfHourData | None,
) -> Metered:
    metered = _place(contract, period, reading.body if reading else None)
    metered.recorded = data
    if reading:
        metered.reading, metered.kwh = reading, whole(reading.body.kwh)
        metered.sources = (reading.position,)
        if reading.body.working and not agreed:
            metered.notes += (reading.body.working,)
    if agreed:
        assert agreed.body.kwh is not None
        metered.agreed, metered.kwh = True, agreed.body.kwh
        metered.sources += (agreed.position,)
        metered.notes += (f"使用電力量の協定: {agreed.body.working}",)
    elif data and not data.first_missing(period):
        metered.half_hours = data
        metered.sources += data.sources(period)
    return metered


def _from_half_hours(contract: Contract, period: Period, data: HalfHourData) -> Metered:
    metered = _place(contract, period, None)
    if missing := data.first_missing(period):
        metered.fault = Text(
            f"the half hour from {missing} is missing; import it, or a reading for {period}",
            f"{missing} からの30分値がありません。30分値か、この期間の検針を取り込んでください",
        )
    else:
        span = data.span(period)
        metered.half_hours = metered.recorded = data
        metered.kwh, metered.sources = whole(span.kwh(span.total)), span.sources
    return metered


def _place(contract: Contract, period: Period, reading: Reading | None) -> Metered:
    """Gives a period its bill month and its cycle (計量期間)."""
    month = (reading and reading.month) or bill_month(contract, period)
    opens, closes = (reading.cycle_from, reading.cycle_to) if reading else (None, None)
    notes: tuple[str, ...] = ()
    reading_day = contract.terms.reading_day
    if not opens and not is_reading_date(contract, period.start_date):
        opens = nominal_date(add_months(month, -1), reading_day)
        notes += (f"計量期間の初日は基準検針日の {opens} とみなしました",)
    if not closes and not is_reading_date(contract, period.end_date):
        closes = nominal_date(month, reading_day)
        notes += (f"次回の検針日は基準検針日の {closes} とみなしました",)
    cycle = Period(opens or period.start_date, closes or period.end_date)
    return Metered(period=period, month=month, cycle=cycle, kwh=0, sources=(), notes=notes)


def _misplaced(contract: Contract, period: Period, expected_start: date) -> Text | None:
    edges = (
        (contract.terms.start_date, "start date", "供給開始日"),
        (contract.billing_from, "billing_from", "請求開始日"),
        (contract.end_date, "end date", "終了日"),
    )
    for day, en, ja in edges:
        if period.start_date < day < period.end_date:
            return Text(
                f"the reading {period} straddles the {en}, {day}; correct one of them",
                f"{period.in_japanese()} の検針が{ja} {day} をまたいでいます。どちらかを訂正してください",
            )
    if period.start_date > expected_start:
        gap = Period(expected_start, period.start_date)
        return Text(
            f"there is a gap in the readings from {gap}; record that reading, or agree its usage",
            f"{gap.in_japanese()} の検針がありません。検針か使用電力量の協定を記録してください",
        )
    if period.start_date < expected_start:
        return Text(
            f"the period {period} overlaps the one before; correct or retract one of them",
            f"{period.in_japanese()} が前の期間と重なっています。どちらかを訂正してください",
        )
    return None


def is_short(contract: Contract, metered: Metered) -> bool:
    """Whether a few days would bear a whole month's basic charge, with nothing to say why."""
    period, reading = metered.period, metered.reading
    return (
        period.days < SHORTEST_PERIOD_DAYS
        and period.start_date != contract.terms.start_date
        and period.end_date != contract.end_date
        and not (reading and (reading.body.cycle_from or reading.body.cycle_to))
    )


def too_short(contract: Contract, period: Period) -> Text:
    """The usual cause is a last reading dated a day early."""
    remedy = Text("record the end date if supply ended", "供給が終了していれば終了日を記録する")
    if contract.ending:
        end = contract.end_date
        remedy = Text(
            f"if it is the last reading, correct its `to` to the end date, {end}",
            f"最後の検針であれば今回検針日を終了日 {end} に訂正する",
        )
    return Text(
        f"the period {period} has only {period.days} days, yet would bear a whole month's basic"
        f" charge; {remedy.en}, or else give the reading's cycle_from and cycle_to",
        f"{period.in_japanese()} は{period.days}日間ですが、1か月分の基本料金がかかります。"
        f"{remedy.ja}か、検針に計量期間を入力してください",
    )


def unbillable(contract: Contract, metered: Metered, previous_month: Month | None) -> Text | None:
    """Why a period cannot be billed, whatever its plan."""
    period = metered.period
    if metered.fault:
        return metered.fault
    if period.days > LONGEST_PERIOD_DAYS:
        return Text(
            f"the period {period} is over {LONGEST_PERIOD_DAYS} days long; split its reading",
            f"{period.in_japanese()} は{LONGEST_PERIOD_DAYS}日を超えています。検針を分けてください",
        )
    if metered.cycle.days <= 0:
        return Text(
            f"the cycle of {period} has no days; correct the reading's month or give its cycle",
            f"{period.in_japanese()} の計量期間が定まりません。請求月か計量期間を訂正してください",
        )
    if previous_month and metered.month != add_months(previous_month, 1):
        return Text(
            f"the period {period} falls in {metered.month}, which does not follow"
            f" {previous_month}; give the reading's month, or correct its dates",
            f"{period.in_japanese()} の請求月 {metered.month} が前回の {previous_month} に続きません。"
            "検針の請求月か日付を訂正してください",
        )
    if is_short(contract, metered) and not contract.was_billed_by(_BILLED_SHORT_PERIODS, period):
        return too_short(contract, period)
    return None
