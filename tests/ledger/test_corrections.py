"""A fact of any kind, however late, revises exactly the bills that it changes; so does its undoing."""

import pytest

from tests.ledger.household import (
    NEXT_RUN,
    YEN_FOR,
    bill_household,
    july,
    june,
    levy,
    rebill,
    retracted,
    revisions,
    totals,
)
from tests.support import indices, reading, started, step

USUAL = YEN_FOR[200]  # 6,128.64 before the cut.


def index(kind, **key):
    return next(f for f in indices() if f["type"] == kind and key.items() <= f.items())


SPOT = index("spot_average", area="hokuriku", month="2024-06")
FUEL = index("fuel_prices", window_end="2024-04")
CAPACITY_PRICE = index("capacity_price")
AGREED = july(None) | {"type": "usage_agreed", "method": "reference_meter", "metered_kwh": 100}
NOTICE = {"type": "capacity_reconciliation", "tariff": "ft-hokuriku", "notice_date": "2024-04-10"}

# What was on record (None: nothing), what is recorded now, and the three totals after it.
LATE_FACTS = {
    "reading": (july(200), july(300), [USUAL, YEN_FOR[300], USUAL]),
    "agreed usage": (None, AGREED, [USUAL, YEN_FOR[100], USUAL]),
    # 40 A: basic 890.56 and capacity 546.02, in place of 667.92 and 409.52.
    "start": (started(), started(capacity=40), [6487] * 3),
    "capacity": (None, step("capacity_changed", "2024-07-15", capacity=40), [USUAL, USUAL, 6487]),
    # 6 kVA: basic 1,335.84 and capacity 819.03.
    "plan": (
        None,
        step("plan_changed", "2024-07-01", plan="ft-hokuriku/c", capacity=6),
        [USUAL, USUAL, 7206],
    ),
    "terms": (
        None,
        step("terms_changed", "2024-07-14", paper_statement=True),
        [USUAL, USUAL + 165, USUAL + 165],
    ),
    # 30 of 31 days: basic 646.37, suspension 10.77, and 116 kWh in the first tier (+ 4 × 3.89).
    "suspension": (None, step("supply_suspended", "2024-08-14"), [USUAL, USUAL, 6133]),
    "termination": (
        None,
        step("contract_terminated", "2024-08-15", cause="customer"),
        [USUAL, USUAL, USUAL + 9800],
    ),
    "levy reduction": (
        None,
        {"type": "levy_reduction", "contract": "C1", "year": 2024, "percent": 50},
        [USUAL - 349] * 3,
    ),
    "levy": (levy("3.49"), levy("3.99"), [USUAL + 100] * 3),
    "spot mean": (SPOT, SPOT | {"afternoon": "16.00"}, [USUAL, USUAL + 400, USUAL]),
    # The mean falls to 21,800, which gives a unit price of −0.01 in place of 2.37.
    "fuel prices": (FUEL, FUEL | {"crude": 20000, "coal": 15000}, [USUAL, USUAL - 476, USUAL]),
    "subsidy": (
        None,
        {"type": "subsidy", "month": "2024-08", "yen_per_kwh": "4"},
        [USUAL, USUAL, USUAL - 800],
    ),
    "capacity price": (CAPACITY_PRICE, CAPACITY_PRICE | {"yen_per_kw": "200"}, [6319] * 3),
    "reconciliation": (None, NOTICE | {"yen_per_kw": "100"}, [USUAL, USUAL + 300, USUAL]),
}


@pytest.mark.parametrize(("before", "after", "expected"), LATE_FACTS.values(), ids=list(LATE_FACTS))
def test_a_late_fact_and_its_undoing(ledger, before, after, expected):
    bill_household(ledger)
    changed = [int(total != USUAL) for total in expected]

    run = rebill(ledger, after)
    assert (run.issued, run.corrected, run.held) == (0, sum(changed), [])
    assert totals(ledger) == expected

    rebill(ledger, before | {"reason": "元に戻す"} if before else retracted(after))
    assert totals(ledger) == [USUAL] * 3
    assert revisions(ledger) == [1 + 2 * each for each in changed]
    assert ledger.verify().ok


def test_a_corrected_fuel_unit_price_revises_only_the_tariffs_that_use_it(ledger):
    bill_household(ledger, started("keyene-hokuriku/b", contract="C2"), june(200, contract="C2"))
    price = index("fuel_unit_price", area="hokuriku", month="2024-06")

    assert rebill(ledger, price | {"yen_per_kwh": "-0.25"}).corrected == 1
    assert [bill.change for bill in ledger.bills("C2")] == [200]


def test_a_late_outage_lowers_its_month_and_a_correction_takes_that_back(ledger):
    bill_household(ledger, plan="fpower-kansai/b", capacity=10)
    outage = step("outage", "2024-06-20", minutes=60)

    rebill(ledger, outage)
    discounts = [[str(x.amount) for x in b.lines if x.kind == "outage"] for b in ledger.bills()]
    assert discounts == [[], ["-26.44"], []]  # 4% of 661.20
    rebill(ledger, outage | {"customer_fault": True})
    first, _, third = totals(ledger, month="2024-07", all_revisions=True)
    assert third == first


def test_a_correction_that_changes_no_amount_revises_nothing(ledger):
    bill_household(ledger, name="高橋 一郎")

    run = rebill(ledger, started(name="髙橋 一郎"), june("200.4"), FUEL | {"crude": 90000})

    assert run.corrected == 0


def test_a_correction_undone_before_the_run_revises_nothing(ledger):
    bill_household(ledger)
    ledger.record([june(300, reason="誤検針")])

    assert rebill(ledger, june(200, reason="訂正が誤り")).corrected == 0


def test_a_withdrawn_reading_withdraws_its_bill_and_later_bills_stand_in_the_hold(ledger):
    bill_household(ledger)

    run = rebill(ledger, retracted(july(200)), levy("3.99"))

    withdrawn = ledger.explain("C1", "2024-07")
    assert (withdrawn.lines, withdrawn.total, withdrawn.change) == ([], 0, -USUAL)
    assert totals(ledger) == [USUAL + 100, 0, USUAL]
    assert "gap" in run.held[0].reason.en

    assert rebill(ledger, july(200, reason="再検針")).held == []
    assert totals(ledger) == [USUAL + 100] * 3
    assert revisions(ledger) == [2, 3, 2]


def test_a_withdrawn_index_leaves_bills_standing_and_holds_the_contract(ledger):
    bill_household(ledger)

    run = rebill(ledger, retracted(SPOT), june(300), july(300))

    assert totals(ledger) == [YEN_FOR[300], USUAL, USUAL]
    assert [(each.what.en, each.contracts) for each in run.missing] == [
        ("北陸 spot mean for 2024-06", 1)
    ]
    assert rebill(ledger, SPOT | {"reason": "再掲"}).held == []
    assert totals(ledger) == [YEN_FOR[300], YEN_FOR[300], USUAL]


def test_a_reading_withdrawn_during_a_hold_still_withdraws_its_bill(ledger):
    bill_household(ledger)

    rebill(ledger, retracted(levy("3.49")), retracted(july(200)))

    assert totals(ledger) == [USUAL, 0, USUAL]


def test_a_retracted_contract_loses_its_bills_and_gets_them_back(ledger):
    bill_household(ledger)

    rebill(ledger, retracted(started()))
    assert totals(ledger) == [0, 0, 0]
    rebill(ledger, started(reason="取消が誤り"))
    assert totals(ledger) == [USUAL] * 3
    assert [bill.bill for bill in ledger.bills()] == [7, 8, 9]


def test_an_earlier_run_date_withdraws_nothing_and_still_corrects(ledger):
    bill_household(ledger)

    run = rebill(ledger, july(300), date="2024-06-01")

    assert (run.issued, run.corrected) == (0, 1)
    assert totals(ledger) == [USUAL, YEN_FOR[300], USUAL]
    assert ledger.run(NEXT_RUN).corrected == 0


def test_a_bill_whose_period_moves_to_a_later_month_stands_until_that_can_be_billed(ledger):
    first = reading("2024-06-10", "2024-06-15", 30)
    rebill(ledger, started(start_date="2024-06-10"), first, *indices(), date="2024-06-20")

    assert rebill(ledger, first | {"to": "2024-07-15"}, date="2024-06-21").corrected == 0
    ledger.run("2024-07-15")

    found = [(bill.month, bill.withdrawn) for bill in ledger.bills()]
    assert found == [("2024-06", True), ("2024-07", False)]


def test_agreed_usage_stays_as_agreed_when_its_inputs_are_corrected(ledger):
    agreed = july(None) | {"type": "usage_agreed", "method": "previous_month"}
    bill_household(ledger, agreed)

    rebill(ledger, june(310), agreed)

    assert [bill.kwh for bill in ledger.bills()] == [310, 194, 200]  # 200 ÷ 31 × 30 days
