"""Unbilled usage, worked from the tariff in month_end.py."""

import pytest

from kenshin import ArgumentError, ConflictError, InputError, NotFoundError
from tests.books.month_end import customer, open_books, reread, subsidy
from tests.rules.billing import ended, fact, record
from tests.rules.examples import used
from tests.support import reading, step

# After a bill of 310 kWh in 31 days, June has 16 more: 16 × 1,000 ÷ 31 + 160 × 20.
JUNE = 516 + 3200


def estimated(books, month="2024-06"):
    return [(e.contract, e.method, e.days, e.kwh, e.yen) for e in books.unbilled(month).items]


def accruals(books):
    return [
        (str(entry.date), entry.kind, {line.role: line.debit - line.credit for line in entry.lines})
        for entry in books.journal().items
        if entry.kind != "bill"
    ]


def posted(yen):
    return [
        ("2024-06-30", "accrual", {"unbilled_receivable": yen, "unbilled_sales": -yen}),
        ("2024-07-01", "accrual_reversal", {"unbilled_receivable": -yen, "unbilled_sales": yen}),
    ]


def test_days_times_usage_times_price_without_fees_levy_or_subsidy(sqlite_ledger):
    books = open_books(
        sqlite_ledger, subsidy("2024-06", "3.5"), customer("C1", 310, paper_statement=True)
    )
    assert estimated(books) == [("C1", "daily_mean", 16, 160, JUNE)]
    assert accruals(books) == []


def test_half_hours_are_used_on_the_days_that_have_them_all(sqlite_ledger):
    books = open_books(
        sqlite_ledger,
        customer("ALL", 310),
        used("2024-06-15", "2024-07-03", {}, "ALL", "0.5"),
        customer("SOME", 310),
        used("2024-06-15", "2024-06-26", {"2024-06-25 12:00": ""}, "SOME", "0.5"),
    )
    assert estimated(books) == [
        ("ALL", "half_hours", 16, 384, 516 + 384 * 20),
        ("SOME", "partly_half_hours", 16, 240 + 60, 516 + 300 * 20),
    ]


def test_a_period_read_in_the_month_and_billed_after_it_counts_whole(sqlite_ledger):
    books = open_books(sqlite_ledger, customer("C1", 310, 600), run="2024-07-20")
    assert estimated(books) == [
        ("C1", "metered", 31, 310, 1000 + 310 * 20),
        ("C1", "daily_mean", 16, 320, 533 + 320 * 20),  # 16 of the next period's 30 days.
    ]
    assert estimated(books, "2024-04") == []


def test_only_days_of_supply_count(sqlite_ledger):
    books = open_books(
        sqlite_ledger,
        customer("ENDS", 310),
        ended("2024-06-25", contract="ENDS"),
        customer("GONE", 310),
        ended("2024-06-15", contract="GONE", on_reading_day=True),
        customer("NEW", start="2024-06-21"),
        customer("STOPPED", 310),
        step("supply_suspended", "2024-06-21", "STOPPED"),
        customer("TO-COME", start="2024-07-01"),
    )
    assert estimated(books) == [
        ("ENDS", "daily_mean", 10, 100, 322 + 2000),
        ("NEW", "other_contracts", 10, 100, 322 + 2000),
        ("STOPPED", "daily_mean", 16, 60, 516 + 1200),
    ]


def test_a_retailer_s_first_month_goes_by_the_periods_read_since(sqlite_ledger):
    books = open_books(sqlite_ledger, customer("C1", 310), customer("UNREAD"))
    assert estimated(books, "2024-05") == [  # 17 of 31 days.
        ("C1", "daily_mean", 17, 170, 548 + 3400),
        ("UNREAD", "other_contracts", 17, 170, 548 + 3400),
    ]


def test_what_cannot_be_estimated_well_is_named(sqlite_ledger):
    books = open_books(sqlite_ledger, customer("C1"))
    found = books.accrue("2024-06")
    assert (found.yen, found.posted) == (0, False)
    assert "left out" in found.warnings[0].en
    sqlite_ledger.record([reading("2024-05-15", "2024-06-15", 310)])
    assert "over two months" in books.unbilled("2024-09").warnings[0].en


def test_it_is_posted_once_corrected_with_a_reason_and_survives_a_rebuild(ledger):
    books = open_books(ledger, customer("C1", 310))
    first = books.accrue("2024-06")
    assert (first.posted, books.accrue("2024-06").posted) == (True, False)
    assert accruals(books) == posted(JUNE)

    ledger.record(reread(620))
    ledger.run("2024-06-28")
    unasked = books.accrue("2024-06")
    assert (unasked.posted, unasked.accrued, unasked.yen) == (False, JUNE, JUNE + 3200)
    assert "give a reason" in unasked.warnings[0].en
    assert books.unbilled("2024-06", as_of=first.position).yen == JUNE
    assert books.accrue("2024-06", reason="再検針").posted
    assert not books.accrue("2024-06", reason="再検針").posted
    assert accruals(books) == posted(JUNE) + posted(3200)

    assert books.withdraw_accrual("2024-06", reason="計上しない").accrued is None
    assert accruals(books)[4:] == posted(-JUNE - 3200)
    with pytest.raises(NotFoundError):
        books.withdraw_accrual("2024-06", reason="もう一度")
    assert books.accrue("2024-06", reason="やはり計上").posted

    assert ledger.replay("C1", "2024-06", what_if=reread(350)).total == 8800 + 1463
    journal = books.journal()
    ledger.rebuild()
    assert books.journal() == journal
    assert ledger.verify().ok


def test_a_closed_month_takes_none_and_keeps_its_own(sqlite_ledger):
    books = open_books(sqlite_ledger, customer("C1", 310))
    own_figure = fact("usage_accrued", month="2024-06", yen=5000)
    record(sqlite_ledger, own_figure, fact("month_closed", month="2024-06"))
    with pytest.raises(ConflictError, match="closed"):
        books.accrue("2024-06", reason="訂正")
    for change in ({"yen": 1}, {"retracted": True}, {"month": "2024-05"}):
        with pytest.raises(InputError, match="closed"):
            sqlite_ledger.record([own_figure | change], reason="訂正")
    with pytest.raises(ConflictError, match="not begun"):
        books.accrue("2098-01")
    with pytest.raises(ArgumentError, match="not begun"):
        books.unbilled("2098-01")
    assert sqlite_ledger.record([own_figure]).skipped == 1
    assert accruals(books) == posted(5000)


@pytest.mark.parametrize("layout", ["csv", "yayoi", "moneyforward", "freee"])
def test_exports_have_it_outside_tax_under_its_own_names(sqlite_ledger, layout):
    books = open_books(sqlite_ledger, customer("C1", 310))
    books.name_account("unbilled_receivable", "契約資産")
    books.accrue("2024-06")
    file = books.export_journal(layout, first_date="2024-06-30", encoding="utf-8")
    text = b"".join(file).decode()
    assert file.entries == 2
    for words in ("契約資産", "未検針売上高", str(JUNE), "対象外", "未検針売上の戻入 2024-06"):
        assert words in text
    assert "課税売" not in text


def test_a_bill_dated_back_under_an_accrual_is_pointed_out(sqlite_ledger):
    books = open_books(sqlite_ledger, customer("C1", 310), run="2024-06-01")
    assert books.accrue("2024-06").yen == 7200 + JUNE
    sqlite_ledger.run("2024-06-20")
    assert "counted twice" in books.reconcile("2024-06").warnings[0].en
    books.accrue("2024-06", reason="請求後")
    assert books.reconcile("2024-06").warnings == []
