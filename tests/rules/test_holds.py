"""A period that cannot be billed holds its contract, and nothing is guessed."""

from datetime import date

import pytest

from tests.rules.billing import (
    bills,
    ended,
    fact,
    held,
    july,
    june,
    on,
    quiet_market,
    record,
    settled,
)
from tests.support import reading, readings, started, step


@pytest.mark.parametrize(
    ("plan", "index", "named"),
    [
        ("ft-hokuriku/b", "spot_average", "北陸 spot mean for 2024-05"),
        ("ft-hokuriku/b", "fuel_prices", "window ending 2024-03"),
        ("ft-hokuriku/b", "capacity_price", "ft-hokuriku capacity price for 2024"),
        ("ft-hokuriku/b", "levy", "renewable levy for 2024"),
        ("keyene-hokuriku/b", "fuel_unit_price", "北陸 fuel unit price for 2024-06"),
        ("keyene-hokuriku/b", "spot_average", "北陸 spot mean for 2024-05"),
    ],
)
def test_a_missing_index_holds_even_a_month_without_use(plan, index, named):
    months, reason = held(on(plan, capacity=10), june(0), without=index)
    assert months == []
    assert named in reason


@pytest.mark.parametrize(
    ("plan", "month", "index"),
    [
        ("fpower-kansai/b", "2024-05", "spot_average"),
        ("fpower-kansai/b", "2024-05", "fuel_unit_price"),
        ("keyene-hokuriku/b", "2024-05", "fuel_prices"),
        ("keyene-hokuriku/b", "2024-05", "capacity_price"),
        ("keyene-hokuriku/b", "2018-12", "spot_average"),
        ("ft-hokuriku/b", "2024-03", "capacity_price"),
    ],
)
def test_an_index_that_the_bill_does_not_use_holds_nothing(plan, month, index):
    assert len(bills(on(plan, f"{month}-15"), readings(month, 100), without=index)) == 1


def test_delta_needs_the_spot_mean_before_procurement_does():
    facts = on("ft-hokuriku/b", "2018-12-15"), readings("2018-12", 100)
    assert "spot mean for 2018-12" in held(facts, without="spot_average")[1]


def test_a_fuel_price_net_of_the_subsidy_needs_the_subsidy():
    net = {"area": "hokuriku", "month": "2024-06", "yen_per_kwh": -5, "includes_subsidy": True}
    _, reason = held(on("keyene-hokuriku/b"), june(100), fact("fuel_unit_price", **net))
    assert "subsidy for 2024-06" in reason


CHANGE = step("capacity_changed", "2024-07-01", capacity=12)
AFTER_JUNE = {
    "gap in the readings from 2024-06-15 to 2024-06-16": [reading("2024-06-16", "2024-07-15", 1)],
    "straddles the end date": [ended("2024-07-14"), july(1)],
    "over 45 days": [reading("2024-06-15", "2024-07-31", 1, month="2024-07")],
    "falls in 2024-06, which does not follow": [reading("2024-06-15", "2024-06-25", 1)],
    "falls in 2024-08, which does not follow": [july(1, month="2024-08")],
    "1 kWh but no supplied day": [step("supply_suspended", "2024-06-15"), july(1)],
    "must be 2 figures": [CHANGE, july(100, parts_kwh=[100])],
    "add up to 100": [CHANGE, july(100, parts_kwh=[50, 49])],
    "raised the capacity to 50kVA": [june(1, demand_kw="49.5"), july(1)],
}


@pytest.mark.parametrize("cause", AFTER_JUNE)
def test_bills_stop_at_the_first_period_at_fault(cause):
    months, reason = held(on("ft-hokuriku/c"), june(1), AFTER_JUNE[cause])
    assert months == ["2024-06"]
    assert cause in reason


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        (on("ft-hokuriku/b", "2024-05-16"), "straddles the start date"),
        (
            on("ft-hokuriku/b", "2024-04-01", billing_from="2024-05-16"),
            "straddles the billing_from",
        ),
        (on("ft-hokuriku/b", "2024-05-14"), "gap in the readings from 2024-05-14"),
    ],
)
def test_a_first_reading_must_open_where_billing_does(start, cause):
    months, reason = held(start, june(1), july(1))
    assert months == []
    assert cause in reason


def test_45_days_and_49_kva_are_billed():
    longest = reading("2024-06-15", "2024-07-30", 1)
    _, billed = bills(on("ft-hokuriku/c"), june(1, demand_kw="49.49"), longest)
    assert (billed.splits[0].days, billed.splits[0].capacity) == (45, "49kVA")


def test_a_final_reading_is_awaited_not_held():
    assert len(bills(on("ft-hokuriku/b"), ended("2024-07-01"), june(1))) == 1


def test_a_hold_leaves_later_bills_standing_and_other_contracts_billed(sqlite_ledger):
    ledger = sqlite_ledger
    record(ledger, quiet_market(), on("fpower-kansai/b"), readings("2024-05", 100, 100, 100))
    ledger.run("2024-08-20")
    record(
        ledger,
        fact("fuel_prices", window_end="2024-04", retracted=True),
        readings("2024-05", 200, 200, 200),
        started("keyene-hokuriku/b", contract="C2"),
        readings("2024-05", 100, 100, contract="C2"),
        reason="再検針",
    )
    run = ledger.run("2024-08-21")

    assert [(each.contract, str(each.from_date)) for each in run.held] == [("C1", "2024-06-15")]
    assert [(each.contract, each.kwh) for each in ledger.bills()] == [
        *[("C1", 200), ("C1", 100), ("C1", 100)],
        *[("C2", 100), ("C2", 100)],
    ]


def test_a_cycle_needs_a_day():
    """The month that the reading gives has its cycle open on 15 June."""
    start = on("fpower-kansai/b", "2024-06-10")
    assert "has no days" in held(start, reading("2024-06-10", "2024-06-15", 1, month="2024-07"))[1]
    assert len(bills(start, reading("2024-06-10", "2024-06-16", 1, month="2024-07"))) == 1


def test_a_hold_names_what_every_closed_period_lacks():
    facts = on("fpower-kansai/b"), readings("2024-05", 1, 1, 1)
    hold = settled(facts, without="fuel_prices", run_date=date(2024, 7, 15)).bookmark.hold
    assert [each.what.en[-7:] for each in hold.missing] == ["2024-03", "2024-04"]
