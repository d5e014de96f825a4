"""Contract capacity: what a plan offers, the ratchet, decreases, and capacity set by demand."""

import pytest

from tests.rules.billing import (
    USUAL_TERMS,
    bill,
    bills,
    edited,
    half_hours,
    held,
    july,
    june,
    on,
    quiet_market,
    record,
    refusal,
    tariff,
)
from tests.support import readings, step

RATCHETS = {
    "ft-hokuriku/c": "別表11(2)ハ(ロ)",
    "ft-hokuriku/power": "別表11(3)ハ(ロ)",
    "alliq-hokkaido/c": "別表9(2)ハ(ロ)",
    "alliq-hokkaido/power": "別表9(3)ハ(ロ)",
    "alliq-hokkaido/power-set": "別表9(4)ハ(ロ)",
    "adjuvant-shikoku/b": "別表9(2)ハ(ロ)",
    "adjuvant-shikoku/power": "別表9(3)ハ(ロ)",
    "keyene-hokuriku/c": "別表9(2)ハ(ロ)",
    "keyene-hokuriku/power": "別表9(3)ハ(ロ)",
}
BY_DEMAND = {"capacity": None, "demand_based": True}


def capacities(*facts):
    """Each part's, in order, without the unit."""
    return [split.capacity.rstrip("AkVW") for each in bills(*facts) for split in each.splits]


def demands(first_month, *kw):
    return [
        {**each, "demand_kw": demand}
        for each, demand in zip(readings(first_month, *[100] * len(kw)), kw, strict=True)
    ]


def change(day, capacity, **more):
    return step("capacity_changed", day, capacity=capacity, **more)


@pytest.mark.parametrize(
    ("plan", "capacity", "clause"),
    [
        ("ft-hokuriku/b", 15, "別表11(1)ハ"),
        ("ft-hokuriku/b", None, "別表11(1)ハ"),
        ("alliq-hokkaido/b", 20, "別表9(1)ハ"),
        ("keyene-hokuriku/b", 70, "別表9(1)ハ"),
        ("ft-hokuriku/c", 5, "別表11(2)イ・ハ"),
        ("adjuvant-shikoku/b", "6.5", "別表9(2)イ・ハ"),
        ("fpower-kansai/b", 50, "個別利用規約2(1)ロ"),
        ("ft-hokuriku/power", "0.4", "別表11(3)イ・ハ"),
        ("keyene-hokuriku/power", "1.5", "別表9(3)イ・ハ"),
        ("fpower-kansai/power", 50, "個別利用規約2(1)ハ"),
        ("fpower-kansai/a", 5, "has no capacity"),
    ],
)
def test_a_capacity_that_the_plan_lacks_is_refused(sqlite_ledger, plan, capacity, clause):
    assert clause in refusal(sqlite_ledger, on(plan, capacity=capacity))


@pytest.mark.parametrize(
    ("plan", "capacity"),
    [("ft-hokuriku/c", "6"), ("ft-hokuriku/power", "0.5"), ("ft-hokuriku/power", "1")],
)
def test_the_least_capacities(plan, capacity):
    assert capacities(on(plan, capacity=capacity), june(1)) == [capacity]


@pytest.mark.parametrize("load_factor", [None, "40.01"])
def test_a_load_factor_without_a_price_is_refused(sqlite_ledger, load_factor):
    why = refusal(sqlite_ledger, on("fpower-kansai/power", load_factor=load_factor))
    assert "at most 40% (地域別料金表3)" in why


@pytest.mark.parametrize(
    ("plan", "amperes", "wiring", "capacity"),
    [
        ("ft-hokuriku/c", 60, "single_phase_3_wire", "12"),
        ("ft-hokuriku/c", 122, "single_phase_3_wire", "24"),  # 24.4
        ("ft-hokuriku/c", 122, "single_phase_200", "24"),
        ("ft-hokuriku/c", 244, "single_phase_100", "24"),
        ("fpower-kansai/b", 65, "single_phase_100", "7"),  # 6.5
        ("fpower-kansai/power", 30, "three_phase", "10"),  # 30 × 200 × 1.732 ÷ 1000 = 10.392
        ("ft-hokuriku/power", 140, "three_phase", "48"),  # 48.496
        ("ft-hokuriku/power", 13, "three_phase", "5"),  # 4.5032
    ],
)
def test_main_breaker(plan, amperes, wiring, capacity):
    start = on(plan, capacity=None, breaker_amperes=amperes, wiring=wiring)
    assert capacities(start, june(1)) == [capacity]


def test_an_ampere_plan_takes_no_main_breaker(sqlite_ledger):
    start = on("ft-hokuriku/b", capacity=None, breaker_amperes=50, wiring="single_phase_200")
    assert "not by a main breaker" in refusal(sqlite_ledger, start)


@pytest.mark.parametrize("plan", [plan for plan, terms in USUAL_TERMS.items() if terms["capacity"]])
def test_demand_above_the_capacity_raises_it_from_the_next_period(plan):
    own = str(USUAL_TERMS[plan]["capacity"])
    later = "41" if plan in RATCHETS else own
    assert capacities(on(plan), demands("2024-05", "40.5", 3, 3)) == [own, later, later]


def test_demand_is_compared_with_the_capacity_on_the_last_day():
    facts = on("ft-hokuriku/c"), change("2024-06-14", 15), demands("2024-05", 14, "15.49", None)
    assert capacities(facts) == ["10", "15", "15", "15"]


def test_half_hours_set_off_no_ratchet():
    data = half_hours("2024-05-15", "2024-06-15", "9")
    assert capacities(on("ft-hokuriku/c"), data, july(1)) == ["10", "10"]


def test_a_change_on_the_day_of_a_ratchet_wins_but_the_ratchet_counts():
    facts = on("ft-hokuriku/c"), change("2024-06-15", 12), demands("2024-05", 14, *[None] * 13)
    assert capacities(facts)[:3] == ["10", "12", "12"]
    assert "equipment_removed before 2025-06-15" in held(facts, change("2025-06-14", 11))[1]


@pytest.mark.parametrize(("plan", "clause"), RATCHETS.items())
def test_a_decrease_in_the_first_year_needs_equipment_removed(sqlite_ledger, plan, clause):
    assert clause in refusal(sqlite_ledger, on(plan), change("2025-05-14", 9))
    assert capacities(on(plan), change("2024-06-01", 9, equipment_removed=True), june(1)) == [
        "10",
        "9",
    ]


@pytest.mark.parametrize("plan", RATCHETS)
def test_a_decrease_is_free_from_the_anniversary_except_in_adjuvant(plan):
    facts = on(plan, "2023-05-15", billing_from="2024-05-15"), change("2024-05-15", 9), june(1)
    if plan.startswith("adjuvant"):
        assert "needs equipment_removed (" in held(facts)[1]
    else:
        assert capacities(facts) == ["9"]


@pytest.mark.parametrize(("plan", "lower"), [("ft-hokuriku/b", "20"), ("fpower-kansai/b", "6")])
def test_plans_without_a_ratchet_may_be_lowered_at_once(plan, lower):
    assert capacities(on(plan), change("2024-05-16", lower), june(1))[-1] == lower


def test_a_change_to_the_same_capacity_is_no_decrease():
    assert capacities(on("adjuvant-shikoku/b"), change("2024-06-01", 10), june(1)) == ["10"]


@pytest.mark.parametrize(("demand", "day"), [(14, "2025-06-15"), (10, "2025-05-15")])
def test_only_demand_above_the_capacity_starts_another_year(demand, day):
    year = demands("2024-05", demand, *[None] * 13)
    assert capacities(on("ft-hokuriku/c"), year, change(day, 8))[-1] == "8"


def test_a_late_ratchet_before_an_accepted_decrease_holds_the_contract(sqlite_ledger):
    start = on("ft-hokuriku/c", "2023-01-15", billing_from="2024-05-15")
    record(sqlite_ledger, quiet_market(), start, change("2024-07-01", 8))
    record(sqlite_ledger, june(100, demand_kw=14), july(100))
    run = sqlite_ledger.run("2024-07-20")
    assert run.issued == 1
    assert "the decrease from 14kVA on 2024-07-01" in run.held[0].reason.en


@pytest.mark.parametrize(
    ("plan", "april", "may"),
    [
        ("adjuvant-shikoku/b", "7.5", "8"),
        ("adjuvant-shikoku/b", None, "9"),  # March's is then the latest.
        ("adjuvant-shikoku/b", 2, "6"),
        ("adjuvant-shikoku/power", "0.2", "0.5"),
        ("ft-hokuriku/c", 7, "14"),
    ],
)
def test_the_may_bill_opens_at_the_latest_demand(plan, april, may):
    from_february = demands("2024-01", 14, 9, april, 0, 0)
    assert capacities(on(plan, "2024-01-15"), from_february) == ["10", "14", "14", may, may]


@pytest.mark.parametrize(("first_month", "may"), [("2023-04", "7"), ("2023-03", "14")])
def test_the_may_reset_looks_back_twelve_bills(first_month, may):
    """The first bill ratchets: that of May 2023, or that of April, which May 2023 dealt with."""
    until_april = [14] * (12 if first_month == "2023-03" else 11)
    facts = on("adjuvant-shikoku/b", f"{first_month}-15"), demands(first_month, *until_april, 7, 7)
    assert capacities(facts)[-1] == may


def test_an_agreed_increase_brings_no_may_reset():
    facts = on("adjuvant-shikoku/b", "2024-02-15"), change("2024-03-15", 20)
    assert capacities(facts, demands("2024-02", 7, 7, 7)) == ["10", "20", "20"]


@pytest.mark.parametrize(
    ("that_day", "may"),
    [
        (change("2024-04-15", 12), "12"),
        (step("plan_changed", "2024-04-15", plan="adjuvant-shikoku/b", capacity=12), "12"),
        (step("plan_changed", "2024-04-15", plan="adjuvant-shikoku/b"), "7"),
    ],
)
def test_a_capacity_recorded_for_the_day_of_the_may_reset_wins(that_day, may):
    facts = on("adjuvant-shikoku/b", "2024-02-15"), demands("2024-02", 14, 7, 7), that_day
    assert capacities(facts) == ["10", "14", may]


def test_demand_based_kw_is_the_highest_of_twelve_months():
    start = on("fpower-kansai/power", **BY_DEMAND, prior_demand_kw=[30, 20, 9, *[1] * 9])
    year = demands("2024-05", 2, 2, 2, "6.5", *[3] * 12)
    assert capacities(start, year) == ["20", "9", "2", *["7"] * 12, "3"]


@pytest.mark.parametrize(
    ("demand", "kw"), [(0, "0.5"), ("0.5", "0.5"), ("0.51", "1"), ("2.5", "3")]
)
def test_demand_is_half_up_but_at_least_half_a_kilowatt(demand, kw):
    assert capacities(on("fpower-kansai/power", **BY_DEMAND), june(1, demand_kw=demand)) == [kw]


@pytest.mark.parametrize(("confirmed", "kw"), [([], 7), (june(9), 7), (june(9, demand_kw=4), 4)])
def test_demand_is_the_readings_or_twice_the_highest_half_hour(confirmed, kw):
    peak = half_hours("2024-06-01", "2024-06-02", ["3.25"] + ["0.5"] * 47)
    data = half_hours("2024-05-15", "2024-06-15"), peak
    billed = bill(on("fpower-kansai/power", **BY_DEMAND), data, confirmed)
    assert billed.splits[0].capacity == f"{kw}kW"


@pytest.mark.parametrize(("demand", "cause"), [(None, "is unknown"), ("49.5", "to 50kW")])
def test_demand_based_holds(demand, cause):
    assert cause in held(on("fpower-kansai/power", **BY_DEMAND), june(1, demand_kw=demand))[1]


def test_demand_based_takes_no_capacity(sqlite_ledger):
    start = on("fpower-kansai/power", **BY_DEMAND)
    assert "個別利用規約2(3)ハ" in refusal(sqlite_ledger, start, change("2024-06-01", 12))
    assert "個別利用規約2(3)ハ" in refusal(
        sqlite_ledger, on("fpower-kansai/power", demand_based=True)
    )
    assert "cannot be demand_based" in refusal(
        sqlite_ledger, on("ft-hokuriku/power", demand_based=True)
    )


def test_a_change_to_a_load_factor_without_a_price_is_refused(sqlite_ledger):
    record(sqlite_ledger, on("fpower-kansai/power"))
    assert "at most 40%" in refusal(
        sqlite_ledger, step("terms_changed", "2024-08-01", load_factor=41)
    )


def test_a_tariff_may_reset_in_another_month():
    november = tariff(edited("adjuvant-shikoku", ("reset_month = 5", "reset_month = 11")))
    facts = november, on("adjuvant-shikoku/b", "2024-08-15"), demands("2024-08", 14, 7, 7)
    assert capacities(facts) == ["10", "14", "7"]
