from datetime import timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from projections.accounts import replay_account
from projections.movements import deposit_warning, refuse_movements
from tests.books.making import bill, day, money, paid

MAY = bill("2024-05", "2024-05-01", "2024-05-31", energy=10_000)
JUNE = bill("2024-06", "2024-06-01", "2024-07-01", energy=8_000)
SMALL = {"with_next": True}


def unpaid(bills, *facts, **options):
    account = replay_account(bills, facts, **options)
    return [(debt.bill.month, str(debt.due_date), debt.unpaid) for debt in account.unpaid]


def refused(*facts, bills=(MAY, JUNE), ended=None):
    faults = refuse_movements(bills, facts, ended=ended and day(ended))
    return [(facts.index(event), field) for event, field, _ in faults]


def test_a_payment_settles_the_oldest_debt_first():
    assert unpaid([MAY, JUNE], paid("2024-06-10", 11_000)) == [("2024-06", "2024-07-01", 7_000)]


def test_what_is_left_over_is_credit_until_used_or_refunded():
    facts = [paid("2024-05-10", 20_000), money("refund", "2024-06-15", 2_000)]
    days = ("2024-05-09", "2024-05-10", "2024-06-01", "2024-06-15")
    balances = [replay_account([MAY, JUNE], facts, on=day(on)).balance for on in days]
    assert balances == [10_000, -10_000, -2_000, 0]


def test_an_increase_is_a_new_debt_and_a_decrease_comes_off_its_own_bill():
    raised = bill("2024-05", "2024-06-10", "2024-07-10", after=MAY, energy=10_500)
    lowered = bill("2024-06", "2024-06-20", "2024-07-01", after=JUNE, energy=7_000)
    assert unpaid([MAY, JUNE, raised, lowered]) == [
        ("2024-05", "2024-05-31", 10_000),
        ("2024-06", "2024-07-01", 7_000),
        ("2024-05", "2024-07-10", 500),
    ]


def test_small_bills_fall_due_with_the_first_that_is_collected():
    march = bill("2024-03", "2024-03-01", "2024-04-01", energy=400, fields=SMALL)
    april = bill("2024-04", "2024-04-01", "2024-05-01", energy=500, fields=SMALL)
    assert [due for _, due, _ in unpaid([march, april])] == ["None", "None"]
    assert [due for _, due, _ in unpaid([march, april, MAY])] == ["2024-05-31"] * 3
    last = bill(
        "2024-04", "2024-04-20", "2024-05-20", after=april, energy=500, fields={"called_in": True}
    )
    assert [due for _, due, _ in unpaid([march, april, last])] == ["2024-05-20"] * 2


def test_a_refund_is_owed_again_when_its_payment_is_withdrawn():
    account = replay_account([], [money("refund", "2024-06-15", 2_000)])
    assert (account.balance, account.overdue(day("2024-06-16"))) == (2_000, 2_000)


@pytest.mark.parametrize(
    ("kind", "fields", "most"),
    [("write_off", {}, 13_000), ("assignment", {"assignee": "A"}, 13_000)],
)
def test_no_more_than_the_debt_is_given_up(kind, fields, most):
    part = paid("2024-06-10", 5_000)
    assert refused(money(kind, "2024-06-10", most, **fields), part) == []
    assert refused(money(kind, "2024-06-10", most + 1, **fields), part) == [(0, "yen")]


def test_no_more_than_the_credit_of_that_day_is_refunded():
    over = paid("2024-06-10", 20_000)
    assert refused(over, money("refund", "2024-06-10", 2_000)) == []
    assert refused(over, money("refund", "2024-06-10", 2_001)) == [(1, "yen")]
    assert refused(over, money("refund", "2024-06-09", 1)) == [(1, "yen")]


def test_of_two_refunds_of_the_same_credit_the_one_recorded_later_is_refused():
    twice = [money("refund", "2024-06-10", 2_000, id=slip) for slip in ("R9", "R10")]
    assert refused(paid("2024-06-10", 20_000), *twice) == [(2, "yen")]


def test_a_deposit_is_at_most_three_expected_bills():
    first = money("deposit", "2024-06-10", 27_000)  # The mean of the bills is 9,000.
    assert refused(first) == []
    assert refused(first, money("deposit", "2024-06-11", 1)) == [(1, "yen")]
    assert refused(first, bills=[]) == [(0, "expected_monthly_yen")]
    assert refused(money("deposit", "2024-06-10", 60_000, expected_monthly_yen=20_000)) == []


def test_a_deposit_is_set_only_against_overdue_debt_until_the_contract_ends():
    held = money("deposit", "2024-06-01", 20_000)

    def applied(dated, yen):
        return money("deposit", dated, yen, action="applied")

    assert refused(held, applied("2024-07-01", 10_000)) == []
    assert refused(held, applied("2024-07-01", 10_001)) == [(1, "yen")]
    assert refused(held, applied("2024-07-01", 18_000), ended="2024-07-01") == []
    assert refused(applied("2024-07-02", 1)) == [(0, "yen")]
    assert refused(held, money("deposit", "2024-07-02", 20_001, action="returned")) == [(1, "yen")]


def test_a_deposit_is_flagged_after_two_years_or_the_end_of_the_contract():
    since = day("2024-06-01")
    assert deposit_warning(since, on=day("2026-06-01"), ended=None) is None
    assert "over two years" in deposit_warning(since, on=day("2026-06-02"), ended=None).en
    assert "ended" in deposit_warning(since, on=day("2024-08-01"), ended=day("2024-08-01")).en


def test_a_deposit_taken_again_after_use_starts_a_new_term():
    facts = [
        money("deposit", "2024-04-01", 20_000),
        money("deposit", "2024-06-10", 10_000, action="applied"),
        money("deposit", "2024-07-01", 10_000),
    ]
    held = replay_account([MAY], facts).held
    assert (held.yen, held.since) == (20_000, day("2024-07-01"))


DAYS = st.integers(0, 12).map(lambda n: day("2024-01-01") + timedelta(days=10 * n))
KINDS = [("payment", {}), ("refund", {}), ("write_off", {})] + [
    ("deposit", {"action": action}) for action in ("received", "applied", "returned")
]


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(
    st.lists(st.tuples(st.integers(1, 4), DAYS, st.integers(-500, 3000)), max_size=8),
    st.lists(st.tuples(st.sampled_from(KINDS), DAYS, st.integers(1, 3000)), max_size=8),
    st.randoms(),
)
def test_any_order_of_recording_gives_the_same_debts(billed, moved, random):
    bills, latest = [], {}
    for number, issued, yen in billed:
        month, due = f"2024-0{number}", str(issued + timedelta(days=30))
        small = {"with_next": 0 < yen < 1000}
        latest[month] = bill(
            month, str(issued), due, after=latest.get(month), energy=yen, fields=small
        )
        bills.append(latest[month])
    facts = [money(kind, dated, yen, **fields) for (kind, fields), dated, yen in moved]
    account = replay_account(bills, facts)
    random.shuffle(facts)
    assert replay_account(bills, facts) == account

    assert account.balance == sum(debt.unpaid for debt in account.unpaid) - account.credit
