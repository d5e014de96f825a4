"""A tariff whose plans are priced by the half hour: one by time band, and one by the market."""

from datetime import date

from tariffs.dates import add_months, days_in

TARIFF = "mihon-tokyo"
_CLAUSE = {"clause": "料金表"}
_LIGHTING = {"supply": "lighting", "capacity": {"unit": "kVA", **_CLAUSE}}
_BANDS = [
    {"name": "night", "label": "夜間", "hours": ["23:00-07:00"], "price": "30.64"},
    {"name": "day", "label": "昼間", "price": "38.62"},
]
_PLANS = {
    "night": {"name": "ナイト", **_LIGHTING, "energy": {"bands": _BANDS, **_CLAUSE}},
    "market": {"name": "市場連動", **_LIGHTING, "spot": {"loss_percent": "6.9", **_CLAUSE}},
}
PLANS = [f"{TARIFF}/{key}" for key in _PLANS]
_CONTENT = {
    "id": TARIFF,
    "name": "見本でんき 東京",
    "area": "tokyo",
    **dict.fromkeys(("rounding", "agreed_usage", "pair_limit", "proration"), _CLAUSE),
    "levy": {"reduction_clause": "料金表", **_CLAUSE},
    "fraud": {"times": 3, "most_periods_if_unknown": 6, **_CLAUSE},
    "plans": _PLANS,
}


def publications(random, months):
    """Pairs of a day and what was published on it."""
    early = add_months(months[0], -2)
    tariff = {"type": "tariff", "tariff": TARIFF, "applies_from": early, "content": _CONTENT}
    yield date.fromisoformat(f"{months[0]}-01"), tariff
    for month in (*months, add_months(months[-1], 1)):
        prices = ",".join(random.choices(("0.01", "9.8", "14.25", "80"), k=4) * 12 * days_in(month))
        spot = {"type": "spot_average", "area": "tokyo", "month": month, "half_hours": prices}
        yield date.fromisoformat(f"{month}-28"), spot
