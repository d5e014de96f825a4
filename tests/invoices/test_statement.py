"""One statement over several sites. 250 kWh are 7,507 yen, and 260 are 7,783."""

import pytest

from kenshin import NotFoundError
from tests.bank.files import OURS, account
from tests.invoices.making import ISSUER, assert_says, pages_of, sheet_of, text_of
from tests.support import indices, reading, started, step

TOGETHER = {"type": "billed_together", "contract": "C3", "lead_contract": "C1"}


def sites(ledger, *also):
    """C1 and C3 are one company's, and C2 is a stranger."""
    head = {"name": "株式会社さくら", "address": "本社町1", "payment_method": "direct_debit"}
    ledger.record(
        [
            *(ISSUER, OURS, account(), {"type": "debit_schedule", "day": 27}, *indices(), *also),
            started(**head),
            started(contract="C2", name="他人", address="隣町2"),
            started(
                contract="C3", name="さくら工場", address="工場町3", payment_method="credit_card"
            ),
            *(reading("2024-05-15", "2024-06-15", 250, each) for each in ("C1", "C2")),
            reading("2024-05-15", "2024-06-15", 260, "C3"),
        ]
    )
    ledger.run("2024-06-20")


def statement_text(ledger, month="2024-06"):
    return "".join(pages_of(ledger.invoices.statement("C3", month).content))


def test_it_says_what_the_one_debit_takes_and_is_no_invoice(ledger):
    sites(ledger, TOGETHER)
    assert_says(
        statement_text(ledger),
        "本社町1 株式会社さくら 御中",
        "2024年6月27日に15,290円を",
        "C1 本社町1 2024年6月分 1 250 kWh 7,507円 7,507円",
        "C3 工場町3 2024年6月分 3 260 kWh 7,783円 7,783円 合計 15,290円",
        "適格請求書ではありません",
    )
    assert ledger.bank.request_debits("2024-06-27").request.yen == 15_290
    for number in 1, 3:
        text = text_of(ledger, number)
        assert_says(text, "／適格請求書", "代表契約（契約番号 C1）の「おまとめのご案内」")
        assert ("カード" in text, "振り替えます" in text) == (False, False)


def test_it_has_the_arrears_of_a_site_that_was_not_billed(sqlite_ledger):
    sites(sqlite_ledger, TOGETHER)
    sqlite_ledger.record(
        [step("payment", "2024-06-27", id="P", yen=7507), reading("2024-06-15", "2024-07-15", 250)]
    )
    sqlite_ledger.run("2024-07-19")
    assert_says(statement_text(sqlite_ledger, "2024-07"), "未払い額 7,783円 合計 7,507円 15,290円")
    assert sqlite_ledger.bank.request_debits("2024-07-29").request.yen == 15_290


def test_the_sites_invoices_follow_it_in_one_envelope(sqlite_ledger, tmp_path):
    sites(sqlite_ledger, TOGETHER)
    written = sqlite_ledger.invoices.mailing([1, 2, 3], tmp_path / "out")
    assert [(each.bills, each.to_pay) for each in written.statements] == [([1, 3], 15_290)]
    assert [
        (r["封筒番号"], r["請求書番号"], r["住所"], r["今回のお支払額"]) for r in sheet_of(written)
    ] == [
        ("1", "", "本社町1", "15290"),
        ("1", "1", "本社町1", ""),
        ("1", "3", "本社町1", ""),
        ("2", "2", "隣町2", "7507"),
    ]
    statement = tmp_path / "out" / "statement-00000003_C1_2024-06.pdf"
    assert statement.read_bytes() == sqlite_ledger.invoices.statement("C1", "2024-06").content


@pytest.mark.parametrize("at_first", [True, False])
def test_joining_or_leaving_later_changes_no_invoice(sqlite_ledger, at_first):
    sites(sqlite_ledger, *[TOGETHER] * at_first)
    before = [sqlite_ledger.invoices.pdf(number).content for number in (1, 3)]
    left = {"type": "billed_together", "contract": "C3", "retracted": True, "reason": "解除"}
    sqlite_ledger.record([left if at_first else TOGETHER])
    assert [sqlite_ledger.invoices.pdf(number).content for number in (1, 3)] == before
    with pytest.raises(NotFoundError, match="not billed together"):
        sqlite_ledger.invoices.statement("C2", "2024-06")
