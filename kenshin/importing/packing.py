"""Which days of half hours share an event."""

from bisect import bisect_left
from collections import Counter, defaultdict
from typing import NamedTuple

from domain.events import Event, Stamp
from domain.half_hours import LONGEST_PACK_DAYS, PackedDays, WattHours, compressed, from_series
from kenshin.recording.corrections import Version
from kenshin.recording.recorder import Recorder
from kenshin.store import readmodels

# Up to this many corrected days get an event each, so that a dispute gives each day its own yen.
FEW_CORRECTIONS = 7


class _Pack(NamedTuple):
    contract: str
    ordinals: list[int]
    rows: list[int]
    wh: WattHours | None  # None retracts the days.
    stamp: Stamp
    versions: list[int] | None


class Packer:
    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        self._waiting: list[_Pack] = []

    def add(
        self,
        contract: str,
        ordinals: list[int],
        rows: list[int],
        wh: WattHours | None,
        stamp: Stamp,
        versions: list[int] | None = None,
    ) -> None:
        """Days in the order of their dates, in as few packs as their span allows."""
        start = 0
        while start < len(ordinals):
            end = bisect_left(ordinals, ordinals[start] + LONGEST_PACK_DAYS)
            cut, start = slice(start, end), end
            figures, numbers = None if wh is None else wh[cut], versions and versions[cut]
            self._waiting.append(_Pack(contract, ordinals[cut], rows[cut], figures, stamp, numbers))

    def add_versions(self, contract: str, versions: list[Version]) -> None:
        """In turns, so that each day's versions are recorded in their order."""
        few = sum(version.replaces is not None for version in versions) <= FEW_CORRECTIONS
        turns: Counter[str] = Counter()
        alike: dict[tuple[int, bool, Stamp, str], list[Version]] = defaultdict(list)
        for version in versions:
            assert version.source
            turns[version.stream] += 1
            stamp = self._recorder.stamp(version.source.place.file, version.reason, version.edition)
            alone = version.stream if few and version.replaces else ""
            alike[turns[version.stream], version.retracted, stamp, alone].append(version)
        for (_, retracted, stamp, _), group in sorted(alike.items(), key=lambda item: item[0][0]):
            facts = [version.fact.__dict__ for version in group]
            self.add(
                contract,
                [fact["date"].toordinal() for fact in facts],
                [(version.source and version.source.place.row) or 0 for version in group],
                None if retracted else from_series([fact["kwh"] for fact in facts]),
                stamp,
                [version.number for version in group],
            )

    def record(self) -> None:
        waiting, self._waiting, log = self._waiting, [], self._recorder.log
        given = [pack.wh for pack in waiting if pack.wh is not None]
        figures = iter(compressed(given) if given else ())
        events: list[Event[object]] = []
        for position, pack in enumerate(waiting, log.position + 1):
            own = None if pack.wh is None else next(figures)
            days = PackedDays.of(
                pack.contract, pack.ordinals, own, rows=pack.rows, versions=pack.versions
            )
            events.append(Event(position, days.stream(position), 1, days.topic, days, pack.stamp))
        if events:
            readmodels.record(log, events)
