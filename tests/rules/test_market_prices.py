"""Half-hourly market prices (市場連動), surcharges, and the monthly market adjustment."""

import pytest

from tests.rules.billing import assert_bill, bill, charged, fact, held, june, spot, worked
from tests.rules.calculator import key_in
from tests.rules.examples import contract, example, prices, used
from tests.support import reading, step

JUNE = "2024-05-15", "2024-06-15"
MARKET = example("market-linked"), contract("market-linked/market", capacity=30)
NOON = "2024-06-03 12:00"


@pytest.mark.parametrize(
    ("price", "unit"),
    [("12.63", "14.92"), ("0.01", "3.54"), ("3.01", "3.55"), ("252", "94.52")],
)
def test_a_unit_is_held_between_its_limits_then_takes_the_loss_and_the_tax(price, unit):
    known = prices("2024-05"), prices("2024-06", only={NOON: price})
    billed = bill(MARKET, known, used(*JUNE, {NOON: "100"}))
    assert charged(billed, "market") == worked(f"100 × {unit}")


def test_a_market_bill_is_cut_once():
    known = prices("2024-05"), prices("2024-06", only={NOON: "50"})
    billed = bill(MARKET, known, used(*JUNE, {NOON: "1.234"}, otherwise="0.201"))
    assert_bill(
        billed,
        """
        market     1487 × 0.201 × 11.81 + 1.234 × 59.07
        surcharge  300 × 7
        surcharge  3 × 230
        surcharge  3 × 90
        surcharge  550
        total      7212
        """,
    )
    assert f"平均単価は 12.00円。単価の高いコマ: {NOON} 59.07円" in billed.lines[0].basis


def test_surcharges_are_prorated_and_not_halved_and_take_the_last_days_kw():
    start = contract("market-linked/market", "2024-06-05", capacity=30)
    change = step("capacity_changed", "2024-06-14", capacity=50)
    billed = bill(MARKET[0], start, change, prices("2024-06"), used("2024-06-05", JUNE[1], {}))
    expected = worked("5 × 230 × 10 ÷ 31", "5 × 90 × 10 ÷ 31", "550 × 10 ÷ 31")
    assert charged(billed, "surcharge") == expected


def test_the_market_charge_counts_toward_a_floor_and_surcharges_do_not():
    floor = ("spot = {", 'minimum_monthly = { yen = 500, clause = "6" }\nspot = {')
    known = prices("2024-05"), prices("2024-06")
    billed = bill(example("market-linked", floor), MARKET[1], known, used(*JUNE, {NOON: "10"}))
    assert charged(billed, "minimum_top_up") == worked("500 − 10 × 11.81")


def test_okinawa_takes_the_system_price():
    changes = ('"tokyo"', '"okinawa"'), ("spot = {", 'spot = { price = "system",')
    known = [prices(month, "20", area="system") for month in ("2024-05", "2024-06")]
    billed = bill(example("market-linked", *changes), MARKET[1], known, used(*JUNE, {NOON: "1"}))
    assert charged(billed, "market") == worked("23.63")


def test_each_half_hour_follows_the_terms_of_its_day():
    revised = example("market-linked", ('"6.9"', '"0"'), applies_from="2024-06-03")
    only = {"2024-06-02 23:30": "1.005", "2024-06-03 00:00": "2.005"}
    billed = bill(MARKET, revised, prices("2024-05"), prices("2024-06"), used(*JUNE, only))
    assert charged(billed, "market") == worked("1.005 × 11.81 + 2.005 × 11")


def test_a_day_counts_before_its_month_is_whole():
    facts = MARKET, prices("2024-05"), used(*JUNE, {NOON: "1"})
    assert charged(bill(facts, prices("2024-06", through=14)), "market") == worked("11.81")
    assert "spot prices from 2024-06-14" in held(facts, prices("2024-06", through=13))[1]


@pytest.mark.parametrize(
    ("changed", "why"),
    [
        (prices("2024-06", only={NOON: ""}), f"no 東京 price for {NOON}"),
        (spot("2024-06", area="tokyo"), "half-hourly spot prices from 2024-06-01"),
        (june(3), "add up to 1"),
        (contract("market-linked/market"), "the contract has no capacity"),
    ],
)
def test_what_holds_a_market_contract(changed, why):
    known = prices("2024-05"), prices("2024-06")
    assert why in held(MARKET, known, used(*JUNE, {NOON: "1"}), changed)[1]


def test_agreed_usage_is_priced_at_the_mean_without_half_hours():
    dates = {"from": JUNE[0], "to": JUNE[1], "method": "reference_meter"}
    agreed = fact("usage_agreed", contract="C1", metered_kwh=310, kwh=310, working="参考", **dates)
    billed = bill(MARKET, prices("2024-05"), prices("2024-06", "20"), agreed)
    assert charged(billed, "market") == worked("170 × 11.81 + 140 × 23.63")
    assert key_in(billed.lines[0].arithmetic) == billed.lines[0].amount


ADJUSTED = contract("market-adjustment/home", capacity=30), reading(*JUNE, 300)


@pytest.mark.parametrize(
    ("changes", "all_day", "yen"),
    [
        ([], "12.63", 366),  # シン・エナジー's published example: 1.22 a kWh.
        ([("round_unit = true", "")], "12.63", 365),
        ([], "11.60", None),
        ([], "5", -354),  # −1 ÷ 0.931 × 1.1 = −1.18
        ([], "41", 10068),  # (40 − 11.60) ÷ 0.931 × 1.1 = 33.56
        ([('factor = "1"', 'factor = "1.2"')], "10", 141),  # 0.40 ÷ 0.931 × 1.1 = 0.47
        ([('factor = "1"', 'factor = "2"')], "21", 10068),  # Capped after the factor.
        ([('mean = "all_day"', "")], "10", 1206),  # The afternoon's 15: 4.02
    ],
)
def test_the_settings_of_a_monthly_adjustment(changes, all_day, yen):
    means = spot("2024-05", all_day, "15", area="kyushu")
    billed = bill(example("market-adjustment", *changes), ADJUSTED, means)
    assert charged(billed, "procurement") == ([yen] if yen else [])
    assert [key_in(line.arithmetic) for line in billed.lines] == [e.amount for e in billed.lines]


def test_a_mean_from_the_21st_to_the_20th():
    changes = ("# closing_day", "closing_day"), ("months_before = 1", "months_before = 0")
    outside = {"2024-05-20 23:30": "999"}, {"2024-06-21 00:00": "999"}
    facts = (
        example("market-adjustment", *changes),
        ADJUSTED,
        prices("2024-05", "31", outside[0], "kyushu"),
    )
    billed = bill(facts, prices("2024-06", "15.5", outside[1], "kyushu", through=21))
    # (11 × 31 + 20 × 15.5) ÷ 31 = 21, and 9.40 ÷ 0.931 × 1.1 = 11.11
    assert charged(billed, "procurement") == [3333]
    assert (
        "2024-05-21 to 2024-06-21" in held(facts, prices("2024-06", area="kyushu", through=19))[1]
    )


def test_a_month_has_no_mean_until_it_is_whole():
    unfinished = prices("2024-05", area="kyushu", through=30)
    assert "spot mean for 2024-05" in held(example("market-adjustment"), ADJUSTED, unfinished)[1]
