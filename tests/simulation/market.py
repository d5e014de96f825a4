"""The indices and tariff revisions that a made-up retailer needs."""

import tomllib
from datetime import date, timedelta
from decimal import Decimal

from kenshin.formats.facts.tariff_file import packaged_files
from tariffs.dates import add_months


def publications(random, tariffs, months):
    """Pairs of a day and what was published on it."""
    for month in months:
        day = date.fromisoformat(f"{month}-01") - timedelta(days=5)
        facts = list(_monthly(random, tariffs, month))
        if month == months[0] or month.endswith("-05"):
            facts += _yearly(random, tariffs, int(add_months(month, -4)[:4]))
        if random.random() < 0.1:
            facts.append(_revision(random, random.choice(tariffs), month))
        yield from ((day, fact) for fact in facts)


def _yen(random, low, high):
    return str(Decimal(random.randint(low * 100, high * 100)).scaleb(-2))


def _monthly(random, tariffs, month):
    subsidised = random.random() < 0.3
    if subsidised:
        yield {"type": "subsidy", "month": month, "yen_per_kwh": _yen(random, 1, 7)}
    prices = {name: random.randint(5_000, 90_000) for name in ("crude", "lng", "coal")}
    yield {"type": "fuel_prices", "window_end": add_months(month, -3), **prices}
    for area in sorted({tariff.split("-")[1] for tariff in tariffs} - {"kansai"}):
        means = {"all_day": _yen(random, 3, 12), "afternoon": _yen(random, 3, 25)}
        yield {"type": "spot_average", "area": area, "month": add_months(month, -1), **means}
        yield {
            "type": "fuel_unit_price",
            "area": area,
            "month": month,
            "yen_per_kwh": _yen(random, -9, 4),
            "includes_subsidy": subsidised and random.random() < 0.5,
        }
    if "ft-hokuriku" in tariffs and random.random() < 0.5:
        yield {
            "type": "capacity_reconciliation",
            "tariff": "ft-hokuriku",
            "notice_date": f"{add_months(month, -3)}-20",
            "yen_per_kw": _yen(random, -4000, 300),  # Most often a refund that takes months to use.
        }


def _yearly(random, tariffs, year):
    yield {"type": "levy", "year": year, "yen_per_kwh": _yen(random, 1, 4)}
    if "ft-hokuriku" in tariffs:
        price = _yen(random, 100, 200)
        yield {"type": "capacity_price", "tariff": "ft-hokuriku", "year": year, "yen_per_kw": price}


def _revision(random, tariff, month):
    content = tomllib.loads(packaged_files()[tariff])
    for plan in content["plans"].values():
        plan["energy"]["tiers"][0]["price"] = _yen(random, 10, 30)
    return {"type": "tariff", "tariff": tariff, "applies_from": month, "content": content}
