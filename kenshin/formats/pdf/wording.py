"""Dates and amounts as a customer reads them."""

from datetime import date
from decimal import Decimal

from tariffs.dates import Period


def day(value: date) -> str:
    return f"{value.year}年{value.month}月{value.day}日"


def days(period: Period) -> str:
    """Through the last day of use."""
    return f"{day(period.start_date)}〜{day(period.last_date)}"


def yen(amount: int | Decimal, *, signed: bool = False) -> str:
    return f"{amount:+,}円" if signed and amount else f"{amount or abs(amount):,}円"
