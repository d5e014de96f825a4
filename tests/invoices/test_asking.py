"""What the customer is told, and what is then taken. June is 7,507 yen; July, for 260 kWh, 7,783."""

import re

import pytest

from kenshin import Upload
from tests.bank.files import OURS, account, result_of
from tests.invoices.making import ISSUER, assert_says, billed, next_month, reread, text_of
from tests.support import step

SCHEDULE = {"type": "debit_schedule", "day": 27}
OUR_ACCOUNT = "本店普通1234567"


def debited(ledger, *kwh, also=(SCHEDULE,), **terms):
    facts = [ISSUER, OURS, account(account_number="7770888"), *also]
    billed(ledger, *kwh, also=facts, payment_method="direct_debit", **terms)


def answer(ledger, request, code):
    ledger.import_files(Upload("result.txt", result_of(ledger.bank.debit_file(request), code)))


def taken(ledger, day):
    return ledger.bank.request_debits(day).request.yen


def test_a_debit_customer_is_told_the_day_and_is_shown_no_account_of_ours(sqlite_ledger):
    debited(sqlite_ledger, 250)
    text = text_of(sqlite_ledger, 1)
    assert_says(text, "口座振替日 2024年6月27日", "2024年6月27日に7,507円を", "普通 ****888")
    assert OUR_ACCOUNT not in text
    assert "7770888" not in text


@pytest.mark.parametrize("also", [(), (SCHEDULE, step("collection_paused", "2024-06-01"))])
def test_no_day_is_promised_without_a_schedule_or_during_a_pause(sqlite_ledger, also):
    debited(sqlite_ledger, 250, also=also)
    text = text_of(sqlite_ledger, 1)
    assert "振替日" not in text
    assert_says(text, "お支払期日 2024年7月22日")


def test_after_a_failed_debit_the_invoice_says_what_the_next_takes(ledger):
    debited(ledger, 250)
    taken(ledger, "2024-06-27")
    answer(ledger, 1, 1)
    next_month(ledger, 260)
    assert_says(
        text_of(ledger, 2),
        "前回までのご請求残高 7,507円 ご入金額 0円 今回のご請求金額 7,783円 今回のお支払額 15,290円",
        "2024年7月29日に15,290円を",  # The 27th is a Saturday.
    )
    assert taken(ledger, "2024-07-29") == 15_290


def test_what_an_open_debit_is_collecting_is_not_asked_for_again(ledger):
    debited(ledger, 250)
    taken(ledger, "2024-06-27")
    next_month(ledger, 260)
    first = ledger.invoices.pdf(2).content
    assert_says(text_of(ledger, 2), "確認中の額 -7,507円 今回のお支払額 7,783円")
    assert taken(ledger, "2024-07-29") == 7783
    answer(ledger, 1, 0)
    assert ledger.invoices.pdf(2).content == first


def test_the_bills_of_one_run_state_one_total(sqlite_ledger):
    debited(sqlite_ledger, 250, 260, date="2024-07-19")
    for number in 1, 2:
        assert_says(text_of(sqlite_ledger, number), "7月29日に15,290円を", "重ねてのお支払いは不要")
    assert taken(sqlite_ledger, "2024-07-29") == 15_290


@pytest.mark.parametrize(
    ("method", "said", "is_shown_our_account"),
    [
        ("bank_transfer", "銀行振込", True),
        (None, "お振込先", True),
        ("credit_card", "7,507円をご登録のカードに", False),
    ],
)
def test_each_is_told_of_their_own_way(sqlite_ledger, method, said, is_shown_our_account):
    billed(sqlite_ledger, 250, payment_method=method)
    text = text_of(sqlite_ledger, 1)
    assert (said in text, OUR_ACCOUNT in text) == (True, is_shown_our_account)


def test_a_virtual_account_takes_the_place_of_ours(sqlite_ledger):
    own = {"type": "virtual_account", "contract": "C1", "virtual_number": "7000123"}
    billed(sqlite_ledger, 250, also=[ISSUER, own | {"bank_name": "みなと銀行"}])
    text = text_of(sqlite_ledger, 1)
    assert_says(text, "専用のお振込先 みなと銀行 普通 7000123")
    assert OUR_ACCOUNT not in text


@pytest.mark.parametrize(
    ("facts", "rows", "total"),
    [
        ([step("payment", "2024-07-01", id="P", yen=7507)], "ご入金額 -7,507円", 7783),
        # Recorded after June's invoice, though dated before it.
        ([step("payment", "2024-06-10", id="P", yen=500)], "ご入金額 -500円", 14_790),
        ([step("payment", "2024-07-01", id="P", yen=20_000)], "差引（お預かり金）", -4710),
        ([step("waiver", "2024-07-01", id="W", month="2024-06", yen=507)], "免除額 -507円", 14_783),
        ([step("write_off", "2024-07-01", id="W", yen=7507)], "調整 -7,507円", 7783),
    ],
)
def test_the_rows_add_up_from_the_previous_balance(sqlite_ledger, facts, rows, total):
    billed(sqlite_ledger, 250)
    sqlite_ledger.record(facts)
    next_month(sqlite_ledger, 260)
    table = re.search("時点金額(.*)お支払いについて", text_of(sqlite_ledger, 2))[1]
    *parts, last = (int(each.replace(",", "")) for each in re.findall(r"(-?[\d,]+)円", table))
    assert_says(table, "前回までのご請求残高 7,507円", rows)
    assert sum(parts) == last == total == sqlite_ledger.books.account("C1").balance


def test_an_opening_balance_is_the_first_previous_balance(sqlite_ledger):
    brought = step("opening_balance", "2024-05-15", yen=3000, due_date="2024-05-31")
    billed(sqlite_ledger, 250, also=[ISSUER, brought])
    assert_says(
        text_of(sqlite_ledger, 1),
        "前回までのご請求残高 3,000円",
        "今回のお支払額 10,507円",
        "期日を過ぎている分 3,000円 2024年7月22日 7,507円",
    )


def test_a_debit_that_now_takes_too_much_is_owned_up_to(sqlite_ledger):
    debited(sqlite_ledger, 250)
    taken(sqlite_ledger, "2024-06-27")
    reread(sqlite_ledger, 240, date="2024-06-25")
    assert_says(text_of(sqlite_ledger, 2), "今回のお支払額 0円", "超過する276円")
