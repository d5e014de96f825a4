import json

import pytest
from typer.testing import CliRunner

from api.cli.app import assembled
from kenshin import Ledger
from tests.support import indices, readings, started, step


@pytest.fixture
def kenshin(tmp_path):
    """A bill of 10,267 yen due on 17 July, of which 10,000 was paid."""
    db = tmp_path / "books.db"
    with Ledger(db) as ledger:
        contract = started("fpower-kansai/b", contract="𠮷", capacity=10)
        payment = step("payment", "2024-07-01", "𠮷", id="P1", yen=10_000)
        ledger.record([contract, payment, *indices(), *readings("2024-05", 300, contract="𠮷")])
        ledger.run("2024-06-17")

    def call(*arguments, status=0):
        result = CliRunner().invoke(assembled(), ["--db", str(db), *map(str, arguments)])
        assert result.exit_code == status, result.output
        return result

    return call


def test_account_and_ageing(kenshin):
    assert json.loads(kenshin("account", "𠮷", "--json").stdout)["balance"] == 267
    assert "owes 10,267 yen, 0 of it" in kenshin("account", "𠮷", "--date", "2024-06-30").stdout
    assert "1 contract overdue" in kenshin("ageing", "--date", "2024-07-18").stdout


def test_reports_naming_and_closing(kenshin):
    assert "closed through 2024-06" in kenshin("close", "2024-06").stdout
    assert "電気未収金" in kenshin("name-account", "receivable", "電気未収金").stdout
    rows = [row.split() for row in kenshin("trial-balance", "--from", "2024-07").stdout.split("\n")]
    assert ["電気未収金", "(was", "売掛金)", "10,267", "0", "10,000", "267"] in rows
    assert ["kWh", "300"] in [row.split() for row in kenshin("summary").stdout.split("\n")]


def test_an_export_keeps_its_warnings_out_of_the_file(kenshin):
    result = kenshin("export", "journal", "--format", "yayoi", "--from", "2024-07")
    assert result.stdout_bytes.decode("cp932") == (
        "2000,1,,2024/07/01,普通預金,,,対象外,10000,0,売掛金,,,対象外,10000,0,"
        "入金 P1 契約[U+20BB7],,,0,,,0,0,no\r\n"
    )
    assert "cp932 has no 𠮷" in result.stderr


def test_an_export_can_be_split(kenshin, tmp_path):
    result = kenshin("export", "journal", "--split", 4, "--out", tmp_path / "j.csv", "--json")
    files = sorted(tmp_path.glob("j*"))
    assert json.loads(result.stdout)["files"] == [str(file) for file in files]
    assert [len(file.read_bytes().splitlines()) for file in files] == [3, 5]


@pytest.mark.parametrize(
    "call",
    ["export journal --split 5", "export journal --to 2024-02-30", "name-account sales", "close 6"],
)
def test_a_wrong_call_exits_with_2(kenshin, call):
    kenshin(*call.split(), status=2)
