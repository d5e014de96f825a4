"""All that an import has read, waiting to be recorded. Meter data in bulk waits on disk."""

from collections.abc import Iterable, Iterator
from itertools import chain, groupby
from operator import attrgetter

from domain.facts import SUPPLY_POINT
from domain.meter import HalfHours, Reading, UsageAgreed
from kenshin.batching import batches
from kenshin.formats.days import days_of
from kenshin.formats.entries import Entry, Findings
from kenshin.importing import scratch
from kenshin.importing.owners import Directory
from kenshin.importing.scratch import Sorter
from kenshin.importing.waiting_days import WaitingDays
from kenshin.progress import Progress
from kenshin.recording.incoming import Incoming, validated
from kenshin.store.database import Transaction

_OWNER = attrgetter("fact.owner")
_PERIODS = frozenset({Reading, UsageAgreed})
_REPORT_EVERY = 10_000
_PERIODS_A_ROUND = 5_000


class Arrivals:
    def __init__(self, entries: Iterable[Entry], findings: Findings, progress: Progress) -> None:
        self._findings = findings
        self.facts: list[Incoming] = []  # In the order given.
        self.days = WaitingDays(findings)
        self.periods_set_aside = 0
        self._periods, self._by_supply_point = Sorter[Incoming](_OWNER), Sorter[Incoming](_OWNER)
        periods = 0
        for count, entry in enumerate(entries, 1):
            if days := days_of(entry):
                self.days.add(entry, days)
            elif (each := validated(entry, findings)) is None:
                continue
            elif (kind := type(each.fact)) is HalfHours:
                self.days.add_fact(each)
            elif kind in _PERIODS and self.periods_set_aside:
                self._set_aside(each)
            else:
                self.facts.append(each)
                periods += kind in _PERIODS
                if periods == scratch.ITEMS_IN_MEMORY and not self.periods_set_aside:
                    self._set_all_aside()
            if count % _REPORT_EVERY == 0 or (days and len(days.row) > 100):
                progress("reading", len(self), None)
        progress("reading", len(self), None)

    def __len__(self) -> int:
        return len(self.facts) + self.periods_set_aside + len(self.days)

    def __iter__(self) -> Iterator[Incoming]:
        """Every fact; but one stands for all the days of half hours that name one owner."""
        return chain(self.facts, self._periods, self._by_supply_point, self.days.owners)

    def _set_all_aside(self) -> None:
        """A contract's periods are checked against each other, so none may stay behind."""
        facts, self.facts = self.facts, []
        for each in facts:
            if type(each.fact) in _PERIODS:
                self._set_aside(each)
            else:
                self.facts.append(each)

    def _set_aside(self, each: Incoming) -> None:
        self.periods_set_aside += 1
        named = SUPPLY_POINT.fullmatch(each.fact.owner)
        (self._by_supply_point if named else self._periods).add(each)

    def rounds_of_periods(self, tx: Transaction) -> Iterator[list[Incoming]]:
        """Those set aside, whole contracts at a time. Ask once the import's contracts are recorded."""
        for batch in batches(self._by_supply_point, _PERIODS_A_ROUND):
            directory = Directory(tx, batch, self._findings.refused_contracts)
            for each in batch:
                directory.name_contract(each)
                self._periods.add(each)
        taken: list[Incoming] = []
        for _, own in groupby(self._periods, _OWNER):
            taken += own
            if len(taken) >= _PERIODS_A_ROUND:
                yield taken
                taken = []
        if taken:
            yield taken
