"""What is taken off or added to the basic charge, and the minimum monthly charge."""

import pytest

from tests.rules.billing import (
    assert_bill,
    bill,
    bills,
    charged,
    edited,
    fact,
    july,
    june,
    levy,
    on,
    refund,
    spot,
    tariff,
    worked,
)
from tests.support import reading, step

WITH_POWER_FACTOR = {
    "ft-hokuriku/power": "11660",
    "keyene-hokuriku/power": "11660",
    "alliq-hokkaido/power": "12004.20",
    "alliq-hokkaido/power-set": "12004.20",
}


@pytest.mark.parametrize(("plan", "basic"), WITH_POWER_FACTOR.items())
def test_power_factor_turns_at_85_percent(plan, basic):
    for factor, percent in [(None, 0), ("84.49", 5), ("84.5", 0), ("85.49", 0), ("85.5", -5)]:
        billed = bill(on(plan, power_factor=factor), june(900))
        assert charged(billed, "power_factor") == worked(f"{basic} × {percent}%")


@pytest.mark.parametrize(
    ("plan", "kwh"),
    [
        *((plan, 0) for plan in WITH_POWER_FACTOR),
        ("adjuvant-shikoku/power", 900),
        ("fpower-kansai/power", 900),
        ("ft-hokuriku/c", 900),
    ],
)
def test_no_power_factor_without_use_or_without_a_rate(plan, kwh):
    assert charged(bill(on(plan, power_factor=70), june(kwh)), "power_factor") == []


def test_power_factor_is_that_of_the_last_day():
    first, second = bills(
        on("ft-hokuriku/power", power_factor=80),
        step("terms_changed", "2024-06-14", power_factor=90),
        step("terms_changed", "2024-06-15", power_factor=80),
        june(900),
        july(900),
    )
    assert charged(first, "power_factor") == worked("-11660 × 5%")
    assert charged(second, "power_factor") == worked("11660 × 5%")
    assert len(first.splits) == 1


@pytest.mark.parametrize(
    ("plan", "kwh", "discount"),
    [
        ("ft-hokuriku/power", 700, "-11660 × 8%"),
        ("ft-hokuriku/power", 701, None),
        ("ft-hokuriku/power", 0, "-11660 ÷ 2 × 8%"),
        ("keyene-hokuriku/power", 700, "-11660 × 8%"),
        ("keyene-hokuriku/power", 701, None),
        ("keyene-hokuriku/power", 0, "-11660 ÷ 2 × 8%"),
        ("adjuvant-shikoku/power", 1000, "-11165 × 10%"),
        ("adjuvant-shikoku/power", 1001, "-11165 × 8%"),
        ("adjuvant-shikoku/power", 1300, "-11165 × 8%"),
        ("adjuvant-shikoku/power", 1301, None),
        ("alliq-hokkaido/power", 100, None),
        ("fpower-kansai/power", 100, None),
    ],
)
def test_load_factor_discount(plan, kwh, discount):
    assert charged(bill(on(plan), june(kwh)), "load_factor") == worked(discount)


def test_discounts_are_one_line_each_on_the_sum_and_do_not_compound():
    assert_bill(
        bill(
            on("ft-hokuriku/power", capacity=5, power_factor=90),
            step("capacity_changed", "2024-06-05", capacity=10),
            june(700),  # Within 70 × the last day's 10 kW.
        ),
        """
        basic         1166 × 5 × 21 ÷ 31           # 3949.35
        basic         1166 × 10 × 10 ÷ 31          # 3761.29
        power_factor  -(3949.35 + 3761.29) × 5%
        load_factor   -(3949.35 + 3761.29) × 8%
        energy        359 × 11.09                  # 700 × 105 ÷ 205 = 358.5…
        energy        341 × 11.09
        total         14471
        """,
    )


def test_a_load_factor_threshold_is_not_prorated():
    short = bill(on("ft-hokuriku/power", "2024-06-10"), reading("2024-06-10", "2024-06-15", 700))
    assert charged(short, "load_factor") == worked("-1880.64 × 8%")  # 11660 × 5 ÷ 31


def outage(day, minutes=60, **more):
    return step("outage", day, minutes=minutes, **more)


@pytest.mark.parametrize(
    ("outages", "percent"),
    [
        ([outage("2024-05-15")], 4),
        ([outage("2024-05-15", 59)], 0),
        ([outage("2024-06-14", 1440), outage("2024-06-15")], 4),
        ([outage("2024-05-20", customer_fault=True)], 0),
        ([outage("2024-05-20", planned=True)], 0),
        ([outage("2024-05-20", planned=True), outage("2024-05-21", planned=True)], 4),
        ([outage("2024-05-20", 59, planned=True), outage("2024-05-21")], 4),
        ([outage(f"2024-06-{day:02}") for day in range(1, 15)], 56),
    ],
)
def test_outage_days(outages, percent):
    billed = bill(on("fpower-kansai/b"), june(100), outages)
    assert charged(billed, "outage") == worked(f"-661.20 × {percent}%")


def test_an_outage_takes_off_at_most_the_whole_minimum_charge():
    days = [f"2024-05-{day}" for day in range(15, 32)] + [f"2024-06-0{day}" for day in range(1, 10)]
    assert_bill(
        bill(on("fpower-kansai/a"), june(0), [outage(day) for day in days]),
        """
        minimum_charge  371.48
        outage          -371.48   # 26 days × 4% would be 104%
        total           0
        """,
    )


def test_other_tariffs_give_nothing_for_an_outage():
    assert charged(bill(on("ft-hokuriku/b"), june(100), outage("2024-05-20")), "outage") == []


@pytest.mark.parametrize("plan", ["ft-hokuriku/b", "keyene-hokuriku/b"])
def test_minimum_monthly_charge(plan):
    assert_bill(
        bill(on(plan, capacity=10), june(0)),
        """
        basic           222.64 ÷ 2
        minimum_top_up  181.30 − 111.32
        total           181
        """,
    )


def test_minimum_monthly_charge_of_alliq():
    """Half its least basic charge is above the minimum, so only a revision can reach it."""
    cheaper = tariff(edited("alliq-hokkaido", ('30 = "1004.40"', '30 = "400"')))
    billed = bill(cheaper, on("alliq-hokkaido/b"), june(0))
    assert charged(billed, "minimum_top_up") == worked("246.24 − 400 ÷ 2")


def test_the_minimum_monthly_charge_is_prorated_by_the_period():
    assert_bill(
        bill(
            on("ft-hokuriku/b", "2024-06-05", capacity=10), reading("2024-06-05", "2024-06-15", 0)
        ),
        """
        basic           111.32 × 10 ÷ 31   # 35.90
        minimum_top_up  58.48 − 35.90      # 181.30 × 10 ÷ 31 = 58.483…
        total           58
        """,
    )


def test_a_top_up_drops_the_adjustments_but_not_the_capacity_fee():
    assert_bill(
        bill(
            on("ft-hokuriku/b", capacity=10),
            step("supply_suspended", "2024-05-25"),
            june(1),
            fact("fuel_prices", window_end="2024-03", crude=0, lng=0, coal=30000),
            spot("2024-05", afternoon="30"),
            fact("subsidy", month="2024-06", yen_per_kwh="3.5"),
            fact("capacity_price", tariff="ft-hokuriku", year=2024, yen_per_kw=100),
            refund(20),
            levy("3.49"),
        ),
        """
        basic           222.64 × 10 ÷ 31       # 71.81
        suspension      222.64 ÷ 2 × 21 ÷ 31   # 75.41
        energy          17.84
        minimum_top_up  181.30 − (71.81 + 75.41 + 17.84)
        capacity        100
        reconciliation  20
        levy            3
        total           304
        """,
    )


def test_charges_equal_to_the_minimum_keep_their_adjustments():
    exactly = tariff(edited("ft-hokuriku", ('"181.30"', '"240.48"')))  # 222.64 + 17.84
    billed = bill(exactly, on("ft-hokuriku/b", capacity=10), june(1), spot("2024-05", afternoon=30))
    assert charged(billed, "procurement") == worked("30 − 14")
