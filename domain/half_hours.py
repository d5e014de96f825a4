"""Half hours (30分値) as arrays of Wh, and the event that holds many days of them."""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import accumulate
from typing import ClassVar, NamedTuple, Self, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from domain.events import Event, Retraction, stream_name, stream_of
from domain.meter import HalfHours
from tariffs.arrays import Array, np
from tariffs.dates import SLOTS_A_DAY
from tariffs.money import plain

# A row a day and 48 columns. Integers; or, if any figure is finer than a Wh, objects among which
# that figure is a Decimal.
WattHours: TypeAlias = Array
MISSING = -1
WH_PLACES = 3  # The decimal places of a kWh that a whole Wh has.
LONGEST_PACK_DAYS = 45  # So that a day's events are all in one short range of streams.


@lru_cache(maxsize=65_536)
def wh_of(kwh: str) -> int | Decimal:
    """From a figure as a series spells it."""
    whole, _, decimals = kwh.partition(".")
    if len(decimals) > WH_PLACES:
        return Decimal(f"{kwh}e{WH_PLACES}")
    return int(whole + decimals.ljust(WH_PLACES, "0")) if kwh else MISSING


@lru_cache(maxsize=65_536)
def kwh_of(wh: int | Decimal) -> str:
    return "" if wh == MISSING else plain(Decimal(f"{Decimal(wh):f}e-{WH_PLACES}"))


def as_array(figures: Sequence[int | Decimal]) -> WattHours:
    # Told to make integers, NumPy would cut a Decimal's fraction off without a word.
    if type(sum(figures)) is int:
        return np.fromiter(figures, np.int32, len(figures))
    return np.array(figures, dtype=object)


def from_series(series: Sequence[str]) -> WattHours:
    return as_array(list(map(wh_of, ",".join(series).split(",")))).reshape(-1, SLOTS_A_DAY)


def series_of(day: WattHours) -> str:
    return ",".join(map(kwh_of, day.tolist()))


def in_whole_units(wh: WattHours) -> tuple[WattHours, int]:
    """As integers of 10**-places kWh, and those places: 3, unless a figure is finer than a Wh."""
    if wh.dtype != object:
        return wh, WH_PLACES
    parts = [kwh_of(each).partition(".") for each in wh.flat]
    places = max(WH_PLACES, *(len(decimals) for _, _, decimals in parts))
    units = [int(a + b.ljust(places, "0")) if a else MISSING for a, _, b in parts]
    kind = np.int64 if places == WH_PLACES else object
    return np.array(units, dtype=kind).reshape(wh.shape), places


def day_fact(contract: str, day: date, wh: WattHours) -> HalfHours:
    return HalfHours.model_construct(contract=contract, date=day, kwh=series_of(wh))


class Figures(NamedTuple):
    places: int
    content: bytes


class PackedDays(Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    """Days of one contract that one delivery gave. Each stands in place of any earlier version.

    `offsets`, `versions` and `rows` have a number for each day, but only the first two are stored
    if the rest go on in the same steps.
    """

    topic: ClassVar[str] = "half_hour_days"

    contract: str
    first_date: date
    days: int
    offsets: tuple[int, ...] = (0, 1)  # From first_date, rising.
    versions: tuple[int, ...] = (1, 1)
    rows: tuple[int, ...] = ()  # In the file that the stamp names.
    retracted: bool = False
    places: int = 0
    # Each half hour is an integer of 10**-places kWh, plus 1, or 0 if missing. zlib holds the
    # lowest byte of every one, then the next byte of every one, and so on.
    figures: bytes = b""
    crc: int  # Figures are unpacked only when they are billed, but damage must show at once.

    def __post_init__(self) -> None:
        if self.crc != zlib.crc32(self.figures, self.days):
            raise ValueError("damaged figures")

    @classmethod
    def of(
        cls,
        contract: str,
        ordinals: list[int],
        figures: Figures | None,
        *,
        rows: list[int],
        versions: list[int] | None = None,
    ) -> Self:
        """Without figures, it retracts the days."""
        places, content = figures or (0, b"")
        first = ordinals[0]
        consecutive = ordinals[-1] - first == len(ordinals) - 1
        return cls(
            contract=contract,
            first_date=date.fromordinal(first),
            days=len(ordinals),
            offsets=(0, 1) if consecutive else _shortened([each - first for each in ordinals]),
            versions=_shortened(versions) if versions else (1, 1),
            rows=_shortened(rows),
            retracted=figures is None,
            places=places,
            figures=content,
            crc=zlib.crc32(content, len(ordinals)),
        )

    @property
    def day_offsets(self) -> Sequence[int]:
        return _in_full(self.offsets, self.days)

    @property
    def last_date(self) -> date:
        return self.first_date + timedelta(self.day_offsets[-1])

    def stream(self, position: int) -> str:
        """By its last day, so that a contract's meter data from a day on includes it.

        No later event is its next version: that would hide the days which it does not correct.
        """
        return stream_name(self.contract, "meter", str(self.last_date), str(position), self.topic)

    def unpack(self) -> WattHours:
        if self.retracted:
            return np.full((self.days, SLOTS_A_DAY), MISSING)
        planes = np.frombuffer(zlib.decompress(self.figures), np.uint8)
        planes = planes.reshape(-1, self.days, SLOTS_A_DAY)
        if len(planes) == 1 and self.places <= WH_PLACES:  # As most homes' are.
            small: WattHours = _wh_by_byte(self.places).take(planes[0])
            return small
        kind = np.int64 if self.places <= WH_PLACES else object
        units: WattHours = planes[0].astype(kind)
        for index in range(1, len(planes)):
            units |= planes[index].astype(kind) << 8 * index
        units -= 1
        if self.places > WH_PLACES:
            shift = WH_PLACES - self.places
            wh = [MISSING if unit == MISSING else Decimal(f"{unit}e{shift}") for unit in units.flat]
            return np.array(wh, dtype=object).reshape(units.shape)
        if self.places < WH_PLACES:
            np.maximum(units * 10 ** (WH_PLACES - self.places), MISSING, out=units)
        return units


@lru_cache
def _wh_by_byte(places: int) -> WattHours:
    return np.array(
        [MISSING, *(units * 10 ** (WH_PLACES - places) for units in range(255))], np.int64
    )


def compressed(packs: Sequence[WattHours]) -> list[Figures]:
    """Many at once, since NumPy takes longer to start on one month than to finish it."""
    if any(wh.dtype == object for wh in packs):
        return [_compressed_exactly(wh) for wh in packs]
    lengths = [wh.size for wh in packs]
    starts = [0, *accumulate(lengths[:-1])]
    wh = np.concatenate(packs, axis=None, dtype=np.int32)
    units, places = np.maximum(wh, 0), np.full(len(packs), WH_PLACES)
    for _ in range(WH_PLACES):
        tenths = units // 10
        coarser = np.logical_and.reduceat(tenths * 10 == units, starts)
        if not coarser.any():
            break
        units = tenths if coarser.all() else np.where(coarser.repeat(lengths), tenths, units)
        places -= coarser
    units += wh != MISSING
    highest = np.maximum.reduceat(units, starts).tolist()
    planes = [(units >> shift).astype(np.uint8).data for shift in _shifts(max(highest))]
    return [
        Figures(count, _deflated(plane[at : at + size] for plane in planes[: len(_shifts(top))]))
        for count, at, size, top in zip(places.tolist(), starts, lengths, highest, strict=True)
    ]


def _compressed_exactly(wh: WattHours) -> Figures:
    units, places = in_whole_units(wh)
    if places == WH_PLACES:
        return compressed([units])[0]
    planes = (bytes(((units + 1) >> shift & 0xFF).flat) for shift in _shifts(units.max() + 1))
    return Figures(places, _deflated(planes))


def _shifts(highest: int) -> range:
    return range(0, max(highest.bit_length(), 1), 8)


def _deflated(planes: Iterable[bytes | memoryview]) -> bytes:
    # Half hours seldom repeat but in runs. Each plane is a block, and so has codes of its own.
    deflate = zlib.compressobj(wbits=9, memLevel=5, strategy=zlib.Z_RLE)
    parts: list[bytes] = []
    for plane in planes:
        parts += deflate.flush(zlib.Z_BLOCK) if parts else b"", deflate.compress(plane)
    return b"".join((*parts, deflate.flush()))


def _shortened(numbers: list[int]) -> tuple[int, ...]:
    pair = numbers[0], numbers[:2][-1]
    return pair if list(_in_full(pair, len(numbers))) == numbers else tuple(numbers)


def _in_full(stored: tuple[int, ...], count: int) -> Sequence[int]:
    if len(stored) != 2:
        return stored
    first, step = stored[0], stored[1] - stored[0]
    return range(first, first + step * count, step) if step else [first] * count


def by_day(event: Event[object]) -> Iterator[Event[object]]:
    """Packed days as the `half_hours` facts that they stand for. Any other event as it is."""
    pack = event.body
    if not isinstance(pack, PackedDays):
        yield event
        return
    numbers = (_in_full(each, pack.days) for each in (pack.offsets, pack.versions, pack.rows))
    for offset, version, row, wh in zip(*numbers, pack.unpack(), strict=True):
        fact = day_fact(pack.contract, pack.first_date + timedelta(offset), wh)
        body = Retraction(fact) if pack.retracted else fact
        stamp = replace(event.stamp, row=row or None)
        yield Event(event.position, stream_of(fact), version, fact.topic, body, stamp)
