"""Puts a shard's bills before the review, with what the ledger knows of other months and plans."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from msgspec import Struct

from domain.bills import Bill
from domain.dossier import Dossier
from domain.events import current, of_type, stream_name
from domain.flags import Flag
from domain.indices import RecordedIndices
from domain.market import Market
from domain.meter import Reading
from kenshin.store.log import Log, only
from kenshin.store.readmodels import bills as register
from projections.billed import Billed
from projections.catching_up import Outcome
from projections.review import review
from projections.review.case import Background, Case
from projections.review.indices import index_review
from projections.review.usage import LEAST_DAYS
from tariffs.dates import Month, add_months

ENOUGH_PEERS = 20  # With fewer bills of a plan in hand, those already issued are added.


class Reviewed(Struct, gc=False):
    outcome: Outcome
    case: Case | None  # None if the contract was retracted.
    flags: Sequence[tuple[Bill | None, Flag]] = ()  # Those not accepted.


class Findings(NamedTuple):
    """Flags, each with the number of bills that it concerns."""

    flags: Counter[Flag]
    accepted: Counter[Flag]

    @classmethod
    def none(cls) -> "Findings":
        return cls(Counter(), Counter())

    def add(self, other: "Findings") -> None:
        self.flags.update(other.flags)
        self.accepted.update(other.accepted)


@lru_cache(maxsize=1)
def _samples(published: RecordedIndices, position: int) -> dict[Month, dict[str, list[Billed]]]:
    """Kept for a whole run: each shard would search through all the bills of those before it."""
    return {}


class Reviewer:
    """For one shard. It reads nothing past the run's position, so any worker finds the same."""

    def __init__(self, log: Log, market: Market) -> None:
        self._log, self._market = log, market
        self.findings = Findings.none()
        self._background = Background(index_review(market), self._issued, self._on_plan)
        self._in_hand: dict[tuple[str, Month], list[Billed]] = defaultdict(list)
        self._peers: dict[tuple[str, Month], list[int]] = {}

    def review(self, caught_up: list[tuple[Dossier, Outcome]]) -> list[Reviewed]:
        reviewed = [
            Reviewed(outcome, self._case(dossier, outcome)) for dossier, outcome in caught_up
        ]
        cases = [each.case for each in reviewed if each.case]
        self._peers.clear()
        self._add_months_before(cases)
        self._add_readings_before(cases)
        flags = review(cases)
        for each in reviewed:
            each.flags = flags.get(each.outcome.bookmark.contract, ())
        self._set_aside_accepted([each for each in reviewed if each.flags])
        return reviewed

    def _case(self, dossier: Dossier, outcome: Outcome) -> Case | None:
        calculation, months = outcome.calculation, {}
        if calculation is None:
            return None
        for bill in outcome.bills:
            if bill.month and bill.supply:
                months[bill.month] = billed = Billed.of(bill)
                self._in_hand[bill.supply.plan, bill.month].append(billed)
        return Case(
            calculation.contract, calculation, dossier, outcome.bills, months, self._background
        )

    def _add_months_before(self, cases: list[Case]) -> None:
        wanted: dict[Month, dict[str, Case]] = defaultdict(dict)
        for case in cases:
            for month in case.months:
                if (before := add_months(month, -1)) not in case.months:
                    wanted[before][case.contract.id] = case
        for month, own in wanted.items():
            found = register.billed(self._log.tx, list(own), [month], self._market.position)
            for contract, _, billed in found:
                own[contract].months[month] = billed

    def _add_readings_before(self, cases: list[Case]) -> None:
        """For a contract that went on from its bookmark, and whose readings give registers."""
        lacking, ranges = {}, []
        for case in cases:
            since, readings = case.calculation.since, case.contract.facts(Reading)
            if (
                since
                and since.period
                and readings
                and readings[0].body.previous_register is not None
            ):
                contract, opened = case.contract.id, str(since.period.start_date)
                ranges.append(only(stream_name(contract, "meter", opened, Reading.topic)))
                lacking[contract] = case
        position = self._market.position
        for event in of_type(current(self._log.read(ranges, position), position), Reading):
            lacking[event.body.contract].reading_before = event

    def _issued(self, contract: str, months: Iterable[Month]) -> dict[Month, Billed]:
        found = register.billed(self._log.tx, [contract], list(months), self._market.position)
        return {month: billed for _, month, billed in found}

    def _on_plan(self, plan: str, month: Month) -> Sequence[int]:
        if (plan, month) not in self._peers:
            peers = self._in_hand[plan, month]
            if len(peers) < ENOUGH_PEERS:
                months = month, add_months(month, -1)
                peers = peers + [each for m in months for each in self._sample(m).get(plan, ())]
            used = [each.wh_a_day for each in peers if each.days >= LEAST_DAYS and each.kwh]
            self._peers[plan, month] = sorted(used)
        return self._peers[plan, month]

    def _sample(self, month: Month) -> dict[str, list[Billed]]:
        samples = _samples(self._market.indices, self._market.position)
        if month not in samples:
            samples[month] = register.sample(self._log.tx, month, self._market.position)
        return samples[month]

    def _set_aside_accepted(self, flagged: list[Reviewed]) -> None:
        streams = {flag: flag.acceptance_stream for each in flagged for _, flag in each.flags}
        position = self._market.position
        events = self._log.read([only(stream) for stream in streams.values()], position)
        accepted = {event.stream for event in current(events, position)}
        for each in flagged:
            for bill, flag in each.flags:
                tally = self.findings.accepted if streams[flag] in accepted else self.findings.flags
                tally[flag] += 1 if bill else len(each.outcome.bills)
            each.flags = [found for found in each.flags if streams[found[1]] not in accepted]
