"""Half-hour data: the periods that it makes, and the shares that it measures."""

import pytest

from tests.rules.billing import (
    bill,
    bills,
    charged,
    ended,
    half_hours,
    held,
    july,
    june,
    on,
    worked,
)
from tests.support import reading, step


def periods(*facts):
    return [(str(each.from_date), str(each.to_date), each.kwh) for each in bills(*facts)]


def test_periods_are_cut_at_the_reading_day_the_start_and_the_end():
    data = half_hours("2024-01-01", "2024-04-10")  # 24 kWh a day
    assert periods(
        on("ft-hokuriku/b", "2024-01-30", reading_day=31), ended("2024-04-02"), data
    ) == [
        ("2024-01-30", "2024-01-31", 24),
        ("2024-01-31", "2024-02-29", 29 * 24),
        ("2024-02-29", "2024-03-31", 31 * 24),
        ("2024-03-31", "2024-04-02", 2 * 24),
    ]


def test_the_sum_is_rounded_once():
    data = half_hours("2024-06-10", "2024-06-15", ["0.1"] + ["0"] * 47)  # 5 × 0.1 = 0.5
    assert bill(on("ft-hokuriku/b", "2024-06-10"), data).kwh == 1


def test_a_reading_takes_precedence_and_half_hours_fill_the_rest():
    assert periods(
        on("ft-hokuriku/b"),
        half_hours("2024-05-15", "2024-08-15"),
        reading("2024-06-13", "2024-07-17", 100),
    ) == [
        ("2024-05-15", "2024-06-13", 29 * 24),
        ("2024-06-13", "2024-07-17", 100),
        ("2024-07-17", "2024-08-15", 29 * 24),
    ]


def test_a_reading_date_near_the_reading_day_leaves_no_sliver():
    assert periods(
        on("ft-hokuriku/b"),
        half_hours("2024-05-15", "2024-08-15"),
        reading("2024-06-17", "2024-07-13", 100),
    ) == [
        ("2024-05-15", "2024-06-17", 33 * 24),
        ("2024-06-17", "2024-07-13", 100),
        ("2024-07-13", "2024-08-15", 33 * 24),
    ]


def test_data_short_of_the_periods_end_is_awaited():
    all_but_the_last = half_hours("2024-06-14", "2024-06-15", ["0.5"] * 47 + [""])
    assert (
        bills(on("ft-hokuriku/b"), half_hours("2024-05-15", "2024-06-14"), all_but_the_last) == []
    )


@pytest.mark.parametrize("day", ["2024-06-20", "2024-07-14"])
def test_a_missing_half_hour_is_named(day):
    (hole,) = half_hours("2024-06-20", "2024-06-21", ["0.5"] * 47 + [""])
    data = half_hours("2024-05-15", "2024-07-16"), {**hole, "date": day}
    months, reason = held(on("ft-hokuriku/b"), data)
    assert months == ["2024-06"]
    assert f"{day} 23:30 is missing" in reason


@pytest.mark.parametrize(("confirmed", "shares"), [([], [408, 1344]), (june(876), [204, 672])])
def test_half_hours_measure_each_parts_share(confirmed, shares):
    billed = bill(
        on("ft-hokuriku/b"),
        step("capacity_changed", "2024-06-01", capacity=40),
        half_hours("2024-05-15", "2024-06-01", "0.5"),  # 17 days × 24 kWh
        half_hours("2024-06-01", "2024-06-15", "2"),  # 14 days × 96 kWh
        confirmed,
    )
    assert [split.kwh for split in billed.splits] == shares


def test_half_hours_measure_the_summer_share():
    billed = bill(
        on("ft-hokuriku/power", "2024-06-15"),
        half_hours("2024-06-15", "2024-07-01", "0.5"),
        half_hours("2024-07-01", "2024-07-15", "2"),
    )
    assert charged(billed, "energy") == worked("14 × 96 × 12.15", "16 × 24 × 11.09")


def test_incomplete_half_hours_under_a_reading_leave_the_share_to_the_days():
    data = half_hours("2024-06-16", "2024-07-15")
    billed = bill(on("ft-hokuriku/power", "2024-06-15"), data, july(300))
    assert charged(billed, "energy") == worked("300 × 14 ÷ 30 × 12.15", "300 × 16 ÷ 30 × 11.09")


def test_half_hours_fill_a_single_day_before_a_reading():
    facts = on("ft-hokuriku/b", "2024-06-14"), half_hours("2024-06-14", "2024-06-15"), july(100)
    assert periods(facts) == [("2024-06-14", "2024-06-15", 24), ("2024-06-15", "2024-07-15", 100)]
