"""The monthly returns, worked from the tariff in month_end.py."""

import csv
import io
from decimal import Decimal

from tests.books.month_end import customer, open_books, reread, subsidy
from tests.rules.billing import fact, levy, record
from tests.rules.examples import contract, example, prices, used
from tests.support import indices, reading, readings, started, step


def sales(figures):
    return [(row.area, row.supply, row.kwh, row.yen, row.contracts) for row in figures.sales]


def filed(returns):
    return returns.model_dump(include={"sales", "levy_payable", "subsidy", "corrections"})


def test_sales_by_area_and_supply_without_tax_levy_or_fees(ledger):
    books = open_books(
        ledger,
        customer("K", 100, plan="kansai/home"),
        customer("P", 500, plan="tokyo/motor"),
        customer("C1", 350, paper_statement=True),
        customer("C2", 50),
        step("other_charge", "2024-06-01", id="X", yen=5500, label="工事費", taxed=True),
    )
    found = books.returns("2024-06")
    assert sales(found) == [
        ("tokyo", "lighting", 400, 2 * 1000 + 400 * 20, 2),
        ("tokyo", "power", 500, 2000 + 500 * 10, 1),
        ("kansai", "lighting", 100, 1000 + 100 * 20, 1),
    ]
    assert found.levy_payable == 3800  # 1,000 kWh × 4.18 = 4,180, with 380 of tax.
    assert (found.subsidy, found.corrections, found.warnings) == (0, [], [])
    assert books.returns("2024-05").sales == []


def test_the_levy_follows_kwh_less_reductions(sqlite_ledger):
    books = open_books(sqlite_ledger, customer("C1", 350, 350))
    assert books.returns("2024-06").levy_payable == 1330  # 1,463 − 133.
    sqlite_ledger.record([fact("levy_reduction", contract="C1", year=2024, percent=80)])
    sqlite_ledger.run("2024-07-20")
    july = books.returns("2024-07")
    assert (july.levy_reductions, july.levy_payable) == (1170, 267)  # 293 − 26.
    assert sales(july) == [("tokyo", "lighting", 350, 8000, 1)]
    assert [(each.levy_payable, each.sales) for each in july.corrections] == [(-1064, [])]


def test_the_levy_is_owed_on_what_was_supplied_not_on_a_minimum_block(sqlite_ledger):
    start = started("adjuvant-shikoku/a", capacity=None)
    record(sqlite_ledger, indices(), start, readings("2024-05", 4))
    sqlite_ledger.run("2024-06-20")
    found = sqlite_ledger.books.returns("2024-06")
    assert (found.levy_billed, found.levy_payable) == (38, 12)  # 11 × 3.49; 4 × 3.49 = 13, less 1.


def test_the_subsidy_is_summed_before_it_is_cut(sqlite_ledger):
    books = open_books(
        sqlite_ledger, subsidy("2024-06", "3.5"), customer("C1", 101), customer("C2", 121)
    )
    found = books.returns("2024-06")
    assert (found.subsidy, found.subsidy_without_tax) == (777, 706)  # 353.5 + 423.5; ÷ 1.1.
    claim = next(a for a in books.trial_balance().accounts if a.role == "subsidy_receivable")
    assert found.subsidy_booked == claim.balance == 776
    assert found.sales[0].yen == 5732  # (2,968 + 3,338) ÷ 1.1.


def test_each_rate_takes_off_its_own_tax(sqlite_ledger):
    books = open_books(
        sqlite_ledger,
        levy("2.97", 2019),
        customer("OLD", 400, start="2019-09-15"),
        started("tokyo/home", "2019-10-01", "NEW", capacity=10, on_reading_day=True),
        reading("2019-10-01", "2019-10-15", 100, "NEW"),
        run="2019-10-20",
    )
    assert [line.tax_percent for line in books.return_bills("2019-10")] == [10, 8]
    assert books.returns("2019-10").levy_payable == 270 + 1100  # 297 ÷ 1.1, 1,188 ÷ 1.08.


def test_a_filed_month_stands_and_its_correction_comes_apart(ledger):
    books = open_books(ledger, subsidy("2024-06", "1.1"), customer("C1", 350, 200))
    june = books.returns("2024-06")
    ledger.record(reread(300))
    assert "may revise" in books.returns("2024-06").warnings[0].en
    ledger.run("2024-07-20")

    again, july = books.returns("2024-06"), books.returns("2024-07")
    assert filed(again) == filed(june)
    assert sales(again.amended) == [("tokyo", "lighting", 300, 1000 + 300 * 19, 1)]
    assert sales(july) == [("tokyo", "lighting", 200, 5000, 1)]
    (correction,) = july.corrections
    assert again.later_corrections == [correction]
    assert (correction.month, correction.bills) == (
        "2024-06",
        [ledger.explain("C1", "2024-06").bill],
    )
    assert sales(correction) == [("tokyo", "lighting", -50, -50 * 19, 0)]
    assert (correction.levy_payable, correction.subsidy, correction.subsidy_without_tax) == (
        -190,
        -55,
        -50,
    )
    assert books.returns("2024-06", as_of=june.position).later_corrections == []
    assert books.returns("2024-08").corrections == []


def test_a_revision_in_the_month_that_the_bill_went_out_is_no_correction(sqlite_ledger):
    books = open_books(sqlite_ledger, customer("C1", 3500), run="2024-07-01")
    sqlite_ledger.record(reread(350))
    sqlite_ledger.run("2024-07-02")
    assert sales(books.returns("2024-06")) == [("tokyo", "lighting", 350, 8000, 1)]
    assert books.returns("2024-07").corrections == []


def test_nothing_changes_a_closed_month(ledger):
    books = open_books(ledger, customer("C1", 350), customer("LATE"))
    assert "LATE" in books.returns("2024-06").warnings[0].en
    books.close_month("2024-06")
    june = books.returns("2024-06")
    record(ledger, reread(300), readings("2024-05", 100, contract="LATE"))
    ledger.run("2024-06-25")
    assert june.closed
    assert filed(books.returns("2024-06")) == filed(june)
    (correction,) = books.returns("2024-07").corrections
    assert sales(correction) == [("tokyo", "lighting", 50, 3000 - 1000, 1)]


def test_a_withdrawn_bill_and_a_late_change_of_plan(sqlite_ledger):
    books = open_books(sqlite_ledger, customer("C1", 350), customer("C2", 100))
    gone = {"retracted": True, "reason": "誤登録"}
    record(
        sqlite_ledger,
        [each | gone for each in customer("C2", 100)],
        customer("C1", plan="kansai/motor", reason="プラン誤り"),
    )
    sqlite_ledger.run("2024-07-05")
    assert sales(books.returns("2024-07").corrections[0]) == [
        ("tokyo", "lighting", -450, -11_000, -2),
        ("kansai", "power", 350, 5500, 1),
    ]
    assert sales(books.returns("2024-06").amended) == [("kansai", "power", 350, 5500, 1)]


def test_a_market_plan_counts_its_surcharges(sqlite_ledger):
    record(
        sqlite_ledger,
        example("market-linked"),
        levy("4.18"),
        [prices(month, "9.31") for month in ("2024-05", "2024-06")],  # ÷ 0.931 × 1.1 = 11.
        contract("market-linked/market", capacity=30),
        used("2024-05-15", "2024-06-15", {"2024-06-01 12:00": "100"}),
    )
    sqlite_ledger.run("2024-06-20")
    # (1,100 + 700 + 3 × 230 + 3 × 90 + 550) ÷ 1.1
    assert sales(sqlite_ledger.books.returns("2024-06")) == [("tokyo", "lighting", 100, 3009, 1)]


def test_the_sheet_has_the_bill_behind_every_figure(sqlite_ledger):
    books = open_books(sqlite_ledger, customer("=C1", 350, 200))
    sqlite_ledger.record(reread(300, "=C1"))
    sqlite_ledger.run("2024-07-20")
    rows = list(csv.DictReader(io.StringIO(books.returns_sheet("2024-07").decode("utf-8-sig"))))
    shown = "区分", "契約番号", "電気料金(税込・賦課金を除く)"
    assert [(*map(row.get, shown), Decimal(row["使用量×賦課金単価"])) for row in rows] == [
        ("当月分", "'=C1", "5500", 836),
        ("過月分の訂正", "'=C1", "-1100", -209),
    ]
