"""A few days between two readings would bear a whole month's basic charge, so they are held."""

from datetime import date

import pytest
from msgspec.structs import replace

from domain.dossier import Dossier
from domain.events import Event, stream_name
from projections.catching_up import catch_up
from tests.rules.billing import bills, ended, held, june, on, settled, stage
from tests.support import reading

BILLED = on("ft-hokuriku/b"), june(100)


def test_20_days_are_held_and_21_are_not():
    months, why = held(BILLED, reading("2024-06-15", "2024-07-05", 50))
    assert (months, "has only 20 days" in why) == (["2024-06"], True)
    assert len(bills(BILLED, reading("2024-06-15", "2024-07-06", 50))) == 2


def test_a_last_reading_dated_a_day_early_is_told_the_end_date():
    _, why = held(BILLED, reading("2024-06-15", "2024-07-02", 50), ended("2024-07-03"))
    assert "the end date, 2024-07-03" in why


@pytest.mark.parametrize(
    "facts",
    [
        [on("ft-hokuriku/b", "2024-06-05"), reading("2024-06-05", "2024-06-15", 50)],
        [BILLED, reading("2024-06-15", "2024-07-02", 50), ended("2024-07-02")],
        [BILLED, reading("2024-06-15", "2024-07-02", 50, cycle_to="2024-07-15")],
    ],
)
def test_a_first_or_last_period_and_one_with_a_cycle_are_billed(facts):
    assert bills(facts)[-1].kwh == 50


@pytest.mark.parametrize(("calculation", "is_held"), [(1, False), (2, True)])
def test_one_that_the_first_calculation_billed_stands(calculation, is_held):
    short = reading("2024-06-15", "2024-07-02", 50)
    # With its own days as its cycle, it comes to the same as it did before the rule.
    issued = settled(BILLED, short | {"cycle_to": "2024-07-02"}).bills
    dossier, market = stage(BILLED, short)
    stamp, after = dossier.events[0].stamp, market.position
    events = [
        Event(after + n, stream_name("C1", "bill", each.month), 1, "bill_issued", old, stamp)
        for n, each in enumerate(issued, 1)
        if (old := replace(each, number=n, calculation=calculation))
    ]
    dossier = Dossier("C1", events + dossier.events)

    later = catch_up(dossier, market.as_of(after + 2), date(2031, 2, 1))
    assert (later.bills, later.bookmark.hold is not None) == ([], is_held)
    # `verify` recalculates from before the bills were there.
    assert len(catch_up(dossier, market, date(2031, 2, 1)).bills) == (1 if is_held else 2)
