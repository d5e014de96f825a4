"""The table of clauses in the manual leads to real tests."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_every_test_that_the_table_names_exists():
    named = set(re.findall(r"`(test_\w+)`", (ROOT / "docs/clauses.md").read_text(encoding="utf-8")))
    sources = [path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/test_*.py")]
    assert named
    assert named - set(re.findall(r"def (test_\w+)\(", "\n".join(sources))) == set()
