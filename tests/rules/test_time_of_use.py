"""Time-of-use bands (時間帯別料金): which band a half hour is in, and the kWh billed in each."""

import pytest

from tariffs.dates import add_months
from tests.rules.billing import assert_bill, bill, charged, fact, half_hours, held, june, worked
from tests.rules.examples import by_band, contract, example, free_fuel, used
from tests.support import reading, step

TARIFF = example("time-of-use"), free_fuel()
SMART = TARIFF, contract("time-of-use/smart", capacity=6)
NIGHT = TARIFF, contract("time-of-use/night", capacity=6)
JUNE = "2024-05-15", "2024-06-15"  # 23 weekdays.


@pytest.mark.parametrize(
    ("when", "band"),
    [
        ("2024-06-28 07:30", "night"),
        ("2024-06-28 08:00", "day"),
        ("2024-06-28 12:00", "day"),  # June is in no season.
        ("2024-06-28 21:30", "day"),
        ("2024-06-28 22:00", "night"),
        ("2024-07-01 09:30", "day"),
        ("2024-07-01 10:00", "peak"),
        ("2024-07-01 17:00", "day"),
        ("2024-07-06 12:00", "night"),  # Saturday.
        ("2024-09-23 12:00", "night"),  # In place of the equinox, a Sunday.
        ("2026-09-22 12:00", "night"),  # Between two holidays.
        ("2024-12-27 12:00", "peak"),
        ("2024-12-30 12:00", "night"),  # One of the tariff's own days.
    ],
)
def test_a_half_hour_is_in_the_first_band_that_holds_its_start(when, band):
    month = when[:7]
    first, end = f"{month}-01", add_months(month, 1) + "-01"
    billed = bill(
        example("time-of-use"),
        free_fuel(end[:7]),
        contract("time-of-use/smart", first, capacity=6, reading_day=1),
        used(first, end, {when: "7"}),
    )
    assert by_band(billed) == {"peak": 0, "day": 0, "night": 0, band: 7}


def test_a_bank_holiday_is_no_national_holiday():
    only_national = example("time-of-use", ('"01-02", "01-03", ', ""))
    noons = {"2025-01-01 12:00": "1", "2025-01-02 12:00": "10"}
    start = contract("time-of-use/smart", "2025-01-01", capacity=6, reading_day=1)
    billed = bill(
        only_national, free_fuel("2025-02"), start, used("2025-01-01", "2025-02-01", noons)
    )
    assert by_band(billed) == {"peak": 10, "day": 0, "night": 1}


def test_one_day_off_may_be_a_toml_date():
    one_more = example("time-of-use", ('"01-02"', "2024-05-16")), free_fuel()
    noons = used(*JUNE, {"2024-05-16 12:00": "1", "2024-05-17 12:00": "10"})
    assert by_band(bill(one_more, SMART[1], noons)) == {"peak": 0, "day": 10, "night": 1}


def test_a_month_of_half_hours():
    assert_bill(
        bill(SMART, half_hours(*JUNE, "0.25")),
        """
        basic   1450
        energy  161 × 39.20   # 23 days × 28 half hours × 0.25
        energy  211 × 28.60   # 372 − 161
        total   13795
        """,
    )


def test_hours_may_wrap_and_a_band_may_have_tiers():
    assert_bill(
        bill(NIGHT, half_hours(*JUNE, "0.25")),
        """
        basic   1600
        energy  124 × 27.90   # 31 days × 16 half hours × 0.25
        energy  90 × 32.10
        energy  140 × 39.30
        energy  18 × 43.70
        total   14237
        """,
    )


@pytest.mark.parametrize(
    ("peak", "day", "night", "kwh", "billed"),
    [
        ("10.5", "20.499", "5.4", 36, (11, 20, 5)),
        ("10.5", "20.499", "5.4", 37, (11, 20, 6)),  # The reading stands.
        ("10.5", "20.5", "0", 31, (11, 20, 0)),  # −1 comes off the largest,
        ("10.5", "10.5", "0", 21, (10, 11, 0)),  # or off the first of two.
        ("0.5", "0.5", "0", 0, (0, 0, 0)),
        ("10.4999999", "20.5000001", "5", 36, (10, 21, 5)),  # Finer than a Wh.
    ],
)
def test_the_last_band_takes_what_is_left(peak, day, night, kwh, billed):
    only = {"2024-07-01 12:00": peak, "2024-07-01 18:00": day, "2024-07-01 23:00": night}
    start = contract("time-of-use/smart", "2024-06-15", capacity=6)
    july = "2024-06-15", "2024-07-15"
    found = bill(TARIFF, start, used(*july, only), reading(*july, kwh))
    assert tuple(by_band(found).values()) == billed


def test_another_band_may_take_what_is_left():
    only = {"2024-06-01 03:00": "10.5", "2024-06-01 12:00": "20.5"}
    assert by_band(bill(NIGHT, used(*JUNE, only))) == {"night": 10, "day": 21}


@pytest.mark.parametrize(
    "given", [{"day": 100, "night": 200}, {"平日昼間": 100, "夜間・休日": 200}]
)
def test_a_readings_own_bands_win_over_half_hours(given):
    billed = bill(SMART, half_hours(*JUNE, "0.1"), june(300, bands_kwh=given))
    assert by_band(billed) == {"peak": 0, "day": 100, "night": 200}


def test_given_bands_are_each_shared_by_days_and_capacity():
    change = step("capacity_changed", "2024-05-25", capacity=10)  # 10 × 6 and 21 × 10: 2 to 7.
    billed = bill(NIGHT, change, june(314, bands_kwh={"night": 7, "day": 307}))
    assert [(split.kwh, by_band(split)) for split in billed.splits] == [
        (70, {"night": 2, "day": 68}),
        (244, {"night": 5, "day": 239}),
    ]
    assert charged(billed, "energy")[:3] == worked("2 × 27.90", "29 × 32.10", "39 × 39.30")


@pytest.mark.parametrize(
    ("facts", "why"),
    [
        ([june(300)], "the one from 2024-05-15 00:00 is missing"),
        ([june(0), used(*JUNE, {"2024-06-02 13:30": ""})], "2024-06-02 13:30 is missing"),
        ([june(10), used(*JUNE, {"2024-06-02 13:30": "8.999"})], "add up to 8.999"),
        ([june(10), used(*JUNE, {"2024-06-02 13:30": "11.001"})], "add up to 11.001"),
        ([june(10, bands_kwh={"evening": 10})], "gives the band evening"),
    ],
)
def test_what_holds_a_banded_contract(facts, why):
    assert why in held(SMART, facts)[1]


@pytest.mark.parametrize("measured", ["9", "11"])
def test_a_reading_one_kwh_from_its_half_hours_stands(measured):
    assert bill(SMART, june(10), used(*JUNE, {"2024-06-02 13:30": measured})).kwh == 10


def agreed(kwh):
    dates = {"from": JUNE[0], "to": JUNE[1], "method": "reference_meter"}
    return fact("usage_agreed", contract="C1", metered_kwh=kwh, kwh=kwh, working="参考", **dates)


def test_agreed_usage_scales_the_half_hours():
    only = {"2024-06-03 03:00": "1", "2024-06-03 12:00": "3"}
    assert by_band(bill(NIGHT, used(*JUNE, only), agreed(200))) == {"night": 50, "day": 150}


@pytest.mark.parametrize("recorded", [[], used(*JUNE, {}), used(*JUNE, {"2024-06-03 03:00": ""})])
def test_agreed_usage_is_spread_evenly_without_them(recorded):
    billed = bill(NIGHT, recorded, agreed(300))
    assert by_band(billed) == {"night": 100, "day": 200}
    assert "均等" in billed.notes[-1]


def test_a_frauds_true_kwh_scales_the_half_hours():
    only = {"2024-06-03 03:00": "30", "2024-06-03 12:00": "10"}
    months = {"first_month": "2024-06", "last_month": "2024-06"}
    fraud = fact("fraud", id="F1", contract="C1", date="2024-06-20", true_kwh=[120], **months)
    billed, true = 2758, 5074  # 1600 + 30 × 27.90 + 10 × 32.10, and three times those kWh.
    assert charged(bill(NIGHT, used(*JUNE, only), fraud), "penalty") == [3 * (true - billed)]
