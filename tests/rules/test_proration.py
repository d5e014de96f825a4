"""日割計算: part months, changes in mid-period, suspensions and seasons."""

import pytest

from tests.rules.billing import assert_bill, bill, bills, charged, ended, july, june, on, worked
from tests.support import reading, step


def widths(billed):
    return [split.tier_widths for split in billed.splits]


@pytest.mark.parametrize(
    ("plan", "kind", "charge", "tier_widths"),
    [
        ("ft-hokuriku/b", "basic", "667.92 × 10 ÷ 31", [39, 58]),  # 120 and 180
        ("keyene-hokuriku/b", "basic", "667.92 × 10 ÷ 31", [39, 58]),
        ("alliq-hokkaido/b", "basic", "1004.40 × 10 ÷ 31", [39, 52]),  # 120 and 160
        ("adjuvant-shikoku/a", "minimum_charge", "411.40 × 10 ÷ 31", [4, 35, 58]),  # 11, 109, 180
        ("fpower-kansai/a", "minimum_charge", "371.48 × 10 ÷ 30", [2]),  # 7
        ("fpower-kansai/b", "basic", "661.20 × 10 ÷ 30", []),
    ],
)
def test_ten_days_of_a_30_day_cycle(plan, kind, charge, tier_widths):
    billed = bill(on(plan, "2024-07-05"), reading("2024-07-05", "2024-07-15", 100))
    assert charged(billed, kind) == worked(charge)
    assert widths(billed) == [tier_widths]


@pytest.mark.parametrize("to_date", ["2024-06-10", "2024-06-14", "2024-06-19"])
def test_a_whole_cycle_is_one_month_however_long(to_date):
    billed = bill(on("ft-hokuriku/b"), reading("2024-05-15", to_date, 100))
    assert (charged(billed, "basic"), widths(billed)) == (worked("667.92"), [[120, 180]])


def test_a_share_may_pass_one():
    assert_bill(
        bill(on("ft-hokuriku/b", "2024-05-12"), reading("2024-05-12", "2024-06-15", 400)),
        """
        basic   667.92 × 34 ÷ 31
        energy  132 × 17.84   # 120 × 34 ÷ 31 = 131.6
        energy  197 × 21.73   # 180 × 34 ÷ 31 = 197.4
        energy  71 × 23.44
        total   9032
        """,
    )


def test_a_first_block_of_exactly_a_half_rounds_up():
    assert_bill(
        bill(on("fpower-kansai/a", "2024-06-30"), reading("2024-06-30", "2024-07-15", 100)),
        """
        minimum_charge  371.48 × 15 ÷ 30
        energy          (100 − 4) × 24.74   # 7 × 15 ÷ 30 = 3.5
        total           2560
        """,
    )


def test_the_day_of_a_change_belongs_to_the_new_capacity():
    assert_bill(
        bill(on("ft-hokuriku/b"), step("capacity_changed", "2024-06-01", capacity=40), june(300)),
        """
        basic   667.92 × 17 ÷ 31
        basic   890.56 × 14 ÷ 31
        energy  66 × 17.84   # 300 × 510 ÷ (510 + 560) = 143 kWh, in tiers of 66 and 99
        energy  77 × 21.73
        energy  54 × 17.84   # The other 157 kWh, in tiers of 54 and 81
        energy  81 × 21.73
        energy  22 × 23.44
        total   6858
        """,
    )


def test_the_running_total_is_rounded_so_that_parts_add_up():
    billed = bill(
        on("ft-hokuriku/b", capacity=10),
        step("capacity_changed", "2024-05-25", capacity=20),
        step("capacity_changed", "2024-05-30", capacity=10),
        step("capacity_changed", "2024-06-09", capacity=50),
        june(9),
    )
    # Days × amperes are 100, 100, 100 and 300: running totals of 1.5, 3, 4.5 and 9 kWh.
    assert [split.kwh for split in billed.splits] == [2, 1, 2, 4]


@pytest.mark.parametrize(
    ("plan", "change"),
    [
        ("ft-hokuriku/b", step("capacity_changed", "2024-06-01", capacity=30)),
        ("ft-hokuriku/b", step("capacity_changed", "2024-06-15", capacity=40)),
        ("ft-hokuriku/b", step("supply_suspended", "2024-06-01")),
        ("fpower-kansai/power", step("terms_changed", "2024-06-01", load_factor=4)),
    ],
)
def test_what_cuts_no_part(plan, change):
    assert len(bill(on(plan), change, june(100)).splits) == 1


def test_a_new_load_factor_band_cuts_a_part():
    change = step("terms_changed", "2024-06-01", load_factor=40)
    billed = bill(on("fpower-kansai/power"), change, june(100))
    assert charged(billed, "basic") == worked("8150 × 17 ÷ 31", "10500 × 14 ÷ 31")


@pytest.mark.parametrize(
    ("measured", "shares"),
    [(["50.3", "250.3"], [50, 251]), ([0, "300.6"], [0, 301])],  # 301 × 50.3 ÷ 300.6 = 50.4
)
def test_measured_parts_decide_the_shares(measured, shares):
    change = step("capacity_changed", "2024-06-01", capacity=40)
    billed = bill(on("ft-hokuriku/b"), change, june("300.6", parts_kwh=measured))
    assert [split.kwh for split in billed.splits] == shares


STOPPED_TEN_DAYS = [step("supply_suspended", "2024-06-20"), step("supply_resumed", "2024-06-30")]


@pytest.mark.parametrize(
    ("plan", "kind", "supplied", "stopped"),
    [
        ("ft-hokuriku/b", "basic", "667.92 × 20 ÷ 31", "667.92 ÷ 2 × 10 ÷ 31"),
        ("keyene-hokuriku/c", "basic", "2226.40 × 20 ÷ 31", "2226.40 ÷ 2 × 10 ÷ 31"),
        ("alliq-hokkaido/b", "basic", "1004.40 × 20 ÷ 31", "1004.40 ÷ 2 × 10 ÷ 31"),
        ("adjuvant-shikoku/a", "minimum_charge", "411.40 × 20 ÷ 31", "411.40 × 10 ÷ 31"),
        ("fpower-kansai/b", "basic", "661.20 × 20 ÷ 30", None),
    ],
)
def test_stopped_days(plan, kind, supplied, stopped):
    billed = bill(on(plan, "2024-06-15"), STOPPED_TEN_DAYS, july(100))
    assert charged(billed, kind) == worked(supplied)
    assert charged(billed, "suspension") == worked(stopped)


def test_a_resumption_on_the_day_of_suspension_stops_no_day():
    same_day = [step("supply_suspended", "2024-06-01"), step("supply_resumed", "2024-06-01")]
    assert bill(on("ft-hokuriku/b"), same_day, june(100)).splits[0].supplied_days == 31


def test_a_suspension_on_the_day_of_a_resumption_stops_every_day():
    again = step("supply_suspended", "2024-06-30")
    billed = bill(on("ft-hokuriku/b", "2024-06-15"), STOPPED_TEN_DAYS, again, july(10))
    assert billed.splits[0].supplied_days == 5


@pytest.mark.parametrize(
    ("plan", "expected"),
    [("ft-hokuriku/b", "suspension 667.92 ÷ 2 \n total 333"), ("fpower-kansai/b", "total 0")],
)
def test_a_period_stopped_throughout(plan, expected):
    _, stopped = bills(on(plan), step("supply_suspended", "2024-06-10"), june(50), july(0))
    assert_bill(stopped, expected)


def test_a_change_while_stopped_prices_each_part_and_shares_kwh_by_supplied_days():
    change = step("capacity_changed", "2024-06-24", capacity=60)
    billed = bill(on("ft-hokuriku/b", "2024-06-15"), STOPPED_TEN_DAYS, change, july(70))
    assert charged(billed, "suspension") == worked("333.96 × 4 ÷ 31", "667.92 × 6 ÷ 31")
    assert [split.kwh for split in billed.splits] == [10, 60]  # 5 days × 30 A to 15 × 60


@pytest.mark.parametrize(
    ("from_date", "to_date", "kwh", "lines"),
    [
        ("2024-06-15", "2024-07-15", 300, ["140 × 12.15", "160 × 11.09"]),  # 14 of 30 days
        ("2024-09-15", "2024-10-15", 300, ["160 × 12.15", "140 × 11.09"]),  # 16 of 30
        ("2024-06-16", "2024-07-16", 5, ["3 × 12.15", "2 × 11.09"]),  # 5 × 15 ÷ 30 = 2.5
    ],
)
def test_summer_is_july_to_september(from_date, to_date, kwh, lines):
    billed = bill(on("ft-hokuriku/power", from_date), reading(from_date, to_date, kwh))
    assert charged(billed, "energy") == worked(*lines)


def test_summer_goes_by_supplied_days():
    billed = bill(on("ft-hokuriku/power", "2024-06-15"), STOPPED_TEN_DAYS, july(100))
    assert charged(billed, "energy") == worked("70 × 12.15", "30 × 11.09")  # 14 of 20


def test_the_130_hour_tier_is_split_by_part_and_then_by_season():
    change = step("capacity_changed", "2024-06-25", capacity=20)
    billed = bill(on("adjuvant-shikoku/power", "2024-06-15"), change, july(3000))
    assert charged(billed, "energy") == worked(
        "433 × 14.21",  # 600 kWh, of which 130 × 10 kW × 10 ÷ 30 = 433.3 in the first tier.
        "167 × 16.89",
        "1213 × 15.66",  # 2400 kWh: 130 × 20 kW × 20 ÷ 30 = 1733.3, and 14 of 20 days in summer.
        "520 × 14.21",
        "467 × 17.00",
        "200 × 16.89",
    )


def test_the_130_hour_tier_is_whole_in_a_short_period():
    billed = bill(
        on("adjuvant-shikoku/power"), ended("2024-05-25"), reading("2024-05-15", "2024-05-25", 1400)
    )
    assert charged(billed, "energy") == worked("1300 × 14.21", "100 × 16.89")
