"""What the desk takes out of the ledger, and how the month's page keeps track of it."""

import io
import zipfile

import pytest

from kenshin import Ledger
from tests.bank.files import bill_customers
from tests.http.serving import ISSUER
from tests.support import readings, step


@pytest.fixture(autouse=True)
def _three_bills(ledger):
    ledger.record([ISSUER])
    bill_customers(ledger, "C1", "C2", "C3", name="山田 太郎", address="富山市")


def test_invoices_are_offered_until_each_has_been_taken_out(clerk):
    assert "まだ出力していない請求書が 3件" in clerk.open("/")
    made = clerk.press(clerk.open("/invoices"), "export", **{"from": "2", "as": "files"})
    assert "まだ出力していない請求書が 3件" in clerk.open("/")
    names = zipfile.ZipFile(io.BytesIO(clerk.download(made))).namelist()
    assert sorted(name[:16] for name in names) == [
        "invoice-00000002",
        "invoice-00000003",
        "recipients.csv",
    ]
    page = clerk.open("/invoices")
    assert "No.1〜1 の 1件" in page
    assert clerk.press(page, "export", to="4").invalid == ["to"]
    clerk.agree(clerk.press(page, "pass_over"))
    assert "まだ出力していない" not in clerk.open("/")


def test_only_the_files_that_work_offers_can_be_downloaded(clerk, reader):
    made = clerk.press(clerk.open("/invoices"), "export")
    address = made.links("/file")[0].partition("?")[0]
    for name in ("", "..", "../offered", "*"):
        assert clerk.open(address, name=name).status == 404
    assert reader.open(made.links("/file")[0]).status == 403


def test_the_journal_is_offered_from_the_first_month_not_yet_handed_over(ledger, clerk):
    def offered(month):
        form = clerk.open("/journal", month=month).form("/journal")[1]
        return form["first"], form["last"]

    ledger.books.close_month("2024-06")
    assert offered("2024-06") == ("", "2024/06")
    assert "2024年6月の仕訳を、まだ出力していません" in clerk.open("/")
    made = clerk.press(clerk.open("/journal"), "export", format="yayoi")
    assert "売掛金" in clerk.download(made).decode("cp932")
    assert "佐藤 さんが出力しました" in clerk.open("/")
    for month in ("2024-07", "2024-08"):
        ledger.books.close_month(month)
    assert offered("2024-08") == ("2024/07", "2024/08")
    assert clerk.open("/journal").form("/journal")[1]["format"] == "yayoi"


def test_a_journal_of_an_open_month_says_so_and_does_not_count(ledger, clerk):
    made = clerk.press(clerk.open("/journal"), "export", format="csv")
    assert "締めていない月が含まれています" in made
    clerk.download(made)
    assert ledger.access.handovers.of("journal") == {}


def test_a_backup_opens_as_the_same_ledger(ledger, administrator, tmp_path):
    made = administrator.press(administrator.open("/backup"), "copy")
    (tmp_path / "back.db").write_bytes(administrator.download(made))
    with Ledger(tmp_path / "back.db") as copy:
        assert copy.verify(head=ledger.status().head).ok


def test_the_close_shows_the_receivables_by_the_journal_and_by_the_accounts(
    ledger, clerk, accountant
):
    billed = sum(bill.total for bill in ledger.bills())
    ledger.record([step("payment", "2024-06-28", id="P1", yen=1000)])
    agreed = "入金 1,000円 1,000円 返金 0円 0円 免除・貸倒れ・債権譲渡 0円 0円"
    agreed += f" 当月末残高 {billed - 1000:,}円 {billed - 1000:,}円"
    assert agreed in accountant.open("/close")
    assert agreed in clerk.press(clerk.open("/close"), "close")


def test_the_returns_keep_a_later_correction_apart(ledger, accountant):
    ledger.books.close_month("2024-06")
    ledger.record(readings("2024-05", 350), reason="誤検針")
    ledger.run("2024-07-20")
    june, july = (accountant.open("/returns", month=each) for each in ("2024/6", "2024/7"))
    assert "北陸 低圧電灯 3 930" in june  # 300, 310 and 320 kWh.
    assert "北陸 低圧電灯 3 980" in june.text.partition("訂正後の電力取引報")[2]
    assert "2024年6月 2024年7月 北陸 低圧電灯 0 50" in july.text.partition("過去の月の訂正")[2]
    assert "C1" in accountant.download(july).decode()


def test_unbilled_usage_is_accrued_and_withdrawn_only_while_the_month_is_open(ledger, clerk):
    accrued = clerk.press(clerk.open("/unbilled"), "accrue")
    assert f"{ledger.books.unbilled('2024-06').accrued:,}円を計上しました" in accrued
    assert "計上済み なし" in clerk.press(accrued, "withdraw", reason="今期は計上しない")
    ledger.books.close_month("2024-06")
    assert "計上する" not in clerk.open("/unbilled").text.partition("計上済み")[2]
