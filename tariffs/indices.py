"""The published indices that one tariff's bills of one month can draw on."""

from decimal import Decimal
from typing import NamedTuple

from tariffs.dates import Month
from tariffs.money import cut, plain
from tariffs.text import Text


class Figure(NamedTuple):
    value: Decimal
    source: int  # Its position in the log.


class Mean(NamedTuple):
    """Kept as a sum and a count, because it is never rounded."""

    total: Decimal
    slots: int = 1
    blank_slots: int = 0

    def __str__(self) -> str:
        if self.slots == 1:
            return f"{self.total}円"
        about = plain(cut(self.total, Decimal("0.0001"), over=self.slots))
        blanks = f"、価格のない{self.blank_slots}コマを除く" if self.blank_slots else ""
        return f"約{about}円（{self.total:,}円 ÷ {self.slots}コマ{blanks}）"


class Spot(NamedTuple):
    all_day: Mean
    afternoon: Mean  # 13:00 to 22:00.
    source: int


class ImportPrices(NamedTuple):
    crude: Decimal
    lng: Decimal
    coal: Decimal
    source: int


class Indices(NamedTuple):
    """None where nothing is recorded. M is the bill month."""

    spot_month: Month  # M − 1
    spot: Spot | None
    window_end: Month  # M − 3
    import_prices: ImportPrices | None
    utility_fuel: Figure | None
    utility_fuel_includes_subsidy: bool
    subsidy: Figure | None
    levy: Figure | None
    capacity_price: Figure | None
    reconciliations: tuple[tuple[str, Figure], ...]  # Each with the date of its notice.


class Missing(NamedTuple):
    """An index or a price that a bill needs and the ledger lacks."""

    what: Text
    type: str  # The type of fact that would supply it.
