"""A customer is never worse off for our mistake.

On fpower-kansai/b at 6 kVA a month costs 396.72 + kWh × (24.74 + 3.79) + the levy of 3.49 a kWh.
"""

from collections import Counter

import pytest

from kenshin import InputError
from tests.ledger.household import july, june, lines, payment, rebill, retracted
from tests.support import indices, reading, started, step

YEN = {5: 556, 10: 716, 300: 10_002, 360: 11_923, 900: 29_214}
ENDED = step("contract_terminated", "2024-06-15", cause="vacated")


@pytest.fixture
def books(sqlite_ledger):
    sqlite_ledger.record([started("fpower-kansai/b", capacity=6), *indices(months=6)])
    return sqlite_ledger


def slip(kind, date, yen, id="S1", **more):
    return step(kind, date, id=id, yen=yen, **more)


def august(kwh):
    return reading("2024-07-15", "2024-08-15", kwh)


def posted(ledger, *kinds):
    """Each entry of these kinds: its date, and its yen by role. A debit is positive."""
    found = []
    for entry in ledger.books.journal(limit=1000).items:
        if entry.kind in kinds:
            yen = Counter()
            for line in entry.lines:
                yen[line.role] += line.debit - line.credit
            found.append((str(entry.date), dict(yen)))
    return found


def balance_of(ledger, role):
    return sum(a.balance for a in ledger.books.trial_balance().accounts if a.role == role)


def owed(ledger, on):
    """The account, ageing and the journal must agree."""
    account, aged = ledger.books.account("C1", date=on), ledger.books.ageing(on).total
    trial = ledger.books.trial_balance(last_date=on).accounts
    assert account.balance == sum(each.balance for each in trial if each.role == "receivable")
    assert (account.balance, account.overdue) == (aged.balance, aged.overdue)
    assert account.balance == account.lines[-1].balance
    return account.balance, account.overdue


def due_dates(ledger):
    return [str(line.due_date) for line in ledger.books.account("C1").lines if line.unpaid]


def test_true_amounts_paid_on_their_due_dates_bear_no_interest(books):
    rebill(books, june(900), date="2024-06-20")
    rebill(books, july(300), payment(YEN[300], "2024-07-22"), date="2024-07-22")
    rebill(books, payment(YEN[300], "2024-08-21", id="P2"), june(300), date="2024-11-27")

    assert books.books.account("C1").unbilled_interest == 0
    assert owed(books, "2024-11-26") == (YEN[900] - YEN[300],) * 2
    assert owed(books, "2024-11-27") == (0, 0)


def test_bills_issued_together_are_paid_in_the_order_in_which_they_fall_due(books):
    late = june(900, received_date="2024-06-17"), july(900, received_date="2024-07-17")
    rebill(books, *late, date="2024-07-31")  # June's is due on 30 August, July's on the 16th.

    books.record([payment(YEN[900], "2024-08-16"), payment(YEN[900], "2024-08-30", id="P2")])

    assert owed(books, "2024-08-20") == (YEN[900], 0)
    assert books.books.account("C1").unbilled_interest == 0


def test_a_payment_that_names_its_bill_settles_that_one_first(books):
    rebill(books, june(300), date="2024-06-20")
    rebill(books, july(360), date="2024-07-20")

    books.record([payment(YEN[360] + 2, "2024-08-01", bill=2, via="convenience_store")])

    assert owed(books, "2024-08-01") == (10_000, 10_000)
    assert balance_of(books, "store_receivable") == YEN[360] + 2
    with pytest.raises(InputError, match="contract C1 has no bill 3"):
        books.record([payment(1, id="P2", bill=3)])


def test_a_written_off_bill_that_is_lowered_gives_no_credit(ledger):
    rebill(ledger, started("fpower-kansai/b", capacity=6), *indices(), june(900), ENDED)
    ledger.record([slip("write_off", "2024-11-29", YEN[900])])

    ledger.record([june(300)], reason="誤検針")
    (warning,) = ledger.preview("2024-12-10").warnings[1:]
    ledger.run("2024-12-10")

    assert "write_off S1 has shrunk from 29,214 to 10,002 yen" in str(warning)
    assert posted(ledger, "write_off") == [
        ("2024-11-29", {"bad_debts": 26_559, "tax": 2_655, "receivable": -29_214}),
        ("2024-12-10", {"bad_debts": -17_466, "tax": -1_746, "receivable": 19_212}),
    ]
    assert owed(ledger, "2024-12-09") == owed(ledger, "2024-12-10") == (0, 0)
    with pytest.raises(InputError, match="more than the credit on 2024-12-20, 0 yen"):
        ledger.record([slip("refund", "2024-12-20", 19_212)])
    assert ledger.verify().ok


def test_a_shrunken_assignment_is_reported_until_it_is_corrected(books):
    rebill(books, june(900), ENDED, date="2024-06-20")
    assigned = slip("assignment", "2024-09-02", YEN[900], assignee="見本債権回収")
    books.record([assigned])
    books.books.close_month("2024-09")

    run = rebill(books, june(300), date="2024-09-20")

    assert any("tell 見本債権回収" in str(warning) for warning in run.warnings)
    assert "tell 見本債権回収" in str(books.books.account("C1").warnings[0])
    assert posted(books, "assignment")[1][0] == "2024-10-01"
    books.record([assigned | {"yen": YEN[300]}], reason="通知済み")
    assert books.books.account("C1").warnings == []
    assert balance_of(books, "assigned_receivable") == YEN[300]


def test_a_write_off_takes_back_the_tax_of_the_debts_that_it_clears(sqlite_ledger):
    rebill(sqlite_ledger, started(), *indices(), june(300), payment(8887), date="2024-06-20")
    rebill(sqlite_ledger, ENDED, date="2024-09-01")  # Raised by 9,800 yen outside tax.

    sqlite_ledger.record([slip("write_off", "2024-11-29", 9_800)])
    assert balance_of(sqlite_ledger, "tax") == -807  # 8,887 × 10 ÷ 110

    sqlite_ledger.record([retracted(payment(8887)), slip("write_off", "2024-11-30", 8887, "S2")])
    assert balance_of(sqlite_ledger, "tax") == 0


def test_a_recovery_is_income_with_its_tax_and_what_was_never_owed_of_it_is_credit(books):
    rebill(books, june(900), ENDED, date="2024-06-20")
    books.record([slip("write_off", "2024-11-29", YEN[900])])
    with pytest.raises(InputError, match="more than what is written off"):
        books.record([slip("recovery", "2025-02-03", YEN[900] + 1)])

    rebill(books, slip("recovery", "2025-02-03", YEN[900]), date="2025-02-04")
    assert posted(books, "recovery") == [
        ("2025-02-03", {"bank": 29_214, "recoveries": -26_559, "tax": -2_655})
    ]
    assert (len(list(books.bills())), owed(books, "2025-02-04")) == (1, (0, 0))  # No interest.

    rebill(books, june(300), date="2025-03-03")
    assert owed(books, "2025-03-03") == (YEN[300] - YEN[900], 0)
    assert balance_of(books, "tax") == -909


def test_an_undercharge_is_waived_with_its_correction(books):
    rebill(books, june(300), payment(YEN[300], "2024-06-27"), date="2024-06-20")
    waiver = slip("waiver", "2024-06-28", 1921, month="2024-06")

    rebill(books, june(360), waiver, date="2024-07-01")

    assert owed(books, "2024-12-01") == (0, 0)
    # 1,083 of tax × 1,921 ÷ 11,923
    assert (balance_of(books, "tax"), balance_of(books, "receivable")) == (174 - 1083, 0)


def test_a_waiver_is_at_most_its_bill_and_shrinks_with_it(books):
    rebill(books, june(900), date="2024-06-20")
    waiver = slip("waiver", "2024-06-28", 20_000, month="2024-06")
    for wrong, why in ({"yen": YEN[900] + 1}, "29,214 yen"), ({"month": "2024-07"}, "no bill"):
        with pytest.raises(InputError, match=why):
            books.record([waiver | wrong])

    books.record([waiver])
    assert owed(books, "2024-06-28") == (9_214, 0)
    rebill(books, june(300), date="2024-07-01")

    assert owed(books, "2024-07-01") == (0, 0)
    assert balance_of(books, "tax") == 0


@pytest.mark.parametrize(
    "less",
    [
        slip("other_charge", "2024-06-20", -5001, label="示談金", taxed=False),
        slip("waiver", "2024-06-25", 5001, month="2024-06"),
    ],
)
def test_interest_shrinks_with_what_brings_a_bill_under_its_electricity_charge(books, less):
    rebill(books, june(300), less, date="2024-06-20")  # Due on 22 July.

    books.record([payment(5001, "2025-07-22")])

    # (10,002 − 1,047 − (909 − 95)) × 5,001 ÷ 10,002 × 10%
    assert books.books.account("C1").unbilled_interest == 407


def test_a_bill_that_collects_a_small_one_is_not_put_off_itself(books):
    rebill(books, june(5), date="2024-06-20")
    rebill(books, july(5), date="2024-07-22")
    rebill(books, august(5), date="2024-08-20")

    assert [str(bill.due_date) for bill in books.bills()] == ["None", "2024-08-21", "None"]
    assert due_dates(books) == ["2024-08-21", "2024-08-21", "None"]
    assert books.verify().ok


def test_a_small_bill_with_none_to_come_is_due_30_days_after_the_run_that_finds_so(books):
    rebill(books, june(5), date="2024-06-20")

    assert rebill(books, ENDED, date="2024-10-01").corrected == 1

    assert owed(books, "2024-10-31") == (YEN[5], 0)
    assert owed(books, "2024-11-01") == (YEN[5], YEN[5])
    assert rebill(books, payment(1), date="2024-10-02").corrected == 0


def test_one_that_is_paid_already_needs_no_due_date(books):
    rebill(books, june(5), payment(YEN[5]), date="2024-06-20")
    assert rebill(books, ENDED, date="2024-10-01").corrected == 0


@pytest.mark.parametrize(("kwh", "due"), [(10, "None"), (300, "2024-07-31")])
def test_a_small_bill_gets_a_due_date_only_if_raised_to_a_thousand_yen(books, kwh, due):
    rebill(books, june(5), date="2024-06-20")
    rebill(books, june(kwh), date="2024-07-01")
    assert due_dates(books) == [due, due]


def test_a_bill_lowered_under_a_thousand_yen_falls_due_with_the_next(books):
    rebill(books, june(300), date="2024-06-20")
    rebill(books, june(5), date="2024-07-25")
    assert owed(books, "2024-07-25") == (YEN[5], 0)

    rebill(books, july(5), date="2024-07-31")
    assert due_dates(books) == ["2024-08-30"] * 2


def test_a_small_correction_that_is_left_to_the_next_bill_falls_due_with_it(books):
    rule = {"type": "next_month_settlement", "date": "2024-01-01", "up_to_yen": 2000}
    rebill(books, rule, june(300), date="2024-06-20")
    rebill(books, june(360), date="2024-06-21")
    assert due_dates(books) == ["2024-07-22", "None"]

    rebill(books, july(300), date="2024-07-31")
    assert due_dates(books) == ["2024-07-22", "2024-08-30", "2024-08-30"]


def test_credit_that_no_bill_will_use_is_listed_until_it_is_returned(books):
    rebill(books, june(900), payment(YEN[900], "2024-06-27"), date="2024-06-20")
    rebill(books, june(300), date="2024-07-01")
    assert books.books.ageing("2024-07-02").credits_to_return == []

    books.record([ENDED])
    (listed,) = books.books.ageing("2025-06-01").credits_to_return
    assert (listed.contract, listed.credit) == ("C1", 19_212)

    books.record([slip("refund", "2025-06-02", 19_212)])
    assert books.books.ageing("2025-06-02").credits_to_return == []


def test_the_credit_of_a_withdrawn_contract_can_be_refunded_once(books):
    rebill(books, june(300), payment(YEN[300], "2024-06-27"), date="2024-06-20")
    rebill(books, retracted({"type": "contract_started", "contract": "C1"}), date="2024-07-01")
    assert len(books.books.ageing("2024-07-01").credits_to_return) == 1

    books.record([slip("refund", "2024-07-10", YEN[300])])

    assert owed(books, "2024-07-10") == (0, 0)
    for date, why in ("2024-07-11", "more than the credit"), ("2024-07-05", "same yen twice"):
        with pytest.raises(InputError, match=why):
            books.record([slip("refund", date, YEN[300], "S2")])


def test_the_deposit_of_a_withdrawn_contract_is_listed(books):
    books.record([slip("deposit", "2024-06-01", 9000, expected_monthly_yen=9000)])
    books.record([retracted({"type": "contract_started", "contract": "C1"})])
    (listed,) = books.books.ageing("2024-07-01").deposits_to_return
    assert "withdrawn" in str(listed.reason)


def test_a_disputed_bill_says_what_became_of_it(books):
    rebill(books, june(300), payment(3000, "2024-06-27"), date="2024-06-20")
    waiver = slip("waiver", "2024-07-01", 2, month="2024-06")
    books.record([waiver, slip("write_off", "2024-09-01", 1000)])
    dispute = books.dispute("C1", "2024-06")
    assert (dispute.waived, dispute.given_up, dispute.unpaid) == (2, 1000, 6000)


def test_a_deposit_is_not_returned_twice_by_dating_one_back(books):
    held = slip("deposit", "2024-06-01", 9000, expected_monthly_yen=9000)
    books.record([held, slip("deposit", "2024-09-01", 9000, "S2", action="returned")])
    with pytest.raises(InputError, match="same yen twice"):
        books.record([slip("deposit", "2024-08-01", 9000, "S3", action="returned")])


@pytest.mark.parametrize(("yen", "overdue"), [(4000, 4000), (-4000, 0)])
def test_an_opening_balance_is_a_debt_or_credit_and_bears_no_interest(books, yen, overdue):
    opening = step("opening_balance", "2024-05-15", yen=yen, due_date="2024-05-31")
    rebill(books, opening, june(300), date="2024-06-20")

    assert posted(books, "opening_balance") == [
        ("2024-05-15", {"receivable": yen, "opening": -yen})
    ]
    assert owed(books, "2024-07-01") == (YEN[300] + yen, overdue)
    rebill(books, payment(YEN[300] + yen, "2024-07-22"), july(300), date="2024-07-23")
    assert lines(books, "late_interest") == [0, 0]
    assert books.record([opening]).skipped == 1
    books.record([retracted({"type": "opening_balance", "contract": "C1"})])
    assert balance_of(books, "opening") == 0


def test_a_reissue_is_one_revision_with_no_change_of_yen(books):
    reissue = step("reissue", "2024-06-25", month="2024-06")
    with pytest.raises(InputError, match="no bill for 2024-06"):
        books.record([reissue])
    rebill(books, june(300), date="2024-06-20")

    assert rebill(books, reissue, date="2024-06-24").corrected == 0
    assert books.run("2024-06-25").corrected == 1
    assert rebill(books, june(300, demand_kw=1), date="2024-06-26").corrected == 0

    first, second = books.bills(all_revisions=True)
    assert (second.change, second.lines, second.due_date) == (0, first.lines, first.due_date)
    assert len(posted(books, "bill")) == 1
    assert books.verify().ok


def test_a_month_bears_one_penalty(books):
    rebill(books, june(300), july(300), date="2024-07-20")
    fraud = step("fraud", "2024-08-01", id="F1", first_month="2024-06", last_month="2024-07")
    books.record([fraud | {"true_kwh": [400, 400]}])
    with pytest.raises(InputError, match="F1 already covers 2024-07"):
        books.record([fraud | {"id": "F2", "first_month": "2024-07", "true_kwh": [500]}])


def test_a_bill_that_was_put_off_on_being_lowered_falls_due_with_its_raise(books):
    rebill(books, june(300), date="2024-06-20")
    rebill(books, june(10), date="2024-07-01")
    rebill(books, june(360), date="2024-08-01")
    assert due_dates(books) == ["2024-09-02", "2024-09-02"]
    assert owed(books, "2024-08-20") == (YEN[360], 0)


def test_leaving_out_a_write_offs_rate_is_a_correction(books):
    rebill(books, june(300), date="2024-06-20")
    written_off = slip("write_off", "2024-11-29", 10_002)
    books.record([written_off | {"tax_percent": 10}])
    with pytest.raises(InputError, match="reason"):
        books.record([written_off])


def test_a_refund_that_a_waiting_correction_undoes_brings_a_warning(books):
    rebill(books, june(300), payment(29_214, "2024-07-01"), date="2024-06-20")
    books.record([june(360, reason="再検針")])
    assert books.record([slip("refund", "2024-07-05", 17_291)]).warnings == []
    (warning,) = books.record([slip("refund", "2024-07-05", 1921, id="S2")]).warnings
    assert "will ask for 1,921 yen of this refund again" in warning.en
