"""Transfers that a name and an amount propose, remembered payers, virtual accounts and splits."""

import pytest

from kenshin import ConflictError, KenshinError
from tests.bank.files import balance, bill_customers, line, load, notice, said, together, total
from tests.support import step

NAMES = {
    "C1": "ヤマダ タロウ",
    "C2": "スズキ キョウコ",
    "C3": "サトウ ジロウ",
    "C4": "サトウ ジロウ",
}
FIRST = "20240701-0001"


def customers(ledger):
    bill_customers(ledger, *NAMES, payment_method="bank_transfer")
    ledger.record(step("terms_changed", "2024-06-01", c, kana=kana) for c, kana in NAMES.items())
    return {contract: total(ledger, contract) for contract in NAMES}


def shares(found):
    return {each.contract: each.yen for each in found}


def test_a_unique_name_with_the_exact_amount_is_proposed_and_confirmed_in_bulk(ledger):
    yen = customers(ledger)
    lines = [
        line(yen["C1"], "ﾔﾏﾀﾞ ﾀﾛｳ"),
        line(yen["C1"], "ﾔﾏﾀﾞ ﾀﾛｳ"),  # Paid twice.
        line(yen["C2"] - 1, "ｽｽﾞｷ ｷﾖｳｺ"),
        line(yen["C2"], "0701ｽｽﾞｷ ｷﾖｳｺ"),
        line(yen["C3"], "ｻﾄｳ ｼﾞﾛｳ"),  # Two customers have this name.
    ]
    assert "2 of them" in said(load(ledger, notice(*lines)).warnings)
    proposed = [shares(each.proposed) for each in ledger.bank.transfers()]
    assert proposed == [{"C1": yen["C1"]}, {}, {}, {"C2": yen["C2"]}, {}]
    with pytest.raises(ConflictError, match="nothing was confirmed"):
        ledger.bank.confirm([FIRST, "20240701-0002"])
    assert ledger.bank.confirm([]) == []
    assert balance(ledger) == yen["C1"]

    assert [each.contract for each in ledger.bank.confirm()] == ["C1", "C2"]
    assert (balance(ledger), balance(ledger, "C2"), len(ledger.bank.transfers())) == (0, 0, 3)
    assert ledger.verify().ok


def test_a_confirmed_payer_is_remembered_until_that_is_undone(ledger):
    customers(ledger)

    def status_of_next(day):
        load(ledger, notice(line(100, f"{day}ｶ)ﾐﾎﾝ", date=f"0607{day}")))
        return ledger.bank.transfer(f"202407{day}-0001").contract

    assert status_of_next("01") is None
    ledger.bank.assign(FIRST, "C1")
    assert status_of_next("02") == "C1"
    ledger.bank.assign(FIRST, "C2", reason="誤り")
    assert (status_of_next("03"), ledger.bank.payers("C1")) == ("C2", [])
    assert [each.payer for each in ledger.bank.forget_payers("C2", reason="別人")] == ["01ｶ)ﾐﾎﾝ"]
    assert status_of_next("04") is None
    ledger.bank.assign("20240704-0001", "C1", remember=False)
    assert status_of_next("05") is None


@pytest.mark.parametrize(
    ("payer", "contract", "later"),
    [
        ("ｻﾄｳ ｼﾞﾛｳ", "C3", []),  # It is another customer's name too.
        ("ｶ)ﾐﾎﾝ", "C1", [step("contract_terminated", "2024-07-02", cause="customer")]),
    ],
)
def test_a_remembered_payer_who_may_be_another_waits(sqlite_ledger, payer, contract, later):
    customers(sqlite_ledger)
    load(sqlite_ledger, notice(line(100, payer)))
    sqlite_ledger.bank.assign(FIRST, contract)
    sqlite_ledger.record(later)
    load(sqlite_ledger, notice(line(100, payer, date="060710")))
    assert sqlite_ledger.bank.transfers()[0].suggestions[0].contract == contract


@pytest.mark.parametrize(
    "reported", [{"code": "0123456"}, {"code": "8810123456"}, {"payer": "0123456 ﾀﾅｶ"}]
)
def test_a_virtual_account_names_its_contract_whoever_pays(sqlite_ledger, reported):
    customers(sqlite_ledger)
    virtual = {"type": "virtual_account", "virtual_number": 123456, "branch_code": "881"}
    sqlite_ledger.record([{**virtual, "contract": "C2"}])
    load(sqlite_ledger, notice(line(100, **reported)))  # By default under C1's name.
    assert sqlite_ledger.bank.transfer(FIRST).contract == "C2"
    assert "share" in said(sqlite_ledger.record([{**virtual, "contract": "C3"}]).warnings)


def test_any_transfer_can_be_split_and_the_bank_can_cancel_it_whole(ledger):
    yen = customers(ledger)
    load(ledger, notice(line(5000, "ﾀﾅｶ")))
    with pytest.raises(KenshinError, match="come to 4,999"):
        ledger.bank.split(FIRST, {"C1": 3000, "C2": 1999})
    ledger.bank.split(FIRST, {"C1": 3000, "C2": 1500, "C3": 500})
    with pytest.raises(ConflictError, match="give a reason"):
        ledger.bank.split(FIRST, {"C1": 1000, "C2": 4000})
    again = ledger.bank.split(FIRST, {"C2": 4000, "C1": 1000}, reason="訂正")
    assert shares(again.shares) == {"C2": 4000, "C1": 1000}
    assert [yen[each] - balance(ledger, each) for each in NAMES] == [1000, 4000, 0, 0]

    load(ledger, notice(line(5000, "ﾀﾅｶ", cancels=True)))
    assert {each: balance(ledger, each) for each in NAMES} == yen
    assert ledger.verify().ok


def test_one_transfer_settles_the_sites_that_are_billed_together(sqlite_ledger):
    ledger, yen = sqlite_ledger, customers(sqlite_ledger)
    ledger.record([*together("C2"), *together("C4", lead="C3")])
    both = yen["C3"] + yen["C4"]
    load(ledger, notice(line(yen["C1"] + yen["C2"] + 7, "C1 ﾀﾅｶ"), line(both, "ｻﾄｳ ｼﾞﾛｳ")))
    ledger.bank.confirm()
    assert [balance(ledger, each) for each in NAMES] == [-7, 0, 0, 0]


def test_a_sites_own_number_or_exact_amount_pays_that_site(sqlite_ledger):
    ledger, yen = sqlite_ledger, customers(sqlite_ledger)
    ledger.record(together("C2", "C3"))
    load(ledger, notice(line(100, "C2 ﾀﾅｶ"), line(yen["C3"], "C1 ﾀﾅｶ")))
    assert [balance(ledger, each) for each in ("C1", "C2", "C3")] == [yen["C1"], yen["C2"] - 100, 0]


def test_a_split_is_proposed_for_one_customers_contracts(sqlite_ledger):
    bill_customers(sqlite_ledger, "C1", "C2", customer="7700003")
    yen = {each: total(sqlite_ledger, each) for each in ("C1", "C2")}
    load(sqlite_ledger, notice(line(sum(yen.values()), code="7700003")))
    assert shares(sqlite_ledger.bank.transfers()[0].proposed) == yen
