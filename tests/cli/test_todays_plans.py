"""From an example tariff to a time-of-use bill, its half hours and its change, by command."""

import csv
from pathlib import Path

import pytest

from kenshin import Ledger
from tests.rules.billing import levy, record
from tests.rules.examples import contract, free_fuel, used


@pytest.fixture
def banded(kenshin):
    assert kenshin("template", "tariff", "--like", "time-of-use", "--out", "mine.toml").status == 0
    assert kenshin("import", "mine.toml").status == 0
    with Ledger("kenshin.db") as ledger:
        half_hours = used("2024-05-15", "2024-07-15", {}, otherwise="0.25")
        record(ledger, levy(0), free_fuel(), contract("time-of-use/smart", capacity=6), half_hours)
    assert kenshin("run", "--date", "2024-07-20").status == 0
    return kenshin


def test_half_hours_as_a_table_a_sheet_and_json(banded):
    assert "2024-06-17 08:00  0.250  平日昼間" in banded("half-hours", "C1", "2024-07").output
    banded("half-hours", "C1", "2024-07", "--out", "30.csv")
    header, *rows = csv.reader(Path("30.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (header[2], len(rows), rows[0][2]) == ("時間帯", 30 * 48, "夜間・休日")
    first = banded("half-hours", "C1", "2024-07", "--json").json["half_hours"][0]
    assert (first["start"], first["band"]) == ("2024-06-15T00:00:00+09:00", "night")
    assert banded("half-hours", "C1", "2024-08").status == 1


def test_why(banded):
    assert banded("why", "C1", "2024-07", "--json").json["last_month"]["change"] == 13415 - 13795
    assert banded("why", "C1", "2024-07").output.splitlines()[-1].split() == ["change", "-380"]
    assert "no bill of the month before" in banded("why", "C1", "2024-06").output


def test_a_quote_by_band(banded):
    quote = "quote", "example-time-of-use/smart", "2024-07", "--kwh", "100", "--capacity", "6kVA"
    by_band = "--band", "night=60", "--band", "ピーク=40", "--option", "all_electric"
    # (1,450 + 60 × 28.60 + 40 × 44.50) × 95%
    assert banded(*quote, *by_band, "--json").json["total"] == 4698
    assert banded(*quote, "--band", "100").status == 2
    assert "均等" in banded(*quote).output
