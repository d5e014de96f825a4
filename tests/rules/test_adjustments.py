"""The lines that follow an index: fuel, procurement, subsidy, the capacity fee and the levy."""

import pytest

from tests.rules.billing import (
    assert_bill,
    bill,
    bills,
    charged,
    edited,
    fact,
    june,
    levy,
    on,
    refund,
    spot,
    tariff,
    worked,
)
from tests.support import reading, readings, step

AREAS = {
    "ft-hokuriku/b": "hokuriku",
    "keyene-hokuriku/b": "hokuriku",
    "alliq-hokkaido/b": "hokkaido",
    "adjuvant-shikoku/a": "shikoku",
}


def fuel_prices(crude=0, lng=0, coal=0):
    return fact("fuel_prices", window_end="2024-03", crude=crude, lng=lng, coal=coal)


def fuel_unit(plan, *facts):
    return sum(charged(bill(on(plan), june(100), facts), "fuel")) / 100


@pytest.mark.parametrize(
    ("prices", "unit"),
    [
        # At δ = 1 the unit is (mean − 21,900) × 0.161 ÷ 1,000, half-up.
        (fuel_prices(crude=50000, lng=99999, coal=13000), "0.72"),  # 26,388.3 → 26,400: 0.7245
        (fuel_prices(coal=23512), "0.81"),  # 26,900: 0.805
        (fuel_prices(coal=14771), "-0.81"),  # 16,900: −0.805
        (fuel_prices(coal="19185.49"), "0"),  # 19,185 gives 21,949.6 → 21,900
        (fuel_prices(coal="19185.5"), "0.02"),  # 19,186 gives 21,950.7 → 22,000: 0.0161
        (fuel_prices(crude="95310.49"), "0"),  # 95,310 gives 21,949.9
        (fuel_prices(crude="95310.5"), "0.02"),  # 95,311 gives 21,950.1
        (fuel_prices(coal=28669), "1.75"),  # 32,800: 1.7549
        (fuel_prices(coal=28756), "1.77"),  # 32,900, the cap: 1.771
        (fuel_prices(coal=90000), "1.77"),
    ],
)
def test_fuel_formula_of_ft(prices, unit):
    assert fuel_unit("ft-hokuriku/b", prices, spot("2024-05", all_day="5.2")) == sum(worked(unit))


@pytest.mark.parametrize(
    ("at_least", "below", "on_a_charge", "on_a_refund"),
    [
        # A mean of 31,900 or 11,900 is ±1.61 before δ.
        ("0", "4.499", "1.06", "-2.16"),  # δ 0.66 and 1.34
        ("4.50", "4.999", "1.34", "-1.88"),  # 0.83 and 1.17
        ("5.00", "5.499", "1.61", "-1.61"),
        ("5.50", "5.999", "1.88", "-1.34"),
        ("6.00", "99", "2.16", "-1.06"),
    ],
)
def test_delta_bands(at_least, below, on_a_charge, on_a_refund):
    for mean in (at_least, below):
        units = [
            fuel_unit("ft-hokuriku/b", fuel_prices(coal=coal), spot("2024-05", all_day=mean))
            for coal in (27882, 10401)
        ]
        assert units == worked(on_a_charge, on_a_refund)


@pytest.mark.parametrize(
    ("prices", "unit"),
    [
        # (mean − 27,100) × 0.162 ÷ 1,000, cut, and no cap.
        (fuel_prices(82043, 93635, 23209), "3.79"),  # 50,534.8 → 50,500: 3.7908
        (fuel_prices(coal=37636), "0.01"),  # 27,200: 0.0162
        (fuel_prices(coal=37360), "-0.01"),  # 27,000
        (fuel_prices(crude=1_975_000), "0.09"),  # Exactly 27,650 → 27,700: 0.0972
        (fuel_prices(lng="77949.49"), "0"),  # 77,949 gives 27,149.6
        (fuel_prices(lng="77950.5"), "0.01"),
    ],
)
def test_fuel_formula_of_fpower(prices, unit):
    assert fuel_unit("fpower-kansai/b", prices) == sum(worked(unit))


@pytest.mark.parametrize(
    ("area", "weighted", "base_price", "base_unit"),
    [
        ("hokkaido", "0.4699 × 1 + 0.0000 × 2 + 0.7879 × 4", 37200, "0.193"),
        ("tohoku", "0.1152 × 1 + 0.2714 × 2 + 0.7386 × 4", 31400, "0.217"),
        ("tokyo", "0.1970 × 1 + 0.4435 × 2 + 0.2512 × 4", 44200, "0.228"),
        ("hokuriku", "0.2303 × 1 + 0.0000 × 2 + 1.1441 × 4", 21900, "0.158"),
        ("chubu", "0.0275 × 1 + 0.4792 × 2 + 0.4275 × 4", 45900, "0.229"),
        ("kansai", "0.0140 × 1 + 0.3483 × 2 + 0.7227 × 4", 27100, "0.162"),
        ("shikoku", "0.2104 × 1 + 0.0541 × 2 + 1.0588 × 4", 26000, "0.192"),
        ("chugoku", "0.1543 × 1 + 0.1322 × 2 + 0.9761 × 4", 26000, "0.241"),
        ("kyushu", "0.1490 × 1 + 0.2575 × 2 + 0.7179 × 4", 33500, "0.176"),
    ],
)
def test_fuel_constants_of_the_nine_areas(area, weighted, base_price, base_unit):
    moved = tariff(edited("fpower-kansai", ('area = "kansai"', f'area = "{area}"')))
    prices = fuel_prices(1_000_000, 2_000_000, 4_000_000)  # So that every digit shows.
    _, _, fuel, *_ = bill(moved, on("fpower-kansai/b"), june(1), prices).lines
    assert [fuel.amount] == worked(
        f"(({weighted}) × 1,000,000 − {base_price}) × {base_unit} ÷ 1,000"
    )
    assert f"− {base_price:,}) × {base_unit}" in fuel.basis


@pytest.mark.parametrize("plan", ["keyene-hokuriku/b", "alliq-hokkaido/b", "adjuvant-shikoku/a"])
def test_fuel_by_the_utilitys_unit_price(plan):
    unit = fact("fuel_unit_price", area=AREAS[plan], month="2024-06", yen_per_kwh="-1.255")
    billed = bill(on(plan), june(5), unit, fuel_prices(coal=90000))
    assert charged(billed, "fuel") == worked("5 × -1.255")


@pytest.mark.parametrize(("printed", "includes"), [("-1.25", False), ("-4.75", True)])
def test_the_subsidy_comes_off_once(printed, includes):
    unit = {"yen_per_kwh": printed, "includes_subsidy": includes}
    assert_bill(
        bill(
            on("keyene-hokuriku/b"),
            june(100),
            fact("fuel_unit_price", area="hokuriku", month="2024-06", **unit),
            fact("subsidy", month="2024-06", yen_per_kwh="3.5"),
            fact("subsidy", month="2024-05", yen_per_kwh="7"),
        ),
        """
        basic    667.92
        energy   100 × 17.84
        fuel     100 × -1.25
        subsidy  100 × -3.5
        total    1976
        """,
    )


def test_the_subsidy_needs_no_clause_of_the_tariff():
    billed = bill(
        on("fpower-kansai/a"), june(3), fact("subsidy", month="2024-06", yen_per_kwh="1.8")
    )
    assert charged(billed, "subsidy") == worked("3 × -1.8")


@pytest.mark.parametrize(
    ("plan", "refund_below", "charge_above"),
    [
        ("ft-hokuriku/b", "5.70", "14.00"),
        ("alliq-hokkaido/b", "9.00", "15.00"),
        ("adjuvant-shikoku/a", "5.70", "15.00"),
        ("keyene-hokuriku/b", "5.70", "15.00"),
    ],
)
def test_procurement_thresholds(plan, refund_below, charge_above):
    for mean, beyond in [
        ("4", f"4 − {refund_below}"),
        (refund_below, "0"),
        (charge_above, "0"),
        ("20", f"20 − {charge_above}"),
    ]:
        billed = bill(on(plan), june(100), spot("2024-05", afternoon=mean, area=AREAS[plan]))
        assert charged(billed, "procurement") == worked(f"100 × ({beyond})")


@pytest.mark.parametrize(
    ("mean", "amount"), [("14.025", "3"), ("14.0249", "2"), ("5.675", "-3"), ("5.6751", "-2")]
)
def test_procurement_is_half_up_to_the_yen_on_either_side(mean, amount):
    billed = bill(on("ft-hokuriku/b"), june(100), spot("2024-05", afternoon=mean))
    assert charged(billed, "procurement") == worked(amount)


@pytest.mark.parametrize("plan", AREAS)
def test_procurement_begins_with_the_bill_of_february_2019(plan):
    dear = [spot(month, afternoon=20, area=AREAS[plan]) for month in ("2018-12", "2019-01")]
    billed = bills(on(plan, "2018-12-15"), readings("2018-12", 100, 100), dear)
    assert [each.month for each in billed if charged(each, "procurement")] == ["2019-02"]


def test_fpower_has_no_procurement_adjustment():
    billed = bill(on("fpower-kansai/b"), june(100), spot("2024-05", afternoon=50, area="kansai"))
    assert charged(billed, "procurement") == []


def test_spot_means_are_unrounded_and_leave_out_blank_half_hours():
    day = ["1"] * 26 + ["30"] + ["20"] * 16 + ["11"] + ["1"] * 4  # Time codes 27 to 44 sum to 361.
    prices = ",".join(day * 29 + [""] * 96)
    billed = bill(
        on("ft-hokuriku/b"),
        june(9000),
        fact("spot_average", area="hokuriku", month="2024-05", half_hours=prices),
    )
    assert charged(billed, "procurement") == worked("9000 × (361 ÷ 18 − 14)")
    assert any("価格のない36コマを除く" in line.basis for line in billed.lines)


def test_delta_goes_by_the_whole_day_of_half_hours():
    prices = ",".join((["0"] * 26 + ["12"] * 18 + ["0"] * 4) * 31)  # A mean of 4.50: δ 0.83.
    month = fact("spot_average", area="hokuriku", month="2024-05", half_hours=prices)
    assert [fuel_unit("ft-hokuriku/b", fuel_prices(coal=27882), month)] == worked("1.34")


def capacity_price(yen_per_kw, year=2024):
    return fact("capacity_price", tariff="ft-hokuriku", year=year, yen_per_kw=yen_per_kw)


@pytest.mark.parametrize(
    ("plan", "capacity", "amount"),
    [
        ("ft-hokuriku/b", 10, "136.51"),  # 136.505
        ("ft-hokuriku/b", 40, "4 × 136.505"),
        ("ft-hokuriku/c", 8, "8 × 136.505"),
        ("ft-hokuriku/power", "0.5", "68.25"),  # 68.2525
        ("keyene-hokuriku/b", 40, None),
    ],
)
def test_capacity_fee(plan, capacity, amount):
    billed = bill(on(plan, capacity=capacity), june(100), capacity_price("136.505"))
    assert charged(billed, "capacity") == worked(amount)


def test_capacity_fee_goes_by_the_last_day_and_is_not_prorated():
    billed = bill(
        on("ft-hokuriku/b", "2024-06-10"),
        step("capacity_changed", "2024-06-14", capacity=60),
        reading("2024-06-10", "2024-06-15", 50),
        capacity_price(100),
        refund(-10),
    )
    assert charged(billed, "capacity") + charged(billed, "reconciliation") == worked("600", "-60")


def test_a_minimum_charge_plan_counts_4_kw():
    rule = '[capacity_fee]\nclause = "1"\nreconciliation_clause = "2"\ncarry_clause = "3"\n[levy]'
    price = {**capacity_price(100), "tariff": "fpower-kansai"}
    billed = bill(
        tariff(edited("fpower-kansai", ("[levy]", rule))), price, on("fpower-kansai/a"), june(9)
    )
    assert charged(billed, "capacity") == worked("4 × 100")


def test_yearly_prices_run_from_the_may_bill_and_the_capacity_fee_from_2024():
    billed = bills(
        on("ft-hokuriku/b", "2024-03-15"),
        readings("2024-03", *[100] * 14),
        [capacity_price(year - 2000, year) for year in (2023, 2024, 2025)],
        [levy(year - 2020, year) for year in (2023, 2024, 2025)],
    )
    assert [charged(each, "capacity") for each in billed] == [[], *[[3 * 24]] * 12, [3 * 25]]
    assert [charged(each, "levy") for each in billed] == [[300], *[[400]] * 12, [500]]


def test_each_notice_of_three_months_before_is_a_line():
    billed = bill(
        on("ft-hokuriku/b", capacity=10),
        june(100),
        refund(1, "2024-02-29"),
        refund("10.005", "2024-03-01"),
        refund("-20.005", "2024-03-31"),
        refund(1, "2024-04-01"),
        {**refund(1), "tariff": "keyene-hokuriku"},
    )
    assert charged(billed, "reconciliation") == worked("10.01", "-20.01")


@pytest.mark.parametrize(("stopped", "amount"), [("2024-05-15", None), ("2024-05-16", "3 × -10")])
def test_a_reconciliation_needs_a_supplied_day(stopped, amount):
    suspension = step("supply_suspended", stopped)
    billed = bill(on("ft-hokuriku/b"), suspension, june(0), refund(-10), capacity_price(100))
    assert charged(billed, "reconciliation") == worked(amount)
    assert charged(billed, "capacity") == worked("3 × 100")


@pytest.mark.parametrize(
    ("plan", "start_date", "kwh", "amount"),
    [
        ("ft-hokuriku/b", "2024-05-15", 2, "6"),  # 6.98
        ("fpower-kansai/a", "2024-05-15", 2, "6"),
        ("fpower-kansai/a", "2024-05-15", 0, None),
        ("adjuvant-shikoku/a", "2024-05-15", 0, "38"),  # 11 × 3.49 = 38.39
        ("adjuvant-shikoku/a", "2024-05-15", 12, "41"),  # 41.88
        ("adjuvant-shikoku/a", "2024-06-05", 2, "13"),  # 11 × 10 ÷ 31 → 4 kWh: 13.96
    ],
)
def test_levy(plan, start_date, kwh, amount):
    billed = bill(on(plan, start_date), reading(start_date, "2024-06-15", kwh), levy("3.49"))
    assert charged(billed, "levy") == worked(amount)


@pytest.mark.parametrize(("kwh", "said"), [(10, True), (11, False)])
def test_a_levy_on_more_than_was_used_says_why(kwh, said):
    billed = bill(on("adjuvant-shikoku/a"), june(kwh), levy("3.49"))
    assert any("最低料金に含まれる 11kWh" in line.basis for line in billed.lines) == said


@pytest.mark.parametrize(
    ("revoked_date", "months"), [(None, 12), ("2024-06-14", 2), ("2024-06-15", 3)]
)
def test_levy_reduction(revoked_date, months):
    billed = bills(
        on("ft-hokuriku/c", "2024-03-15"),
        readings("2024-03", *[102] * 14),
        fact("levy_reduction", contract="C1", year=2024, percent=85, revoked_date=revoked_date),
        [levy("3.49", year) for year in (2023, 2024, 2025)],
    )
    reduction = worked("-301")  # 102 × 3.49 = 355.98 → 355; × 85% = 301.75
    expected = [[], *[reduction] * months, *[[]] * (13 - months)]
    assert [charged(each, "levy_reduction") for each in billed] == expected


def test_one_supplied_part_is_enough_for_a_reconciliation():
    steps = (
        step("supply_suspended", "2024-06-01"),
        step("capacity_changed", "2024-06-05", capacity=40),
    )
    billed = bill(on("ft-hokuriku/b"), steps, june(10), refund(-10))
    assert charged(billed, "reconciliation") == worked("4 × -10")
