"""The table of clauses in the manual agrees with the tariff files, their bills and the tests."""

import re
import tomllib
from collections import defaultdict
from pathlib import Path

import pytest

from kenshin.formats.facts.tariff_file import packaged_files
from tests.rules.billing import USUAL_TERMS, bill, ended, fact, levy, on, refund, spot
from tests.support import reading, step

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/clauses.md").read_text(encoding="utf-8")
NOT_IN_THE_TEXT = "別表に定めのない事項"
KEY_OF_LINE = {
    "minimum_top_up": "minimum_monthly",
    "capacity": "capacity_fee",
    "reconciliation": "capacity_fee.reconciliation_clause",
    "carry_out": "capacity_fee.carry_clause",
    "levy_reduction": "levy.reduction_clause",
}


def tabled(tariff):
    """The clauses that the manual gives for each key of a tariff."""
    fpower = tariff == "fpower-kansai"
    section = PAGE.split("\n## ")[2 if fpower else 1]
    head, _, *rows = (row.split("|") for row in section.splitlines() if row.startswith("|"))
    column = [cell.strip(" `") for cell in head].index("Clause" if fpower else tariff.split("-")[0])
    found = defaultdict(set)
    for row in rows:
        for key in re.findall(r"`(.+?)`", row[2]):
            found[key] |= set(row[column].strip().split(", ")) - {"–"}
    return {key: clauses for key, clauses in found.items() if clauses}


def as_tabled(tariff, clause):
    if tariff != "fpower-kansai":
        return clause.removeprefix("別表")
    return re.sub("^(約款|個別利用|地域別)", "", clause)


def cited(table, path=()):
    """Each clause of a tariff file, with its key."""
    for name, value in table.items():
        if isinstance(value, dict):
            yield from cited(value, () if path == ("plans",) else (*path, name))
        elif name.endswith("clause") and NOT_IN_THE_TEXT not in value:
            yield ".".join(path if name == "clause" else (*path, name)), value


@pytest.mark.parametrize("tariff", packaged_files())
def test_a_tariff_file_cites_the_clauses_of_the_table(tariff):
    table, clauses = tabled(tariff), list(cited(tomllib.loads(packaged_files()[tariff])))
    assert [
        each for each in clauses if as_tabled(tariff, each[1]) not in table.get(each[0], ())
    ] == []
    shares_a_row = {"minimum_charge", "single_statement_fee"}
    assert table.keys() - dict(clauses).keys() <= shares_a_row


@pytest.mark.parametrize("plan", USUAL_TERMS)
@pytest.mark.parametrize("kwh", [0, 500])
def test_each_line_cites_the_clause_of_its_own_rule(plan, kwh):
    tariff = plan.partition("/")[0]
    billed = bill(
        on(plan, power_factor=90, paper_statement=True),
        reading("2024-05-15", "2024-06-10", kwh),
        step("supply_suspended", "2024-06-05"),
        step("outage", "2024-05-20", minutes=90),
        ended("2024-06-10", "customer"),
        fact("levy_reduction", contract="C1", year=2024, percent=80),
        fact("capacity_price", tariff="ft-hokuriku", year=2024, yen_per_kw=100),
        fact("fuel_prices", window_end="2024-03", crude=80000, lng=90000, coal=30000),
        [spot("2024-05", "20", "20", area) for area in ("hokkaido", "hokuriku", "shikoku")],
        refund("-10"),
        levy("3.49"),
    )
    table = tabled(tariff)
    lines = [line for line in billed.lines if NOT_IN_THE_TEXT not in line.clause]
    assert lines
    for line in lines:
        own, *prorated = (as_tabled(tariff, clause) for clause in line.clause.split("、"))
        assert own in table[KEY_OF_LINE.get(line.kind, line.kind)], line
        assert set(prorated) <= table["proration"]


def test_every_test_that_the_table_names_exists():
    named = set(re.findall(r"`(test_\w+)`", PAGE))
    sources = [path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/test_*.py")]
    assert named
    assert named - set(re.findall(r"def (test_\w+)\(", "\n".join(sources))) == set()
