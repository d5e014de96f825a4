"""An invented retailer of any size, on all 16 plans, the same for the same size."""

import csv
import json
from pathlib import Path
from random import Random

from kenshin import Ledger
from tariffs.dates import add_months, nominal_date

FIRST_MONTH = "2024-06"
ISSUER = {"type": "issuer", "name": "見本電力株式会社", "registration_number": "T9234567890123"}
GRID_CODES = {"hokkaido": "01", "hokuriku": "05", "kansai": "06", "shikoku": "08"}
SEASONS = (1.45, 1.4, 1.2, 1, 0.85, 0.75, 0.9, 1.25, 1.2, 0.85, 0.85, 1.1)  # From January.
PLANS = [
    ("ft-hokuriku/b", (20, 30, 40, 50, 60)),
    ("ft-hokuriku/c", (6, 8, 10, 15)),
    ("ft-hokuriku/power", (3, 5, 10)),
    ("alliq-hokkaido/b", (30, 40, 50, 60)),
    ("alliq-hokkaido/power-set", (3, 5, 10)),  # Paired with the contract before it.
    ("alliq-hokkaido/c", (6, 8, 10, 15)),
    ("alliq-hokkaido/power", (3, 5, 10)),
    ("adjuvant-shikoku/a", ("",)),
    ("adjuvant-shikoku/b", (6, 8, 10, 15)),
    ("adjuvant-shikoku/power", (3, 5, 10)),
    ("keyene-hokuriku/b", (20, 30, 40, 50, 60)),
    ("keyene-hokuriku/c", (6, 8, 10, 15)),
    ("keyene-hokuriku/power", (3, 5, 10)),
    ("fpower-kansai/a", ("",)),
    ("fpower-kansai/b", (6, 8, 10, 15)),
    ("fpower-kansai/power", (3, 5, 10)),
]


def contract_id(index):
    return f"C{index:07}"


def reading_day(index):
    return 1 + index // len(PLANS) % 28


def month_number(number):
    """The bill month of the retailer's first, second, ... month."""
    return add_months(FIRST_MONTH, number - 1)


def run_date(number):
    return f"{month_number(number)}-28"


def write_csv(path, header, rows):
    with Path(path).open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header.split(","))
        writer.writerows(rows)
    return path


def write_facts(path, facts):
    Path(path).write_text("".join(json.dumps(fact) + "\n" for fact in facts), encoding="utf-8")
    return path


def supply_point(index):
    area = PLANS[index % len(PLANS)][0].partition("/")[0].partition("-")[2]
    return f"{GRID_CODES[area]}{index:020}"


def write_contracts(path, size):
    random = Random(size)

    def row(index):
        plan, capacities = PLANS[index % len(PLANS)]
        day = reading_day(index)
        return (
            "contract_started",
            contract_id(index),
            plan,
            nominal_date(add_months(FIRST_MONTH, -1), day),
            day,
            random.choice(capacities),
            f"見本 {index}",
            supply_point(index),
            contract_id(index - 1) if plan.endswith("-set") else "",
            random.choice((80, 85, 90)) if "power" in plan.split("/")[1] else "",
            10 if plan == "fpower-kansai/power" else "",
            "true" if random.random() < 0.2 else "",
        )

    header = (
        "type,contract,plan,start_date,reading_day,capacity,name,supply_point,paired_with,"
        "power_factor,load_factor,paper_statement"
    )
    return write_csv(path, header, map(row, range(size)))


def reading(index, number, kwh):
    day, month = reading_day(index), month_number(number)
    opens, closes = nominal_date(add_months(month, -1), day), nominal_date(month, day)
    return {
        "type": "reading",
        "contract": contract_id(index),
        "from": str(opens),
        "to": str(closes),
        "kwh": kwh,
    }


def write_readings(path, size, number):
    """Each customer has a size and a sensitivity to the season; each month adds its own noise."""
    customers, weather = Random(size), Random(f"{size} {number}")
    season = SEASONS[int(month_number(number)[5:]) - 1]

    def kwh():
        usual = min(customers.lognormvariate(5.7, 0.5), 700)
        return round(usual * season ** customers.uniform(0.3, 1.7) * weather.uniform(0.8, 1.2))

    rows = (reading(index, number, kwh()).values() for index in range(size))
    return write_csv(path, "type,contract,from,to,kwh", rows)


def indices(number):
    """With a procurement adjustment and a subsidy, so that bills have every usual line."""
    month = month_number(number)
    year = int(add_months(month, -4)[:4])
    facts = [
        {"type": "levy", "year": year, "yen_per_kwh": "3.49"},
        {"type": "capacity_price", "tariff": "ft-hokuriku", "year": year, "yen_per_kw": "136.50"},
        {"type": "subsidy", "month": month, "yen_per_kwh": "2.5"},
        {
            "type": "fuel_prices",
            "window_end": add_months(month, -3),
            "crude": 82043,
            "lng": 93635,
            "coal": 23209,
        },
    ]
    for area in ("hokkaido", "hokuriku", "shikoku"):
        facts += [
            {
                "type": "spot_average",
                "area": area,
                "month": add_months(month, -1),
                "all_day": "13.80",
                "afternoon": "16.42",
            },
            {"type": "fuel_unit_price", "area": area, "month": month, "yen_per_kwh": "-1.25"},
        ]
    return facts


def payments(ledger, number):
    """Each of a month's bills, paid in full and in time."""
    month = month_number(number)
    paid = {"type": "payment", "date": f"{add_months(month, 1)}-10"}
    return [
        paid | {"id": f"P{bill.bill}", "contract": bill.contract, "yen": bill.total}
        for bill in ledger.bills(month=month)
    ]


def build(db, folder, size, *, billed=True):
    """A ledger with the contracts and their first month, billed or ready to bill."""
    with Ledger(db, actor="benchmark") as ledger:
        ledger.import_files(write_contracts(folder / "contracts.csv", size))
        ledger.record(indices(1))
        ledger.import_files(write_readings(folder / "readings.csv", size, 1))
        if billed:
            ledger.run(run_date(1))
