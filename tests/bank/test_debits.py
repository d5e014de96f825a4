"""Direct debits, from the request to the payments that its result brings."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from kenshin import ConflictError, InputError, KenshinError, Ledger
from tests.bank.files import (
    OURS,
    account,
    balance,
    bill_customers,
    line,
    load,
    patched,
    result_of,
    statement,
    total,
)
from tests.support import indices, readings, started, step


def export(ledger, date="2024-06-27"):
    return ledger.bank.debit_file(ledger.bank.request_debits(date).request.request)


def data_of(content):
    return [each for each in content.split(b"\r\n") if each.startswith(b"2")]


def amounts(content):
    return [int(each[80:90]) for each in data_of(content)]


def left_out(result):
    return {each.contract: (each.yen, each.reason.en) for each in result.left_out}


def test_the_request_field_by_field(sqlite_ledger):
    ledger = sqlite_ledger
    bill_customers(ledger, "C1", "C2")
    other = account("C2", bank_code=5, branch_code=7, account_number=42, account_type="current")
    names = {"bank_name": "ミツビシUFJ", "branch_name": "しぶや", "holder": "ア" * 29 + "ガキ"}
    ledger.record([other | names], reason="届出")
    first, second = total(ledger, "C1"), total(ledger, "C2")

    records = export(ledger).decode("cp932").split("\r\n")

    assert records == [
        "".join(fields)
        for fields in (
            [
                *("1", "91", "0", "1234567890", "ｶ)ｹﾝｼﾝﾃﾞﾝｷ".ljust(40), "0627"),
                *("0001", "ﾐｽﾞﾎ".ljust(15), "100", "ﾎﾝﾃﾝ".ljust(15), "2", "7654321", " " * 17),
            ],
            [
                *("2", "0009", " " * 15, "234", " " * 15, " " * 4, "1", "1234567"),
                *("ﾔﾏﾀﾞ ｼﾖｳｺ".ljust(30), f"{first:010}", "1", "00000000010000000001", "0", " " * 8),
            ],
            [
                *(
                    "2",
                    "0005",
                    "ﾐﾂﾋﾞｼUFJ".ljust(15),
                    "007",
                    "ｼﾌﾞﾔ".ljust(15),
                    " " * 4,
                    "2",
                    "0000042",
                ),
                *("ｱ" * 29 + " ", f"{second:010}", "1", "00000000010000000002", "0", " " * 8),
            ],
            ["8", "000002", f"{first + second:012}", "0" * 36, " " * 65],
            ["9", " " * 119],
            [],
        )
    ]
    assert {len(each.encode("cp932")) for each in records[:-1]} == {120}


def test_from_request_to_payment_and_a_second_try(ledger):
    bill_customers(ledger, "C1", "C2")
    june = total(ledger, "C2")
    result = result_of(export(ledger), 0, 1)

    assert load(ledger, result, dry_run=True).recorded == 2
    assert balance(ledger, "C1") == total(ledger, "C1")
    imported = load(ledger, result)

    assert (balance(ledger, "C1"), balance(ledger, "C2")) == (0, june)
    assert "資金不足" in imported.warnings[0].ja
    [failed] = ledger.bank.debits(failed=True)
    assert (failed.contract, failed.code, failed.reason.ja) == ("C2", 1, "資金不足")
    again = load(ledger, result)
    assert (again.recorded, again.skipped, again.position) == (0, 2, imported.position)

    ledger.run("2024-07-20")
    july = export(ledger, "2024-07-29")
    assert amounts(july) == [total(ledger, "C1", "2024-07"), june + total(ledger, "C2", "2024-07")]
    load(ledger, result_of(july, 0, 0))
    assert (balance(ledger, "C1"), balance(ledger, "C2")) == (0, 0)
    requests = ledger.bank.debit_requests()
    assert [(each.status, each.collected, each.failed_yen) for each in requests] == [
        ("answered", 1, june),
        ("answered", 2, 0),
    ]
    assert ledger.verify().ok
    ledger.rebuild()
    assert ledger.bank.debit_requests() == requests


def test_only_a_debts_first_day_is_free_of_interest(sqlite_ledger):
    """June falls due on 22 July and July on 19 August. Both debits come later than that."""
    ledger = sqlite_ledger
    bill_customers(ledger, "C1", "C2", plan="fpower-kansai/b", capacity=10)
    load(ledger, result_of(export(ledger, "2024-07-29"), 0, 1))
    ledger.run("2024-07-20")
    load(ledger, result_of(export(ledger, "2024-08-27"), 0, 0))
    ledger.record([*readings("2024-07", 1, contract="C1"), *readings("2024-07", 1, contract="C2")])
    ledger.run("2024-08-28")

    interest = [
        (bill.contract, each.label)
        for bill in ledger.bills(month="2024-08")
        for each in bill.lines
        if each.kind == "late_interest"
    ]
    assert interest == [("C2", "延滞利息（2024年6月分）")]


def test_a_debt_is_in_one_open_request_only(sqlite_ledger):
    ledger = sqlite_ledger
    bill_customers(ledger, "C1")
    assert ledger.bank.request_debits("2024-06-27", dry_run=True).request.yen == total(ledger)
    assert amounts(export(ledger)) == [total(ledger)]

    second = ledger.bank.request_debits("2024-06-28")
    assert second.request is None
    assert left_out(second) == {"C1": (total(ledger), "already in open request 1")}

    ledger.run("2024-07-20")
    assert amounts(export(ledger, "2024-07-29")) == [total(ledger, month="2024-07")]


def test_open_requests_never_come_to_more_than_is_owed(sqlite_ledger):
    ledger = sqlite_ledger
    bill_customers(ledger, "C1")
    export(ledger)
    ledger.record([step("payment", "2024-06-25", id="P1", yen=total(ledger))])
    ledger.run("2024-07-20")
    export(ledger, "2024-07-29")
    assert sum(each.yen for each in ledger.bank.debits()) == balance(ledger)


def test_two_exports_at_once_ask_once(ledger, db):
    bill_customers(ledger, "C1", "C2")

    def ask(_):
        with Ledger(db) as own:
            return own.bank.request_debits("2024-06-27").request

    with ThreadPoolExecutor(4) as pool:
        made = [each for each in pool.map(ask, range(4)) if each]
    assert [each.debits for each in made] == [2]


def test_a_file_is_written_again_as_it_was(sqlite_ledger):
    ledger = sqlite_ledger
    bill_customers(ledger, "C1")
    first = export(ledger)
    ledger.record([account(account_number="999"), OURS | {"branch_code": "200"}], reason="変更")
    assert ledger.bank.debit_file(1) == first
    assert load(ledger, result_of(first, 0)).recorded == 1


def test_the_new_code_marks_a_first_debit_and_a_changed_account(sqlite_ledger):
    ledger = sqlite_ledger
    bill_customers(ledger, "C1")
    ledger.record([account(date="2024-07-03", account_number="7777777")])
    export(ledger)
    ledger.bank.cancel_request(1, reason="未送信")
    seen = []
    for day in ("2024-07-01", "2024-07-02", "2024-07-03", "2024-07-04"):
        content = export(ledger, day)
        load(ledger, result_of(content, 1))
        seen += [(each[43:50], each[90:91]) for each in data_of(content)]
    assert seen == [(b"1234567", b"1"), (b"1234567", b"0"), (b"7777777", b"2"), (b"7777777", b"0")]


def test_a_cancelled_request_frees_its_debts(ledger):
    bill_customers(ledger, "C1")
    first = export(ledger)
    assert ledger.bank.cancel_request(1, reason="日付の誤り").status == "cancelled"
    with pytest.raises(ConflictError, match="must not be sent"):
        ledger.bank.debit_file(1)
    with pytest.raises(ConflictError, match="already cancelled"):
        ledger.bank.cancel_request(1, reason="二度目")
    assert amounts(export(ledger, "2024-06-28")) == [total(ledger)]

    # It had been sent after all: the money is the customer's, and the clerk is told.
    assert "was cancelled" in load(ledger, result_of(first, 0)).warnings[0].en
    assert balance(ledger) == 0


def test_who_is_left_out_and_why(sqlite_ledger):
    ledger = sqlite_ledger
    terms = {
        "none": {"payment_method": "direct_debit"},
        "unsaid": {},
        "card": {"payment_method": "credit_card"},
        "changed": {"payment_method": "direct_debit"},
        "small": {"payment_method": "direct_debit", "plan": "fpower-kansai/a", "capacity": None},
    }
    facts = [
        OURS,
        *indices(),
        step("terms_changed", "2024-06-25", "changed", payment_method="credit_card"),
    ]
    for contract, its in terms.items():
        facts += [started(contract=contract, **its), *readings("2024-05", 10, contract=contract)]
        facts += [account(contract)] * (contract != "none")
    ledger.record(facts)
    ledger.run("2024-06-20")

    result = ledger.bank.request_debits("2024-06-27")

    assert result.request is None
    assert {contract: why[:19] for contract, (_, why) in left_out(result).items()} == {
        "none": "no bank account on ",
        "unsaid": "has a bank account,",
        "small": "a small bill, to be",
    }
    assert "billed after" in left_out(ledger.bank.request_debits("2024-06-19"))["none"][1]


@pytest.mark.parametrize(
    ("day", "next_day"),
    [("2024-06-29", "2024-07-01"), ("2024-12-31", "2025-01-06"), ("2025-05-05", "2025-05-07")],
)
def test_the_day_must_be_a_bank_day(sqlite_ledger, day, next_day):
    sqlite_ledger.record([OURS])
    with pytest.raises(KenshinError, match=f"next bank day is {next_day}"):
        sqlite_ledger.bank.request_debits(day)


def test_a_request_needs_the_collection_account(sqlite_ledger):
    sqlite_ledger.record([started()])
    with pytest.raises(ConflictError, match="collection_account"):
        sqlite_ledger.bank.request_debits("2024-06-27")


def test_wrong_results_are_refused_whole(ledger):
    bill_customers(ledger, "C1", "C2")
    request = export(ledger)
    good, position = result_of(request, 0, 1), ledger.status().position
    header, first, _, *rest = request.split(b"\r\n")
    wrong = [
        (request, 4, "is a request"),
        *((patched(good, 4, at, "9"), 4, "trailer disagrees") for at in (1, 7, 19, 25, 37, 43)),
        (patched(good, 3, 111, "0"), 4, "trailer disagrees"),
        (patched(good, 3, 100, "7"), 3, "in no request"),
        (patched(good, 1, 54, "0727"), 2, "has 0627"),
        (patched(good, 1, 4, "9"), 2, "has 1234567890"),
        (patched(good, 3, 43, "9"), 3, "has 1234567"),
        (result_of(patched(request, 3, 80, "0000000001"), 0, 0), 3, "not 1;"),
        (result_of(b"\r\n".join([header, first, first, *rest]), 0, 0), 3, "twice"),
    ]
    for content, row, why in wrong:
        with pytest.raises(InputError) as refusal:
            load(ledger, content)
        problem = refusal.value.problems[0]
        assert (problem.place.row, why in problem.text.en) == (row, True), problem
    assert ledger.status().position == position


def test_only_code_zero_is_paid_and_a_missing_record_stays_open(sqlite_ledger):
    ledger = sqlite_ledger
    codes = [1, 2, 3, 4, 5, 8, 9, None]
    contracts = [f"C{n}" for n in range(len(codes))]
    bill_customers(ledger, *contracts)

    imported = load(ledger, result_of(export(ledger), *codes))

    assert [each.reason and each.reason.ja for each in ledger.bank.debits(request=1)] == [
        *("資金不足", "取引なし", "預金者の都合による振替停止", "預金口座振替依頼書なし"),
        *("未定義のコード 5", "委託者の都合による振替停止", "その他", None),
    ]
    assert all(balance(ledger, each) == total(ledger, each) for each in contracts)
    assert "stay open" in imported.warnings[-1].en
    assert list(left_out(ledger.bank.request_debits("2024-07-05"))) == ["C7"]


def test_a_corrected_result_needs_a_reason_and_moves_the_payments(ledger):
    bill_customers(ledger, "C1", "C2")
    request = export(ledger)
    first, corrected = result_of(request, 0, 1), result_of(request, 1, 0)
    load(ledger, first)
    with pytest.raises(InputError, match="reason"):
        load(ledger, corrected)
    load(ledger, corrected, reason="銀行の訂正")
    assert load(ledger, first).recorded == 0
    assert (balance(ledger, "C1"), balance(ledger, "C2")) == (total(ledger), 0)

    row = {"type": "debit_result", "debit": ledger.bank.debits()[0].reference, "result_code": 0}
    ledger.record([row | {"reason": "再訂正"}])
    assert balance(ledger, "C1") == 0
    assert ledger.verify().ok


def test_the_payments_follow_a_result_however_often_it_is_corrected(sqlite_ledger):
    ledger = sqlite_ledger
    bill_customers(ledger, "C1")
    request = export(ledger)
    load(ledger, result_of(request, 0))
    load(ledger, result_of(request, 1), reason="銀行の訂正")
    row = {"type": "debit_result", "debit": ledger.bank.debits()[0].reference, "result_code": 0}
    ledger.record([row | {"reason": "再訂正"}])
    assert balance(ledger) == 0

    load(ledger, result_of(request, 2), reason="銀行の訂正")
    assert balance(ledger) == total(ledger)


def test_several_groups_in_one_result(sqlite_ledger):
    ledger = sqlite_ledger
    bill_customers(ledger, "C1")
    june = result_of(export(ledger), 0)
    ledger.run("2024-07-20")
    july = result_of(export(ledger, "2024-07-29"), 0)
    assert load(ledger, june[:-122] + july).recorded == 2
    assert balance(ledger) == 0


@pytest.mark.parametrize("statement_first", [False, True])
def test_the_runs_own_deposit_is_no_customers_payment(sqlite_ledger, statement_first):
    ledger = sqlite_ledger
    bill_customers(ledger, "C1", "C2")
    yen = total(ledger)
    deposits = statement(line(yen, "ｽｽﾞｷ ｲﾁﾛｳ"), line(yen, "", kind="14", memo="ｺｳｻﾞﾌﾘｶｴ"))
    files = [result_of(export(ledger), 0, 1), deposits]
    for content in reversed(files) if statement_first else files:
        load(ledger, content)

    assert balance(ledger) == 0
    assert [each.status for each in ledger.bank.transfers(everything=True)] == [
        "waiting",
        "debit_run",
    ]
    assert [each.payer for each in ledger.bank.transfers()] == ["ｽｽﾞｷ ｲﾁﾛｳ"]


@pytest.mark.parametrize(
    "fact",
    [
        {"type": "debit_request_cancelled", "request": 1},
        {"type": "debit_request", "request": 1, "retracted": True, "reason": "誤り"},
        {"type": "debit_result", "debit": "1", "retracted": True, "reason": "誤り"},
        {"type": "transfer_dismissed", "transfer": "1", "because": "誤り"},
    ],
)
def test_the_ledgers_own_records_cannot_be_imported(sqlite_ledger, fact):
    with pytest.raises(InputError, match="not entered or retracted by an import"):
        sqlite_ledger.record([fact])


def test_assigning_a_runs_own_deposit_needs_a_reason(sqlite_ledger):
    ledger = sqlite_ledger
    bill_customers(ledger, "C1")
    load(ledger, result_of(export(ledger), 0), statement(line(total(ledger), payer="")))
    with pytest.raises(ConflictError, match="reason"):
        ledger.bank.assign("20240701-0001", "C1")
    assert balance(ledger) == 0
    ledger.bank.assign("20240701-0001", "C1", reason="窓口での入金")
    assert balance(ledger) == -total(ledger)
