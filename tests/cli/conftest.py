import gc
import json
import sys
from typing import NamedTuple

import pytest

from api.cli import main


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
    threshold = gc.get_threshold()

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["kenshin", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return Outcome(ended.value.code, *capsys.readouterr())

    yield call
    gc.set_threshold(*threshold)
