"""Rating alone: from a period's usage to its itemised, explained lines, on one core."""

import gc
import time
from copy import deepcopy

from domain.market import Market
from kenshin.store.dossiers import dossiers
from kenshin.store.store import Store
from projections.billing import calculate
from tariffs.money import exact
from tariffs.rating import rate


def rating_timer(db):
    """Returns a function that rates a ledger's first month, and gives the bills a second."""
    store = Store(db)
    with store.read() as log:
        market = store.market(log)
        names = [name for (name,) in log.tx.query("SELECT contract FROM contracts")]
        priced = [calculate(each.as_of(market)).priced[0] for each in dossiers(log, names)]
    store.close()

    @exact
    def bills_per_second():
        work = _with_nothing_remembered(market, priced)
        gc.freeze()  # A run never holds this many bills for the collector to look through.
        started = time.perf_counter()
        for prices, plan, usage in work:
            rating = rate(prices, plan, usage)
        seconds = time.perf_counter() - started
        assert rating == priced[-1].rating
        return len(work) / seconds

    return bills_per_second


def _with_nothing_remembered(market, priced):
    """Lines are remembered by their tariff's identity, so a copy starts as a new run does."""
    fresh = Market(deepcopy(market.history), market.position)
    offers = [fresh.offer(each.offer.id, each.month) for each in priced]
    return [
        (fresh.prices(offer, each.month), offer.plan, each.usage)
        for offer, each in zip(offers, priced, strict=True)
    ]
