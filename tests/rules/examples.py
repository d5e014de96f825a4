"""The example tariffs, and half hours and market prices to try them on."""

from datetime import date

from kenshin import Upload
from kenshin.formats.facts.tariff_file import example_files
from tariffs.dates import Period, days_in
from tests.rules.billing import fact, tariff
from tests.support import started


def text_of(name, *changes):
    """An example's file, with each (old, new) replaced."""
    text = example_files()[name]
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return text


def example(name, *changes, **more):
    published = tariff(text_of(name, *changes), **more)
    if revised := published["content"].pop("applies_from", None):
        published["applies_from"] = revised
    return published


def uploaded(name, *changes):
    return Upload(f"{name}.toml", text_of(name, *changes).encode())


def contract(plan, start_date="2024-05-15", capacity=None, **terms):
    return started(f"example-{plan}", start_date, capacity=capacity, **terms)


def fuel(area, month="2024-06", yen_per_kwh="0", **more):
    return fact("fuel_unit_price", area=area, month=month, yen_per_kwh=yen_per_kwh, **more)


def free_fuel(*months):
    return [fuel("tokyo", month, series="free") for month in months or ("2024-06", "2024-07")]


def days(first, end):
    return list(Period(date.fromisoformat(first), date.fromisoformat(end)))


def used(first, end, only, contract="C1", otherwise="0"):
    """Half hours of nothing but those given, as {"2024-05-15 13:30": "2"}."""
    return [
        fact("half_hours", contract=contract, date=str(day), kwh=_series(day, only, otherwise))
        for day in days(first, end)
    ]


def prices(month, yen="10", only=None, area="tokyo", through=31):
    """A month of JEPX prices, published through a day."""
    numbers = range(1, days_in(month) + 1)
    series = [
        _series(f"{month}-{day:02}", only or {}, yen) if day <= through else "," * 47
        for day in numbers
    ]
    return fact(
        "spot_average",
        area=area,
        month=month,
        half_hours=",".join(series),
        awaited_days=[day for day in numbers if day > through],
    )


def _series(day, only, otherwise):
    return ",".join(only.get(f"{day} {n // 2:02}:{n % 2 * 30:02}", otherwise) for n in range(48))


def by_band(bill):
    return {band.name: band.kwh for band in bill.bands}
