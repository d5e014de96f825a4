"""Transfers that wait for a clerk, and debits that failed."""

from datetime import date

import pytest

from tests.bank.files import account, balance, bill_customers, line, load, notice, result_of
from tests.support import started


@pytest.fixture
def waiting(ledger, clerk, monkeypatch):
    # An era's year is read by the day of the import.
    monkeypatch.setattr("kenshin.formats.zengin.reader.today", lambda: date(2024, 8, 1))
    ledger.record([started(name="山田 太郎", kana="ヤマダ タロウ")])
    assert "1件を記録しました" in clerk.upload("入金.txt", notice(line(5000, payer="ﾔﾏﾀﾞ ﾀﾛｳ")))
    return clerk.open(clerk.open("/").links("/transfers")[0])


def dismiss(clerk, page):
    attributes, values = page.forms[-1]
    return clerk.client.post(attributes["action"], data=values | {"reason": "預金利息"})


def test_a_transfer_is_assigned_to_the_suggested_contract(ledger, clerk, reader, waiting):
    assert [form["action"] for form, _ in reader.open("/transfers").forms] == [
        "/contracts",
        "/sign-out",
    ]
    mistyped = clerk.submit(waiting, "/transfers", contract="C9")
    assert (mistyped.status, mistyped.form("/transfers")[1]["contract"]) == (422, "C9")
    assert "5,000円の振込を、契約 C1 の入金として記録しました" in clerk.submit(
        waiting, "/transfers"
    )
    assert "すでに処理されています" in dismiss(clerk, waiting).text
    assert balance(ledger) == -5000


def test_a_transfer_that_is_no_payment_is_set_aside(ledger, clerk, waiting):
    assert "対象外にしました" in dismiss(clerk, waiting).text
    assert (ledger.bank.transfers(), balance(ledger)) == ([], 0)


def test_a_contracts_page_gives_the_banks_reason_and_hides_the_account(ledger, reader):
    bill_customers(ledger, "C1")
    request = ledger.bank.request_debits("2024-07-29").request.request
    load(ledger, result_of(ledger.bank.debit_file(request), 1))
    page = reader.open("/contract", id="C1")
    assert "2024/07/29 の口座振替" in page
    assert "資金不足" in page
    assert account()["account_number"] not in page
    assert f"****{account()['account_number'][-3:]}" in page
