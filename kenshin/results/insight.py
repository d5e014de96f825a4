"""What lies behind a bill: its half hours, and why it differs from earlier ones."""

import datetime as dt
from typing import Literal

from pydantic import Field

from kenshin.results.base import Amount, Result
from kenshin.results.bills import BandView

HALF_HOUR_HEADERS = ("開始日時", "使用量(kWh)", "時間帯", "JEPX価格(円)", "単価(円)", "料金(円)")


class HalfHourView(Result):
    start: dt.datetime
    kwh: Amount | None = Field(description="Null if it is missing.")
    band: str | None = Field(description="The name of its time-of-use band.")
    spot_price: Amount | None = Field(description="As JEPX published it, on a market plan.")
    unit_price: Amount | None = Field(description="What a kWh cost, with the loss and the tax.")
    yen: Amount | None = Field(description="kWh × unit_price, unrounded.")


class BillHalfHours(Result):
    """As they were known when the bill was rated."""

    bill: int
    contract: str
    month: str
    kwh: int
    bands: list[BandView] = Field(description="With the kWh that were billed in each.")
    note: str = Field(description="Why the bill does not simply add these up, if it does not.")
    half_hours: list[HalfHourView] = Field(description="Empty if the period has none.")

    def rows(self) -> list[tuple[object, ...]]:
        """For a table under HALF_HOUR_HEADERS."""
        labels = {band.name: band.label for band in self.bands}
        return [
            (
                f"{h.start:%Y-%m-%d %H:%M}",
                h.kwh,
                labels.get(h.band or ""),
                h.spot_price,
                h.unit_price,
                h.yen,
            )
            for h in self.half_hours
        ]


class FactorView(Result):
    factor: Literal["usage", "days", "prices", "fuel", "subsidy", "levy", "other"]
    label: str
    yen: int


class EarlierBill(Result):
    month: str
    total: int
    kwh: int
    days: int = Field(description="Those supplied.")
    change: int = Field(description="The later total less this one.")
    factors: list[FactorView] = Field(description="Their yen add up to `change`.")


class BillChange(Result):
    contract: str
    month: str
    total: int
    kwh: int
    days: int = Field(description="Those supplied.")
    last_month: EarlierBill | None = Field(description="Null if there is no such bill.")
    last_year: EarlierBill | None
