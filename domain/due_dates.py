"""Due dates (支払期日): 30 days on, then past any day that the banks are shut."""

from datetime import date, timedelta
from functools import lru_cache

from tariffs.dates import ONE_DAY

DAYS_TO_PAY = timedelta(days=30)


@lru_cache(maxsize=256)
def _bank_holidays(year: int) -> frozenset[date]:
    # Imported here because loading it takes longer than most commands do.
    from holidays.countries.japan import Japan

    return frozenset(Japan(years=year, categories=("public", "bank")))


def next_bank_day(day: date) -> date:
    """The day itself, if the banks are open on it."""
    while day.weekday() >= 5 or day in _bank_holidays(day.year):
        day += ONE_DAY
    return day


@lru_cache(maxsize=4096)
def due_date(bill_date: date, received_date: date | None) -> date:
    """From the day that the reading was received, unless those days had run out by the bill's."""
    if received_date is None or received_date + DAYS_TO_PAY < bill_date:
        received_date = bill_date
    return next_bank_day(received_date + DAYS_TO_PAY)
