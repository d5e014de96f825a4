"""A clerk's round with the bank, from the command line."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from api.cli import main
from kenshin import Ledger
from tests.bank.files import (
    AGENT,
    account,
    balance,
    bill_customers,
    line,
    notice,
    payment,
    result_of,
    slip,
    store_csv,
    total,
)
from tests.invoices.making import ISSUER
from tests.support import started, step


@pytest.fixture
def kenshin(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("KENSHIN_DB", raising=False)
    with Ledger() as ledger:
        bill_customers(ledger, "C1", "C2")

    def call(command, status=0):
        monkeypatch.setattr(sys, "argv", ["kenshin", *command.split()])
        with pytest.raises(SystemExit) as ended:
            main()
        printed = capsys.readouterr()
        assert ended.value.code == status, printed
        return printed.err if status else printed.out

    return call


def test_debits_out_and_money_in(kenshin, tmp_path):
    kenshin("export debits --date 2024-06-27", status=2)
    assert "Request 1: 2 debits" in kenshin("export debits --date 2024-06-27 --out request.txt")
    request = (tmp_path / "request.txt").read_bytes()
    assert "open request 1" in kenshin("export debits --date 2024-06-27 --out request.txt")
    kenshin("export debits --request 1 --out again.txt")
    assert (tmp_path / "again.txt").read_bytes() == (tmp_path / "request.txt").read_bytes()
    assert "is a request" in kenshin("import request.txt", status=1)

    (tmp_path / "result.txt").write_bytes(result_of(request, 0, 1))
    kenshin("import result.txt")
    assert "資金不足" in kenshin("debits --failed")
    assert "already answered" in kenshin("debits cancel 1 --reason 誤り", status=1)

    with Ledger() as ledger:
        (tmp_path / "notice.txt").write_bytes(notice(line(total(ledger, "C2"))))
        kenshin("import notice.txt")
        waiting = json.loads(kenshin("transfers --json"))
        assert "assigned" in kenshin(f"transfers assign {waiting['id']} C2")
        assert (balance(ledger, "C1"), balance(ledger, "C2")) == (0, 0)
    assert kenshin("transfers") == "No transfer is waiting.\n"


def test_a_failed_write_loses_nothing(kenshin, tmp_path):
    # In a process of its own, since the command gives up its standard output on a failed write.
    export = ["export", "debits", "--date", "2024-06-27", "--out", "nowhere/request.txt"]
    failed = subprocess.run(
        [sys.executable, "-m", "api.cli", *export], capture_output=True, check=False
    )
    assert (failed.returncode, b"--request 1" in failed.stderr) == (1, True)
    kenshin("export debits --request 1 --out request.txt")
    assert len((tmp_path / "request.txt").read_bytes()) == 5 * 122


def test_the_commands_that_the_manual_shows(kenshin, tmp_path):
    """Each must run. What each does is tested through the library."""
    with Ledger() as ledger:
        ledger.record(
            [
                ISSUER,
                AGENT,
                {"type": "card_token", "contract": "C2", "token": "T2"},
                step("terms_changed", "2024-06-01", "C2", payment_method="credit_card"),
                started(contract="C3"),
                account("C3"),
                payment(900, "C3"),
            ]
        )
        first, second = total(ledger), total(ledger, "C2")
    code = slip(1, first)
    given = {
        "card-results.csv": f"reference,yen,result\nCARD-2-1,{second},NG\n".encode(),
        "notice.txt": notice(*map(line, (100, 200, 300, 5000), ("ﾀﾅｶ", "ｻﾄｳ", "ｲﾄｳ", "ｶﾄｳ"))),
        "statement.csv": "取引日,入出金(円),入出金内容\n20240701,100,タナカ\n".encode(),
        "stores.csv": store_csv(("01", code), ("03", code), ("02", slip(9041, 700))),
    }
    for name, content in given.items():
        (tmp_path / name).write_bytes(content)
    docs = Path(__file__).parents[2] / "docs"
    pages = ((docs / f"{name}.md").read_text("utf-8") for name in ("bank", "receipts", "arrears"))
    commands = re.findall(r"^kenshin ([^#\n]+)", "".join(pages), re.MULTILINE)
    for command in commands:
        if "result.txt" in command:
            request = (tmp_path / "request.txt").read_bytes()
            (tmp_path / "result.txt").write_bytes(result_of(request, 1))
        assert kenshin(command)
    assert len(commands) > 20
    written = {each.name for each in tmp_path.rglob("*")}
    assert written >= {"cards.csv", "refunds.txt", "overdue.csv", "reminder_2024-08-01_C1.pdf"}


def test_notices_as_json(kenshin):
    kenshin("notices --date 2024-08-01", status=2)
    kenshin("notices --date 2024-08-01 --out letters")
    [item, _] = json.loads(kenshin("notices --date 2024-08-21 --dry-run --json"))["items"]
    assert (item["contract"], item["kind"], item["end_date"]) == ("C1", "termination", "2024-09-05")
