"""The work done for one shard of contracts. It only reads, so it can be done twice or anywhere."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from msgspec.structs import replace

from domain.dossier import Dossier
from domain.runs import Bookmark, ContractsCaughtUp, Hold
from kenshin.batching import batches
from kenshin.billing.reviewing import Findings, Reviewed, Reviewer
from kenshin.store.bill_codec import Pack, packs
from kenshin.store.bookmark_codec import to_stored
from kenshin.store.dossiers import dossiers
from kenshin.store.log import Log
from kenshin.store.resuming import resumable
from kenshin.store.store import Store
from projections.alike import calculate_alike
from projections.catching_up import Backlog, Outcome, catch_up, catch_up_together
from projections.review.holding import free_until, hold_for
from tariffs.money import exact
from tariffs.text import Text

SHARD_SIZE = 2000  # Contracts committed together.
HANDFUL = 250  # Contracts fetched together: one's history can be years of half hours.


class Order(NamedTuple):
    """What every shard of one run, or of its preview, is asked to do."""

    position: int
    date: date
    hold_flagged: bool = False
    afresh: bool = False  # Use no bookmark: those are an older calculation's.


class Shard:
    """Catches its contracts up and reviews them, a handful at a time."""

    def __init__(self, store: Store, log: Log, order: Order) -> None:
        self._log, self._order = log, order
        self.market = store.market(log, order.position)
        self._reviewer = Reviewer(log, self.market)
        self.bookmarks: list[Bookmark] = []
        self.withheld: dict[str, Hold] = {}
        self.warnings: dict[Text, None] = {}

    @property
    def findings(self) -> Findings:
        return self._reviewer.findings

    def handfuls(self, contracts: list[str]) -> Iterator[list[Reviewed]]:
        """Each outcome has the bills to issue, which leaves out those that a flag holds."""
        for handful in batches(contracts, HANDFUL):
            reviewed = self._reviewer.review(list(self._catch_up(handful)))
            for each in reviewed:
                for warning in each.outcome.warnings:
                    self.warnings[warning] = None
                if each.flags and self._order.hold_flagged:
                    self._withhold(each)
                else:
                    self.bookmarks.append(each.outcome.bookmark)
            yield reviewed

    def _catch_up(self, contracts: list[str]) -> Iterator[tuple[Dossier, Outcome]]:
        log, market, run_date = self._log, self.market, self._order.date
        resuming = {} if self._order.afresh else resumable(log.tx, contracts, run_date)
        backlogs = [
            Backlog(dossier, market, since.bookmark, since.with_account)
            if (since := resuming.get(dossier.contract))
            else Backlog(dossier, market)
            for dossier in list(dossiers(log, contracts, market.position, resuming))
        ]
        outcomes = catch_up_together(backlogs, run_date, calculate_alike)
        for backlog, outcome in zip(backlogs, outcomes, strict=True):
            if outcome:
                yield backlog.dossier, outcome
            else:
                whole = next(dossiers(log, [backlog.dossier.contract], market.position))
                yield whole, catch_up(whole, market, run_date)

    def _withhold(self, each: Reviewed) -> None:
        assert each.case
        contract, market = each.case.contract.id, self.market
        self.withheld[contract] = hold_for(each.case, each.flags)
        if until := free_until(each.flags, each.outcome.bills):
            whole = next(dossiers(self._log, [contract], market.position))
            each.outcome = catch_up(whole, market, self._order.date, until)
            self.bookmarks.append(each.outcome.bookmark)
        else:
            each.outcome = replace(each.outcome, bills=[])


class Rated(NamedTuple):
    """Already encoded: that spares the writer the work, and bytes travel fast."""

    contracts: int
    bills: list[Pack]
    caught_up: bytes
    warnings: list[Text]
    findings: Findings


@exact
def rate_shard(store: Store, contracts: list[str], order: Order) -> Rated:
    with store.read() as log:
        shard = Shard(store, log, order)
        bills = (
            bill
            for handful in shard.handfuls(contracts)
            for each in handful
            for bill in each.outcome.bills
        )
        packed = list(packs(bills))
    caught_up = ContractsCaughtUp(
        order.position, order.date, tuple(shard.bookmarks), shard.withheld
    )
    return Rated(len(contracts), packed, to_stored(caught_up), list(shard.warnings), shard.findings)
