"""The work done for one shard of contracts. It only reads, so it can be done twice or anywhere."""

from datetime import date
from typing import NamedTuple

from domain.market import Market
from domain.runs import ContractsSettled
from kenshin.dossiers import dossiers
from kenshin.readmodels.progress import resumable
from kenshin.store.codec import to_json
from kenshin.store.log import Log
from kenshin.store.store import Store
from projections.issuing import Settlement, resume, settle
from tariffs.text import Text

SHARD_SIZE = 1000


class Rated(NamedTuple):
    """Already encoded: that spares the writer the work, and bytes travel fast."""

    bills: list[bytes]  # Without their numbers.
    settled: bytes
    warnings: list[Text]


def rate_shard(store: Store, contracts: list[str], position: int, run_date: date) -> Rated:
    with store.read() as log:
        settlements = settle_shard(log, store.market(log, position), contracts, run_date)
    bookmarks = tuple([each.bookmark for each in settlements])
    return Rated(
        [to_json(bill) for each in settlements for bill in each.bills],
        to_json(ContractsSettled(position, run_date, bookmarks)),
        list(dict.fromkeys([warning for each in settlements for warning in each.warnings])),
    )


def settle_shard(
    log: Log, market: Market, contracts: list[str], run_date: date
) -> list[Settlement]:
    bookmarks = resumable(log.tx, contracts)
    settlements = []
    for dossier in dossiers(log, contracts, market.position, bookmarks):
        bookmark = bookmarks.get(dossier.contract)
        if bookmark is None:
            settlements.append(settle(dossier, market, run_date))
        elif resumed := resume(dossier, market, run_date, bookmark):
            settlements.append(resumed)
        else:
            whole = dossiers(log, [dossier.contract], market.position)[0]
            settlements.append(settle(whole, market, run_date))
    return settlements
