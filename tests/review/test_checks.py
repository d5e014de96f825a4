"""Each kind of slip is flagged once, and its innocent neighbour is not."""

import pytest

from benchmarks import retailer
from tests.ledger.household import (
    FIRST_RUN,
    NEXT_RUN,
    POINT,
    bill_household,
    july,
    june,
    september,
)
from tests.support import indices, reading, readings, started, step


@pytest.fixture
def ledger(sqlite_ledger):
    return sqlite_ledger


def flagged(ledger, *facts, date=NEXT_RUN):
    """The flags of a preview, which the run then gives too."""
    ledger.record(facts, reason="訂正")
    preview = ledger.preview(date)
    assert ledger.run(date).flags == preview.flags
    return [(flag.check, flag.contract, flag.month) for flag in preview.flags]


@pytest.mark.parametrize(
    ("kwh", "words"),
    # 30 A can draw 3 kW x 24 h x 31 days = 2,232 kWh.
    [(2233, "more than the capacity can draw"), (2232, "over half of the 2,232"), (900, None)],
)
def test_a_first_month_is_held_against_the_capacity(ledger, kwh, words):
    ledger.record([started(), june(kwh), *indices()])

    messages = [flag.message.en for flag in ledger.preview(FIRST_RUN).flags]

    assert len(messages) == bool(words)
    assert all(words in message for message in messages)


@pytest.mark.parametrize(("kwh", "odd"), [(2000, True), (20, True), (0, True), (600, False)])
def test_usage_is_held_against_the_contracts_history(ledger, kwh, odd):
    bill_household(ledger)

    assert flagged(ledger, september(kwh)) == [("usage", "C1", "2024-09")] * odd


@pytest.mark.parametrize(("kwh", "odd"), [(1000, True), (150, False)])
def test_readings_from_an_earlier_system_serve_as_history(ledger, kwh, odd):
    terms = started(start_date="2024-02-15", billing_from="2024-05-15")
    ledger.record([terms, *readings("2024-02", 100, 100, 100, kwh), *indices()])

    preview = ledger.preview(FIRST_RUN)

    assert [flag.check for flag in preview.flags] == ["usage"] * odd
    assert ["serve only as its history" in warning.en for warning in preview.warnings] == [True]


def test_a_peak_that_came_a_year_ago_too_is_the_season(ledger):
    ledger.record([started(), *readings("2024-05", 900, *[100] * 11), *indices(months=13)])
    ledger.run("2025-05-20")

    assert flagged(ledger, *readings("2025-05", 1000), date="2025-06-20") == []


@pytest.mark.parametrize("billed_first", [False, True], ids=["in one run", "billed before"])
@pytest.mark.parametrize(("kwh", "odd"), [(2100, True), (21, True), (700, False)])
def test_without_history_usage_is_held_against_the_plans(ledger, kwh, odd, billed_first):
    others = [f"P{number}" for number in range(8)]
    ledger.record([*indices(), *(started(contract=each, capacity=60) for each in others)])
    ledger.record([june(200 + 20 * n, contract=each) for n, each in enumerate(others)])
    if billed_first:
        ledger.run(FIRST_RUN)

    assert flagged(ledger, started(capacity=60), june(kwh)) == [("usage", "C1", "2024-06")] * odd


@pytest.mark.parametrize("billed_first", [False, True], ids=["in one run", "from a bookmark"])
@pytest.mark.parametrize(("opens", "odd"), [(1100, True), (1250, True), (1200, False)])
def test_registers_continue_from_the_last_reading(ledger, opens, odd, billed_first):
    first = june(200, previous_register=1000, current_register=1200)
    ledger.record([started(), first, *indices()])
    if billed_first:
        ledger.run(FIRST_RUN)

    second = july(200, previous_register=opens, current_register=opens + 200)

    assert flagged(ledger, second) == [("registers", "C1", "2024-07")] * odd


def test_a_corrected_register_must_meet_the_reading_after_it(ledger):
    first = june(200, previous_register=1000, current_register=1200)
    ledger.record([started(), first, july(200, previous_register=1200, current_register=1400)])
    assert flagged(ledger, *indices()) == []

    corrected = june(250, previous_register=1000, current_register=1250)

    assert flagged(ledger, corrected) == [("registers", "C1", "2024-06")]


@pytest.mark.parametrize(("ends", "odd"), [("2024-09-13", True), ("2024-09-12", False)])
def test_a_last_reading_closes_on_the_end_date(ledger, ends, odd):
    bill_household(ledger)
    facts = (
        reading("2024-08-15", "2024-09-12", 180),
        step("contract_terminated", ends, cause="moving"),
    )

    assert flagged(ledger, *facts) == [("period", "C1", None)] * odd


def fuel(yen, month="2024-09", **more):
    return {
        "type": "fuel_unit_price",
        "area": "hokuriku",
        "month": month,
        "yen_per_kwh": yen,
        **more,
    }


def spot(all_day, afternoon):
    means = {"all_day": all_day, "afternoon": afternoon}
    return {"type": "spot_average", "area": "hokuriku", "month": "2024-08", **means}


def subsidy(month, yen="2.5"):
    return {"type": "subsidy", "month": month, "yen_per_kwh": yen}


def imports(**prices):
    usual = {"crude": 82043, "lng": 93635, "coal": 23209}
    return {"type": "fuel_prices", "window_end": "2024-06", **usual, **prices}


INDEX_SLIPS = {
    "a fuel unit price without its point": ("keyene", [fuel("-125")], 1),
    "a tenfold fuel unit price": ("keyene", [fuel("-12.5")], 1),
    "a fuel unit price without its sign": ("keyene", [fuel("1.25")], 1),
    "a fuel unit price that moved": ("keyene", [fuel("-0.20")], 0),
    "one with the subsidy still in it": ("keyene", [subsidy("2024-09", 4), fuel("-5.25")], 1),
    "one that says so": (
        "keyene",
        [subsidy("2024-09", 4), fuel("-5.25", includes_subsidy=True)],
        0,
    ),
    "a slip that no bill uses": ("ft", [fuel("-125")], 0),
    "tenfold crude": ("ft", [imports(crude=820430)], 1),
    "crude and coal swapped": ("ft", [imports(crude=23209, coal=82043)], 1),
    "dearer crude": ("ft", [imports(crude=95000)], 0),
    "a tenfold spot mean": ("ft", [spot("9.8", "121")], 1),
    "a hot month's spot mean": ("ft", [spot("15.2", "21")], 0),
    "a tenfold subsidy": ("ft", [subsidy("2024-09", 25)], 1),
    "a subsidy left out": ("ft", [subsidy("2024-08"), subsidy("2024-10")], 1),
    "a subsidy paused": ("ft", [subsidy("2024-07"), subsidy("2024-10")], 0),
    "a subsidy of nothing": (
        "ft",
        [subsidy("2024-08"), subsidy("2024-09", 0), subsidy("2024-10")],
        0,
    ),
    "a tenfold levy": ("ft", [{"type": "levy", "year": 2024, "yen_per_kwh": "34.9"}], 1),
    "a tenth of the levy": ("ft", [{"type": "levy", "year": 2024, "yen_per_kwh": "0.349"}], 1),
}


@pytest.mark.parametrize(("tariff", "facts", "flags"), INDEX_SLIPS.values(), ids=list(INDEX_SLIPS))
def test_an_index_is_held_against_its_history_and_its_range(ledger, tariff, facts, flags):
    bill_household(ledger, plan=f"{tariff}-hokuriku/b")

    found = flagged(ledger, september(200), *facts)

    assert [(check, contract) for check, contract, _ in found] == [("index", None)] * flags


def test_the_month_after_a_slip_is_not_flagged_for_it(ledger):
    bill_household(ledger, plan="keyene-hokuriku/b")
    assert len(flagged(ledger, september(200), fuel("-12.5"))) == 1

    assert flagged(ledger, *readings("2024-09", 200), date="2024-10-20") == []


def test_published_indices_raise_no_flag_but_for_the_spike_of_january_2021(ledger, published_data):
    files = [*(published_data / "indices").glob("*.csv")]
    files += [
        path
        for path in (published_data / "jepx").iterdir()
        if path.stem[-4:] in ("2019", "2020", "2021")
    ]
    ledger.import_files(*files)
    ledger.record([started("alliq-hokkaido/b", "2019-05-15"), *readings("2019-05", *[300] * 34)])

    preview = ledger.preview("2022-03-20")

    assert preview.issued == 34
    assert [flag.check for flag in preview.flags] == ["index", "backlog"]
    assert "spot mean for 2021-01" in preview.flags[0].message.en


@pytest.mark.parametrize(("price", "odd"), [("178.4", True), ("1.784", True), ("21.5", False)])
def test_a_revised_tariff_is_held_against_its_range_and_the_one_before(ledger, price, odd):
    bill_household(ledger)
    published = next(each for each in ledger.events() if each.type == "tariff").data
    published["content"]["plans"]["b"]["energy"]["tiers"][0]["price"] = price

    found = flagged(
        ledger, september(200), {"type": "tariff", **published, "applies_from": "2024-09"}
    )

    assert found == [("index", None, None)] * odd


@pytest.mark.parametrize(("yen", "odd"), [(330_000, True), (-330_000, True), (22_000, False)])
def test_a_one_off_charge_is_held_against_the_bill(ledger, yen, odd):
    bill_household(ledger)
    charge = step("other_charge", "2024-09-01", id="X1", yen=yen, label="工事費", taxed=True)

    assert flagged(ledger, september(200), charge) == [("amount", "C1", None)] * odd


def test_a_total_that_the_usage_does_not_explain(ledger):
    bill_household(ledger, plan="ft-hokuriku/power", capacity=4)

    found = flagged(ledger, september(200), step("capacity_changed", "2024-08-15", capacity=40))

    assert found == [("amount", "C1", "2024-09")]


def test_many_months_at_once(ledger):
    facts = started(), *readings("2024-05", *[200] * 4), *indices(months=4)

    assert flagged(ledger, *facts) == [("backlog", "C1", None)]


@pytest.mark.parametrize(
    ("kwh", "date", "odd"),
    [(250, "2029-06-16", True), (250, "2029-06-15", False), (150, "2029-06-16", False)],
)
def test_a_raise_to_a_month_over_five_years_old(ledger, kwh, date, odd):
    bill_household(ledger)

    assert flagged(ledger, june(kwh), date=date) == [("old_bill", "C1", "2024-06")] * odd


@pytest.mark.parametrize(("area", "odd"), [("03", True), ("10", True), ("05", False)])
def test_a_supply_point_is_in_the_plans_area(ledger, area, odd):
    facts = started(supply_point=area + POINT[2:]), june(200), *indices()

    assert flagged(ledger, *facts) == [("supply_point", "C1", None)] * odd


def test_a_supply_point_corrected_after_its_readings_is_flagged_until_they_are_too(ledger):
    ledger.record([started(supply_point=POINT), june(200), *indices()])
    ledger.run(FIRST_RUN)
    ledger.record([started(supply_point=POINT[:-1] + "2")], reason="取り違え")

    assert [flag.check for flag in ledger.preview(NEXT_RUN).flags] == ["supply_point"]
    assert flagged(ledger, june(310)) == []


def test_a_clean_retailer_has_under_one_flag_in_200_bills(ledger, tmp_path):
    size, flags = 64, 0
    ledger.import_files(retailer.write_contracts(tmp_path / "contracts.csv", size))
    for month in range(1, 14):
        read = retailer.write_readings(tmp_path / "readings.csv", size, month)
        ledger.record([*retailer.indices(month), read])
        run = ledger.run(retailer.run_date(month))
        assert run.issued == size
        flags += len(run.flags)

    assert flags < 13 * size / 200
