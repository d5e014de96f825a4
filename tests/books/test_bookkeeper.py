"""The books through the Ledger.

The bill is fpower-kansai/b at 10 kVA and 300 kWh: 661.20 + 300 × 24.74 + 300 × 3.79 + a levy of
1,047 = 10,267. Its tax is 933 and the levy's 95, so interest runs on 10,267 − 1,047 − 838 = 8,382.
"""

import csv
import io
import random
from collections import Counter
from decimal import Decimal

import pytest

from kenshin import ArgumentError, InputError
from tariffs.dates import add_months
from tests.books.making import day
from tests.support import CASES, indices, reading, readings, started, step

BILL = 10_267
FORMATS = "csv", "yayoi", "moneyforward", "freee"


def open_contract(ledger, first_month="2024-05", contracts=("C1",), months=12):
    starts = [
        started("fpower-kansai/b", f"{first_month}-15", contract, capacity=10)
        for contract in contracts
    ]
    ledger.record([*starts, *indices(add_months(first_month, 1), months)])


def bill_month(ledger, month, run_date, kwh=300, **more):
    ledger.record(readings(add_months(month, -1), kwh, **more))
    ledger.run(run_date)
    return next(ledger.bills("C1", month))


def pay(ledger, dated, yen, id="P1", kind="payment", **more):
    ledger.record([step(kind, dated, id=id, yen=yen, **more)])


def interest_on(bill):
    return [line.amount for line in bill.lines if line.kind == "late_interest"]


def exported(ledger, format="csv", **options):
    return b"".join(ledger.books.export_journal(format, **options))


def journal_rows(ledger, **options):
    return list(csv.DictReader(io.StringIO(exported(ledger, **options).decode())))


def balances(rows, by="account"):
    sums = Counter()
    for row in rows:
        sums[row[by]] += int(row["debit"]) - int(row["credit"])
    return sums


@pytest.mark.parametrize(
    ("month", "issued", "due", "paid", "yen"),
    [
        # The 30th day is 31 December. 8,382 × 10% × 10 ÷ 365 = 22.96.
        ("2024-11", "2024-12-01", "2025-01-06", "2025-01-16", [22]),
        ("2024-11", "2024-12-01", "2025-01-06", "2025-01-06", []),
        # The 30th day is 3 May, and the 6th is a substitute holiday. One day is 2.29.
        ("2025-03", "2025-04-03", "2025-05-07", "2025-05-08", [2]),
        ("2025-03", "2025-04-03", "2025-05-07", "2025-05-07", []),
    ],
    ids=["new year, late", "new year, in time", "golden week, late", "golden week, in time"],
)
def test_interest_runs_from_a_due_date_past_bank_holidays(
    sqlite_ledger, month, issued, due, paid, yen
):
    open_contract(sqlite_ledger, add_months(month, -1))
    first = bill_month(sqlite_ledger, month, issued)
    assert (first.total, first.due_date) == (BILL, day(due))
    pay(sqlite_ledger, paid, BILL)
    assert sqlite_ledger.books.account("C1").unbilled_interest == sum(yen)
    assert interest_on(bill_month(sqlite_ledger, add_months(month, 1), paid)) == yen
    assert sqlite_ledger.books.account("C1").unbilled_interest == 0


def test_a_corrected_payment_takes_its_interest_off_the_bill_that_carried_it(sqlite_ledger):
    open_contract(sqlite_ledger)
    bill_month(sqlite_ledger, "2024-06", "2024-06-17")
    pay(sqlite_ledger, "2024-07-27", BILL)
    assert interest_on(bill_month(sqlite_ledger, "2024-07", "2024-07-28")) == [22]
    pay(sqlite_ledger, "2024-07-17", BILL, reason="misread")
    assert interest_on(bill_month(sqlite_ledger, "2024-08", "2024-08-16")) == []
    july = sqlite_ledger.explain("C1", "2024-07")
    assert (july.revision, july.change, interest_on(july)) == (2, -22, [])
    assert sqlite_ledger.books.account("C1").balance == 2 * BILL
    assert balances(journal_rows(sqlite_ledger))["受取延滞利息"] == 0


def test_interest_settled_by_the_runs_own_credit_is_billed_in_that_run(sqlite_ledger):
    open_contract(sqlite_ledger)
    sqlite_ledger.record([step("contract_terminated", "2024-06-15", cause="moving")])
    bill_month(sqlite_ledger, "2024-06", "2024-06-17", kwh=400)
    pay(sqlite_ledger, "2024-07-27", BILL)
    bill_month(sqlite_ledger, "2024-06", "2024-08-01", reason="reread")
    account = sqlite_ledger.books.account("C1")
    assert (account.balance, account.lines[-1].label) == (22, "その他のご請求")
    again = sqlite_ledger.run("2024-08-01")
    assert (again.issued, again.corrected) == (0, 0)


def test_the_statement_runs_by_date_and_shows_what_is_unpaid(ledger):
    open_contract(ledger)
    bill_month(ledger, "2024-06", "2024-06-17")
    bill_month(ledger, "2024-07", "2024-07-16")
    pay(ledger, "2024-07-01", 10_000)
    pay(ledger, "2024-06-01", 20_000, kind="deposit")
    account = ledger.books.account("C1", date="2024-07-18")
    assert [(e.kind, e.change, e.balance, e.deposit, e.unpaid) for e in account.lines] == [
        ("received", 0, 0, 20_000, 0),
        ("bill", BILL, BILL, 20_000, 267),
        ("payment", -10_000, 267, 20_000, 0),
        ("bill", BILL, 10_534, 20_000, BILL),
    ]
    assert (account.balance, account.overdue, account.warnings) == (10_534, 267, [])
    assert ledger.books.account("C1", date="2024-06-30").balance == BILL
    assert "two years" in ledger.books.account("C1", date="2026-06-02").warnings[0].en


def test_an_import_refuses_its_own_refund_but_only_flags_one_that_it_undermines(sqlite_ledger):
    open_contract(sqlite_ledger)
    pay(sqlite_ledger, "2024-06-01", 500)
    with pytest.raises(InputError, match="more than the credit on 2024-06-02, 500 yen"):
        pay(sqlite_ledger, "2024-06-02", 501, kind="refund")
    pay(sqlite_ledger, "2024-06-02", 500, kind="refund")
    pay(sqlite_ledger, "2024-06-01", 400, reason="misread")
    account = sqlite_ledger.books.account("C1")
    assert (account.balance, len(account.warnings)) == (100, 1)


def test_ageing_lists_the_overdue_by_age_and_the_deposits_to_return(ledger):
    open_contract(ledger, contracts=("C1", "paid", "small", "ended"))
    for contract, kwh in (("paid", 300), ("small", 5), ("ended", 5)):
        ledger.record(readings("2024-05", kwh, contract=contract))
    bill_month(ledger, "2024-06", "2024-06-17")  # Due on 17 July.
    bill_month(ledger, "2024-07", "2024-07-17")  # Due on 16 August.
    bill_month(ledger, "2024-08", "2024-08-16")
    pay(ledger, "2024-07-01", 267)
    pay(ledger, "2024-07-01", BILL + 1, "P2", contract="paid")
    pay(ledger, "2024-06-01", 900, contract="ended", kind="deposit")
    ledger.record([step("contract_terminated", "2024-06-15", "ended", cause="moving")])
    ledger.run("2024-06-17")  # It finds that no bill is to come, so the small one falls due.

    report = ledger.books.ageing("2024-08-17")
    bands = [(e.contract, e.not_due, e.days_1_30, e.days_31_60) for e in report.items]
    small = 820  # 661.20 + 5 × (24.74 + 3.79) + 17
    assert bands == [("C1", BILL, BILL, 10_000), ("ended", 0, 0, small)]
    assert report.items[0].days_overdue == 31
    assert report.total.balance == 2 * BILL + 10_000 + 2 * small - 1
    assert [(each.contract, each.deposit) for each in report.deposits_to_return] == [("ended", 900)]
    shortened = ledger.books.ageing("2024-08-17", limit=1)
    assert (len(shortened.items), shortened.total) == (1, report.total)
    assert ledger.books.ageing("2024-07-17").items == []


def test_a_closed_month_exports_the_same_whatever_follows(ledger):
    def june():
        options = {"first_date": "2024-06", "last_date": "2024-06"}
        files = [exported(ledger, f, by_day=d, **options) for f in FORMATS for d in (False, True)]
        return files, ledger.books.summary("2024-06")

    open_contract(ledger)
    bill_month(ledger, "2024-06", "2024-06-17")
    pay(ledger, "2024-06-20", 5_000)
    before = june()
    assert ledger.books.close_month("2024-06").closed_through == "2024-06"
    pay(ledger, "2024-06-21", 6_000, reason="misread")
    pay(ledger, "2024-05-01", 1, "P2")
    ledger.books.name_account("receivable", "電気未収金")
    ledger.record(
        [{"type": "tax_category_named", "format": "yayoi", "category": "sale_10", "name": "X"}]
    )
    bill_month(ledger, "2024-06", "2024-06-25", kwh=200, reason="reread")
    assert june() == before
    ledger.rebuild()
    assert june() == before

    july = journal_rows(ledger, first_date="2024-07-01")
    assert {row["date"] for row in july} == {"2024-07-01"}
    assert balances(july)["売掛金"] == -1_001  # Posted before the new name.
    assert balances(july)["電気未収金"] == -3_202  # 100 kWh at 24.74 + 3.79 + 3.49.
    receivable = ledger.books.trial_balance(first_date="2024-07").accounts[1]
    assert (receivable.former_names, receivable.opening) == (["売掛金"], 5_267)
    assert receivable.balance == ledger.books.account("C1").balance == 1_064


def test_a_month_is_never_reopened_nor_closed_before_it_begins(sqlite_ledger):
    sqlite_ledger.create()
    sqlite_ledger.books.close_month("2024-06")
    retraction = {"type": "month_closed", "month": "2024-06", "retracted": True, "reason": "oops"}
    with pytest.raises(InputError, match="cannot be reopened"):
        sqlite_ledger.record([retraction])
    with pytest.raises(InputError, match="has not begun"):
        sqlite_ledger.books.close_month("2098-06")
    assert sqlite_ledger.books.close_month("2024-06").closed_through == "2024-06"


def test_going_back_to_an_old_name_is_never_silently_skipped(sqlite_ledger):
    sqlite_ledger.create()
    books = sqlite_ledger.books
    books.name_account("sales", "A")
    books.name_account("sales", "B", reason="new chart")
    with pytest.raises(ArgumentError, match="new reason"):
        books.name_account("sales", "A")
    assert "A" in [each.name for each in books.name_account("sales", "A", reason="back").accounts]


def test_the_summary_gives_kwh_line_kinds_and_the_refunds_still_carried(ledger):
    ledger.import_files(CASES / "refund-carried" / "facts.jsonl")
    for run_date in ("2024-09-20", "2024-11-20"):
        ledger.run(run_date)
    by_bill = ledger.books.summary(by_bill_month=True)
    assert [(e.month, e.tariff, e.kwh, e.total, str(e.carried_refunds)) for e in by_bill] == [
        ("2024-09", "ft-hokuriku", 60, 0, "5142.32"),
        ("2024-10", "ft-hokuriku", 80, 0, "1809.94"),
        ("2024-11", "ft-hokuriku", 250, 6056, "0.00"),
    ]
    (october,), (november,) = ledger.books.summary("2024-10"), ledger.books.summary("2024-11")
    assert (october.bills, october.carried_refunds) == (0, Decimal("5142.32"))
    assert (november.bills, november.kwh, november.tax) == (2, 330, 550)
    assert november.amounts["levy"] == 279 + 872


@pytest.mark.parametrize(
    "options",
    [
        {"format": "xml"},
        {"first_date": "2024-13"},
        {"first_date": "2024-07", "last_date": "2024-06-30"},
        {"encoding": "latin-1"},
    ],
)
def test_a_wrong_export_is_refused_before_any_byte(sqlite_ledger, options):
    sqlite_ledger.create()
    with pytest.raises(ArgumentError):
        sqlite_ledger.books.export_journal(**options)


def _busy_half_year(ledger, chance, contracts):
    """Yields after each step of bills, rereadings, payments, their corrections and closings."""
    for n in range(6):
        month = add_months("2024-06", n)
        for contract in contracts:
            back = chance.randrange(n + 1)
            for start in {add_months(month, -1), add_months(month, -1 - back)}:
                kwh, why = chance.choice([2, 150, 420]), f"read in {month}"
                to = f"{add_months(start, 1)}-15"
                ledger.record([reading(f"{start}-15", to, kwh, contract, reason=why)])
        ledger.run(f"{month}-20")
        yield f"{month}-20"
        for attempt in range(3):
            dated = f"{add_months(month, -chance.randrange(2))}-{chance.randrange(10, 28)}"
            more = {"contract": chance.choice(contracts), "reason": f"{month} {attempt}"}
            pay(ledger, dated, chance.randrange(1, 15_000), f"P{chance.randrange(8)}", **more)
        if n % 2:
            ledger.books.close_month(month)
        yield f"{month}-28"


def test_every_view_of_the_books_agrees_after_every_step(ledger):
    contracts, books = ("C1", "C2", "C3"), ledger.books
    open_contract(ledger, contracts=contracts)
    ledger.record([{"type": "subsidy", "month": "2024-08", "yen_per_kwh": "3.5"}])
    fed, cursor = [], 0
    for today in _busy_half_year(ledger, random.Random(4), contracts):
        rows = journal_rows(ledger)
        assert not any(balances(rows, "entry").values())
        owed = balances([row for row in rows if row["account"] == "売掛金"], "contract")
        assert {c: books.account(c).balance for c in contracts} == {c: owed[c] for c in contracts}
        overdue = {c: books.account(c, date=today).overdue for c in contracts}
        aged = {each.contract: each.overdue for each in books.ageing(today).items}
        assert aged == {contract: yen for contract, yen in overdue.items() if yen}
        while (page := books.journal(after=cursor, limit=4)).items:
            fed, cursor = fed + page.items, page.next
        assert page.next == cursor == page.last_entry

    assert [entry.entry for entry in fed] == list(range(1, cursor + 1))
    trial = books.trial_balance()
    for side in ("debit", "credit"):
        turnover = Counter()
        for line in (line for entry in fed for line in entry.lines):
            turnover[line.role, line.tax_percent] += getattr(line, side)
        assert turnover == {(e.role, e.tax_percent): getattr(e, side) for e in trial.accounts}
    by_day = journal_rows(ledger, by_day=True)
    assert balances(by_day) == balances(rows)
    assert not any(balances(by_day, "entry").values())
    assert sum(each.total for each in books.summary()) == sum(b.total for b in ledger.bills())
    assert ledger.verify().ok
    ledger.rebuild()
    assert books.journal(limit=1000).items == fed
