"""A site on one of the example tariffs: bands, market prices, discounts and revisions by day."""

from decimal import Decimal
from itertools import pairwise

from tariffs.dates import Period, add_months, days_in, nominal_date
from tests.rules.examples import example
from tests.simulation.contracts import CAPACITIES_TODAY, Calendar, Life, days

BANDS = {"smart": ("peak", "day", "night"), "night": ("night", "day")}
# A price of each tariff, for a revision to change.
REVISED = {
    "time-of-use": '"28.60"',
    "market-linked": '"6.9"',
    "standing-charges": '"33.00"',
    "discounts": '"21.30"',
    "first-block": '"20.20"',
}
FUEL = {
    "time-of-use": {"area": "tokyo", "series": "free"},
    "standing-charges": {"area": "tokyo"},
    "discounts": {"area": "chubu"},
    "first-block": {"area": "kansai", "first_block_yen": "-24.09"},
}


def site(random, contract, months):
    """Its life, and the publications that it alone needs, as pairs of a day and a fact."""
    tariff = random.choice((*REVISED, "time-of-use", "market-linked"))
    plan = f"example-{tariff}/{random.choice(list(CAPACITIES_TODAY[f'example-{tariff}']))}"
    life = LifeToday(random, contract, plan, Calendar(random, months, ends=True))
    return [*_publications(random, tariff, [*months, add_months(months[-1], 1)]), *life.facts]


def _yen(random, low, high):
    return f"{Decimal(random.randint(low * 100, high * 100)).scaleb(-2).normalize():f}"


def _publications(random, tariff, months):
    yield nominal_date(months[0], 1), example(tariff, applies_from=add_months(months[0], -2))
    for month in random.sample(months, 2):
        day = nominal_date(month, random.randint(1, 28))
        changed = REVISED[tariff], f'"{_yen(random, 5, 40)}"'
        when = random.choice((month, str(day), str(day)))
        yield day - days(20), example(tariff, changed, applies_from=when)
    for month in months:
        if tariff in FUEL:
            unit = {"month": month, "yen_per_kwh": _yen(random, -9, 4), **FUEL[tariff]}
            yield nominal_date(month, 1) - days(5), {"type": "fuel_unit_price", **unit}
        else:
            series = ",".join([_yen(random, 1, 90) for _ in range(48)] * days_in(month))
            prices = {"area": "tokyo", "month": month, "half_hours": series}
            yield nominal_date(month, 28), {"type": "spot_average", **prices}


class LifeToday(Life):
    def __init__(self, random, contract, plan, calendar):
        self._key, self._used = plan.partition("/")[2], {}
        options = {"smart": ["all_electric"], "home": ["gas", "all_electric"]}.get(self._key, [])
        super().__init__(random, contract, plan, calendar, options=options)
        if options and not any(fact["type"] == "terms_changed" for _, fact in self.facts):
            self._on(self._some_day(), "terms_changed", options=options[1:])

    def _has_half_hours(self):
        return self._key == "market" or (self._key in BANDS and self._chance(0.6))

    def _meter_half_hours(self):
        for day in self._calendar.span:
            figures = self._random.choices(("0", "0.1", "0.25", "1.3"), k=6) * 8
            self._used[day] = sum(map(Decimal, figures))
            self._on(day, "half_hours", kwh=",".join(figures))
        for opens, closes in pairwise(self._calendar.dates):
            if self._chance(0.4):
                kwh = int(sum(self._used[day] for day in Period(opens, closes)))
                self._add(closes, "reading", **{"from": opens, "to": closes, "kwh": kwh})

    def _add(self, day, kind, **fields):
        if kind == "reading" and self._key in BANDS and not self._used:
            first, *_, last = BANDS[self._key]
            some = self._random.randint(0, fields["kwh"])
            fields["bands_kwh"] = {first: some, last: fields["kwh"] - some}
        super()._add(day, kind, **fields)
