"""Sharing a calculation between contracts changes nothing that a run records."""

from datetime import date
from random import Random

import pytest

from benchmarks import half_hourly, retailer
from kenshin import Ledger, Upload
from kenshin.billing import shards
from projections import alike
from projections.billing import calculate
from tariffs.dates import Period, add_months
from tests.files.saving import LABELS
from tests.support import indices, reading, started

MONTHS = 5
REFUND = {"type": "capacity_reconciliation", "tariff": "ft-hokuriku", "notice_date": "2024-04-10"}


def a_contract(random, name):
    plan, capacities = random.choice([each for each in retailer.PLANS if "-set" not in each[0]])
    terms = {
        "capacity": random.choice(capacities[:2]) or None,
        "paper_statement": random.random() < 0.5,
        "payment_method": random.choice((None, "direct_debit")),
        "defer_small_bills": random.random() < 0.5,
        "on_reading_day": random.random() < 0.2,
    }
    if "power" in plan.partition("/")[2]:
        terms["power_factor"] = random.choice((80, 85, 90))
    if plan == "fpower-kansai/power":
        terms["load_factor"] = random.choice((10, 30))
    earlier = {"start_date": "2023-01-20", "billing_from": "2024-05-15"}
    return started(plan, contract=name, **terms) | random.choice(({}, {}, earlier))


def a_reading(random, name, month):
    more = random.choice(({}, {}, {"received_date": f"{month}-16"}, {"working": f"指示数 {name}"}))
    kwh = random.choice((0, 5, "120.5", random.randrange(900)))
    return reading(f"{add_months(month, -1)}-15", f"{month}-15", kwh, name, **more)


def from_readings(db):
    random, names = Random(16), [f"C{number}" for number in range(120)]
    with Ledger(db) as ledger:
        ledger.record([*indices(months=MONTHS), REFUND | {"yen_per_kw": -900}])
        ledger.record([a_contract(random, name) for name in names])
        for month in (add_months("2024-06", number) for number in range(MONTHS)):
            ledger.record([a_reading(random, name, month) for name in names])
            assert ledger.run(f"{month}-20").issued == len(names)
        return [(event.type, event.data) for event in ledger.events(limit=10_000)]


def a_month_of_half_hours(random, name, month):
    """Now and then with a gap, a day short, or with days of the next period."""
    opens, closes = (f"{each}-15" for each in (add_months(month, -1), month))
    closes = closes[:-2] + random.choice(("15",) * 10 + ("14", "18"))
    rows = []
    for day in Period(date.fromisoformat(opens), date.fromisoformat(closes)):
        figures = [str(random.randrange(60) / 100) for _ in range(4)] * 12
        rows.append(f"{name},{day},{','.join(figures)}\n")
    if random.random() < 0.05:
        del rows[3]
    return rows


def from_half_hours(db):
    random, names = Random(16), [f"C{number}" for number in range(120)]
    plans = ("mihon/bands", "mihon/bands", "ft-hokuriku/power")
    header = ",".join(["contract", "date", *LABELS]) + "\n"
    from_8_kva = half_hourly.TARIFF.replace('unit = "kVA"', 'unit = "kVA", least = 8')
    with Ledger(db) as ledger:
        ledger.record([*indices(months=MONTHS), Upload("mihon.toml", half_hourly.TARIFF.encode())])
        ledger.record(
            started(random.choice(plans), contract=name, capacity=random.choice((6, 8, 10)))
            for name in names
        )
        revised = f'applies_from = "2024-08"{from_8_kva}'
        ledger.record([Upload("revised.toml", revised.encode())])
        for month in ("2024-06", "2024-07", "2024-08"):
            rows = [row for name in names for row in a_month_of_half_hours(random, name, month)]
            file = Upload(f"{month}.csv", "".join([header, *rows]).encode())
            ledger.record([file], reason="確定値")
            run = ledger.run(f"{month}-20")
            assert run.issued > len(names) / 3
        assert {"found 6", "is missing"} <= {
            words
            for each in run.held
            for words in ("found 6", "is missing")
            if words in each.reason.en
        }
        return [(event.type, event.data) for event in ledger.events(limit=100_000)]


@pytest.mark.parametrize("recorded", [from_readings, from_half_hours])
def test_a_run_records_the_same_bills_and_bookmarks_as_one_that_shares_nothing(
    tmp_path, monkeypatch, recorded
):
    in_full = []

    def counted(contract, **options):
        in_full.append(contract.id)
        return calculate(contract, **options)

    monkeypatch.setattr(alike, "calculate", counted)
    shared = recorded(tmp_path / "shared.db")
    monkeypatch.setattr(shards, "calculate_alike", calculate)

    assert len(in_full) < sum(kind == "bill_issued" for kind, _ in shared) * 0.7
    assert shared == recorded(tmp_path / "alone.db")
