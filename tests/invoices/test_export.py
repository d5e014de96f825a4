import json
import re
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from api.cli.app import assembled
from kenshin import KenshinError, Ledger, NotFoundError
from tests.invoices.making import billed, text_of
from tests.promises.restoring import restore
from tests.support import reading


@pytest.fixture
def revised(sqlite_ledger):
    billed(sqlite_ledger, 250)
    sqlite_ledger.record([reading("2024-05-15", "2024-06-15", 260, reason="再検針")])
    sqlite_ledger.run("2024-07-01")
    return sqlite_ledger


@pytest.fixture
def db_option(revised, tmp_path):
    return ["--db", str(tmp_path / "sqlite-ledger.db")]


def test_file_names_are_safe_and_distinct_whatever_the_contract(sqlite_ledger, tmp_path):
    contracts = ["../a", "..\\A", "CON", "契約:1", "契約*1"]
    for contract in contracts:
        billed(sqlite_ledger, 250, contract=contract, supply_point=None)
    sqlite_ledger.invoices.export(tmp_path / "new" / "folder")
    names = {path.name.lower() for path in (tmp_path / "new" / "folder").iterdir()}
    assert len(names) == len(contracts)
    assert all(re.fullmatch(r"invoice-[a-z0-9_-]+\.pdf", name) for name in names)


def test_which_bills_are_exported(revised):
    numbers = revised.invoices.numbers
    assert (numbers(), numbers(all_revisions=True), numbers(bill=1)) == ([2], [1, 2], [1])
    assert numbers(month="2024-07") == []
    with pytest.raises(NotFoundError, match="Bill 1 is for C1, 2024-06"):
        numbers(bill=1, month="2024-07")


def test_every_bill_of_a_first_release_ledger_prints(tmp_path):
    restore(1, str(tmp_path / "old.db"))
    with Ledger(tmp_path / "old.db") as ledger:
        bills = list(ledger.bills(all_revisions=True))
        assert ledger.invoices.numbers() == [bill.bill for bill in ledger.bills()]
        assert ledger.invoices.numbers(all_revisions=True) == [bill.bill for bill in bills]
        for bill in bills:
            assert f"{abs(bill.total):,}円" in text_of(ledger, bill.bill)


def test_a_folder_that_cannot_be_made_is_reported(revised, tmp_path):
    (tmp_path / "taken").write_bytes(b"mine")
    with pytest.raises(KenshinError, match=r"Cannot write .*taken"):
        revised.invoices.export(tmp_path / "taken")
    assert (tmp_path / "taken").read_bytes() == b"mine"


def test_the_command_writes_a_folder_or_one_file(db_option, tmp_path):
    def export(*options):
        return CliRunner().invoke(
            assembled(), [*db_option, "export", "invoices", *map(str, options)]
        )

    written = json.loads(export("--all-revisions", "--out", tmp_path / "out", "--json").stdout)
    names = [each["file_name"] for each in written["items"]]
    assert names == ["invoice-00000001_C1_2024-06.pdf", "invoice-00000002_C1_2024-06_r2.pdf"]
    assert export("--out", tmp_path / "one.pdf").exit_code == 0
    assert (tmp_path / "one.pdf").read_bytes() == (tmp_path / "out" / names[1]).read_bytes()
    assert export("--all-revisions", "--out", tmp_path / "two.pdf").exit_code == 2


def test_another_process_writes_the_same_bytes_to_standard_output(revised, db_option):
    command = [sys.executable, "-m", "api.cli", *db_option, "export", "invoices", "--bill", "2"]
    done = subprocess.run(command, capture_output=True, check=True)
    assert done.stdout == revised.invoices.pdf(2).content


def test_the_search_command_pages(db_option):
    result = CliRunner().invoke(
        assembled(), [*db_option, "search", "--customer", "髙橋", "--limit", "1"]
    )
    assert "7,507" in result.stdout
    assert "--after 1" in result.stdout
