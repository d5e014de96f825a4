"""News about the last year is billed from a bookmark turned back, as a whole replay would bill it."""

from datetime import date, timedelta
from random import Random

import pytest

from kenshin.store.resuming import resumable
from tariffs.dates import add_months
from tests.ledger.household import YEN_FOR, levy, payment, rebill, totals
from tests.simulation.promises import check_nothing_was_skipped
from tests.support import indices, reading, readings, started, step

RUN = "2025-08-20"


def subsidy(month, yen=2):
    return {"type": "subsidy", "month": month, "yen_per_kwh": yen}


def resumption(ledger, *facts):
    ledger.record(facts, reason="訂正")
    with ledger._store.read() as log:
        return resumable(log.tx, ["C1"], date.fromisoformat(RUN)).get("C1")


@pytest.mark.parametrize("at_once", [True, False], ids=["in one run", "month by month"])
@pytest.mark.parametrize(
    ("news", "goes_on_from", "changes"),
    [
        (subsidy("2025-08"), "2025-07-15", {14: -400}),
        (levy("3.99", year=2025), "2025-04-15", dict.fromkeys(range(11, 15), 100)),
        (readings("2024-08", 300)[0], "2024-08-15", {3: YEN_FOR[300] - YEN_FOR[200]}),
        (readings("2024-07", 300)[0], None, {2: YEN_FOR[300] - YEN_FOR[200]}),
    ],
    ids=["the latest month's index", "the year's levy", "a year back", "further back"],
)
def test_a_run_goes_back_no_further_than_it_must(
    sqlite_ledger, at_once, news, goes_on_from, changes
):
    ledger = sqlite_ledger
    ledger.record([started(), *readings("2024-05", *[200] * 15), *indices(months=15)])
    for month in range(14 if at_once else 0, 15):
        ledger.run(f"{add_months('2024-06', month)}-20")

    found = resumption(ledger, news)
    ledger.run(RUN)

    assert (found and str(found.bookmark.billed_to)) == goes_on_from
    assert totals(ledger) == [YEN_FOR[200] + changes.get(month, 0) for month in range(15)]
    assert ledger.verify().ok


@pytest.mark.parametrize(("paid_on", "is_read"), [("2025-08-19", False), ("2025-08-20", True)])
def test_a_revision_reads_the_account_only_if_interest_may_change(ledger, paid_on, is_read):
    terms = started("fpower-kansai/b", "2025-05-15", capacity=10)
    rebill(ledger, terms, *readings("2025-05", 200, 200), *indices("2025-06"), date="2025-07-20")
    paid = payment(sum(totals(ledger)), paid_on)  # They are due on 19 August.
    rebill(ledger, paid, *readings("2025-07", 200), date=RUN)

    assert resumption(ledger, subsidy("2025-07")).with_account == is_read


def news_for(random, contract, month, today):
    def read(back, **more):
        opens, closes = (f"{add_months(month, -each)}-15" for each in (back + 1, back))
        demand = {"demand_kw": random.choice((8, 9, 12))} if contract.endswith("0") else {}
        kwh = random.choice((200, 200, 200, 0, 400))
        return reading(opens, closes, kwh, contract, **demand, **more)

    def lately():
        return today - timedelta(random.randrange(25))

    yield read(0)
    back = random.randrange(1, 4)
    if add_months(month, -back) >= "2024-06" and random.random() < 0.3:
        yield read(back, reason=f"訂正 {month}")
    if random.random() < 0.8:
        yen = random.choice((7065, 7065, 14130, 3000))
        yield payment(yen, lately(), id=f"{contract}-{month}", contract=contract)
    if random.random() < 0.05:
        charge = {"id": f"{contract}-{month}", "yen": 500, "label": "工事費", "taxed": True}
        yield step("other_charge", lately(), contract, **charge)


def test_replaying_every_contract_finds_nothing_that_turning_back_missed(sqlite_ledger):
    ledger, random = sqlite_ledger, Random(15)
    contracts = [f"C{number}" for number in range(90)]
    plans = "fpower-kansai/b", "fpower-kansai/b", "ft-hokuriku/c"
    starts = [started(plans[n % 3], contract=c, capacity=10) for n, c in enumerate(contracts)]
    ledger.record([*indices(months=6), *starts])

    for month in (add_months("2024-06", number) for number in range(6)):
        today = date.fromisoformat(f"{month}-20")
        facts = [fact for each in contracts for fact in news_for(random, each, month, today)]
        check_nothing_was_skipped(ledger, rebill(ledger, *facts, date=today), contracts)
        revised = subsidy(add_months(month, -random.randrange(2)), random.randrange(1, 40))
        run = rebill(ledger, revised, date=today + timedelta(5))
        check_nothing_was_skipped(ledger, run, contracts)

    assert any(line.kind == "late_interest" for bill in ledger.bills() for line in bill.lines)
    assert ledger.verify().ok
