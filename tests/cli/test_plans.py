"""Quotes, and plans ranked on a contract's own use."""

import pytest

from kenshin import KenshinError
from tests.support import indices, readings, started, step


def test_all_16_plans_are_listed_without_a_ledger(kenshin):
    assert len(kenshin("plans", "--json").json_lines) == 16


def test_a_quote_is_the_bill_that_a_contract_would_get(ledger):
    ledger.record(indices())
    # 667.92 + 9,685.40 + 1,078.35 + 409.52 + 1,587, as in the case late-capacity-change.
    quote = ledger.quote("ft-hokuriku/b", "2024-06", 455, capacity=30)
    assert (quote.total, quote.tax) == (13428, 1220)
    assert (
        ledger.quote("ft-hokuriku/b", "2024-06", 455, capacity=30, paper_statement=True).total
        == 13428 + 165
    )


def test_a_quote_can_be_given_indices_that_are_not_recorded(ledger):
    ledger.create()
    with pytest.raises(KenshinError, match="北陸 spot mean for 2024-05"):
        ledger.quote("ft-hokuriku/b", "2024-06", 455, capacity=30)

    assert (
        ledger.quote("ft-hokuriku/b", "2024-06", 455, capacity=30, what_if=indices()).total == 13428
    )
    assert ledger.status().position == 0


@pytest.mark.parametrize(
    ("plan", "kwh", "capacity", "message"),
    [
        ("ft-hokuriku/z", 1, 30, "no plan"),
        ("ft-hokuriku/b", 1, 35, "one of 10, 20"),
        ("ft-hokuriku/b", "NaN", 30, "expected a number"),
        ("fpower-kansai/power", 1, 5, "load_factor"),
    ],
)
def test_a_quote_is_refused_with_its_cause(sqlite_ledger, plan, kwh, capacity, message):
    sqlite_ledger.record(indices())
    with pytest.raises(KenshinError, match=message):
        sqlite_ledger.quote(plan, "2024-06", kwh, capacity=capacity)


def test_plans_are_ranked_on_the_last_twelve_months(ledger):
    ledger.record([started(), *readings("2024-05", 9999, *[300] * 12), *indices("2024-06", 13)])

    comparison = ledger.compare_plans("C1", "2025-07-01")

    # Both: 667.92 + 6,052.20 + 1,047 of levy. keyene: -375 of fuel. ft: 711 of fuel, 409.52 of capacity.
    assert (comparison.months[0], comparison.kwh) == ("2024-07", 3600)
    assert [(plan.plan, plan.total, plan.saving, plan.current) for plan in comparison.plans] == [
        ("keyene-hokuriku/b", 12 * 7392, 12 * (8887 - 7392), False),
        ("ft-hokuriku/b", 12 * 8887, 0, True),
    ]
    # 2024-05 is month 1, so month 36 is 2027-04.
    assert (comparison.leaving.cancellation_fee, comparison.leaving.next_free_month) == (
        9800,
        "2027-04",
    )


def test_60_amperes_may_also_take_a_6_kva_plan_and_a_missing_index_is_named(sqlite_ledger):
    known = [fact for fact in indices() if fact["type"] != "fuel_unit_price"]
    sqlite_ledger.record([started(capacity=60), *readings("2024-05", 300), *known])

    plans = sqlite_ledger.compare_plans("C1").plans

    assert [(plan.plan, plan.capacity) for plan in plans[:2]] == [
        ("ft-hokuriku/b", "60A"),
        ("ft-hokuriku/c", "6kVA"),
    ]
    assert [plan.total for plan in plans[2:]] == [None, None]
    assert "北陸 fuel unit price for 2024-06" in plans[2].reason.en


@pytest.mark.parametrize(
    ("day", "cause", "notice", "fee", "free_from"),
    [
        ("2025-03-01", "customer", None, 2200, "2025-05-15"),
        ("2025-03-01", "moving", None, 0, "2025-03-01"),
        ("2025-05-14", "customer", "2025-05-15", 0, "2025-05-15"),  # The late notice ends it.
        ("2025-09-01", "customer", None, 2200, "2026-08-15"),  # A year from the change of plan.
    ],
)
def test_the_cost_of_leaving(sqlite_ledger, day, cause, notice, fee, free_from):
    change = step("plan_changed", "2025-08-01", plan="fpower-kansai/b", capacity=6)
    sqlite_ledger.record([started("fpower-kansai/a", capacity=None), change])

    leaving = sqlite_ledger.leaving("C1", day, cause=cause, notice_date=notice)

    assert (leaving.cancellation_fee, str(leaving.free_from)) == (fee, free_from)
