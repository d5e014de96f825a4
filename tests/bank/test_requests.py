"""Cards, fixed numbers, several sites in one debit, and refunds."""

import pytest

from kenshin import ConflictError, InputError
from tests.bank.files import (
    OURS,
    account,
    balance,
    bill_customers,
    left_out,
    load,
    payment,
    record,
    reread,
    result_of,
    said,
    together,
    total,
)
from tests.support import step

DAY = "2024-06-27"


def data_of(content):
    return [line for line in content.split(b"\r\n") if line.startswith(b"2")]


@pytest.fixture
def cards(ledger):
    bill_customers(ledger, "C1", "C2", "C3", payment_method="credit_card")
    ledger.record({"type": "card_token", "contract": e, "token": f"0{e}"} for e in ("C1", "C2"))
    return ledger


def test_cards_from_request_to_payment_and_a_second_try(cards):
    one, two = total(cards), total(cards, "C2")
    assert cards.bank.request_debits(DAY).request is None
    result = cards.bank.request_cards("2024-06-29")  # A Saturday.
    assert "card_token" in left_out(result)["C3"]
    request = cards.bank.debit_file(1)
    assert request.decode().split("\r\n") == [
        "reference,token,yen,date",
        f"CARD-1-1,0C1,{one},2024-06-29",
        f"CARD-1-2,0C2,{two},2024-06-29",
        "",
    ]
    with pytest.raises(InputError, match="not its result"):
        load(cards, request)

    answer = "取引番号,カード番号,金額,結果,エラーコード\n"
    answer += f"CARD-1-1,4111111111111111,{one},成功,\nCARD-1-2,,{two},NG,G12\n"
    assert "declined G12" in said(load(cards, answer.encode("cp932")).warnings)
    assert load(cards, answer.encode()).recorded == 0
    assert (balance(cards), balance(cards, "C2")) == (0, two)
    assert "4111" + "1" * 12 not in str([each.data for each in cards.events(limit=1000)])
    assert cards.bank.request_cards("2024-07-05").request.yen == two

    load(cards, f"reference,yen,result\nCARD-1-1,{one},NG\n".encode(), reason="チャージバック")
    assert balance(cards) == one
    assert cards.verify().ok


@pytest.mark.parametrize(
    ("row", "why"),
    [("CARD-1-1,1,OK", "not 1;"), ("CARD-9-1,1,OK", "in no request"), ("CARD-1-1,1,0", "OK, NG")],
)
def test_a_card_result_must_fit_its_request_and_be_plain(sqlite_ledger, row, why):
    bill_customers(sqlite_ledger, "C1", payment_method="credit_card")
    sqlite_ledger.record([{"type": "card_token", "contract": "C1", "token": "T1"}])
    sqlite_ledger.bank.request_cards(DAY)
    with pytest.raises(InputError, match=why):
        load(sqlite_ledger, f"reference,yen,result\n{row}\n".encode())


@pytest.mark.parametrize("number", ["4111111111111111", "4111-1111-1111-1111", "378282246310005"])
def test_a_card_number_is_neither_stored_nor_repeated(sqlite_ledger, number):
    bill_customers(sqlite_ledger, "C1")
    for fact in (
        {"type": "card_token", "contract": "C1", "token": number},
        step("call_note", DAY, note=f"カードを {number} に変更"),
    ):
        with pytest.raises(InputError, match="card number") as refused:
            sqlite_ledger.record([fact])
        assert number not in str(refused.value)


def test_a_debt_is_not_asked_of_the_card_while_the_bank_has_it(sqlite_ledger):
    bill_customers(sqlite_ledger, "C1")
    sqlite_ledger.bank.request_debits(DAY)
    card = {"type": "card_token", "contract": "C1", "token": "T1"}
    sqlite_ledger.record([card, step("terms_changed", "2024-06-28", payment_method="credit_card")])
    assert left_out(sqlite_ledger.bank.request_cards("2024-07-01")) == {
        "C1": "already in open request 1"
    }


def test_a_fixed_number_is_sent_every_month_and_each_result_finds_its_own(ledger):
    bill_customers(ledger, "C1")
    ledger.record([account(debit_number="777")], reason="銀行の登録")
    ledger.bank.request_debits(DAY)
    ledger.run("2024-07-19")
    assert "fixed 顧客番号" not in str(left_out(ledger.bank.request_debits("2024-07-29")))
    files = [ledger.bank.debit_file(n) for n in (1, 2)]
    assert {data_of(each)[0][91:111] for each in files} == {b"0" * 17 + b"777"}

    load(ledger, result_of(files[1], 1), result_of(files[0], 0))
    assert [each.status for each in ledger.bank.debits()] == ["collected", "failed"]
    assert load(ledger, result_of(files[0], 0)).recorded == 0


def test_one_fixed_number_is_never_asked_twice_for_one_day(sqlite_ledger):
    ledger = sqlite_ledger
    bill_customers(ledger, "C1", "C2")
    ledger.record([account(e, debit_number="777") for e in ("C1", "C2")], reason="銀行の登録")
    assert "fixed 顧客番号" in left_out(ledger.bank.request_debits(DAY))["C2"]
    assert ledger.bank.request_debits(DAY).request is None

    sent = ledger.bank.debit_file(1)
    ledger.bank.cancel_request(1, reason="作り直し")
    ledger.bank.request_debits(DAY)
    load(ledger, result_of(sent, 0))
    assert [each.status for each in ledger.bank.debits()] == ["cancelled", "collected"]


def test_several_sites_are_one_debit_that_pays_each(ledger):
    bill_customers(ledger, "C1", "C2", "C3", "C4")
    by_transfer = step("terms_changed", "2024-06-01", "C1", payment_method="bank_transfer")
    ledger.record(
        [*together("C1", "C3", lead="C4"), by_transfer, account("C4", account_number="4", date=DAY)]
    )
    yen = {each: total(ledger, each) for each in ("C1", "C2", "C3", "C4")}

    assert ledger.bank.request_debits(DAY).request.debits == 2
    request = ledger.bank.debit_file(1)
    assert [(line[43:50], int(line[80:90])) for line in data_of(request)] == [
        (b"1234567", yen["C2"]),
        (b"0000004", yen["C1"] + yen["C3"] + yen["C4"]),
    ]
    assert load(ledger, result_of(request, 1, 0)).recorded == 2
    assert [balance(ledger, each) for each in yen] == [0, yen["C2"], 0, 0]
    assert ledger.bank.debit_requests()[0].status == "answered"
    assert ledger.verify().ok


def test_a_disputed_site_is_left_out_and_the_others_are_debited(sqlite_ledger):
    bill_customers(sqlite_ledger, "C1", "C2")
    sqlite_ledger.record([*together("C2"), reread(30, "C1")])
    result = sqlite_ledger.bank.request_debits(DAY)
    assert (result.request.yen, list(left_out(result))) == (total(sqlite_ledger, "C2"), ["C1"])


@pytest.mark.parametrize(
    ("contract", "lead", "why"),
    [
        ("C3", "C9", "no contract C9"),
        ("C3", "C2", "same lead"),
        ("C1", "C3", "same lead"),
        ("C3", "C3", "of its own"),
    ],
)
def test_a_group_has_one_lead(sqlite_ledger, contract, lead, why):
    bill_customers(sqlite_ledger, "C1", "C2", "C3")
    sqlite_ledger.record(together("C2"))
    with pytest.raises(InputError, match=why):
        sqlite_ledger.record(together(contract, lead=lead))


@pytest.fixture
def overpaid(ledger):
    """C1 has left and C2 stays. Each has paid 500 yen too much."""
    bill_customers(ledger, "C1", "C2")
    ledger.record([step("contract_terminated", "2024-07-15", cause="customer")])
    ledger.run("2024-07-19")
    ledger.record(payment(balance(ledger, e) + 500, e, "2024-07-22", id=e) for e in ("C1", "C2"))
    return ledger


def test_a_refund_file_field_by_field_and_only_once(overpaid):
    overpaid.record([{**OURS, "remitter_code": "42"}], reason="総合振込の契約")
    result = overpaid.bank.request_refunds("2024-07-31")
    assert "still to come" in left_out(result)["C2"]
    header = {0: "1210", 4: "0000000042", 14: "ｶ)ｹﾝｼﾝﾃﾞﾝｷ", 54: "0731", 58: "0001", 62: "ﾐｽﾞﾎ"}
    payee = {0: "20009", 20: "234", 42: "11234567", 50: "ﾔﾏﾀﾞ ｼﾖｳｺ", 80: "0000000500", 90: "0"}
    assert overpaid.bank.refund_file(1).split(b"\r\n") == [
        record(120, {**header, 77: "100", 80: "ﾎﾝﾃﾝ", 95: "27654321"}),
        record(120, {**payee, 91: "0000000001", 101: "0000000001", 111: "7"}),
        record(120, {0: "8000001000000000500"}),
        record(120, {0: "9"}),
        b"",
    ]
    assert (balance(overpaid), balance(overpaid, "C2")) == (0, -500)
    assert overpaid.bank.request_refunds("2024-07-30").request is None
    assert overpaid.verify().ok


def test_a_refund_that_came_back_is_credit_again(overpaid):
    bank = overpaid.bank
    assert bank.request_refunds("2024-07-31", contracts=["C1", "C2"]).request.yen == 1000
    assert bank.cancel_refunds(1, reason="口座相違", contract="C1").yen == 500
    assert (balance(overpaid), len(data_of(bank.refund_file(1)))) == (-500, 1)
    bank.cancel_refunds(1, reason="未送信")
    with pytest.raises(ConflictError, match="must not be sent"):
        bank.refund_file(1)
    assert bank.request_refunds("2024-08-01").request.request == 2


def test_no_refund_goes_out_on_a_balance_in_doubt(overpaid):
    assert "after that day" in left_out(overpaid.bank.request_refunds("2024-07-19"))["C1"]
    overpaid.record([reread(330)])
    assert "correction" in left_out(overpaid.bank.request_refunds("2024-07-31"))["C1"]


def test_nor_while_a_last_charge_waits_to_be_billed(overpaid):
    overpaid.record(
        [step("other_charge", "2024-07-25", id="X", yen=300, label="工事費", taxed=True)]
    )
    assert overpaid.bank.request_refunds("2024-07-31").request is None
    overpaid.run("2024-07-26")
    assert overpaid.bank.request_refunds("2024-07-31").request.yen == 200


def test_a_refund_warns_of_another_sites_arrears(sqlite_ledger):
    bill_customers(sqlite_ledger, "C1", "C2")
    sqlite_ledger.record([*together("C2"), payment(total(sqlite_ledger) + 500)])
    result = sqlite_ledger.bank.request_refunds("2024-07-31", contracts=["C1"])
    assert "C1: C2, which is billed together with it, has" in said(result.warnings)


def test_a_site_whose_lead_is_gone_is_listed(sqlite_ledger):
    bill_customers(sqlite_ledger, "C1", "C2")
    sqlite_ledger.record(together("C2"))
    sqlite_ledger.record(
        [{"type": "contract_started", "contract": "C1", "retracted": True}], reason="誤"
    )
    assert "billed together with C1" in left_out(sqlite_ledger.bank.request_debits(DAY))["C2"]
