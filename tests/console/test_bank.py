"""Transfers that wait for a clerk, and debits that failed."""

from datetime import date

import pytest

from tests.bank.files import account, balance, bill_customers, line, load, notice, result_of, total
from tests.support import started, step


@pytest.fixture
def waiting(ledger, clerk, monkeypatch):
    # An era's year is read by the day of the import.
    monkeypatch.setattr("kenshin.formats.zengin.reader.today", lambda: date(2024, 8, 1))
    ledger.record([started(name="山田 太郎", kana="ヤマダ タロウ")])
    warned = clerk.upload("入金.txt", notice(line(5000, payer="ﾔﾏﾀﾞ ﾀﾛｳ")))
    assert "1件を記録しました" in clerk.submit(warned, "/record")
    return clerk.open(clerk.open("/transfers").links("/transfer?")[0])


def test_a_transfer_is_assigned_to_the_suggested_contract(ledger, clerk, reader, waiting):
    seen = reader.open(str(waiting.response.url))
    assert [form["action"] for form, _ in seen.forms] == ["/contracts", "/sign-out"]
    mistyped = clerk.press(waiting, "assign", contract="C9")
    assert (mistyped.status, mistyped.form("/transfer")[1]["contract"]) == (404, "C9")
    assert "5,000円の振込を、契約 C1 の入金として記録しました" in clerk.press(waiting, "assign")
    assert "すでに処理されています" in clerk.press(waiting, "dismiss", reason="預金利息")
    assert balance(ledger) == -5000


def test_a_transfer_that_is_no_payment_is_set_aside_and_can_come_back(ledger, clerk, waiting):
    assert "対象外にしました" in clerk.press(waiting, "dismiss", reason="預金利息")
    assert (ledger.bank.transfers(), balance(ledger)) == ([], 0)
    clerk.press(clerk.open(str(waiting.response.url)), "reopen", reason="見間違い")
    assert len(ledger.bank.transfers()) == 1


def test_a_transfer_is_split_only_into_its_whole(ledger, clerk, waiting):
    ledger.record([started(contract="C2")])
    shares = {"contract1": "C1", "yen1": "３，０００円", "contract2": "C2"}
    for short in ("1999", "", "2000.5", "残り"):
        assert clerk.press(waiting, "split", **shares, yen2=short).status >= 400
    clerk.press(waiting, "split", **shares, yen2="2000")
    assert (balance(ledger), balance(ledger, "C2")) == (-3000, -2000)


def test_a_request_is_made_only_as_shown_and_once(ledger, clerk):
    bill_customers(ledger, "C1", "C2")
    shown = clerk.open("/requests", date="2024/7/29")
    ledger.record([step("payment", "2024-07-01", "C2", id="P1", yen=total(ledger, "C2"))])
    assert "台帳が更新されたため" in clerk.press(shown, "ask")
    shown = clerk.open("/requests", date="2024/7/29")
    assert f"1件、{total(ledger):,}円を依頼します" in shown
    made, _ = (clerk.press(shown, "ask") for _ in range(2))
    assert clerk.download(made) == ledger.bank.debit_file(1)
    assert "結果はまだ届いていません" in clerk.open("/contract", id="C1")
    question = clerk.press(made, "cancel", reason="送信前")
    assert [each.status for each in ledger.bank.debit_requests()] == ["open"]
    assert clerk.agree(question).links("/file") == []
    assert "休業日" in clerk.open("/requests", date="2024/7/28")


def test_credit_is_refunded_by_a_file_and_restored_if_it_comes_back(ledger, clerk):
    bill_customers(ledger, "C1")
    ledger.record([step("payment", "2024-07-01", id="P1", yen=total(ledger) + 700)])
    made = clerk.press(clerk.open("/refunds", date="2024/7/29", contract="C1"), "ask")
    assert (b"0000000700" in clerk.download(made), balance(ledger)) == (True, 0)
    clerk.agree(clerk.press(made, "cancel", reason="口座なし"))
    assert balance(ledger) == -700


def test_a_pause_stops_a_notice_and_a_call_is_noted_on_the_overdue_list(ledger, clerk):
    bill_customers(ledger, "C1", name="山田 太郎", phone="076-000-0000")
    ledger.run("2024-07-20")
    page = clerk.press(clerk.open("/contract", id="C1"), "note", text="来週お支払いとのこと")
    assert "山田 太郎 C1 076-000-0000" in clerk.open("/overdue")
    assert "来週お支払いとのこと" in clerk.open("/overdue")
    paused = clerk.press(page, "pause")
    assert "送る通知はありません" in clerk.open("/notices")
    clerk.press(paused, "resume")
    sent = clerk.press(clerk.open("/notices"), "send")
    assert clerk.download(sent).startswith(b"%PDF")
    clerk.agree(clerk.press(sent, "withdraw", chosen=sent.choices, reason="未発送"))
    assert ledger.arrears.sent() == []


def test_a_contracts_page_gives_the_banks_reason_and_hides_the_account(ledger, reader):
    bill_customers(ledger, "C1")
    request = ledger.bank.request_debits("2024-07-29").request.request
    load(ledger, result_of(ledger.bank.debit_file(request), 1))
    page = reader.open("/contract", id="C1")
    assert "2024/07/29 の口座振替" in page
    assert "資金不足" in page
    assert account()["account_number"] not in page
    assert f"****{account()['account_number'][-3:]}" in page


def test_a_contract_lists_the_sites_that_are_billed_with_it(ledger, reader):
    ledger.record([started(contract=each) for each in ("C1", "C2", "C3")])
    ledger.record([{"type": "billed_together", "contract": "C2", "lead_contract": "C1"}])
    assert "/contract?id=C2" in reader.open("/contract", id="C1").links("/contract?")
    assert "おまとめ請求の契約" not in reader.open("/contract", id="C3")
