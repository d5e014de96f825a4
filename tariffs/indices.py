"""The published figures that a bill draws on, and what it means for one to be missing."""

from collections.abc import Hashable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple, Protocol

from msgspec import Struct

from tariffs.areas import Area, SpotArea
from tariffs.dates import Month
from tariffs.lines import LABELS, Kind, Line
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


class SpotMeans(NamedTuple):
    all_day: Mean
    afternoon: Mean  # 13:00 to 22:00.
    sources: tuple[int, ...]


class SpotDay(NamedTuple):
    prices: Sequence[Decimal | None]  # From midnight. None where nothing was traded.
    source: int


class ImportPrices(NamedTuple):
    crude: Decimal
    lng: Decimal
    coal: Decimal
    source: int


class UtilityFuel(NamedTuple):
    yen_per_kwh: Decimal
    first_block_yen: Decimal | None
    includes_subsidy: bool
    source: int


class Indices(Hashable, Protocol):
    """What had been published as of one position. None where nothing is recorded."""

    def spot_means(self, area: SpotArea, month: Month) -> SpotMeans | None: ...
    def spot_day(self, area: SpotArea, day: date) -> SpotDay | None: ...
    def import_prices(self, window_end: Month) -> ImportPrices | None: ...
    def utility_fuel(self, area: Area, month: Month, series: str | None) -> UtilityFuel | None: ...
    def subsidy(self, month: Month) -> Figure | None: ...
    def levy(self, year: int) -> Figure | None: ...
    def capacity_price(self, tariff: str, year: int) -> Figure | None: ...
    def reconciliations(self, tariff: str, month: Month) -> list[tuple[date, Figure]]: ...


class Missing(NamedTuple):
    """An index or a price that a bill needs and the ledger lacks."""

    what: Text
    type: str  # The type of fact that would supply it.
    key: tuple[tuple[str, str], ...] = ()  # That fact's key, if one fact is all that it takes.


class UnpricedError(Exception):
    """A period cannot be priced: why, or all that must be recorded first."""

    def __init__(self, why: Text | list[Missing]) -> None:
        super().__init__(why)
        self.why = why


def lacking(fact_type: str, en: str, ja: str, **key: object) -> UnpricedError:
    given = tuple((name, str(value)) for name, value in key.items() if value)
    return UnpricedError([Missing(Text(en, ja), fact_type, given)])


class UnitPrice(Struct, frozen=True, eq=False):
    """Yen for each kWh or kW, and where they came from."""

    yen: Decimal
    sources: tuple[int, ...]
    basis: str = ""

    def __str__(self) -> str:
        return f"{self.yen:,}円"

    def line(self, kind: Kind, amount: Decimal, clause: str, arithmetic: str) -> Line:
        return Line(kind, LABELS[kind], amount, clause, arithmetic, self.sources, self.basis)
