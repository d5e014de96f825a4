"""The work done for one shard of contracts. It only reads, so it can be done twice or anywhere."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from domain.market import Market
from domain.runs import Bookmark, ContractsCaughtUp
from kenshin.batching import batches
from kenshin.store.codec import to_json
from kenshin.store.dossiers import dossiers
from kenshin.store.log import Log
from kenshin.store.resuming import resumable
from kenshin.store.store import Store
from projections.catching_up import Outcome, catch_up, resume
from tariffs.money import exact
from tariffs.text import Text

SHARD_SIZE = 2000  # Contracts committed together.
HANDFUL = 250  # Contracts fetched together: one's history can be years of half hours.


class Rated(NamedTuple):
    """Already encoded: that spares the writer the work, and bytes travel fast."""

    bills: list[bytes]  # Without their numbers.
    caught_up: bytes
    warnings: list[Text]


@exact
def rate_shard(store: Store, contracts: list[str], position: int, run_date: date) -> Rated:
    bills, bookmarks, warnings = list[bytes](), list[Bookmark](), dict[Text, None]()
    with store.read() as log:
        market = store.market(log, position)
        for handful in batches(contracts, HANDFUL):
            for outcome in catch_up_contracts(log, market, handful, run_date):
                bills += map(to_json, outcome.bills)
                bookmarks.append(outcome.bookmark)
                for warning in outcome.warnings:
                    warnings[warning] = None
    return Rated(
        bills, to_json(ContractsCaughtUp(position, run_date, tuple(bookmarks))), list(warnings)
    )


def catch_up_contracts(
    log: Log, market: Market, contracts: list[str], run_date: date
) -> Iterator[Outcome]:
    resuming = resumable(log.tx, contracts, run_date)
    for dossier in dossiers(log, contracts, market.position, resuming):
        resumption = resuming.get(dossier.contract)
        if resumption is None:
            yield catch_up(dossier, market, run_date)
        elif resumed := resume(dossier, market, run_date, resumption.bookmark):
            yield resumed
        else:
            whole = next(dossiers(log, [dossier.contract], market.position))
            yield catch_up(whole, market, run_date)
