"""A clerk's round with the bank, from the command line."""

import json
import subprocess
import sys

import pytest

from api.cli import main
from kenshin import Ledger
from tests.bank.files import balance, bill_customers, line, notice, result_of, total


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
