"""A small made-up retailer: a few sites, on one or two tariffs, for some months."""

from tariffs.dates import add_months
from tests.simulation import todays_plans
from tests.simulation.contracts import CAPACITIES, Calendar, Life
from tests.simulation.market import publications

# Just before the tax rise, a leap day, the first capacity fee, summer, and New Year.
FIRST_MONTHS = ("2019-07", "2023-12", "2024-02", "2024-05", "2024-10")
# Refunds and late interest pass the most from month to month, so their tariffs come up more.
TARIFFS = (*CAPACITIES, "ft-hokuriku", "ft-hokuriku", "fpower-kansai")


def site_of(contract):
    """Contracts that bear on one another share a letter."""
    return contract[0]


def make_up_retailer(random):
    """All that truly happened, as pairs of a day and a fact."""
    tariffs = sorted(set(random.choices(TARIFFS, k=2)))
    first, count = random.choice(FIRST_MONTHS), random.choice((5, 5, 6, 6, 7, 8, 15))
    months = [add_months(first, step) for step in range(count)]
    facts = list(publications(random, tariffs, [*months, add_months(months[-1], 1)]))
    for site in "AB" if count > 6 else "ABC":
        lives = random.choice((_single, _single, _pair, _succession))(random, site, tariffs, months)
        facts += [fact for life in lives for fact in life.facts]
    if random.random() < 0.4:
        facts += todays_plans.site(random, "H1", months[:4])
    return facts


def _plan(random, tariffs, keys=("a", "b", "c", "power")):
    plans = [f"{tariff}/{key}" for tariff in tariffs for key in CAPACITIES[tariff] if key in keys]
    return random.choice(plans)


def _single(random, site, tariffs, months):
    calendar = Calendar(random, months, ends=random.random() < 0.4)
    next_plan = _plan(random, tariffs) if random.random() < 0.4 else None
    yield Life(random, f"{site}1", _plan(random, tariffs), calendar, next_plan=next_plan)


def _pair(random, site, tariffs, months):
    """Lighting and power at one site, applied for together."""
    tariff = [random.choice(tariffs)]
    calendar = Calendar(random, months, ends=random.random() < 0.5)
    lighting, power = _plan(random, tariff, "abc"), _plan(random, tariff, ("power", "power-set"))
    yield Life(random, f"{site}1", lighting, calendar, application=site)
    yield Life(random, f"{site}2", power, calendar, application=site, paired_with=f"{site}1")


def _succession(random, site, tariffs, months):
    """One customer moves out, and the next moves in that day."""
    point = f"05{ord(site):020}"
    earlier = Calendar(random, months[:-2], ends=True)
    later = Calendar(random, months, ends=False, start_date=earlier.span.end_date)
    yield Life(random, f"{site}1", _plan(random, tariffs), earlier, supply_point=point)
    yield Life(random, f"{site}2", _plan(random, tariffs), later, supply_point=point)
