"""A tariff's days off (休日等) and seasons, which its time-of-use bands refer to."""

import re
from datetime import date
from functools import cache
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, StringConstraints, model_validator

from tariffs.fields import LAST_YEAR, Name, PositiveInteger, Words, Year, expected
from tariffs.indices import UnpricedError
from tariffs.sections import Section, wrong
from tariffs.text import Text

NATIONAL, OTHER_SEASON = "national", "other"
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_FIRST_YEAR_KEPT = 2000
_A_LEAP_YEAR = 2000


def _holiday(given: object) -> str:
    text = str(given)  # One day may be written as a TOML date.
    if text == NATIONAL or text in WEEKDAYS:
        return text
    try:
        if not re.fullmatch(r"([0-9]{4}-)?[0-9]{2}-[0-9]{2}", text):
            raise ValueError(text)
        date.fromisoformat(text if text.count("-") == 2 else f"{_A_LEAP_YEAR}-{text}")
    except ValueError:
        raise expected(
            'expected a day of the week such as "sunday", "national", "12-31" or "2027-05-01"',
            '"sunday" などの曜日、"national"、"12-31"、"2027-05-01" の形で指定してください',
        ) from None
    return text


Holiday = Annotated[str, BeforeValidator(_holiday)]
MonthNumber = Annotated[PositiveInteger, Field(le=12)]
DaysOfAYear = Annotated[str, StringConstraints(pattern=r"^([0-9]{2}-[0-9]{2} ?)*$")]


@cache
def installed_national_holidays() -> dict[int, str]:
    """The days off under 国民の祝日に関する法律, as the `holidays` package has them today."""
    import holidays  # Slow to load, and needed only when a tariff is imported.

    years = range(_FIRST_YEAR_KEPT, LAST_YEAR + 1)
    days = sorted(holidays.country_holidays("JP", years=years))
    return {year: " ".join(f"{day:%m-%d}" for day in days if day.year == year) for year in years}


class Calendar(Section):
    holidays: tuple[Holiday, ...] = ()
    seasons: dict[Name, tuple[MonthNumber, ...]] = Field(default={"summer": (7, 8, 9)})
    # Filled in when the tariff is imported, and stored with it, so that no upgrade changes a bill.
    national_holidays: dict[Year, DaysOfAYear] = Field(default={})
    clause: Words | None = None

    @model_validator(mode="before")
    @classmethod
    def _keep_the_national_holidays(cls, given: Any) -> Any:
        listed = given.get("holidays") if isinstance(given, dict) else None
        national = isinstance(listed, list | tuple) and NATIONAL in listed
        if national and "national_holidays" not in given:
            return given | {"national_holidays": installed_national_holidays()}
        return given

    @model_validator(mode="after")
    def _one_season_a_month(self) -> Self:
        for name, months in self.seasons.items():
            for month in months:
                if (first := self.season_of(month)) != name:
                    raise wrong(
                        f"seasons.{name}",
                        f"month {month} is already in {first}; give each month one season",
                        f"{month}月はすでに {first} に含まれています",
                    )
        return self

    def season_of(self, month: int) -> str:
        return next((name for name, of in self.seasons.items() if month in of), OTHER_SEASON)

    def is_holiday(self, day: date) -> bool:
        in_year = f"{day:%m-%d}"
        if not {WEEKDAYS[day.weekday()], in_year, str(day)}.isdisjoint(self.holidays):
            return True
        if NATIONAL not in self.holidays:
            return False
        if day.year not in self.national_holidays:
            raise UnpricedError(
                Text(
                    f"the tariff has no national holidays for {day.year};"
                    " give them in calendar.national_holidays",
                    f"料金表に{day.year}年の祝日がありません。calendar.national_holidays に指定してください",
                )
            )
        return in_year in self.national_holidays[day.year].split()

    def kinds_of_day(self) -> set[tuple[str, bool]]:
        """Each season with whether the day is a holiday, as far as there are such days."""
        dated = {int(day[-5:-3]) for day in self.holidays if "-" in day}
        every_month = any("-" not in day for day in self.holidays)
        months = range(1, 13)
        working = () if set(WEEKDAYS) <= set(self.holidays) else months
        return {(self.season_of(month), False) for month in working} | {
            (self.season_of(month), True) for month in (months if every_month else dated)
        }


NO_HOLIDAYS = Calendar.model_construct()
