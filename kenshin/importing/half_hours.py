"""Recording an import's half hours: a contract's days from one delivery go into one event.

Each day is still a fact of its own, new, corrected or known by the rules for every other.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from domain.events import SEPARATOR, Stamp, stream_of
from domain.half_hours import (
    MISSING,
    PackedDays,
    WattHours,
    day_fact,
    kwh_of,
)
from kenshin.batching import batches
from kenshin.errors import Place
from kenshin.formats.days import given_twice
from kenshin.importing.owners import Directory
from kenshin.importing.packing import Packer
from kenshin.importing.replaced import Replaced
from kenshin.importing.waiting_days import ORDINAL, OWNER, WaitingDays
from kenshin.progress import Progress
from kenshin.recording.corrections import Decider, Version, as_version
from kenshin.recording.incoming import Incoming
from kenshin.recording.on_record import around, days_in, holds_days
from kenshin.recording.recorder import Recorder
from kenshin.store.codec import decode
from kenshin.store.database import EventRow
from tariffs.text import Text

DAYS_A_BATCH = 4_000


class _Given(NamedTuple):
    """One contract's days by date, and within a date in the order given."""

    contract: str
    owners: list[int]
    deliveries: list[int]
    ordinals: list[int]
    rows: list[int]
    wh: WattHours


class DayRecording:
    def __init__(
        self, days: WaitingDays, recorder: Recorder, decider: Decider, replaced: Replaced
    ) -> None:
        self._days, self._recorder, self._decider, self._replaced = (
            days,
            recorder,
            decider,
            replaced,
        )
        self._packer = Packer(recorder)
        self._strangers: dict[int, Directory] = {}  # By owner: its contract is not on record.
        self.recorded = 0
        self.joined = 0  # Rows that were only more of a day that their file had given.

    def record(self, progress: Progress) -> None:
        """Comes after the import's contracts are recorded."""
        log, done = self._recorder.log, 0
        for batch in self._batches():
            spans = ((g.contract, g.ordinals[0], g.ordinals[-1]) for g in batch)
            ranges = [around(name, *map(date.fromordinal, ends)) for name, *ends in spans]
            on_record: dict[str, list[EventRow]] = defaultdict(list)
            for row in filter(holds_days, log.rows(ranges)):
                on_record[row[1].partition(SEPARATOR)[0]].append(row)
            for given in batch:
                earlier = on_record[given.contract]
                if not earlier and self._is_plain(given):
                    self._pack_new(given)
                elif not self._is_a_repeat(given, earlier):
                    self._decide(given, earlier)
                done += len(given.rows)
            self._packer.record()
            progress("recording", done, len(self._days))

    def _batches(self) -> Iterator[list[_Given]]:
        index = self._days.index
        names, contracts = self._contracts()
        order = np.lexsort((index[:, ORDINAL], contracts))
        counts = np.bincount(contracts, minlength=len(names)).tolist()
        start, size = 0, 0
        batch: list[tuple[str, slice]] = []
        for name, count in zip(names, counts, strict=True):
            if count:
                batch.append((name, slice(size, size + count)))
                size += count
            if batch and (size >= DAYS_A_BATCH or start + size == len(order)):
                days = order[start : start + size]
                owners, deliveries, ordinals, rows = index[days].T.tolist()
                wh = self._days.figures(days)
                yield [
                    _Given(
                        contract, owners[own], deliveries[own], ordinals[own], rows[own], wh[own]
                    )
                    for contract, own in batch
                ]
                start, size, batch = start + size, 0, []

    def _contracts(self) -> tuple[list[str], NDArray[np.int32]]:
        """The contracts, and the number among them of each day's."""
        recorder, index = self._recorder, self._days.index
        numbers: dict[str, int] = defaultdict(lambda: len(numbers))
        of_owner, changing = [], {}
        for batch in batches(enumerate(self._days.owners), 5000):
            owners = [each for _, each in batch]
            directory = Directory(recorder.log.tx, owners, recorder.findings.refused_contracts)
            for number, each in batch:
                if directory.changes_hands(point := each.fact.owner):
                    changing[number] = directory, point
                directory.resolve(each, recorder.problems)
                if each.fact.owner not in directory.recorded:
                    self._strangers[number] = directory
                of_owner.append(numbers[each.fact.owner])
        contracts = np.array(of_owner, np.int32)[index[:, OWNER]]
        for day in np.flatnonzero(np.isin(index[:, OWNER], list(changing))) if changing else ():
            directory, point = changing[index[day, OWNER]]
            contracts[day] = numbers[
                directory.at(point, date.fromordinal(index[day, ORDINAL])) or ""
            ]
        return list(numbers), contracts

    def _is_plain(self, given: _Given) -> bool:
        """Whether each day comes once, for a known contract, and none is being retracted."""
        return len(set(given.ordinals)) == len(given.ordinals) and not any(
            self._days.owners[owner].retracted or owner in self._strangers
            for owner in set(given.owners)
        )

    def _is_a_repeat(self, given: _Given, on_record: list[EventRow]) -> bool:
        """A file imported again is told at a glance, which is ten times quicker than day by day."""
        if len(on_record) != 1 or not self._is_plain(given):
            return False
        event = decode(on_record[0])
        editions = {self._days.deliveries[each].edition for each in set(given.deliveries)}
        if not isinstance(pack := event.body, PackedDays) or pack.retracted:
            return False
        first = pack.first_date.toordinal()
        return (
            editions == {event.stamp.edition}
            and given.ordinals == [first + offset for offset in pack.day_offsets]
            and np.array_equal(given.wh, pack.unpack())
        )

    def _pack_new(self, given: _Given) -> None:
        contract, owners, deliveries, ordinals, rows, wh = given
        origins: dict[tuple[int, int], list[int]] = defaultdict(list)
        if len({*owners}) == len({*deliveries}) == 1:
            self._packer.add(contract, ordinals, rows, wh, self._stamp(owners[0], deliveries[0]))
        else:
            for day, origin in enumerate(zip(owners, deliveries, strict=True)):
                origins[origin].append(day)
        for origin, days in origins.items():
            dated, placed = [ordinals[day] for day in days], [rows[day] for day in days]
            self._packer.add(contract, dated, placed, wh[days], self._stamp(*origin))
        self.recorded += len(rows)

    def _stamp(self, owner: int, delivery: int) -> Stamp:
        file, edition, _, _ = self._days.deliveries[delivery]
        return self._recorder.stamp(file, self._days.owners[owner].reason, edition)

    def _decide(self, given: _Given, on_record: list[EventRow]) -> None:
        histories: dict[str, list[Version]] = defaultdict(list)
        for event in days_in(on_record):
            histories[event.stream].append(as_version(event))
        by_day: dict[str, list[Incoming]] = defaultdict(list)
        for each in self._incoming(given):
            by_day[stream_of(each.fact)].append(each)
        versions = self._decider.against(by_day, histories)
        if strangers := [self._strangers[o] for o in given.owners if o in self._strangers]:
            first = {v.source.place.file: v.source for v in reversed(versions) if v.source}
            strangers[0].refuse_strangers(list(first.values()), self._recorder.problems)
        self.recorded += sum(version.counted for version in versions)
        self._replaced.note(versions)
        self._packer.add_versions(given.contract, versions)

    def _incoming(self, given: _Given) -> Iterator[Incoming]:
        """With the parts of a day that one file gave in several places joined."""
        firsts: dict[object, int] = {}
        origins = zip(given.owners, given.deliveries, given.ordinals, strict=True)
        for day, origin in enumerate(origins):
            in_parts = self._days.deliveries[origin[1]].in_parts
            if (first := firsts.setdefault(origin if in_parts else day, day)) != day:
                self._join(given, first, day)
        for day in firsts.values():
            owner = self._days.owners[given.owners[day]]
            file, edition, headers, _ = self._days.deliveries[given.deliveries[day]]
            fact = day_fact(given.contract, date.fromordinal(given.ordinals[day]), given.wh[day])
            place = Place(file, given.rows[day] or None)
            yield replace(owner, place=place, fact=fact, headers=headers, edition=edition)

    def _join(self, given: _Given, first: int, day: int) -> None:
        kept, more = given.wh[first], given.wh[day]
        for slot in np.flatnonzero((kept != more) & (kept != MISSING) & (more != MISSING))[:1]:
            figures = kwh_of(kept.tolist()[slot]), kwh_of(more.tolist()[slot])
            place = Place(self._days.deliveries[given.deliveries[day]].file, given.rows[day])
            why = Text(*given_twice(date.fromordinal(given.ordinals[day]), slot, *figures))
            self._recorder.problems.add(place, None, why)
        np.maximum(kept, more, out=kept)
        self.joined += 1
