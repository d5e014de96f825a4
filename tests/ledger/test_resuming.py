"""A run reads an account only if a payment may bear interest, and misses none by that."""

from datetime import date, timedelta
from random import Random

import pytest

from kenshin.store.resuming import resumable
from tariffs.dates import add_months
from tests.ledger.household import july, june, lines, payment, rebill
from tests.simulation.promises import check_nothing_was_skipped
from tests.support import indices, reading, started

PLAN = "fpower-kansai/b"
OWED = 7065  # 661.20 + 200 × (24.74 + 3.79) + 698
INTEREST = 31  # For 20 days: (7,065 − 698 − (642 − 63)) × 10% × 20 ÷ 365
AUGUST = reading("2024-07-15", "2024-08-15", 200)


def bill_june(ledger, **more):
    """Dated 18 June and, with no received date, due on 18 July."""
    rebill(ledger, started(PLAN, capacity=10), june(200, **more), *indices(), date="2024-06-18")


@pytest.mark.parametrize(("paid_on", "is_read"), [("2024-08-19", False), ("2024-08-20", True)])
def test_an_account_is_read_only_for_a_payment_after_a_due_date(ledger, paid_on, is_read):
    bill_june(ledger)
    rebill(ledger, payment(OWED, "2024-07-18"), july(200), date="2024-07-20")  # Due on 19 August.

    ledger.record([payment(OWED, paid_on, id="P2")])

    with ledger._store.read() as log:
        assert resumable(log.tx, ["C1"], date(2024, 8, 20))["C1"].with_account == is_read


def test_a_payment_in_time_that_is_recorded_after_a_late_one_takes_its_interest_back(ledger):
    bill_june(ledger)
    rebill(ledger, payment(OWED, "2024-08-07"), july(200), date="2024-08-10")

    both = payment(OWED, "2024-07-10", id="P2"), payment(31, "2024-08-11", id="P3")
    rebill(ledger, *both, AUGUST, date="2024-08-20")

    assert lines(ledger, "late_interest") == [0, 0, 0]
    assert ledger.explain("C1", "2024-07").change == -INTEREST


def test_of_two_new_payments_the_later_is_late(ledger):
    bill_june(ledger)

    halves = payment(OWED - 3533, "2024-07-10"), payment(3533, "2024-08-27", id="P2")
    rebill(ledger, *halves, july(200), date="2024-08-30")

    assert lines(ledger, "late_interest") == [0, INTEREST]  # Half of it, for twice the days.


def test_a_newer_bill_that_falls_due_before_an_older_one_is_paid_late(ledger):
    rebill(ledger, started(PLAN, capacity=10), june(200), *indices(), date="2024-07-25")
    july_bill = july(200, received_date="2024-07-17")  # Due on 16 August, and June's on the 26th.
    rebill(ledger, payment(OWED, "2024-07-26"), july_bill, date="2024-07-27")

    rebill(ledger, payment(OWED, "2024-08-26", id="P2"), AUGUST, date="2024-08-30")

    assert lines(ledger, "late_interest") == [0, 0, INTEREST // 2]  # For 10 days.


def test_a_payment_is_late_for_a_due_date_that_was_moved_earlier(ledger):
    bill_june(ledger, received_date="2024-06-18")
    rebill(ledger, june(200, received_date="2024-06-16"), date="2024-06-19")  # Due on 16 July.

    rebill(ledger, payment(OWED, "2024-07-18"), july(200), date="2024-07-20")

    assert lines(ledger, "late_interest") == [0, INTEREST // 10]  # For 2 days.


def a_month_of(random, contract, month, today):
    """A reading, small at times, and payments of any amount on any day of the last two months."""

    def lately(days):
        return today - timedelta(random.randrange(days))

    def read(back, **more):
        opens, closes = (f"{add_months(month, -each)}-15" for each in (back + 1, back))
        return reading(opens, closes, random.choice((200, 200, 200, 5, 400)), contract, **more)

    yield read(0, received_date=f"{month}-16")
    if month > "2024-06" and random.random() < 0.2:
        yield read(1, received_date=lately(34), reason=f"訂正 {month}")
    for number in range(random.choice((0, 1, 1, 1, 2))):
        yen = random.choice((OWED, OWED, OWED, 3000, 2 * OWED))
        day = lately(random.choice((20, 60)))
        yield payment(yen, day, id=f"{contract}-{month}-{number}", contract=contract)


def test_replaying_every_account_finds_no_interest_that_a_run_missed(ledger):
    random, contracts = Random(25), [f"C{number}" for number in range(150)]
    ledger.record(
        [*indices(months=6), *(started(PLAN, contract=c, capacity=10) for c in contracts)]
    )

    for month in (add_months("2024-06", number) for number in range(6)):
        today = date.fromisoformat(f"{month}-20")
        facts = [fact for each in contracts for fact in a_month_of(random, each, month, today)]
        run = rebill(ledger, *facts, date=today)
        check_nothing_was_skipped(ledger, run, contracts)

    assert any(line.kind == "late_interest" for bill in ledger.bills() for line in bill.lines)
    assert ledger.verify().ok
