"""Calendar arithmetic, in Japanese calendar days. Every range excludes its end."""

from calendar import monthrange
from collections.abc import Iterator
from datetime import date, timedelta, timezone
from functools import lru_cache
from typing import TypeAlias

from msgspec import Struct

Month: TypeAlias = str  # "2024-05": sorts, prints and stores as it is.
ONE_DAY = timedelta(days=1)
SLOTS_A_DAY = 48
JAPAN = timezone(timedelta(hours=9), "JST")  # It has no daylight saving.


class Period(Struct, frozen=True, array_like=True, gc=False):
    """The days from start_date up to, but not including, end_date."""

    start_date: date
    end_date: date

    @property
    def days(self) -> int:
        return (self.end_date - self.start_date).days

    @property
    def last_date(self) -> date:
        return self.end_date - ONE_DAY

    def __contains__(self, day: date) -> bool:
        return self.start_date <= day < self.end_date

    def __iter__(self) -> Iterator[date]:
        return map(date.fromordinal, range(self.start_date.toordinal(), self.end_date.toordinal()))

    def __str__(self) -> str:
        return f"{self.start_date} to {self.end_date}"

    def overlaps(self, other: "Period") -> bool:
        return self.start_date < other.end_date and other.start_date < self.end_date

    def in_japanese(self) -> str:
        """As customers read it: through the last day of use."""
        return f"{self.start_date}〜{self.last_date}"


def half_hour_of(day: date, slot: int) -> str:
    """When a half hour starts, counting from the day's midnight: "2024-05-15 13:30"."""
    days, slot = divmod(slot, SLOTS_A_DAY)
    return f"{day + timedelta(days=days)} {slot // 2:02}:{slot % 2 * 30:02}"


def month_of(day: date) -> Month:
    return f"{day.year:04}-{day.month:02}"


def month_in_japanese(month: Month) -> str:
    return f"{month[:4]}年{int(month[5:])}月"


@lru_cache(maxsize=4096)
def _count(month: Month) -> int:
    return int(month[:4]) * 12 + int(month[5:]) - 1


@lru_cache(maxsize=4096)
def add_months(month: Month, months: int) -> Month:
    year, index = divmod(_count(month) + months, 12)
    return f"{year:04}-{index + 1:02}"


def months_between(first: Month, last: Month) -> int:
    return _count(last) - _count(first)


def days_in(month: Month) -> int:
    return monthrange(int(month[:4]), int(month[5:]))[1]


def levy_year(month: Month) -> int:
    """Yearly prices run from the May bill to the next April's."""
    return int(add_months(month, -4)[:4])


@lru_cache(maxsize=8192)
def nominal_date(month: Month, reading_day: int) -> date:
    """The reading day (検針日) in a month, or its last day if the month is shorter."""
    return date(int(month[:4]), int(month[5:]), min(reading_day, days_in(month)))


@lru_cache(maxsize=8192)
def nearest_month(day: date, reading_day: int) -> Month:
    """The month whose nominal date is nearest the day; in a tie, the earlier."""
    months = [add_months(month_of(day), step) for step in (-1, 0, 1)]
    return min(months, key=lambda month: abs(nominal_date(month, reading_day) - day))


@lru_cache(maxsize=8192)
def month_read_after(day: date, reading_day: int) -> Month:
    """The month of the first nominal date after the day."""
    month = month_of(day)
    return month if nominal_date(month, reading_day) > day else add_months(month, 1)


def anniversary(day: date, years: int = 1) -> date:
    """That of 29 February is 1 March in a common year."""
    return date(day.year + years, day.month, 1) + timedelta(days=day.day - 1)
