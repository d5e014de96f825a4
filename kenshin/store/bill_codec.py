"""A bill's stored form. Most of a bill is wording that a thousand others share.

So a run records that wording once, in an event before its bills. Each of those bills keeps its own
figures, names that event by position, and refers to its entries by their place in it:

    {"number":17,"wording":912,"contract":"C1","month":"2024-06","total":4987,
     "packed":[0,453,4987,null,[…],[[0,"1113.20","1,113.20円"],[1,"2140.80","120"],…]]}

Both events are in the log and its chain, so a bill reads the same for ever. Too few bills to
share anything are stored whole, as all were in format 1.
"""

import datetime as dt
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from itertools import chain, islice
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from msgspec import Raw, Struct, json
from msgspec.structs import replace

from domain.bills import Bill, Supply
from tariffs.dates import Period
from tariffs.lines import Line
from tariffs.money import ZERO
from tariffs.usage import Split

T = TypeVar("T", bound=Hashable)
FEWEST_PACKED = 16
MOST_PACKED = 2000  # Reading one bill means reading its wording.
# What differs from bill to bill is the start of a line's arithmetic: "133", "4,987.70円 → 4,987円".
_IN_A_FIGURE = "0123456789,.円 →"
_NO_DAYS = Period(dt.date.min, dt.date.min)
_to_json = json.Encoder().encode


class BillWording(Struct, frozen=True, dict=True):
    """Bills and lines with their figures left blank, and notes. Each is parsed when first used."""

    bills: list[Raw]
    lines: list[Raw]
    notes: list[Raw]

    @cached_property
    def parsed(self) -> tuple[Mapping[int, Bill], Mapping[int, Line], Mapping[int, str]]:
        return (
            _Parsed(self.bills, _read_bill),
            _Parsed(self.lines, _read_line),
            _Parsed(self.notes, _read_note),
        )


# These four are the stored form. Those stored as arrays take a new field only at their end.
class _Supply(Struct, array_like=True, gc=False):
    period: Period
    cycle: Period | None  # None if it is the period.
    kwh: int
    splits: tuple[Split, ...]
    sources: tuple[int, ...]
    notes: list[int | str]
    received_date: dt.date | None


_PackedLine: TypeAlias = tuple[int, Decimal, str]  # A blank line, its amount and its figure.


class _WholeLine(Struct, gc=False):
    line: Line


class _Figures(Struct, array_like=True, gc=False):
    blank: int
    tax: int
    change: int
    corrects: int | None
    supply: _Supply | None
    lines: list[_PackedLine | _WholeLine]


class PackedBill(Struct, kw_only=True, omit_defaults=True, gc=False):
    number: int = 0
    wording: int = 0  # 0 on a bill that is stored whole.
    contract: str
    month: str | None
    total: int
    packed: _Figures | None = None


class Pack(NamedTuple):
    """Bills as a worker encodes them, before the writer has given them their places."""

    wording: bytes | None
    bills: list[bytes]


class _Shared(dict[T, int | None]):
    """Numbers whatever it is asked for a second time. The first time, it answers None."""

    def __init__(self) -> None:
        self._seen: set[T] = set()

    def __missing__(self, value: T) -> int | None:
        if value in self._seen:
            return self.setdefault(value, len(self))
        self._seen.add(value)
        return None


def packs(bills: Iterable[Bill]) -> Iterator[Pack]:
    """Each bill is let go once it is packed, so that a run's few stay in the CPU's cache."""
    rest = iter(bills)
    while first := list(islice(rest, FEWEST_PACKED)):
        if len(first) < FEWEST_PACKED:
            yield Pack(None, list(map(_to_json, first)))
        else:
            yield _pack(chain(first, islice(rest, MOST_PACKED - FEWEST_PACKED)))


def _pack(bills: Iterable[Bill]) -> Pack:
    blanks, lines, notes = dict[Bill, int](), _Shared[Line](), _Shared[str]()
    packed = []
    for bill in bills:
        blank_supply, supply = _pack_supply(bill.supply, notes) if bill.supply else (None, None)
        blank = replace(
            bill,
            contract="",
            total=0,
            tax=0,
            change=0,
            corrects=None,
            supply=blank_supply,
            lines=(),
        )
        figures = _Figures(
            blanks.setdefault(blank, len(blanks)),
            bill.tax,
            bill.change,
            bill.corrects,
            supply,
            _pack_lines(bill.lines, lines),
        )
        own = PackedBill(contract=bill.contract, month=bill.month, total=bill.total, packed=figures)
        packed.append(_to_json(own))
    return Pack(_to_json({"bills": [*blanks], "lines": [*lines], "notes": [*notes]}), packed)


def _pack_supply(supply: Supply, shared: _Shared[str]) -> tuple[Supply, _Supply]:
    period, cycle = supply.period, None if supply.cycle == supply.period else supply.cycle
    notes: list[int | str] = [note if (at := shared[note]) is None else at for note in supply.notes]
    blank = replace(
        supply,
        period=_NO_DAYS,
        cycle=_NO_DAYS,
        kwh=0,
        splits=(),
        sources=(),
        notes=(),
        received_date=None,
    )
    own = supply.kwh, supply.splits, supply.sources
    return blank, _Supply(period, cycle, *own, notes, supply.received_date)


def _pack_lines(lines: Sequence[Line], shared: _Shared[Line]) -> list[_PackedLine | _WholeLine]:
    packed: list[_PackedLine | _WholeLine] = []
    for line in lines:
        rest = line.arithmetic.lstrip(_IN_A_FIGURE)
        at = shared[replace(line, amount=ZERO, arithmetic=rest)]
        if at is None:
            packed.append(_WholeLine(line))
        else:
            packed.append((at, line.amount, line.arithmetic.removesuffix(rest)))
    return packed


def placed(bill: bytes, number: int, wording: int) -> bytes:
    """One of a pack's bills, given its number and the position of its wording, or 0 if none.

    Only the writer knows these. Parsing and encoding every bill again would make it the slowest
    part of a run, so this is the one place where JSON is joined as bytes.
    """
    if wording:
        return b'{"number":%d,"wording":%d,%b' % (number, wording, bill[1:])
    return b'{"number":%d,%b' % (number, bill[1:])


def unpack(bill: PackedBill, wording: BillWording) -> Bill:
    """Raises ValueError or LookupError if the two do not fit."""
    if (own := bill.packed) is None:
        raise ValueError("not packed")
    blanks, blank_lines, notes = wording.parsed
    blank, supply, lines = blanks[own.blank], None, []
    for each in own.lines:
        if isinstance(each, tuple):
            line = blank_lines[each[0]]
            lines.append(replace(line, amount=each[1], arithmetic=each[2] + line.arithmetic))
        else:
            lines.append(each.line)
    if blank.supply and (given := own.supply):
        supply = replace(
            blank.supply,
            period=given.period,
            cycle=given.cycle or given.period,
            kwh=given.kwh,
            splits=given.splits,
            sources=given.sources,
            notes=tuple([notes[n] if isinstance(n, int) else n for n in given.notes]),
            received_date=given.received_date,
        )
    return replace(
        blank,
        number=bill.number,
        contract=bill.contract,
        month=bill.month,
        total=bill.total,
        tax=own.tax,
        change=own.change,
        corrects=own.corrects,
        supply=supply,
        lines=tuple(lines),
    )


def read_placed(bills: Sequence[bytes], wording: BillWording | None) -> list[Bill]:
    """What the writer has just placed, as any later reader will find it."""
    if wording is None:
        return list(map(_read_bill, bills))
    return [unpack(bill, wording) for bill in map(_read_packed, bills)]


class _Parsed(dict[int, T], Generic[T]):
    def __init__(self, entries: list[Raw], parse: Callable[[Raw], T]) -> None:
        self._entries, self._parse = entries, parse

    def __missing__(self, at: int) -> T:
        return self.setdefault(at, self._parse(self._entries[at]))


read_wording = json.Decoder(BillWording).decode
_read_bill = json.Decoder(Bill).decode
_read_packed = json.Decoder(PackedBill).decode
_read_line = json.Decoder(Line).decode
_read_note = json.Decoder(str).decode
