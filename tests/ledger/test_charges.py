"""Due dates, and the one-off charges that go on the next new bill and stay there."""

import pytest

from tests.ledger.household import (
    FIRST_RUN,
    YEN_FOR,
    bill_household,
    household,
    july,
    june,
    lines,
    payment,
    rebill,
    retracted,
    revisions,
    september,
    totals,
)
from tests.support import indices, reading, started, step

USUAL = YEN_FOR[200]
WORKS = step("other_charge", "2024-08-25", id="W1", yen=3300, label="工事費", taxed=True)
ENDED = step("contract_terminated", "2024-08-15", cause="no_fault")
AUGUST = reading("2024-07-15", "2024-08-15", 200)
OCTOBER = reading("2024-09-15", "2024-10-15", 200)


def due_dates(ledger):
    return [str(bill.due_date) for bill in ledger.bills(month="2024-06", all_revisions=True)]


@pytest.mark.parametrize(
    ("run_date", "received", "due"),
    [
        ("2024-06-18", None, "2024-07-18"),
        ("2024-06-20", "2024-06-17", "2024-07-17"),
        ("2024-06-20", "2024-06-15", "2024-07-16"),  # The 15th is Marine Day.
        ("2024-07-17", "2024-06-17", "2024-07-17"),
        ("2024-07-23", "2024-06-17", "2024-08-22"),  # The 30 days ran out before the bill.
        ("2024-12-01", None, "2025-01-06"),  # Banks shut from 31 December, then a weekend.
    ],
)
def test_a_bill_is_due_thirty_days_after_its_reading_was_received(
    sqlite_ledger, run_date, received, due
):
    rebill(sqlite_ledger, started(), june(200, received_date=received), *indices(), date=run_date)

    assert due_dates(sqlite_ledger) == [due]


def test_an_increase_has_its_own_due_date(ledger):
    bill_household(ledger)

    rebill(ledger, june(300), date="2024-10-01")

    assert due_dates(ledger) == ["2024-09-19", "2024-10-31"]


def test_a_corrected_received_date_revises_the_bill(ledger):
    rebill(ledger, started(), june(200, received_date="2024-06-17"), *indices(), date="2024-06-20")

    rebill(ledger, june(200, received_date="2024-06-19"), date="2024-06-21")

    assert due_dates(ledger) == ["2024-07-17", "2024-07-19"]
    assert ledger.explain("C1", "2024-06").change == 0


@pytest.mark.parametrize(("deferred", "due"), [(True, "None"), (False, "2024-09-19")])
def test_a_small_bill_is_collected_with_the_next_unless_declined(sqlite_ledger, deferred, due):
    terms = {"plan": "fpower-kansai/a", "capacity": None, "defer_small_bills": deferred}
    bill_household(sqlite_ledger, june(5, reason="空家"), **terms)

    assert due_dates(sqlite_ledger) == [due]


def test_a_charge_waits_for_the_next_new_bill_and_stays_on_it(ledger):
    bill_household(ledger)

    assert rebill(ledger, WORKS, june(300)).issued == 0
    assert lines(ledger, "other") == [0, 0, 0]
    rebill(ledger, september(200), OCTOBER, date="2024-10-20")
    assert lines(ledger, "other") == [0, 0, 0, 3300, 0]
    rebill(ledger, september(100), date="2024-10-21")
    assert totals(ledger)[3:] == [YEN_FOR[100] + 3300, USUAL]


@pytest.mark.parametrize(
    ("change", "left"),
    [(WORKS | {"yen": 3000}, 3000), (WORKS | {"yen": -100}, -100), (retracted(WORKS), 0)],
)
def test_a_billed_charge_that_goes_down_revises_its_bill(ledger, change, left):
    bill_household(ledger)
    rebill(ledger, WORKS, september(200))

    ledger.record([change], reason="訂正")
    (cause,) = ledger.preview("2024-09-21").causes
    assert ledger.run("2024-09-21").corrected == 1
    rebill(ledger, OCTOBER, date="2024-10-20")

    assert lines(ledger, "other")[3:] == [left, 0]
    assert revisions(ledger) == [1, 1, 1, 2, 1]
    assert (cause.type.removesuffix(".retracted"), cause.yen) == ("other_charge", left - 3300)
    assert ledger.verify().ok


def test_one_that_goes_up_is_a_difference_on_the_next_bill_which_gives_way_first(sqlite_ledger):
    bill_household(sqlite_ledger)
    rebill(sqlite_ledger, WORKS, september(200))

    assert rebill(sqlite_ledger, WORKS | {"yen": 5000}, OCTOBER, date="2024-10-20").corrected == 0
    assert lines(sqlite_ledger, "other")[3:] == [3300, 1700]
    rebill(sqlite_ledger, WORKS | {"yen": 4000}, date="2024-10-21")
    assert lines(sqlite_ledger, "other")[3:] == [3300, 700]
    rebill(sqlite_ledger, WORKS | {"yen": 1000}, date="2024-10-22")
    assert lines(sqlite_ledger, "other")[3:] == [1000, 0]


def test_a_reading_and_a_charge_corrected_together_make_one_revision(sqlite_ledger):
    bill_household(sqlite_ledger)
    rebill(sqlite_ledger, WORKS, september(200))

    assert rebill(sqlite_ledger, september(100), WORKS | {"yen": 300}).corrected == 1

    causes = sqlite_ledger.dispute("C1", "2024-09").causes
    assert {each.type: each.yen for each in causes} == {
        "reading": YEN_FOR[100] - USUAL,
        "other_charge": -3000,
    }


def test_a_document_without_a_month_is_revised_too(ledger):
    bill_household(ledger, ENDED)
    rebill(ledger, WORKS)

    ledger.record([WORKS | {"yen": 1100}], reason="訂正")
    assert [cause.yen for cause in ledger.preview("2024-09-21").causes] == [-2200]
    ledger.run("2024-09-21")
    *_, lowered = ledger.bills()
    rebill(ledger, retracted(WORKS), date="2024-09-22")
    *_, withdrawn = ledger.bills()

    assert (lowered.month, lowered.corrects, lowered.total, lowered.tax) == (None, 4, 1100, 100)
    assert (withdrawn.corrects, withdrawn.revision, withdrawn.withdrawn) == (5, 3, True)
    assert ledger.books.account("C1").balance == 3 * USUAL
    assert ledger.verify().ok


def test_a_charge_on_a_withdrawn_bill_is_billed_once_more_and_only_once(ledger):
    bill_household(ledger)
    rebill(ledger, WORKS, september(200))
    rebill(ledger, retracted(september(200)))

    rebill(ledger, september(200, reason="再検針"), OCTOBER, date="2024-10-20")

    assert lines(ledger, "other")[3:] == [0, 3300]


def test_with_no_bill_to_come_a_charge_gets_a_document_without_a_month(ledger):
    bill_household(ledger, ENDED, WORKS)
    assert totals(ledger) == [USUAL] * 3  # It has not arisen yet.

    assert ledger.run("2024-08-26").issued == 1

    *_, document = ledger.bills()
    assert (document.bill, document.month, document.total, document.tax) == (4, None, 3300, 300)
    assert str(document.due_date) == "2024-09-25"
    assert ledger.run("2024-08-27").issued == 0


def test_a_run_dated_before_a_billed_charge_does_not_take_it_back(ledger):
    bill_household(ledger, ENDED)
    rebill(ledger, WORKS)

    run = rebill(ledger, june(300), date=FIRST_RUN)

    assert (run.issued, run.corrected) == (0, 1)
    assert ledger.verify().ok


def test_nor_does_a_second_such_run_once_the_first_has_revised_its_bill(ledger):
    rebill(ledger, *household(), ENDED, WORKS)

    rebill(ledger, june(300), date=FIRST_RUN)
    rebill(ledger, june(100), date=FIRST_RUN)

    assert lines(ledger, "other") == [3300, 0, 0]


def test_a_statement_on_request_and_a_fraud_penalty_go_on_the_next_bill(ledger):
    bill_household(ledger)
    months = {"first_month": "2024-06", "last_month": "2024-06"}
    fraud = step("fraud", "2024-09-01", id="F1", true_kwh=[300], **months)

    rebill(ledger, fraud, step("statement_requested", "2024-09-01", id="S1"), september(200))

    assert totals(ledger) == [USUAL] * 3 + [USUAL + 3 * (YEN_FOR[300] - USUAL) + 330]
    assert ledger.explain("C1", "2024-09").tax == (USUAL + 330) * 10 // 110


def test_late_interest_goes_on_the_next_bill_and_a_corrected_payment_takes_it_back(ledger):
    # 661.20 + 200 × (24.74 + 3.79) + 698 = 7,065, due on 18 July.
    ledger.record(household(plan="fpower-kansai/b", capacity=10))
    ledger.run("2024-06-18")

    rebill(ledger, payment(7065, "2024-08-07"), date="2024-08-10")
    # (7,065 − 698 − (642 − 63)) × 10% × 20 days ÷ 365
    assert lines(ledger, "late_interest") == [0, 31]
    rebill(ledger, payment(7065, "2024-07-18"), date=FIRST_RUN)
    assert lines(ledger, "late_interest") == [0, 0, 0]
    (cause,) = ledger.dispute("C1", "2024-07").causes
    assert (cause.type, cause.yen) == ("payment", -31)


def test_interest_on_a_bill_dated_back_before_a_payment_already_on_record(ledger):
    start = started("fpower-kansai/b", capacity=10)
    rebill(ledger, start, june(200), *indices(), date="2024-06-18")
    on_time, ahead = payment(7065, "2024-07-01"), payment(7065, "2024-09-08", id="P2")
    rebill(ledger, on_time, ahead, date="2024-09-10")

    rebill(ledger, july(200), date="2024-07-20")  # Due on 19 August, 20 days before it was paid.
    rebill(ledger, AUGUST)

    assert lines(ledger, "late_interest") == [0, 0, 31]
    assert ledger.verify().ok


def test_interest_from_a_payment_recorded_before_the_plan_bore_any(ledger):
    change = step("plan_changed", "2024-06-15", plan="fpower-kansai/b", capacity=10)
    rebill(ledger, started(), june(200), change, *indices(), date="2024-06-18")
    rebill(ledger, payment(USUAL + 7065, "2024-09-08"), date="2024-06-19")

    rebill(ledger, july(200), date="2024-07-20")
    rebill(ledger, AUGUST)

    assert lines(ledger, "late_interest") == [0, 0, 31]
    assert ledger.verify().ok
