"""A ledger that calculation 1 kept: its entries stand, and the first run posts what changes.

`calculation-1.sql` and its journal were written by the first release. Each contract is named for
its story. June's true bill is 10,002 yen, and a misread one 29,214. September is closed.

- assigned, written-off: misread, given up on 2 September, and then lowered.
- interest: misread, the true amounts paid on time, lowered, and charged 223 yen of interest.
- charged: a charge of 44,000 yen was billed, and corrected to 4,400 with no bill since.
- difference: the same, but July's bill has already given the difference back.
- ordinary: paid late, and part written off.
"""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from kenshin import Ledger
from tests.support import step

FOLDER = Path(__file__).parent
POSTED = (FOLDER / "calculation-1.csv").read_text(encoding="utf-8").splitlines()


@pytest.fixture
def old(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as database:
        database.executescript((FOLDER / "calculation-1.sql").read_text(encoding="utf-8"))
    with Ledger(tmp_path / "old.db") as ledger:
        yield ledger


def journal(ledger):
    return b"".join(ledger.books.export_journal()).decode().splitlines()


def test_the_first_run_previews_and_then_posts_only_what_the_new_rules_change(old):
    assert journal(old) == POSTED
    cursor = old.books.journal().last_entry

    preview = old.preview("2024-12-02")
    run = old.run("2024-12-02")

    assert (run.issued, run.corrected) == (0, 2)
    changes = [(each.contract, each.change) for each in preview.corrections]
    assert changes == [("charged", -39_600), ("interest", -223)]
    assert any("tell 見本債権回収" in str(warning) for warning in preview.warnings)
    new = old.books.journal(after=cursor).items
    assert preview.entries == new[:2]
    assert [
        (each.contract, str(each.date), line.debit - line.credit)
        for each in new
        for line in each.lines
        if line.role == "receivable"
    ] == [
        ("assigned", "2024-10-01", 19_212),
        ("written-off", "2024-11-27", 19_212),
        ("charged", "2024-12-02", -39_600),
        ("interest", "2024-12-02", -223),
    ]
    (receivable,) = (a for a in old.books.trial_balance().accounts if a.role == "receivable")
    assert receivable.balance == old.books.ageing("2024-12-02").total.balance

    whole = journal(old)
    old.rebuild()
    assert journal(old) == whole
    assert whole[: len(POSTED)] == POSTED
    assert old.verify().faults == []
    assert old.run("2024-12-03").corrected == 0


def test_a_write_off_without_a_rate_meant_ten_percent_and_is_not_recorded_again(old):
    again = step("write_off", "2024-09-02", "written-off", id="written-off-1", yen=29_214)
    assert old.record([again]).skipped == 1


def test_new_kinds_of_fact_post_before_the_first_run_too(old):
    old.record([step("waiver", "2024-12-01", "charged", id="W1", month="2024-06", yen=1100)])
    last = old.books.journal(limit=1000).items[-1]
    assert {line.role: line.debit - line.credit for line in last.lines} == {
        "sales": 1001,  # 4,909 of tax × 1,100 ÷ 54,002 is 99.99.
        "tax": 99,
        "receivable": -1100,
    }


def test_a_new_reason_in_its_row_has_an_old_write_offs_tax_worked_out(old):
    again = step("write_off", "2024-09-02", "written-off", id="written-off-1", yen=29_214)
    assert old.record([again], reason="ほかの行の訂正").skipped == 1
    meant = again | {"reason": "税額の見直し"}
    assert [old.record([row]).skipped for row in (meant, meant, again)] == [0, 1, 1]
