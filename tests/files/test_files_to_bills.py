"""From the files that an office has to its bills."""

import csv
from collections import Counter
from decimal import Decimal
from itertools import permutations

import pytest

from kenshin import Ledger
from kenshin.errors import InputError
from kenshin.formats.facts.fields import fields_of
from kenshin.importing.sources import Upload
from tariffs.dates import add_months
from tests.files.saving import (
    FORMATS,
    LABELS,
    POINT,
    as_text,
    as_xlsx,
    daily_message,
    message,
    monthly_point,
    zipped,
)
from tests.support import CASES, amounts, indices, lines_of, reading, readings, started

DAYS = [f"202405{day}" for day in range(15, 32)] + [f"202406{day:02}" for day in range(1, 15)]
CONTRACT = started(supply_point=POINT, on_reading_day=True)


@pytest.fixture
def bills_from(tmp_path):
    """Each step is one import into a new ledger."""
    ledgers = []

    def bills(*steps):
        ledgers.append(Ledger(tmp_path / f"{len(ledgers)}.db", actor="test"))
        with ledgers[-1] as ledger:
            for sources in steps:
                ledger.record(sources)
            assert ledger.run("2026-01-01").held == []
            return [(b.contract, b.month, b.kwh, amounts(b), b.total) for b in ledger.bills()]

    return bills


def june(kwh):
    return [CONTRACT, *indices(), reading("2024-05-15", "2024-06-15", kwh)]


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("case", ["ratchet", "refund-carried", "cancellation-fee", "outage"])
def test_a_worked_case_under_japanese_headers(case, form, bills_from):
    tables = {}
    for fact in lines_of(CASES / case / "facts.jsonl"):
        topic = fact.pop("type")
        cells = {n: ";".join(v) if isinstance(v, list) else str(v) for n, v in fact.items()}
        tables.setdefault(topic, []).append(cells)
    files = []
    for topic, facts in tables.items():
        names = list({name: None for fact in facts for name in fact})
        headers = [fields_of(topic)[name].title for name in names]
        rows = [[fact.get(name, "") for name in names] for fact in facts]
        files.append(Upload(topic, FORMATS[form]([headers, *rows])))
    expected = lines_of(CASES / case / "bills.jsonl")
    assert [(b[0], b[1], b[4]) for b in bills_from(files)] == [
        (bill["contract"], bill["month"], bill["total"]) for bill in expected
    ]


def test_a_wide_table_bills_as_its_sum(bills_from):
    rows = [["供給地点特定番号", "年月日", *LABELS], *([POINT, day, *[0.25] * 48] for day in DAYS)]
    table = Upload("30分値.xlsx", as_xlsx(rows))
    assert bills_from([CONTRACT, *indices(), table]) == bills_from(june(31 * 12))


def test_a_contract_number_that_lost_its_zeros_is_refused(sqlite_ledger):
    sqlite_ledger.record([started(contract="0012")])
    rows = [["契約番号", "前回検針日", "今回検針日", "使用量"], [12, "2024/5/15", "2024/6/15", 300]]
    with pytest.raises(InputError, match=r"a.xlsx\[Sheet1\]:2: .*0012 without its leading zeros"):
        sqlite_ledger.import_files(Upload("a.xlsx", as_xlsx(rows)))


def monthly(update, kwh, total, **more):
    name = f"W5122020240615{update:02}00001"
    content = message(monthly_point(dict.fromkeys(DAYS, [kwh] * 48), total, **more))
    return Upload(f"{name}.zip", zipped({f"{name}.xml": content}))


def daily(update, day, figures):
    return Upload(f"W41120{day}0000{update:02}0001.xml", daily_message(day, figures))


PROVISIONAL = [daily(0, day, ["0.5"] * 48) for day in DAYS]


@pytest.mark.parametrize("order", list(permutations(range(3))), ids=str)
def test_the_latest_confirmed_update_is_billed_whatever_the_order(order, bills_from):
    deliveries = [PROVISIONAL[:3], [monthly(0, "0.125", 186)], [monthly(1, "0.25", 372)]]
    steps = [deliveries[n] for n in order]
    expected = bills_from(june(372))
    assert bills_from([CONTRACT, *indices()], *steps) == expected
    assert (
        bills_from([CONTRACT, *indices(), *(file for step in steps for file in step)]) == expected
    )


def test_a_half_hour_not_collected_holds_the_contract_until_an_update_brings_it(sqlite_ledger):
    gap = daily(1, "20240520", ["0.5"] * 20 + [None] + ["0.5"] * 27)
    sqlite_ledger.record([CONTRACT, *indices(), *PROVISIONAL, gap])
    (held,) = sqlite_ledger.run("2024-07-01").held
    assert "2024-05-20 10:00" in str(held.reason)
    sqlite_ledger.record([daily(2, "20240520", ["1"] * 48)])
    sqlite_ledger.run("2024-07-01")
    assert [bill.kwh for bill in sqlite_ledger.bills()] == [30 * 24 + 48]


@pytest.mark.parametrize("order", [1, -1])
def test_an_update_that_provides_nothing_withdraws_the_earlier_figures(order, sqlite_ledger):
    sqlite_ledger.record([CONTRACT, *indices()])
    for update in [monthly(0, "0.25", 372), monthly(1, "0", 0, JP06405=1)][::order]:
        sqlite_ledger.import_files(update)
    sqlite_ledger.run("2024-07-01")
    assert list(sqlite_ledger.bills()) == []


def test_a_total_that_disagrees_is_reported_and_billed(sqlite_ledger):
    imported = sqlite_ledger.record([CONTRACT, *indices(), monthly(0, "0.25", 380)])
    assert "380 kWh disagrees with its half hours, which add up to 372" in str(imported.warnings)
    sqlite_ledger.run("2024-07-01")
    assert [bill.kwh for bill in sqlite_ledger.bills()] == [380]


@pytest.mark.parametrize("household", ["household_140.csv", "household_162.csv"])
def test_a_real_household_bills_as_its_monthly_sums(household, published_data, bills_from):
    with (published_data / "meters" / household).open(encoding="utf-8") as file:
        half_hours = [(start, Decimal(wh) / 1000) for start, _, wh in csv.reader(file)]
    used = [(start, kwh) for start, kwh in half_hours if "2017-06-15" <= start < "2018-12-15"]
    sums = Counter()
    for start, kwh in used:
        sums[add_months(start[:7], 0 if start[8:10] >= "15" else -1)] += kwh
    rest = [
        started(start_date="2017-06-15", on_reading_day=True),
        *(fact for fact in indices("2017-07", 18) if fact["type"] != "spot_average"),
        *(published_data / "jepx" / f"spot_summary_{year}.csv" for year in (2017, 2018)),
    ]
    table = as_text([["contract", "start", "kwh"], *(["C1", *row] for row in used)])
    expected = bills_from([*rest, *readings("2017-06", *sums.values())])
    assert len(expected) == 18
    assert bills_from([*rest, Upload(household, table)]) == expected
