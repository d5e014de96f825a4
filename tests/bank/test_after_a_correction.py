"""What goes out after a correction: debits, refunds, notices and the invoice's own words.

On fpower-kansai/b at 6 kVA, 300 kWh cost 10,002 yen, of which 8,141 bear interest. 360 kWh cost
11,923, and 900 kWh 29,214. June's bill is due on 22 July.
"""

import pytest

from tests.bank.files import AGENT, OURS, account, left_out, load, result_of, said, together
from tests.invoices.making import ISSUER, assert_says, pages_of, text_of
from tests.ledger.household import july, june, payment, rebill, retracted
from tests.support import indices, started, step

START = started("fpower-kansai/b", capacity=6, name="髙橋 花子", payment_method="direct_debit")
ENDED = step("contract_terminated", "2024-06-15", cause="vacated")
WAIVER = step("waiver", "2024-07-01", id="W1", month="2024-06", yen=1921)


@pytest.fixture
def desk(sqlite_ledger):
    sqlite_ledger.record([START, account(), OURS, ISSUER, *indices()])
    return sqlite_ledger


def debit(ledger, day, code):
    number = ledger.bank.request_debits(day).request.request
    load(ledger, result_of(ledger.bank.debit_file(number), code))


@pytest.mark.parametrize("july_kwh", [360, 100])
def test_a_first_debit_stays_one_when_the_debt_taken_with_it_is_lowered(desk, july_kwh):
    rebill(desk, june(900), date="2024-06-20")
    debit(desk, "2024-07-29", 1)
    rebill(desk, july(360), date="2024-07-30")
    debit(desk, "2024-09-27", 0)
    rebill(desk, june(300), july(july_kwh), date="2024-10-01")
    # June alone, from 22 July to 27 September: 8,141 × 10% × 67 ÷ 365.
    assert desk.books.account("C1").unbilled_interest == 149


def test_an_opening_balance_takes_nothing_from_a_first_debit(desk):
    opening = step("opening_balance", "2024-05-15", yen=8400, due_date="2024-09-30")
    rebill(desk, opening, june(300), date="2024-06-20")
    debit(desk, "2024-08-27", 0)
    found = desk.books.account("C1")
    assert (found.balance, found.unbilled_interest) == (0, 0)


def test_a_withdrawn_contract_is_listed_as_left_out(desk):
    rebill(desk, june(300), date="2024-06-20")
    desk.record([retracted(START)])
    assert "no run has issued" in left_out(desk.bank.request_debits("2024-06-27"))["C1"]


def test_a_late_subsidy_names_the_open_request_and_next_months_does_not(desk):
    rebill(desk, june(300), date="2024-06-20")
    desk.bank.request_debits("2024-06-27")
    subsidy = {"type": "subsidy", "yen_per_kwh": "1.8"}
    assert desk.record([subsidy | {"month": "2024-07"}]).warnings == []
    assert "request is open" in said(desk.record([subsidy | {"month": "2024-06"}]).warnings)


def test_credit_is_not_returned_before_its_last_interest_is_billed(desk):
    rebill(desk, ENDED, june(300), date="2024-06-20")
    desk.record([payment(20_002, "2024-09-01")])
    assert desk.bank.request_refunds("2024-09-02").request is None
    desk.run("2024-09-03")
    assert desk.bank.request_refunds("2024-09-04").request.yen == 10_000 - 91  # 41 days.


@pytest.mark.parametrize("kind", [{"type": "write_off"}, {"type": "assignment", "assignee": "X"}])
def test_money_for_a_debt_that_was_given_up_is_not_sent_back_unasked(desk, kind):
    rebill(desk, ENDED, june(300), date="2024-06-20")
    desk.record([payment(10_002, "2024-11-01") | kind, payment(10_002, "2024-12-01")])
    assert "written off or assigned" in left_out(desk.bank.request_refunds("2024-12-02"))["C1"]
    assert desk.bank.request_refunds("2024-12-02", contracts=["C1"]).request.yen == 10_002


def test_an_invoice_reckons_with_a_refund_that_is_yet_to_be_paid(desk):
    rebill(desk, ENDED, june(900), payment(29_214, "2024-07-01"), date="2024-06-20")
    rebill(desk, june(300), date="2024-07-02")
    desk.bank.request_refunds("2024-07-31")
    rebill(desk, june(360), date="2024-07-05")
    assert_says(text_of(desk, 3), "今回のお支払額1,921円")
    asked = desk.bank.request_debits("2024-08-27")
    assert (asked.request.yen, asked.warnings) == (1921, [])


def test_an_increase_that_is_waived_is_not_asked_for(desk, tmp_path):
    rebill(desk, june(300), date="2024-06-20")
    desk.record([WAIVER])
    assert "since been waived" in said(desk.invoices.mailing([1], tmp_path).warnings)
    rebill(desk, june(360), date="2024-07-01")
    text = text_of(desk, 2)
    assert_says(text, "差額の1,921円は免除いたします", "免除額-1,921円", "今回のお支払額10,002円")
    assert "追加でご請求" not in text


def test_a_revision_gives_no_reason_that_moved_no_yen(desk):
    rebill(desk, june(300), date="2024-06-20")
    rebill(desk, START | {"supply_point": "06" + "0" * 20}, june(360), date="2024-07-01")
    assert_says(text_of(desk, 2), "理由：検針値（ご使用量）の訂正差額の")


def test_a_stores_customer_is_not_also_told_to_transfer_what_a_slip_asks_for(desk):
    by_slip = START | {"payment_method": "convenience_store"}
    rebill(desk, by_slip, AGENT, june(360), payment(11_923, "2024-07-01"), date="2024-06-20")
    rebill(desk, june(300), july(300), date="2024-07-20")
    text = text_of(desk, 2)
    assert_says(text, "8,081円は、それぞれの請求書の払込票でお支払いください")
    assert "お振込先" not in text


def test_nobody_is_chased_before_the_debit_that_their_invoice_announced(desk):
    schedule = {"type": "debit_schedule", "day": 27}
    rebill(desk, schedule, june(300, received_date="2024-06-16"), date="2024-07-15")
    early = desk.arrears.notices("2024-07-26", dry_run=True)
    assert "announced a debit on 2024-07-29" in left_out(early)["C1"]
    forgotten = desk.arrears.notices("2024-07-30", dry_run=True)
    assert "no debit or card request" in said(forgotten.warnings)
    debit(desk, "2024-07-29", 1)
    failed = desk.arrears.notices("2024-07-30", dry_run=True)
    assert [each.yen for each in failed.items] == [10_002]
    assert "no debit or card request" not in said(failed.warnings)


def test_a_sites_reminder_goes_to_whoever_gets_its_invoices(desk):
    site = START | {"contract": "C2", "name": "第二倉庫", "address": "大阪市港区1-1"}
    rebill(desk, site, *together("C2"), june(300, contract="C2"), date="2024-06-20")
    desk.arrears.notices("2024-08-01")
    (page,) = pages_of(desk.arrears.letters("2024-08-01"))
    assert_says(page, "髙橋 花子 様", "契約番号 C2", "ご使用場所 大阪市港区1-1")


@pytest.mark.parametrize(("kwh", "named"), [(300, True), (901, False)])
def test_status_and_the_account_name_an_excessive_request_before_the_run(desk, kwh, named):
    rebill(desk, june(900), date="2024-06-20")
    desk.bank.request_debits("2024-06-27")
    desk.record([june(kwh) | {"reason": "誤検針"}])
    warning = "asks for 29,214 yen on 2024-06-27, but a waiting correction leaves 10,002 owed"
    for found in (desk.status(), desk.books.account("C1")):
        assert [warning in each.en for each in found.warnings] == [True] * named


def test_the_close_does_not_take_a_refund_for_a_correction(desk):
    rebill(desk, june(300), payment(20_002, "2024-06-20"), date="2024-06-20")
    desk.record([step("refund", "2024-06-25", id="R1", yen=10_000)])
    assert desk.books.reconcile("2024-06").warnings == []
    desk.record([june(360) | {"reason": "誤検針"}])
    assert "may revise bills" in said(desk.books.reconcile("2024-06").warnings)
