"""Standing charges, discounts, first-block fuel and revisions by day, on the example tariffs."""

import pytest

from tests.rules.billing import (
    assert_bill,
    bill,
    bills,
    charged,
    fact,
    held,
    july,
    june,
    levy,
    record,
    refusal,
    worked,
)
from tests.rules.examples import contract, example, free_fuel, fuel
from tests.support import reading, readings, step

STANDING = example("standing-charges"), fuel("tokyo")
STOPPED = step("supply_suspended", "2024-06-05")  # For the last 10 of 31 days.
SUBSIDY = fact("subsidy", month="2024-06", yen_per_kwh="2")


@pytest.mark.parametrize(
    ("kva", "kwh", "yen"),
    [(6, 1, "1450"), (7, 1, "2100"), (10, 1, "2100"), (12, 1, "2100 + 2 × 310"), (12, 0, "1360")],
)
def test_basic_charge_by_steps(kva, kwh, yen):
    start = contract("time-of-use/smart", capacity=kva)
    billed = bill(example("time-of-use"), free_fuel(), start, june(kwh, bands_kwh={"day": kwh}))
    assert charged(billed, "basic") == worked(yen)


def test_steps_without_a_further_price_end_with_the_last(sqlite_ledger):
    closed = example("time-of-use", ('per_unit = "310.00"\nclause', "clause"))
    start = contract("time-of-use/smart", capacity=11)
    assert "up to 10 kVA" in refusal(sqlite_ledger, closed, start)


@pytest.mark.parametrize(("halved", "yen"), [("true", "29.10 × 31 ÷ 2"), ("false", "29.10 × 31")])
def test_basic_charge_by_the_day(halved, yen):
    daily = example("standing-charges", ("at_zero = false", f"at_zero = {halved}"))
    billed = bill(daily, fuel("tokyo"), contract("standing-charges/daily", capacity=30), june(0))
    assert charged(billed, "basic") == worked(yen)


def test_stopped_days_cost_what_they_would_without_use():
    assert_bill(
        bill(STANDING, contract("standing-charges/flat", capacity=6), STOPPED, june(300)),
        """
        basic       1800 × 21 ÷ 31
        suspension  900 × 10 ÷ 31
        suspension  13200 × 10 ÷ 31
        energy      13200 × 21 ÷ 31
        energy      29 × 39           # Beyond 400 × 21 ÷ 31 = 271
        total       15840
        """,
    )
    daily = bill(STANDING, contract("standing-charges/daily", capacity=30), STOPPED, june(1))
    assert charged(daily, "suspension") == worked("29.10 × 10")


def test_a_flat_block_is_due_without_use():
    billed = bill(STANDING, contract("standing-charges/flat", capacity=6), june(0))
    assert charged(billed, "energy") == [13200]


def test_a_floor_that_includes_the_fuel():
    cheap = fuel("tokyo", yen_per_kwh="-5")
    assert_bill(
        bill(STANDING, cheap, SUBSIDY, contract("standing-charges/simple"), june(50)),
        """
        energy          50 × 37
        fuel            50 × -5
        subsidy         50 × -2
        minimum_top_up  1800 − 1500
        total           1800
        """,
    )


DISCOUNTS = example("discounts"), [fuel("chubu", month) for month in ("2024-06", "2024-07")]


def home(start_date="2024-01-15", **terms):
    """Billed here from its fifth bill, that of June 2024."""
    billing_from = max(start_date, "2024-05-15")
    start = contract("discounts/home", start_date, 30, billing_from=billing_from, **terms)
    return DISCOUNTS, start


@pytest.mark.parametrize(
    ("terms", "kwh", "discounts"),
    [
        ({}, 100, []),
        ({"payment_method": "direct_debit"}, 100, ["-55"]),
        ({"payment_method": "credit_card", "options": ["gas"]}, 100, ["-275"]),
        ({"options": ["gas", "all_electric"]}, 101, ["-275", "-(960 + 101 × 21.30) × 8%"]),
        ({"options": ["all_electric"]}, 2000, ["-3300"]),
        ({"start_date": "2024-03-15"}, 100, ["-960"]),  # Its third bill.
        ({"start_date": "2024-02-15"}, 100, []),
        ({"start_date": "2024-03-10"}, 100, []),  # Five days made a bill of their own.
        ({"start_date": "2022-06-15"}, 109, []),
        ({"start_date": "2022-05-15"}, 109, ["-32"]),  # Its 25th: 32.70, cut to the yen.
    ],
)
def test_who_gets_which_discount(terms, kwh, discounts):
    assert charged(bill(home(**terms), june(kwh)), "discount") == worked(*discounts)


def test_only_a_prorated_discount_shrinks_and_none_takes_the_levy():
    start = home("2024-06-05", options=["gas"], payment_method="direct_debit")
    assert_bill(
        bill(start, reading("2024-06-05", "2024-06-15", 2), levy("3.49")),
        """
        basic     960 × 10 ÷ 31
        energy    2 × 21.30
        discount  -55
        discount  -275 × 10 ÷ 31
        discount  -208.57          # All that is left, of 309.67
        levy      6
        total     6
        """,
    )


@pytest.mark.parametrize(("day", "in_june"), [("2024-06-14", ["-55"]), ("2024-06-15", ["-275"])])
def test_options_and_the_payment_method_are_those_of_the_last_day(day, in_june):
    change = step("terms_changed", day, options=[], payment_method="direct_debit")
    found = bills(home(options=["gas"]), change, june(100), july(100))
    assert [charged(each, "discount") for each in found] == [worked(*in_june), worked("-55")]


def test_a_change_of_plan_restarts_no_count():
    start = contract("standing-charges/daily", "2024-03-15", 30, billing_from="2024-05-15")
    change = step("plan_changed", "2024-06-01", plan="example-discounts/home")
    assert charged(bills(STANDING, DISCOUNTS, start, change, june(1), july(1))[1], "discount") == []


def test_an_option_that_the_plan_never_names_is_refused(sqlite_ledger):
    known = "it has all_electric, gas"
    assert f"no option gass; {known}" in refusal(sqlite_ledger, home(options=["gass"]))
    record(sqlite_ledger, home())
    change = step("terms_changed", "2024-06-01", options=["solar"])
    assert refusal(sqlite_ledger, change).startswith("options: ")


FIRST_BLOCK = example("first-block")
KANSAI = fuel("kansai", yen_per_kwh="2.24", first_block_yen="33.66")


@pytest.mark.parametrize(
    ("start_date", "kwh", "for_fuel", "subsidised"),
    [
        ("2024-05-15", 260, "33.66 + 245 × 2.24", 260),
        ("2024-05-15", 0, "33.66", 15),
        ("2024-06-05", 100, "33.66 × 10 ÷ 31 + 95 × 2.24", 100),
        ("2024-06-05", 3, "33.66 × 10 ÷ 31", 5),
    ],
)
def test_a_first_block_has_a_fuel_amount_of_its_own(start_date, kwh, for_fuel, subsidised):
    start, read = contract("first-block/a", start_date), reading(start_date, "2024-06-15", kwh)
    billed = bill(FIRST_BLOCK, KANSAI, SUBSIDY, levy("1"), start, read)
    assert charged(billed, "fuel") == worked(for_fuel)
    assert (charged(billed, "subsidy"), charged(billed, "levy")) == (
        [-2 * subsidised],
        [subsidised],
    )


def test_the_subsidy_is_added_back_to_the_whole_block():
    net = fuel("kansai", yen_per_kwh="0.24", first_block_yen="3.66", includes_subsidy=True)
    billed = bill(FIRST_BLOCK, net, SUBSIDY, contract("first-block/a"), june(260))
    assert charged(billed, "fuel") == worked("33.66 + 245 × 2.24")


def test_a_unit_price_without_the_blocks_amount_holds():
    _, why = held(FIRST_BLOCK, fuel("kansai"), contract("first-block/a"), june(1))
    assert "first_block_yen of the 関西 fuel unit price for 2024-06" in why


def test_a_tariff_takes_its_own_series():
    facts = example("time-of-use"), contract("time-of-use/night", capacity=6)
    read, capped = june(100, bands_kwh={"day": 100}), fuel("tokyo", yen_per_kwh="2.24")
    assert "in the series free" in held(facts, read, capped)[1]
    free = fuel("tokyo", yen_per_kwh="3.07", series="free")
    assert charged(bill(facts, read, free, capped), "fuel") == [307]


@pytest.mark.parametrize(
    ("crude", "unit", "block"),
    [
        # The mean is 89,900 and crude 90,100: 2.673 + 0.2525, and 26.73 + 2.525.
        (90050, "2.67 + 0.25", "26.73 + 2.53"),
        (130000, "2.78 + 1.00", "27.81 + 10.00"),  # 90,300, and crude at its cap.
        (70000, "2.62 − 0.25", "26.19 − 2.50"),
    ],
)
def test_the_islands_adjustment_is_rounded_by_itself(crude, unit, block):
    imports = fact("fuel_prices", window_end="2024-03", crude=crude, lng=143750, coal=60000)
    billed = bill(example("okinawa"), imports, contract("okinawa/a"), june(110))
    assert charged(billed, "fuel") == worked(f"{block} + 100 × ({unit})")


def kansai(*months):
    return [fuel("kansai", month, first_block_yen="0") for month in months]


@pytest.mark.parametrize(
    ("to", "share"),
    [
        ("2024-06-10", "26/31"),
        ("2024-06-11", "1"),
        ("2024-06-19", "1"),
        ("2024-06-20", "36/31"),
    ],
)
def test_a_cycle_far_from_its_calendar_month_is_prorated(to, share):
    calendar = example("revision", ('applies_from = "2026-11-01"', ""))
    start = contract("first-block/a", on_reading_day=True)
    billed = bill(calendar, kansai("2024-06"), start, reading("2024-05-15", to, 1))
    assert billed.splits[0].share == share


def revision(applies_from, yen="545.00"):
    return example("revision", ("2026-11-01", applies_from), ("545.00", yen))


def test_a_revision_on_a_day_opens_a_part_and_adds_no_days():
    start = contract("first-block/a", on_reading_day=True)
    assert_bill(
        bill(
            FIRST_BLOCK,
            revision("2024-06-01"),
            KANSAI,
            start,
            reading("2024-05-15", "2024-06-14", 90),
        ),
        """
        minimum_charge  520 × 17 ÷ 30    # Not ÷ 31, the calendar month's days.
        minimum_charge  545 × 13 ÷ 30
        energy          42 × 20.20       # 51 − 9
        energy          32 × 20.90       # 39 − 7
        fuel            33.66 + 75 × 2.24
        total           2249
        """,
    )


def test_a_revision_adds_nothing_to_the_block_that_bears_the_levy():
    """Each half of the period has a block of 8 kWh, from 7.5."""
    start = contract("first-block/a", on_reading_day=True)
    read = reading("2024-05-15", "2024-06-14", 3)
    billed = bill(FIRST_BLOCK, revision("2024-05-30"), KANSAI, levy("3.49"), start, read)
    assert charged(billed, "levy") == worked("52")  # 15 × 3.49


@pytest.mark.parametrize(
    ("by_day", "minimum_charges"),
    [
        ("2024-06-16", [["520 × 32 ÷ 33", "600 ÷ 33"], ["700"], ["700"]]),
        ("2024-06-18", [["520"], ["700 ÷ 28", "600 × 27 ÷ 28"], ["600"]]),
    ],
)
def test_a_version_by_month_counts_from_the_day_that_its_period_opens(by_day, minimum_charges):
    found = bills(
        FIRST_BLOCK,
        revision(by_day, "600"),
        revision("2024-07", "700"),
        kansai("2024-06", "2024-07", "2024-08"),
        contract("first-block/a", on_reading_day=True),
        reading("2024-05-15", "2024-06-17", 1),
        reading("2024-06-17", "2024-07-15", 1),
        readings("2024-07", 1),
    )
    assert [charged(each, "minimum_charge") for each in found] == [
        worked(*each) for each in minimum_charges
    ]


def test_a_tariff_has_no_prices_before_its_first_day():
    _, why = held(revision("2024-05-16"), KANSAI, contract("first-block/a"), june(1))
    assert "example-first-block tariff for 2024-06" in why
