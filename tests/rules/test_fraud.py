"""The penalty for fraudulent use: three times what the customer escaped paying."""

import pytest

from tests.rules.billing import (
    assert_bill,
    bills,
    charged,
    on,
    quiet_market,
    record,
    refund,
    refusal,
    worked,
)
from tests.support import readings, step


def fraud(last_month="2024-06", **truth):
    span = {"first_month": "2024-06", "last_month": last_month}
    return step("fraud", "2024-08-01", id="F1", **span, **truth)


def penalty(*facts):
    return [amount for each in bills(*facts) for amount in charged(each, "penalty")]


def test_the_penalty_goes_on_the_next_bill_outside_tax_and_leaves_the_readings(sqlite_ledger):
    ledger = sqlite_ledger
    record(ledger, quiet_market(), on("ft-hokuriku/b"), readings("2024-05", 10, 10))
    ledger.run("2024-07-20")
    record(ledger, fraud("2024-07", true_kwh=[100, "119.5"]), readings("2024-07", 100))
    assert ledger.run("2024-08-20").corrected == 0

    *_, august = ledger.bills()
    assert_bill(
        august,
        """
        basic    667.92
        energy   100 × 17.84
        penalty  3 × (2451 + 2808 − 2 × 846)   # 667.92 + 17.84 × 100, 120 and 10 kWh
        total    2451 + 10701
        """,
    )
    assert august.tax == 2451 * 10 // 110


@pytest.mark.parametrize(
    ("plan", "truth", "escaped"),
    [
        ("keyene-hokuriku/b", {"capacity": 60}, "3119 − 2451"),  # 1335.84 or 667.92, + 1784
        ("adjuvant-shikoku/a", {"plan": "adjuvant-shikoku/b", "capacity": 10}, "5446 − 2240"),
        ("alliq-hokkaido/b", {"true_kwh": [120]}, "3829 − 3358"),  # The contract fee is no part.
        ("fpower-kansai/b", {"true_kwh": [200]}, "5609 − 3135"),
        ("fpower-kansai/b", {"true_kwh": [50]}, "0"),
    ],
)
def test_the_true_kwh_plan_and_capacity(plan, truth, escaped):
    assert penalty(on(plan), readings("2024-05", 100), fraud(**truth)) == worked(f"3 × ({escaped})")


def test_a_refund_counts_once_in_the_true_bills():
    facts = on("ft-hokuriku/b"), readings("2024-05", 0, 100), refund(-500)
    # Billed: 0, then 333.96 − 1500 + 2451.92. True: 2451.92 − 1500, then 2451.92.
    assert penalty(facts, fraud("2024-07", true_kwh=[100, 100])) == worked(
        "3 × (951 + 2451 − 1285)"
    )


@pytest.mark.parametrize(
    "plan",
    [
        "ft-hokuriku/c",
        "alliq-hokkaido/c",
        "adjuvant-shikoku/b",
        "keyene-hokuriku/c",
        "fpower-kansai/b",
    ],
)
def test_an_unknown_span_counts_at_most_six_periods(sqlite_ledger, plan):
    facts = on(plan), readings("2024-05", *[100] * 7)
    seven = fraud("2024-12", capacity=20)
    assert "at most 6 periods" in refusal(sqlite_ledger, quiet_market(months=7), facts, seven)
    (six,) = penalty(facts, fraud("2024-11", capacity=20))
    assert penalty(facts, {**seven, "span_known": True}) == [six / 6 * 7]
