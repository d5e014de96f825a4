"""Which month a period is billed in, and which cycle it is a share of."""

from datetime import date

import pytest

from tests.rules.billing import (
    bill,
    bills,
    charged,
    ended,
    july,
    june,
    on,
    quiet_market,
    record,
    settled,
    worked,
)
from tests.support import reading, readings


def cycle(billed):
    return str(billed.cycle_from), str(billed.cycle_to)


@pytest.mark.parametrize(
    ("reading_day", "from_date", "to_date", "month"),
    [
        (15, "2024-05-15", "2024-06-12", "2024-06"),
        (15, "2024-05-25", "2024-06-30", "2024-06"),  # 15 days from either: the earlier.
        (15, "2024-05-25", "2024-07-01", "2024-07"),
        (1, "2024-05-01", "2024-05-30", "2024-06"),
        (31, "2024-05-31", "2024-07-02", "2024-06"),
        (30, "2024-01-30", "2024-03-01", "2024-02"),
        (1, "2024-12-02", "2024-12-28", "2025-01"),
    ],
)
def test_the_month_is_that_of_the_nearest_reading_day(reading_day, from_date, to_date, month):
    start = on("ft-hokuriku/b", from_date, reading_day=reading_day)
    assert bill(start, reading(from_date, to_date, 100)).month == month


@pytest.mark.parametrize(
    ("end_date", "share"), [("2024-06-19", "2/31"), ("2024-07-15", "1"), ("2024-07-20", "33/31")]
)
def test_a_final_bill_follows_the_last_reading(end_date, share):
    _, final = bills(
        on("ft-hokuriku/b"),
        ended(end_date),
        reading("2024-05-15", "2024-06-17", 100),
        reading("2024-06-17", end_date, 10),
    )
    assert (final.month, final.splits[0].share) == ("2024-07", share)
    assert cycle(final) == ("2024-06-17", "2024-07-15")
    assert "2024-07-15 とみなしました" in final.notes[0]


@pytest.mark.parametrize(
    ("start_date", "end_date", "month"),
    [
        ("2024-06-10", "2024-06-19", "2024-06"),  # The middle day is the 14th,
        ("2024-06-10", "2024-06-20", "2024-07"),  # and here the 15th.
        ("2024-05-20", "2024-05-21", "2024-06"),
    ],
)
def test_an_only_bill_goes_by_its_middle_day(start_date, end_date, month):
    only = bill(on("ft-hokuriku/b", start_date), ended(end_date), reading(start_date, end_date, 9))
    assert only.month == month


def test_a_first_cycle_is_assumed_to_open_on_the_reading_day():
    billed = bill(on("fpower-kansai/b", "2024-06-01"), reading("2024-06-01", "2024-06-17", 100))
    assert cycle(billed) == ("2024-05-15", "2024-06-17")
    assert charged(billed, "basic") == worked("661.20 × 16 ÷ 33")
    assert "2024-05-15 とみなしました" in billed.notes[0]


def test_a_reading_may_give_its_month_and_its_cycle():
    given = {"month": "2024-07", "cycle_from": "2024-05-20", "cycle_to": "2024-06-18"}
    billed = bill(
        on("fpower-kansai/b", "2024-06-01"),
        ended("2024-06-11"),
        reading("2024-06-01", "2024-06-11", 100, **given),
    )
    assert (billed.month, billed.notes) == ("2024-07", [])
    assert charged(billed, "basic") == worked("661.20 × 10 ÷ 29")


def test_a_switch_on_a_reading_day_makes_whole_months():
    first, last = bills(
        on("ft-hokuriku/b", "2024-05-18", on_reading_day=True),
        ended("2024-07-12", on_reading_day=True),
        reading("2024-05-18", "2024-06-15", 100),
        reading("2024-06-15", "2024-07-12", 100),
    )
    assert [(each.month, each.splits[0].share, each.notes) for each in (first, last)] == [
        ("2024-06", "1", []),
        ("2024-07", "1", []),
    ]


def test_an_only_bill_that_opens_on_a_reading_day_follows_it():
    start = on("ft-hokuriku/b", "2024-05-12", on_reading_day=True)
    only = bill(start, ended("2024-05-14"), reading("2024-05-12", "2024-05-14", 5))
    assert (only.month, cycle(only)) == ("2024-06", ("2024-05-12", "2024-06-15"))


@pytest.mark.parametrize("reading_day", [29, 30, 31])
@pytest.mark.parametrize("february", ["2023-02-28", "2024-02-29"])
def test_a_late_reading_day_comes_back_after_february(reading_day, february):
    march = f"{february[:4]}-03"
    start = on("fpower-kansai/b", f"{march}-05", reading_day=reading_day)
    only = bill(start, ended(f"{march}-20"), reading(f"{march}-05", f"{march}-20", 50))
    assert cycle(only) == (february, f"{march}-{reading_day}")


def test_bills_run_from_billing_from():
    facts = on("ft-hokuriku/b", billing_from="2024-06-15"), june(100), july(100)
    assert (bill(facts).month, bill(facts).splits[0].share) == ("2024-07", "1")
    assert "2024-05-15 to 2024-06-15 lies outside" in settled(facts).warnings[0].en


def test_a_reading_outside_the_contract_makes_no_bill():
    facts = on("ft-hokuriku/b"), ended("2024-06-15"), readings("2024-04", 1, 2, 3)
    assert bill(facts).kwh == 2
    assert len(settled(facts).warnings) == 2


@pytest.mark.parametrize(("day", "count"), [(14, 1), (15, 2)])
def test_a_period_is_billed_once_it_has_closed(day, count):
    billed = bills(on("ft-hokuriku/b"), june(1), july(1), run_date=date(2024, 7, day))
    assert len(billed) == count


def test_a_run_dated_back_still_revises_what_was_issued(sqlite_ledger):
    record(sqlite_ledger, quiet_market(), on("ft-hokuriku/b"), june(1))
    sqlite_ledger.run("2024-06-20")
    record(sqlite_ledger, june(2), reason="再検針")
    assert sqlite_ledger.run("2024-06-01").corrected == 1
