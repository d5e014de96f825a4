"""A waiver's return invoice. June is 7,507 yen with 682 of tax; July, for 260 kWh, 7,783."""

from tests.invoices.making import assert_says, billed, next_month, reread, text_of
from tests.support import reading, step

SECTION = "免除による返還の内容"
JUNE = "2024年6月分の電気料金（2024年5月15日〜2024年6月14日）"


def waiver(yen, **fields):
    return step("waiver", "2024-07-01", id="W", month="2024-06", yen=yen, **fields)


def test_the_next_invoice_is_its_return_invoice_and_the_one_after_is_not(sqlite_ledger):
    billed(sqlite_ledger, 250, 260, date="2024-06-20")
    sqlite_ledger.record([waiver(5000), reading("2024-07-15", "2024-08-15", 100)])
    sqlite_ledger.run("2024-07-19")
    sqlite_ledger.run("2024-08-20")
    # 682 × 5,000 ÷ 7,507 is 454.
    returned = f"2024年7月1日 {JUNE} 免除 5,000円 10%対象 454円"
    assert_says(text_of(sqlite_ledger, 2), "適格請求書 兼 適格返還請求書", SECTION, returned)
    assert [n for n in (1, 2, 3) if "返還" in text_of(sqlite_ledger, n)] == [2]


def test_of_two_invoices_sent_together_one_returns_it(sqlite_ledger):
    billed(sqlite_ledger, 250)
    later = reading("2024-06-15", "2024-07-15", 260), reading("2024-07-15", "2024-08-15", 100)
    sqlite_ledger.record([waiver(5000), *later])
    sqlite_ledger.run("2024-08-20")
    assert [n for n in (1, 2, 3) if SECTION in text_of(sqlite_ledger, n)] == [3]


def test_with_no_bill_to_come_a_reissue_returns_it(sqlite_ledger):
    billed(sqlite_ledger, 250)
    sqlite_ledger.record([waiver(7507), step("reissue", "2024-07-02", month="2024-06")])
    sqlite_ledger.run("2024-07-02")
    assert_says(text_of(sqlite_ledger, 2), "適格返還請求書", "免除 7,507円 10%対象 682円")


def test_a_waiver_that_shrinks_with_its_bill_is_corrected(sqlite_ledger):
    billed(sqlite_ledger, 250)
    sqlite_ledger.record([waiver(7507)])
    next_month(sqlite_ledger, 260)
    reread(sqlite_ledger, 240, date="2024-07-25")
    # It is now 7,231 yen, with 657 of tax.
    assert_says(
        text_of(sqlite_ledger, 3), f"2024年7月25日 {JUNE} 免除額の訂正 -276円 10%対象 -25円"
    )
