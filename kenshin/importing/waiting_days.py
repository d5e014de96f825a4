"""An import's half hours, which come in any order and are recorded a contract at a time.

Memory holds four numbers a day. The figures wait in a scratch file.
"""

from array import array
from collections.abc import Iterator, Mapping
from datetime import date
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from domain.half_hours import WattHours, from_series, series_of
from domain.meter import HalfHours
from kenshin.errors import Place
from kenshin.formats.days import Days, Owner
from kenshin.formats.entries import Entry, Findings
from kenshin.importing.scratch import Scratch
from kenshin.recording.incoming import Incoming, validated
from tariffs.dates import SLOTS_A_DAY

BLANK_DAY = "," * (SLOTS_A_DAY - 1)
OWNER, DELIVERY, ORDINAL, ROW = range(4)  # The columns of the index.
_DAY_BYTES = SLOTS_A_DAY * 4
_REFUSED = -1


class Delivery(NamedTuple):
    file: str
    edition: int | None
    headers: Mapping[str, str] | None
    in_parts: bool  # A table or a grid file, which may give one day in several places.


class WaitingDays:
    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self.owners: list[Incoming] = []  # Each one's first day, without its figures.
        self.deliveries: list[Delivery] = []
        self._owner_numbers: dict[object, int] = {}
        self._index = array("i")
        self._figures = Scratch()
        self._fine: dict[int, str] = {}  # The series of days with a figure finer than a Wh.

    def __len__(self) -> int:
        return len(self._index) // 4

    def add(self, entry: Entry, days: Days) -> None:
        owner = self._owners_of(entry, days)
        delivery = self._delivery(Delivery(entry.place.file, entry.edition, entry.headers, True))
        index = np.empty((len(owner), 4), np.int32)
        index[:, OWNER], index[:, DELIVERY] = owner, delivery
        index[:, ORDINAL], index[:, ROW] = days.ordinal, days.row
        valid = owner != _REFUSED
        self._keep(days.wh if valid.all() else days.wh[valid])
        self._index.frombytes(index[valid].tobytes())

    def add_fact(self, each: Incoming) -> None:
        fact = each.fact
        assert isinstance(fact, HalfHours)
        key = fact.contract, each.supply_point, each.reason, each.retracted
        if (owner := self._owner_numbers.setdefault(key, len(self.owners))) == len(self.owners):
            self.owners.append(each)
        delivery = self._delivery(Delivery(each.place.file, each.edition, each.headers, False))
        self._keep(from_series([BLANK_DAY if each.retracted else fact.kwh]))
        self._index.extend((owner, delivery, fact.date.toordinal(), each.place.row or 0))

    def _owners_of(self, entry: Entry, days: Days) -> NDArray[np.int32]:
        numbers = list(map(self._owner_numbers.get, days.owners))
        if None in numbers:
            for which, first in zip(*np.unique(days.owner, return_index=True), strict=True):
                if numbers[which] is None:
                    place = Place(entry.place.file, int(days.row[first]))
                    day = date.fromordinal(days.ordinal[first])
                    numbers[which] = self._new_owner(days.owners[which], place, day, entry)
        known = np.array([_REFUSED if n is None else n for n in numbers], np.int32)
        return known.take(days.owner)

    def _new_owner(self, owner: Owner, place: Place, day: date, entry: Entry) -> int:
        if owner not in self._owner_numbers:
            values = dict(owner, type=HalfHours.topic, date=str(day), kwh=BLANK_DAY)
            each = validated(Entry(place, values, entry.headers, entry.edition), self._findings)
            self._owner_numbers[owner] = len(self.owners) if each else _REFUSED
            self.owners += [each] if each else []
        return self._owner_numbers[owner]

    def _delivery(self, delivery: Delivery) -> int:
        if not self.deliveries or self.deliveries[-1] != delivery:
            self.deliveries.append(delivery)
        return len(self.deliveries) - 1

    def _keep(self, wh: WattHours) -> None:
        if wh.dtype == object:
            for day in np.flatnonzero((wh != wh.astype(np.int32)).any(axis=1)).tolist():
                self._fine[len(self) + day] = series_of(wh[day])
        self._figures.append(wh.astype(np.int32, copy=False).tobytes())

    @property
    def index(self) -> NDArray[np.int32]:
        """A row for each day, in the order given. No day can be added after asking for it."""
        return np.frombuffer(self._index, np.int32).reshape(-1, 4)

    def figures(self, days: NDArray[np.intp]) -> WattHours:
        """Those of these rows of the index."""
        order = np.argsort(days)
        stretches = _stretches(days[order])
        parts = (self._figures.read(at * _DAY_BYTES, count * _DAY_BYTES) for at, count in stretches)
        wh: WattHours = np.empty((len(days), SLOTS_A_DAY), np.int32)
        wh[order] = np.frombuffer(b"".join(parts), np.int32).reshape(-1, SLOTS_A_DAY)
        fine = (
            [at for at, day in enumerate(days.tolist()) if day in self._fine] if self._fine else []
        )
        if fine:
            wh = wh.astype(object)
            wh[fine] = from_series([self._fine[day] for day in days[fine].tolist()])
        return wh


def _stretches(rising: NDArray[np.intp]) -> Iterator[tuple[int, int]]:
    """The first and the length of each run of consecutive numbers."""
    cuts = [0, *(np.flatnonzero(np.diff(rising) != 1) + 1).tolist(), len(rising)]
    return ((int(rising[start]), end - start) for start, end in pairwise(cuts))
