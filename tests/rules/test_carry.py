"""A capacity-fee refund that is larger than its bill."""

from tests.rules.billing import (
    assert_bill,
    bill,
    bills,
    charged,
    ended,
    fact,
    july,
    june,
    levy,
    on,
    refund,
    worked,
)
from tests.support import reading, readings, step


def test_a_refund_offsets_the_levy_but_no_fee_and_passes_on():
    first, second, third = bills(
        on("ft-hokuriku/b", paper_statement=True),
        readings("2024-05", 10, 10, 10),
        refund(-700),
        levy("3.49"),
    )
    assert_bill(
        first,
        """
        basic           667.92
        energy          10 × 17.84
        reconciliation  3 × -700
        levy            34
        carry_out       2100 − 880.32
        statement_fee   165
        total           165
        """,
    )
    assert charged(second, "carry_in") == worked("-(2100 − 880.32)")
    assert charged(second, "carry_out") == worked("2100 − 2 × 880.32")
    assert (charged(third, "carry_out"), third.total) == ([], 540 + 165)  # 3 × 880.32 − 2100


def test_the_final_bill_pays_the_rest_out():
    _, final = bills(
        on("ft-hokuriku/b"),
        ended("2024-06-25"),
        june(0),
        reading("2024-06-15", "2024-06-25", 0),
        refund(-700),
    )
    assert_bill(
        final,
        """
        basic     333.96 × 10 ÷ 31   # 107.72
        carry_in  -(2100 − 333.96)
        total     -1658              # −1658.32, cut toward zero
        """,
    )
    assert final.tax == -150  # 1658 ÷ 11 = 150.7


def test_only_refunds_are_carried():
    subsidy = fact("subsidy", month="2024-06", yen_per_kwh=30)
    assert_bill(
        bill(on("ft-hokuriku/b"), june(100), subsidy, refund(-10), refund("0.1", "2024-03-21")),
        """
        basic           667.92
        energy          100 × 17.84
        subsidy         100 × -30
        reconciliation  3 × -10
        reconciliation  3 × 0.1
        carry_out       30
        total           -547
        """,
    )


def test_a_refund_survives_a_change_of_tariff():
    change = step("plan_changed", "2024-06-15", plan="keyene-hokuriku/b")
    _, second = bills(on("ft-hokuriku/b"), change, june(0), july(0), refund(-700))
    assert_bill(
        second,
        """
        basic      333.96
        carry_in   -(2100 − 333.96)
        carry_out  2100 − 2 × 333.96
        total      0
        """,
    )


def test_less_than_a_yen_is_carried_too():
    billed = bill(on("ft-hokuriku/b"), june(0), refund("-111.5"))
    assert charged(billed, "carry_out") == worked("3 × 111.5 − 333.96")
