"""The half hours (30分値) on which bands and market prices are charged."""

from decimal import Decimal

from msgspec import Struct

from tariffs.arrays import Integers, np
from tariffs.dates import SLOTS_A_DAY, Period
from tariffs.indices import UnpricedError
from tariffs.money import plain
from tariffs.text import Text
from tariffs.usage import Usage

TOLERANCE_KWH = 1  # Two registers, each read in whole kWh, can differ from the truth by this.


class Load(Struct, frozen=True, gc=False):
    """A half hour's kWh is its units × times ÷ over, exactly."""

    period: Period
    units: Integers  # A row a day.
    times: int
    over: int
    measured: bool = True  # False if it is spread evenly.
    note: str = ""  # What was assumed, if anything was.

    def during(self, days: Period) -> Integers:
        """The units of these days, in one row."""
        if days == self.period:
            return self.units.ravel()
        first = (days.start_date - self.period.start_date).days
        return self.units[first : first + days.days].ravel()


def load_of(usage: Usage, *, or_bands: bool = False) -> Load:
    """As measured. A kWh that was not, being agreed or supposed, is given the same shape.

    `or_bands` says that a reading's kWh by band would have done instead.
    """
    period, measured = usage.period, usage.measured
    units, total, per_kwh = measured.half_hours, measured.total, 10**measured.places
    if usage.is_estimated:
        if units is not None and total:
            note = f"30分値の比で {usage.kwh}kWh を割り振りました"
            return Load(period, units, usage.kwh, total, note=note)
        return _spread_evenly(usage)
    if units is None:
        first = measured.first_missing or f"{period.start_date} 00:00"
        other = Text(", or give the reading's bands_kwh", "か、検針に時間帯別使用量を入力して")
        raise UnpricedError(
            Text(
                f"the plan is priced by the half hour, and the one from {first} is missing;"
                f" import the half hours of {period}{other.en if or_bands else ''}",
                f"30分ごとに計算する料金プランですが、{first} からの30分値がありません。"
                f"{period.in_japanese()} の30分値を"
                f"{'取り込む' + other.ja if or_bands else '取り込んで'}ください",
            )
        )
    if abs(usage.kwh * per_kwh - total) > TOLERANCE_KWH * per_kwh:
        kwh = plain(Decimal(total).scaleb(-measured.places))
        raise UnpricedError(
            Text(
                f"the reading for {period} is {usage.kwh} kWh, but its half hours add up to {kwh};"
                f" they must agree within {TOLERANCE_KWH} kWh, so correct one of them",
                f"{period.in_japanese()} の検針は {usage.kwh}kWh ですが、30分値の合計は {kwh}kWh です。"
                f"差が{TOLERANCE_KWH}kWh 以内になるよう、どちらかを訂正してください",
            )
        )
    return Load(period, units, 1, per_kwh)


def _spread_evenly(usage: Usage) -> Load:
    supplied = [not any(day in stop for stop in usage.stoppages) for day in usage.period]
    units = np.array([[each] * SLOTS_A_DAY for each in supplied], dtype=np.int64)
    note = f"30分値がないか欠けているため、{usage.kwh}kWh を各コマに均等に割り振りました"
    return Load(usage.period, units, usage.kwh, int(units.sum()) or 1, False, note)
