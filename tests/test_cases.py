"""The worked bills in cases/, matched kind by kind."""

import pytest

from tests.support import CASES, amounts, lines_of

SELF_CONTAINED = sorted(
    case.name for case in CASES.iterdir() if case.is_dir() and case.name != "all-plans"
)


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


def test_the_published_indices_import(sqlite_ledger, published_data):
    files = list((published_data / "indices").glob("*.csv"))
    rows = sum(len(file.read_text(encoding="utf-8").splitlines()) - 1 for file in files)
    assert sqlite_ledger.import_files(*files).recorded == rows
