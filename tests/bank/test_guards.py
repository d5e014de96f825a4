"""What the ledger already knows keeps a wrong debit or card charge from going out quietly."""

import pytest

from tests.bank.files import (
    AGENT,
    bill_customers,
    left_out,
    line,
    load,
    notice,
    payment,
    reread,
    result_of,
    said,
    slip,
    store_csv,
    total,
)
from tests.support import indices, readings, step

DAY = "2024-06-27"


@pytest.fixture(params=["direct_debit", "credit_card"])
def ask(request, sqlite_ledger):
    """Makes a request of either kind, to two customers."""
    ledger = sqlite_ledger
    bill_customers(ledger, "C1", "C2", payment_method=request.param, kana="ヤマダ タロウ")
    ledger.record({"type": "card_token", "contract": e, "token": f"T{e}"} for e in ("C1", "C2"))
    return (
        ledger.bank.request_cards if request.param == "credit_card" else ledger.bank.request_debits
    )


def asked(result):
    return {each.contract: each.yen for each in result.items}


@pytest.mark.parametrize("kwh", [30, 3000])
def test_a_correction_that_no_run_has_issued_keeps_its_contract_out(sqlite_ledger, ask, kwh):
    sqlite_ledger.record([reread(kwh)])
    result = ask(DAY, dry_run=True)
    assert list(asked(result)) == ["C2"]
    assert "correction" in left_out(result)["C1"]

    sqlite_ledger.run("2024-06-21")
    assert asked(ask(DAY, dry_run=True))["C1"] == total(sqlite_ledger)


def test_so_does_a_corrected_price(sqlite_ledger, ask):
    sqlite_ledger.record([{"type": "levy", "year": 2024, "yen_per_kwh": "0.35"}], reason="誤入力")
    assert list(left_out(ask(DAY, dry_run=True))) == ["C1", "C2"]


def test_news_that_changes_no_bill_keeps_nobody_out(sqlite_ledger, ask):
    sqlite_ledger.record(
        [
            step("terms_changed", "2024-06-01", name="山田 花子"),
            step("reissue", "2024-06-21", month="2024-06"),
            payment(100, "C2"),
        ]
    )
    result = ask(DAY, dry_run=True)
    assert asked(result) == {"C1": total(sqlite_ledger), "C2": total(sqlite_ledger, "C2") - 100}
    assert (result.left_out, result.warnings) == ([], [])


@pytest.mark.parametrize("run_first", [False, True])
def test_a_bill_that_stands_under_a_hold_is_not_collected(sqlite_ledger, run_first):
    bill_customers(sqlite_ledger, "C1")
    sqlite_ledger.record([{"type": "levy", "year": 2024, "retracted": True}], reason="誤入力")
    if run_first:
        sqlite_ledger.run("2024-06-21")
    result = sqlite_ledger.bank.request_debits(DAY)
    assert result.request is None
    assert "2024-06 stands under a hold" in left_out(result)["C1"]


def test_a_hold_on_a_later_month_does_not_keep_an_earlier_bill_out(sqlite_ledger):
    bill_customers(sqlite_ledger, "C1")
    sqlite_ledger.record(
        [{"type": "fuel_prices", "window_end": "2024-04", "retracted": True}], reason="誤"
    )
    assert sqlite_ledger.run("2024-07-19").held
    assert sqlite_ledger.bank.request_debits("2024-07-29").request.yen == total(sqlite_ledger)


@pytest.mark.parametrize(
    ("first", "until", "paused"),
    [
        (DAY, None, True),
        ("2024-06-01", DAY, True),
        ("2024-06-01", "2024-06-26", False),
        ("2024-06-28", None, False),
    ],
)
def test_a_pause_covers_its_first_and_last_days(sqlite_ledger, first, until, paused):
    bill_customers(sqlite_ledger, "C1")
    sqlite_ledger.record([step("collection_paused", first, until=until)])
    result = sqlite_ledger.bank.request_debits(DAY)
    assert (result.request is None, "paused" in left_out(result).get("C1", "")) == (paused, paused)


def test_what_was_paid_at_a_store_is_not_asked_for_again(sqlite_ledger, ask):
    sqlite_ledger.record([AGENT])
    load(sqlite_ledger, store_csv(("01", slip(1, total(sqlite_ledger)), "20240625", "0930")))
    assert "速報" in left_out(ask(DAY, dry_run=True))["C1"]


def test_a_transfer_that_waits_for_a_clerk_brings_a_warning(sqlite_ledger):
    bill_customers(sqlite_ledger, "C1", kana="ヤマダ タロウ")
    load(sqlite_ledger, notice(line(total(sqlite_ledger), date="060625")))
    assert "C1: transfer 20240625-0001" in said(sqlite_ledger.bank.request_debits(DAY).warnings)


@pytest.mark.parametrize(("months", "warned"), [(3, False), (4, True)])
def test_a_sum_over_three_usual_bills_brings_a_warning(sqlite_ledger, months, warned):
    bill_customers(sqlite_ledger, "C1")
    later = readings("2024-06", *[300] * (months - 1))
    sqlite_ledger.record([*indices(months=5), *later], reason="再検針")
    sqlite_ledger.run("2024-09-20")
    result = sqlite_ledger.bank.request_debits("2024-09-27")
    assert result.request.yen == months * total(sqlite_ledger)
    assert ("over 3 times its usual bill" in said(result.warnings)) == warned


def test_so_does_a_mistyped_charge_on_a_first_bill(sqlite_ledger):
    bill_customers(sqlite_ledger, "C1")
    charge = step("other_charge", "2024-06-21", id="X", yen=12_345_678, label="工事費", taxed=True)
    sqlite_ledger.record([charge])
    sqlite_ledger.run("2024-07-19")
    assert "usual bill" in said(sqlite_ledger.bank.request_debits("2024-07-29").warnings)


def test_a_request_is_compared_with_the_latest_invoice(sqlite_ledger):
    ledger = sqlite_ledger
    ledger.record([{"type": "debit_schedule", "day": 27}])
    bill_customers(ledger, "C1")
    assert "gave 2024-06-27 as the day of the debit, not 2024-06-28" in said(
        ledger.bank.request_debits("2024-06-28", dry_run=True).warnings
    )
    assert ledger.bank.request_debits(DAY).warnings == []

    ledger.run("2024-07-19")  # June's debit is still open, so this invoice asks for July alone.
    load(ledger, result_of(ledger.bank.debit_file(1), 1))
    june, july = total(ledger), total(ledger, month="2024-07")
    assert said(ledger.bank.request_debits("2024-07-29").warnings) == (  # The 27th is a Saturday.
        f"C1: {june + july:,} yen is more than the {july:,} that its latest invoice asked for"
    )


LOWERINGS = {
    "a payment": payment(1000),
    "a waiver": step("waiver", "2024-06-25", id="W", month="2024-06", yen=1000),
    "a write-off": step("write_off", "2024-06-25", id="W", yen=1000),
}


@pytest.mark.parametrize("fact", LOWERINGS.values(), ids=list(LOWERINGS))
def test_an_open_request_for_too_much_is_named_until_it_is_closed(ledger, fact):
    bill_customers(ledger, "C1", "C2")
    ledger.bank.request_debits(DAY)
    yen = total(ledger)
    words = (
        f"C1: open debit request 1 asks for {yen:,} yen on {DAY}, but {yen - 1000:,} is now owed"
    )

    def lasting():
        found = (
            ledger.books.account("C1").warnings,
            ledger.status().warnings,
            ledger.bank.check_request(1),
        )
        return [words in said(each) for each in found]

    assert said(ledger.record([fact]).warnings).count(words) == 1
    assert lasting() == [True] * 3
    assert [each.contract for each in ledger.bank.debits(excessive=True)] == ["C1"]
    ledger.bank.cancel_request(1, reason="作り直し")
    assert lasting() == [False] * 3


def test_a_correction_names_the_open_request_at_its_import_and_at_its_run(sqlite_ledger, ask):
    ask(DAY)
    assert "C1: open debit request 1" in said(sqlite_ledger.record([reread(30)]).warnings)
    assert "a waiting correction" in said(sqlite_ledger.bank.check_request(1))
    run = sqlite_ledger.run("2024-06-21")
    assert f"{total(sqlite_ledger):,} is now owed" in said(run.warnings)


def test_a_raise_or_a_new_reading_does_not(sqlite_ledger, ask):
    ask(DAY)
    assert (
        sqlite_ledger.record([reread(320), *readings("2024-07", 300, contract="C2")]).warnings == []
    )


def test_a_pause_a_store_payment_and_an_assigned_transfer_do(sqlite_ledger, ask):
    ledger = sqlite_ledger
    ask(DAY)
    assert "request 1" in said(
        ledger.record([AGENT, step("collection_paused", "2024-06-24")]).warnings
    )
    assert "C2: open debit request 1" in said(
        load(ledger, store_csv(("01", slip(2, 500)))).warnings
    )
    load(ledger, notice(line(100, payer="ﾀﾅｶ")))
    assert "request 1" in said(ledger.bank.assign("20240701-0001", "C1").warnings)


def test_an_answered_request_must_not_be_sent_again(sqlite_ledger):
    bill_customers(sqlite_ledger, "C1")
    sqlite_ledger.bank.request_debits(DAY)
    load(sqlite_ledger, result_of(sqlite_ledger.bank.debit_file(1), 0))
    assert "collect twice" in said(sqlite_ledger.bank.check_request(1))


def test_a_debit_that_we_stopped_was_not_the_debts_first_day(sqlite_ledger):
    ledger = sqlite_ledger
    bill_customers(ledger, "C1", "C2", plan="fpower-kansai/b", capacity=6)
    ledger.bank.request_debits(DAY)
    load(ledger, result_of(ledger.bank.debit_file(1), 8, 1))
    ledger.bank.request_debits("2024-09-27")
    load(ledger, result_of(ledger.bank.debit_file(2), 0, 0))
    interest = [ledger.books.account(each).unbilled_interest for each in ("C1", "C2")]
    assert interest[0] == 0 < interest[1]


def test_a_file_never_replaces_that_of_another_open_request(sqlite_ledger, tmp_path):
    bank, path = sqlite_ledger.bank, tmp_path / "out" / "request.txt"
    path.parent.mkdir()
    bill_customers(sqlite_ledger, "C1")
    bank.request_debits(DAY)
    sqlite_ledger.run("2024-07-19")
    bank.request_debits("2024-07-29")
    first, second = bank.debit_file(1), bank.debit_file(2)

    assert bank.save(first, path) == bank.save(first, path) == []
    assert "request.request-1.txt" in said(bank.save(second, path))
    assert sorted(each.read_bytes() for each in path.parent.iterdir()) == [first, second]

    bank.cancel_request(2, reason="誤り")
    assert bank.save(first, path) == []


def test_the_schedule_moves_on_past_holidays(sqlite_ledger):
    sqlite_ledger.create()
    assert sqlite_ledger.bank.next_debit_day("2024-12-20") is None
    sqlite_ledger.record([{"type": "debit_schedule", "day": 31, "second_day": 12}])
    days = ["2024-12-20", "2025-01-05", "2025-01-06", "2025-02-12"]
    assert [str(sqlite_ledger.bank.next_debit_day(day)) for day in days] == [
        "2025-01-06",  # Banks are shut from 31 December to the 5th, a Sunday.
        "2025-01-06",
        "2025-01-14",  # The 12th is a Sunday, and the 13th 成人の日.
        "2025-02-28",
    ]
