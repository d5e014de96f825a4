"""A period is cut into parts (日割計算), each with its supplied days and what was measured in it."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache

from domain.course import Stretch
from projections.periods import Metered
from tariffs.dates import Period
from tariffs.text import Text
from tariffs.usage import Measured, Part


def is_summer(day: date) -> bool:
    """夏季: 1 July to 30 September."""
    return 7 <= day.month <= 9


@lru_cache(maxsize=4096)
def count_days(period: Period, stoppages: tuple[Period, ...]) -> tuple[int, int]:
    """The supplied days, and those of them in summer."""
    supplied = [day for day in period if not any(day in stopped for stopped in stoppages)]
    return len(supplied), sum(map(is_summer, supplied))


def measured_in(metered: Metered, plan: str) -> Measured:
    reading = metered.reading.body if metered.reading and not metered.agreed else None
    kwh, bands = None if metered.agreed else metered.kwh, reading.bands_kwh if reading else None
    if (data := metered.recorded) is None:
        return Measured(kwh, plan, bands)
    span = data.span(metered.period)
    if span.missing is not None:
        return Measured(kwh, plan, bands, first_missing=data.first_missing(metered.period))
    return Measured(kwh, plan, bands, span.units, span.places, span.total)


def cut_into_parts(
    whole_period: Period,
    stretches: Sequence[Stretch],
    stoppages: tuple[Period, ...],
    measured: Measured,
    given: Sequence[Decimal] = (),
) -> tuple[Part, ...]:
    """`given` has a reading's own figure for each part."""
    parts = []
    for index, stretch in enumerate(stretches):
        end = stretches[index + 1].start_date if stretches[index + 1 :] else whole_period.end_date
        period = Period(stretch.start_date, end)
        supplied, summer = count_days(period, stoppages)
        kwh = summer_share = None
        if measured.half_hours is not None and measured.kwh is not None:
            in_summer, kwh = _from_half_hours(measured, whole_period, period)
            summer_share = (in_summer, kwh) if kwh else None
        parts.append(
            Part(
                period,
                stretch.capacity,
                stretch.load_factor,
                supplied,
                summer,
                given[index] if given else kwh,
                summer_share,
                stretch.by_revision,
            )
        )
    return tuple(parts)


def _from_half_hours(measured: Measured, period: Period, days: Period) -> tuple[Decimal, Decimal]:
    """The kWh of some of a period's days: in summer, and in all."""
    assert measured.half_hours is not None
    first = (days.start_date - period.start_date).days
    rows = measured.half_hours[first : first + days.days]
    in_all = measured.total if days == period else int(rows.sum())
    summer_days = count_days(days, ())[1]
    in_summer = in_all if summer_days else 0
    if 0 < summer_days < days.days:
        in_summer = int(rows[list(map(is_summer, days))].sum())
    return Decimal(in_summer).scaleb(-measured.places), Decimal(in_all).scaleb(-measured.places)


def parts_of(
    metered: Metered, stretches: list[Stretch], stoppages: tuple[Period, ...], measured: Measured
) -> tuple[Part, ...] | Text:
    """The parts, or why the period's kWh cannot be shared among them."""
    period = metered.period
    reading = metered.reading.body if metered.reading and not metered.agreed else None
    given = reading.parts_kwh if reading else ()
    if reading and given and (len(given) != len(stretches) or sum(given) != reading.kwh):
        return Text(
            f"parts_kwh for {period} must be {len(stretches)} figures, one a part, that add"
            f" up to {reading.kwh}; correct the reading",
            f"{period.in_japanese()} の区間別使用量は、合計が {reading.kwh} になる"
            f"{len(stretches)}個の値にしてください",
        )
    if stoppages and metered.kwh and not count_days(period, stoppages)[0]:
        return Text(
            f"{period} has {metered.kwh} kWh but no supplied day;"
            " record the resumption, or correct the reading",
            f"{period.in_japanese()} は全日が供給停止中ですが {metered.kwh}kWh の使用があります。"
            "供給再開を記録するか、検針を訂正してください",
        )
    return cut_into_parts(period, stretches, stoppages, measured, given)
