"""Rating alone: from a period's usage to its itemised, explained lines, on one core."""

import time
from statistics import median

from kenshin.dossiers import dossiers
from kenshin.store.store import Store
from projections.billing import calculate
from tariffs.money import exact
from tariffs.rating import rate


@exact
def bills_per_second(db, contracts=10_000, repeats=5):
    """On the first month of a ledger that `retailer` built. Reading it is not timed."""
    store = Store(db)
    with store.read() as log:
        market = store.market(log)
        names = [
            name for (name,) in log.tx.query("SELECT contract FROM contracts LIMIT ?", contracts)
        ]
        priced = [calculate(each.as_of(market)).priced[0] for each in dossiers(log, names)]
    store.close()
    work = [(market.prices(each.offer, each.month), each.offer.plan, each.usage) for each in priced]
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        for prices, plan, usage in work:
            rating = rate(prices, plan, usage)
        seconds.append(time.perf_counter() - started)
    assert rating == priced[-1].rating
    return len(work) / median(seconds)
