"""Convenience stores: a 速報 promises, a 確報 pays, and their files may come in any order."""

from itertools import permutations

import pytest

from domain.stores import check_digit
from kenshin import ConflictError, InputError
from tests.bank.files import (
    AGENT,
    balance,
    bill_customers,
    load,
    said,
    slip,
    store_csv,
    store_records,
    total,
)


def customer(ledger):
    ledger.record([AGENT])
    bill_customers(ledger, "C1", payment_method="convenience_store")
    return slip(1, total(ledger))


def statuses(ledger):
    return [each.status for each in ledger.bank.store_payments(everything=True)]


@pytest.mark.parametrize(
    "published",
    [
        "91 912345 012345678901234567890 1 010331 0 123000 3",
        "91 929023 252070000010123499900 3 999999 1 106632 7",
    ],
)
def test_the_check_digit_of_published_barcodes(published):
    digits = published.replace(" ", "")
    assert check_digit(digits[:-1]) == digits[-1]


def test_only_the_final_report_is_money_and_the_agent_owes_it(ledger):
    code, yen = customer(ledger), total(ledger)
    load(ledger, store_csv(("01", code)))
    assert (balance(ledger), [each.bill for each in ledger.bank.store_payments()]) == (yen, [1])

    assert load(ledger, store_records(("01", code), ("02", code))).recorded == 1
    assert load(ledger, store_csv(("02", code))).recorded == 0
    paid = ledger.books.account("C1").lines[-1]
    assert (str(paid.date), paid.balance, ledger.bank.store_payments()) == ("2024-07-01", 0, [])
    assert ledger.books.journal().items[-1].lines[0].role == "store_receivable"
    assert ledger.verify().ok


@pytest.mark.parametrize("kinds", [*permutations(["01", "02"]), *permutations(["01", "03"])])
def test_the_order_of_the_files_changes_nothing(sqlite_ledger, kinds):
    code = customer(sqlite_ledger)
    for kind in kinds:
        load(sqlite_ledger, store_csv((kind, code)))
    expected = (["paid"], 0) if "02" in kinds else (["cancelled"], total(sqlite_ledger))
    assert (statuses(sqlite_ledger), balance(sqlite_ledger)) == expected


def test_a_slip_paid_twice_is_two_payments(sqlite_ledger):
    code = customer(sqlite_ledger)
    result = load(
        sqlite_ledger, store_csv(("02", code), ("02", code), ("02", code, "20240703", "5"))
    )
    assert "as row 2, so it counts once" in said(result.warnings)
    assert balance(sqlite_ledger) == -total(sqlite_ledger)


def test_a_slip_settles_its_own_bill_first(sqlite_ledger):
    customer(sqlite_ledger)
    sqlite_ledger.run("2024-07-19")
    july = total(sqlite_ledger, month="2024-07")
    load(sqlite_ledger, store_csv(("02", slip(2, july), "20240725", "1200")))
    assert sqlite_ledger.books.account("C1", date="2024-07-31").overdue == total(sqlite_ledger)


def test_a_payment_both_confirmed_and_cancelled_is_pointed_out(sqlite_ledger):
    code = customer(sqlite_ledger)
    assert "both" in said(load(sqlite_ledger, store_csv(("02", code), ("03", code))).warnings)


@pytest.mark.parametrize(
    "stranger", [slip(99, 700), slip(1, 700, company="999999"), slip(1, 700, reissued=1)]
)
def test_another_systems_slip_waits_for_its_contract(sqlite_ledger, stranger):
    ledger, code = sqlite_ledger, customer(sqlite_ledger)
    with pytest.raises(InputError, match="no slip in this file"):
        load(ledger, store_csv(("02", stranger)))
    assert "700 yen" in said(load(ledger, store_csv(("01", code), ("02", stranger))).warnings)
    waiting = {each.status: each.id for each in ledger.bank.store_payments()}
    with pytest.raises(ConflictError, match="no money yet"):
        ledger.bank.assign_store_payment(waiting["preliminary"], "C1")
    ledger.bank.assign_store_payment(waiting["unmatched"], "C1")
    assert balance(ledger) == total(ledger) - 700


CODE = slip(1, 5000)
DAMAGED = {
    "check digit": store_csv(("02", CODE[:-1] + str(9 - int(CODE[-1])))),
    "not 500;": store_csv(("02", CODE)).replace(b",5000,", b",500,"),
    "01 .速報.": store_csv(("04", CODE)),
    "Excel": store_csv(("02", CODE)).replace(f"EAN{CODE}".encode(), b"9.19123E+43"),
    "before its trailer": store_records(("02", CODE))[: 2 * 122],
}


@pytest.mark.parametrize("why", DAMAGED)
def test_a_damaged_report_is_refused(sqlite_ledger, why):
    customer(sqlite_ledger)
    with pytest.raises(InputError, match=why):
        load(sqlite_ledger, DAMAGED[why])
