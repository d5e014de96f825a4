"""What a revision tells the customer. The first bill is 7,507 yen, and 10 kWh are 276."""

import pytest

from tests.invoices.making import (
    ISSUER,
    assert_says,
    billed,
    next_month,
    pages_of,
    reread,
    sheet_of,
    text_of,
)
from tests.support import indices, reading, step

SETTLE = {"type": "next_month_settlement", "date": "2024-07-01", "up_to_yen": 276}


@pytest.mark.parametrize(
    ("fact", "headline", "sentence"),
    [
        (None, "今回のお支払額 7,231円", "276円は、お支払いいただく金額から差し引きました"),
        (("payment", 7000), "今回のお支払額 231円", "276円は、お支払いいただく金額から"),
        (("write_off", 7507), "今回のお支払額 0円", "276円は、お支払いが不要になりました"),
        (
            ("payment", 7300),
            "お返しする金額 69円",
            "207円は、お支払いが不要になりました。69円をお返し",
        ),
    ],
)
def test_only_what_was_paid_is_given_back(sqlite_ledger, fact, headline, sentence):
    billed(sqlite_ledger, 250)
    if fact:
        sqlite_ledger.record([step(fact[0], "2024-06-25", id="1", yen=fact[1])])
    reread(sqlite_ledger, 240)
    text = text_of(sqlite_ledger, 2)
    assert_says(text, f"{headline} 訂正後のご請求金額（税込）7,231円", sentence)
    assert ("お返し" in text) == ("お返し" in headline)


@pytest.mark.parametrize("kind", [{"type": "write_off"}, {"type": "waiver", "month": "2024-06"}])
def test_what_was_already_forgone_is_not_said_to_be_deducted(sqlite_ledger, kind):
    billed(sqlite_ledger, 250)
    sqlite_ledger.record([step("", "2024-06-25", id="1", yen=7407) | kind])
    next_month(sqlite_ledger, 260)
    reread(sqlite_ledger, 240, date="2024-07-25")
    assert_says(
        text_of(sqlite_ledger, 3),
        "今回のお支払額 7,783円",
        "100円は、お支払いいただく金額から差し引きました。176円は、お支払いが不要になりました。",
    )


def test_a_paid_bill_that_is_raised_asks_only_for_the_difference(sqlite_ledger):
    billed(sqlite_ledger, 250)
    sqlite_ledger.record([step("payment", "2024-06-25", id="1", yen=7507)])
    reread(sqlite_ledger, 260)
    assert_says(
        text_of(sqlite_ledger, 2), "今回のお支払額 276円 訂正後の", "お支払期日 2024年7月31日"
    )


LEVY = next(fact for fact in indices() if fact["type"] == "levy")
WORK = step("other_charge", "2024-06-01", id="W", label="工事費", yen=1100, taxed=True)


@pytest.mark.parametrize(
    ("fact", "why"),
    [
        (reading("2024-05-15", "2024-06-15", 260), "検針値（ご使用量）の訂正"),
        (LEVY | {"yen_per_kwh": "3.00"}, "再エネ賦課金単価の訂正"),
        (step("capacity_changed", "2024-05-25", capacity=60), "契約容量の変更の反映"),
        (WORK | {"yen": 110}, "その他のご請求の内容の訂正"),
    ],
)
def test_it_says_why_and_keeps_the_clerks_note_to_itself(sqlite_ledger, fact, why):
    billed(sqlite_ledger, 250, also=[ISSUER, WORK])
    sqlite_ledger.record([fact], reason="山田の入力ミス")
    sqlite_ledger.run("2024-07-01")
    text = text_of(sqlite_ledger, 2)
    assert f"理由：{why}" in text
    assert "、" not in text.partition("理由：")[2][: len(why) + 1]
    assert "山田" not in text


@pytest.mark.parametrize("change", [{"yen": 110}, {"retracted": True}])
def test_a_lowered_charge_is_named_as_the_original_supply(sqlite_ledger, change):
    billed(sqlite_ledger, 250, also=[ISSUER, WORK])
    sqlite_ledger.record([WORK | change], reason="誤入力")
    sqlite_ledger.run("2024-07-01")
    assert_says(text_of(sqlite_ledger, 2), "、工事費（2024年6月1日）返還の内容")


def test_a_reissue_has_the_current_name_and_issuer_and_asks_for_nothing_more(sqlite_ledger):
    billed(sqlite_ledger, 250)
    sqlite_ledger.record(
        [
            step("terms_changed", "2024-06-22", name="正名 花子", mailing_address="港区2"),
            ISSUER | {"name": "新みなと", "reason": "誤記"},
            step("reissue", "2024-06-22", month="2024-06"),
        ]
    )
    sqlite_ledger.run("2024-06-22")
    text = text_of(sqlite_ledger, 2)
    assert_says(
        text, "港区2 正名 花子 様", "（再発行）", "新みなと 登録番号", "今回のお支払額 7,507円"
    )
    assert_says(text, "ご請求金額に変更はなく")
    assert "髙橋" not in text
    assert "訂正前" not in text


@pytest.mark.parametrize(("kwh", "difference", "total"), [(260, 276, 7783), (240, -276, 7231)])
def test_a_small_difference_waits_for_the_next_invoice(
    sqlite_ledger, tmp_path, kwh, difference, total
):
    apology = {"type": "invoice_message", "corrections": True, "message": "お詫び申し上げます"}
    billed(sqlite_ledger, 250, also=[ISSUER, SETTLE, apology])
    sqlite_ledger.record([step("payment", "2024-06-25", id="1", yen=7507)])
    reread(sqlite_ledger, kwh)
    assert_says(text_of(sqlite_ledger, 2), "差額の276円は、次回のご請求で精算")
    [row] = sheet_of(sqlite_ledger.invoices.mailing([2], tmp_path))
    assert row["送付方法"] == "送付不要（翌月精算）"

    next_month(sqlite_ledger, 250)
    assert_says(
        text_of(sqlite_ledger, 3),
        apology["message"],
        f"訂正による差額の精算 {difference}円 今回のご請求金額 7,507円 今回のお支払額 {total:,}円",
        "2024年6月分 請求書番号 1（2024年6月20日発行）検針値（ご使用量）の訂正",
        f"7,507円 消費税等（10%）682円 {total:,}円 消費税等（10%）{total // 11}円",
    )
    printed = sqlite_ledger.invoices.print_file([2, 3], tmp_path / "all.pdf")
    assert (printed.invoices, printed.left_out) == (1, 1)
    assert "（訂正）" not in "".join(pages_of((tmp_path / "all.pdf").read_bytes()))


def test_a_larger_difference_is_posted_at_once(sqlite_ledger, tmp_path):
    billed(sqlite_ledger, 250, also=[ISSUER, SETTLE | {"up_to_yen": 275}])
    reread(sqlite_ledger, 260)
    assert sqlite_ledger.invoices.print_file([2], tmp_path / "all.pdf").invoices == 1
    next_month(sqlite_ledger, 250)
    assert "精算" not in text_of(sqlite_ledger, 3)


def test_a_difference_is_asked_for_after_all_if_no_invoice_is_to_come(sqlite_ledger):
    billed(sqlite_ledger, 250, also=[ISSUER, SETTLE])
    sqlite_ledger.record([step("payment", "2024-06-25", id="1", yen=7507)])
    reread(sqlite_ledger, 260)
    sqlite_ledger.record([step("contract_terminated", "2024-06-15", cause="no_fault")])
    sqlite_ledger.run("2024-07-10")
    assert_says(
        text_of(sqlite_ledger, 3),
        "（繰越分）",
        "今回のお支払額 276円 ご請求金額",
        "お支払期日 2024年8月9日",
        "2024年6月分 請求書番号 1（2024年6月20日発行）検針値",
    )


@pytest.mark.parametrize("paid", [7507, 0])
def test_a_lowering_is_told_after_all_if_no_invoice_is_to_come(sqlite_ledger, tmp_path, paid):
    billed(sqlite_ledger, 250, also=[ISSUER, SETTLE])
    if paid:
        sqlite_ledger.record([step("payment", "2024-06-25", id="1", yen=paid)])
    reread(sqlite_ledger, 240)
    sqlite_ledger.record([step("contract_terminated", "2024-06-15", cause="no_fault")])
    assert [sqlite_ledger.run(day).corrected for day in ("2024-07-10", "2024-07-11")] == [1, 0]
    assert sqlite_ledger.invoices.print_file([2, 3], tmp_path / "all.pdf").invoices == 1
    assert_says(
        text_of(sqlite_ledger, 3),
        "お返しする金額 276円" if paid else "今回のお支払額 7,231円",
        "2024年6月分 請求書番号 1（2024年6月20日発行）検針値",
    )
    assert sqlite_ledger.books.account("C1").balance == 7231 - paid
