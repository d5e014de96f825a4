"""A period is cut into parts (日割計算), each with its supplied days and what was measured in it."""

from datetime import date
from functools import lru_cache

from domain.course import Stretch
from projections.periods import Metered
from tariffs.dates import Period
from tariffs.text import Text
from tariffs.usage import Part


def is_summer(day: date) -> bool:
    """夏季: 1 July to 30 September."""
    return 7 <= day.month <= 9


@lru_cache(maxsize=4096)
def count_days(period: Period, stoppages: tuple[Period, ...]) -> tuple[int, int]:
    """The supplied days, and those of them in summer."""
    supplied = [day for day in period if not any(day in stopped for stopped in stoppages)]
    return len(supplied), sum(map(is_summer, supplied))


def cut_into_parts(
    metered: Metered, stretches: list[Stretch], stoppages: tuple[Period, ...]
) -> tuple[Part, ...] | Text:
    """The parts, or why the period's kWh cannot be shared among them."""
    whole_period, data = metered.period, metered.half_hours
    reading = metered.reading.body if metered.reading and not metered.agreed else None
    given = reading.parts_kwh if reading else ()
    if reading and given and (len(given) != len(stretches) or sum(given) != reading.kwh):
        return Text(
            f"parts_kwh for {whole_period} must be {len(stretches)} figures, one a part, that add"
            f" up to {reading.kwh}; correct the reading",
            f"{whole_period.in_japanese()} の区間別使用量は、合計が {reading.kwh} になる"
            f"{len(stretches)}個の値にしてください",
        )
    parts = []
    for index, stretch in enumerate(stretches):
        later = stretches[index + 1 :]
        period = Period(stretch.start_date, later[0].start_date if later else whole_period.end_date)
        supplied, summer = count_days(period, stoppages)
        measured = summer_share = None
        if data and (measured := data.kwh(period)):
            summer_share = data.kwh(filter(is_summer, period)), measured
        if given:
            measured = given[index]
        parts.append(
            Part(
                period,
                stretch.capacity,
                stretch.load_factor,
                supplied,
                summer,
                measured,
                summer_share,
            )
        )
    if metered.kwh and not any(part.supplied_days for part in parts):
        return Text(
            f"{whole_period} has {metered.kwh} kWh but no supplied day;"
            " record the resumption, or correct the reading",
            f"{whole_period.in_japanese()} は全日が供給停止中ですが {metered.kwh}kWh の使用があります。"
            "供給再開を記録するか、検針を訂正してください",
        )
    return tuple(parts)
