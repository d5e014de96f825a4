"""Short ways to write facts and to read bills."""

import json
import os
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest

from tariffs.dates import add_months
from tests import postgres

CASES = Path(__file__).parent / "cases"


def start_postgres():
    if not postgres.programs() and not os.environ.get("KENSHIN_REQUIRE_PROGRAMS"):
        pytest.skip("needs PostgreSQL 15 or later: install it, or put its initdb on the PATH")
    return postgres.Server(synced=False)


def lines_of(path):
    return [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]


def amounts(bill):
    """A bill's lines summed by kind, as decimal strings."""
    sums = Counter()
    for line in bill.lines:
        sums[line.kind] += line.amount
    return {kind: str(amount) for kind, amount in sums.items() if amount != Decimal(0)}


def started(plan="ft-hokuriku/b", start_date="2024-05-15", contract="C1", **terms):
    terms = {"reading_day": 15, "capacity": 30, **terms}
    return {
        "type": "contract_started",
        "contract": contract,
        "plan": plan,
        "start_date": start_date,
        **terms,
    }


def reading(from_date, to_date, kwh, contract="C1", **more):
    return {
        "type": "reading",
        "contract": contract,
        "from": from_date,
        "to": to_date,
        "kwh": kwh,
        **more,
    }


def readings(first_month, *kwh, contract="C1", **more):
    """One a month, from the 15th of first_month."""
    return [
        reading(
            f"{add_months(first_month, n)}-15",
            f"{add_months(first_month, n + 1)}-15",
            each,
            contract,
            **more,
        )
        for n, each in enumerate(kwh)
    ]


def step(kind, date, contract="C1", **fields):
    return {"type": kind, "contract": contract, "date": date, **fields}


def indices(first="2024-06", months=3):
    """Invented indices for these bill months, for every packaged tariff.

    The spot means set off no procurement adjustment. The fuel unit price is 2.37 yen for
    ft-hokuriku, 3.79 for fpower-kansai and -1.25 for the rest; the levy is 3.49, and
    ft-hokuriku's capacity price 136.505.
    """
    facts = []
    bill_months = [add_months(first, n) for n in range(months)]
    for month in bill_months:
        window_end = add_months(month, -3)
        facts.append(
            {
                "type": "fuel_prices",
                "window_end": window_end,
                "crude": 82043,
                "lng": 93635,
                "coal": 23209,
            }
        )
        for area in ("hokkaido", "hokuriku", "shikoku"):
            spot = {
                "area": area,
                "month": add_months(month, -1),
                "all_day": "9.80",
                "afternoon": "12.10",
            }
            facts.append({"type": "spot_average", **spot})
            facts.append(
                {"type": "fuel_unit_price", "area": area, "month": month, "yen_per_kwh": "-1.25"}
            )
    for year in sorted({int(add_months(month, -4)[:4]) for month in bill_months}):
        facts.append({"type": "levy", "year": year, "yen_per_kwh": "3.49"})
        facts.append(
            {
                "type": "capacity_price",
                "tariff": "ft-hokuriku",
                "year": year,
                "yen_per_kw": "136.505",
            }
        )
    return facts
