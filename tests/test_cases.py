"""The worked bills in cases/, matched kind by kind."""

import pytest

from tests.rules.calculator import key_in
from tests.support import CASES, amounts, lines_of

SELF_CONTAINED = sorted(
    case.parent.name for case in CASES.glob("*/facts.jsonl") if case.parent.name != "all-plans"
)
PUBLISHED = sorted(case.parent.name for case in CASES.glob("plans/published/*/facts.jsonl"))
TODAYS_PLANS = CASES / "plans/invented"


def current_bills(ledger):
    return [
        {
            "contract": bill.contract,
            "month": bill.month,
            "from": str(bill.from_date),
            "to": str(bill.to_date),
            "kwh": bill.kwh,
            "amounts": amounts(bill),
            "total": bill.total,
            "tax": bill.tax,
        }
        for bill in ledger.bills()
    ]


def expected_bills(path):
    return sorted(lines_of(path), key=lambda bill: (bill["contract"], bill["month"]))


@pytest.mark.parametrize("name", SELF_CONTAINED)
def test_worked_case(ledger, name):
    case = CASES / name
    ledger.import_files(case / "facts.jsonl")
    assert ledger.run("2026-01-05").held == []
    assert current_bills(ledger) == expected_bills(case / "bills.jsonl")

    if (case / "later.jsonl").exists():
        ledger.import_files(case / "later.jsonl")
        ledger.run("2026-02-05")
        assert current_bills(ledger) == expected_bills(case / "bills-after.jsonl")
    assert ledger.verify().ok


def test_every_plan_on_the_published_spot_prices(ledger, published_data):
    files = [CASES / "all-plans/facts.jsonl", *(published_data / "jepx").glob("*.csv")]
    ledger.import_files(*files)
    first = ledger.run("2026-06-30")

    assert first.held == []
    assert current_bills(ledger) == expected_bills(CASES / "all-plans/bills.jsonl")
    assert ledger.import_files(*files).recorded == 0
    second = ledger.run("2026-06-30")
    assert (second.issued, second.corrected, second.position) == (0, 0, first.position)
    assert ledger.verify().ok


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_bill_published_by_someone_else(sqlite_ledger, name):
    case = CASES / "plans/published" / name
    sqlite_ledger.import_files(case / "tariff.toml", case / "facts.jsonl")
    assert sqlite_ledger.run("2026-12-01").held == []
    (expected,) = expected_bills(case / "bills.jsonl")
    del expected["grade"], expected["source"]
    assert current_bills(sqlite_ledger) == [expected]


def test_todays_plans_that_need_no_spot_prices(ledger):
    ledger.import_files(*TODAYS_PLANS.glob("*.toml"), TODAYS_PLANS / "facts.jsonl")
    on_the_market = ["C5", "C6"]
    assert [each.contract for each in ledger.run("2025-04-01").held] == on_the_market
    expected = expected_bills(TODAYS_PLANS / "bills.jsonl")
    assert current_bills(ledger) == [e for e in expected if e["contract"] not in on_the_market]
    assert ledger.verify().ok


def test_todays_plans_on_the_published_spot_prices(sqlite_ledger, published_data):
    ledger, prices = sqlite_ledger, published_data / "jepx/spot_summary_2024.csv"
    files = [*TODAYS_PLANS.glob("*.toml"), TODAYS_PLANS / "facts.jsonl", prices]
    ledger.import_files(*files)
    assert ledger.run("2025-04-01").held == []
    assert current_bills(ledger) == expected_bills(TODAYS_PLANS / "bills.jsonl")
    lines = [line for bill in ledger.bills() for line in bill.lines]
    assert [key_in(line.arithmetic) for line in lines] == [line.amount for line in lines]
    assert ledger.import_files(*files).recorded == 0
    assert ledger.verify().ok


def test_the_published_indices_import(sqlite_ledger, published_data):
    files = list((published_data / "indices").glob("*.csv"))
    rows = sum(len(file.read_text(encoding="utf-8").splitlines()) - 1 for file in files)
    assert sqlite_ledger.import_files(*files).recorded == rows


def test_the_manual_counts_the_outside_bills_by_grade():
    page = (CASES.parents[1] / "docs/prices.md").read_text(encoding="utf-8")
    paths = (CASES / "plans/published" / name / "bills.jsonl" for name in PUBLISHED)
    grades = [bill["grade"] for path in paths for bill in lines_of(path)]
    assert f"holds {len(grades)} bills that others have published" in page
    for grade in "ABC":
        recalled = grades.count(f"{grade}-m")
        row = next(line for line in page.splitlines() if line.startswith(f"| {grade} |"))
        assert row.endswith(f"| {grades.count(grade) + recalled} | {recalled} |")
