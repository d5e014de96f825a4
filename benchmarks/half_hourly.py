"""An invented retailer that bills from half hours: by time of use, or at the market's prices."""

from calendar import monthrange
from datetime import timedelta
from pathlib import Path

import numpy as np

from benchmarks import retailer
from tariffs.dates import add_months, nominal_date

TARIFF = """
id = "mihon"
name = "見本でんき"
area = "tokyo"
rounding = { clause = "4" }
levy = { clause = "別表1", reduction_clause = "別表1(4)" }
agreed_usage = { clause = "別表5" }
pair_limit = { clause = "13" }
fraud = { times = 3, most_periods_if_unknown = 6, clause = "30" }
proration = { clause = "別表6" }
calendar = { holidays = ["saturday", "sunday", "national"], clause = "別表7" }

[plans.bands]
name = "時間帯別プラン"
supply = "lighting"
capacity = { unit = "kVA", clause = "15" }
basic = { per_unit = "311.75", clause = "料金表1(1)" }
energy.clause = "料金表1(2)"
energy.bands = [
    { name = "day", label = "平日昼間", hours = ["08:00-22:00"], days = "weekday", price = "30" },
    { name = "holiday", label = "休日昼間", hours = ["08:00-22:00"], price = "22" },
    { name = "night", label = "夜間", price = "15" },
]

[plans.spot]
name = "市場連動プラン"
supply = "lighting"
capacity = { unit = "kVA", clause = "15" }
basic = { per_unit = "152.24", clause = "料金表2(1)" }
spot = { loss_percent = "6.9", clause = "料金表2(2)" }
surcharges = [{ label = "託送料金（従量）", per = "kwh", price = "6.97", clause = "料金表2(3)" }]
"""
_LABELS = [f"{slot // 2:02}:{slot % 2 * 30:02}" for slot in range(48)]
_KWH = np.array([f"{hundredths / 100:.2f}" for hundredths in range(1000)], dtype=object)


def write_wide(path, size):
    """Each contract's first month, a row a day. Returns how many half hours that is."""
    random, values = np.random.default_rng(size), 0
    with Path(path).open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(["contract", "date", *_LABELS]) + "\n")
        for index in range(size):
            opens = _start_date(index)
            days = (nominal_date(retailer.FIRST_MONTH, opens.day) - opens).days
            hundredths = random.integers(1, random.integers(20, 90), (days, 48))
            for day, row in enumerate(_KWH[hundredths].tolist()):
                when = opens + timedelta(days=day)
                file.write(f"{retailer.contract_id(index)},{when},{','.join(row)}\n")
            values += hundredths.size
    return values


def _start_date(index):
    return nominal_date(add_months(retailer.FIRST_MONTH, -1), retailer.reading_day(index))


def _spot_prices(month):
    days = monthrange(int(month[:4]), int(month[5:]))[1]
    sen = np.random.default_rng(days).integers(500, 2500, days * 48).tolist()
    series = ",".join(f"{each / 100:g}" for each in sen)
    return {"type": "spot_average", "area": "tokyo", "month": month, "half_hours": series}


def write_month(folder, size, plan):
    """The files of a first month on the plan "bands" or "spot"."""
    tariff, half_hours = folder / "mihon.toml", folder / "half-hours.csv"
    tariff.write_text(TARIFF, encoding="utf-8")
    contracts = retailer.write_csv(
        folder / "contracts.csv",
        "type,contract,plan,start_date,reading_day,capacity,name,supply_point",
        (
            (
                *("contract_started", retailer.contract_id(index), f"mihon/{plan}"),
                *(_start_date(index), retailer.reading_day(index), 6 + index % 7),
                *(f"見本 {index}", f"03{index:020}"),
            )
            for index in range(size)
        ),
    )
    months = add_months(retailer.FIRST_MONTH, -1), retailer.FIRST_MONTH
    levy = {"type": "levy", "year": 2024, "yen_per_kwh": "3.49"}
    indices = retailer.write_facts(folder / "indices.jsonl", [levy, *map(_spot_prices, months)])
    write_wide(half_hours, size)
    return tariff, contracts, indices, half_hours
