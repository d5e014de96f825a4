import gc
import json
import sys
from typing import NamedTuple

import pytest

from api.cli import main
from api.cli.app import assembled
from api.cli.language import reader
from tests.support import CASES

assembled()  # Help is worded as its module loads: in English, for all tests.


class Outcome(NamedTuple):
    status: int
    output: str
    errors: str

    @property
    def json(self):
        return json.loads(self.output)

    @property
    def json_lines(self):
        return [json.loads(line) for line in self.output.splitlines()]


@pytest.fixture
def kenshin(tmp_path, monkeypatch, capsys):
    """Calls the command in this process, from an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("KENSHIN_DB", raising=False)
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)  # The command sets its own.
    monkeypatch.setattr(reader, "japanese", False)  # And chooses its language.
    threshold = gc.get_threshold()

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["kenshin", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return Outcome(ended.value.code, *capsys.readouterr())

    yield call
    gc.set_threshold(*threshold)


@pytest.fixture
def billed(kenshin):
    assert kenshin("import", CASES / "late-capacity-change/facts.jsonl").status == 0
    assert (
        kenshin("run", "--date", "2024-07-20").output
        == "Issued 2 bills and 0 corrections, dated 2024-07-20.\n"
    )
    return kenshin
