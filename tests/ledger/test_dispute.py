"""A dispute gives each later fact the yen that it moved, and they add up to the whole change."""

from decimal import Decimal

from tests.ledger.household import (
    FIRST_RUN,
    YEN_FOR,
    bill_household,
    july,
    june,
    levy,
    rebill,
    retracted,
)
from tests.support import indices, reading, started, step


def causes(ledger, month):
    dispute = ledger.dispute("C1", month)
    assert sum(cause.yen for cause in dispute.causes) == dispute.change
    return [(cause.type, cause.yen) for cause in dispute.causes]


def test_the_revisions_stand_side_by_side_with_the_facts_between_them(ledger):
    bill_household(ledger)
    misread = ledger.record([june(300, reason="誤検針")]).position
    rebill(ledger, levy("3.99"), july(100))
    rebill(ledger, june(100))

    dispute = ledger.dispute("C1", "2024-06")

    assert [bill.total for bill in dispute.revisions] == [6128, 8887 + 150, 3447 + 50]
    assert causes(ledger, "2024-06") == [("reading", 2759), ("levy", 150), ("reading", -5540)]
    first = dispute.causes[0]
    assert (first.position, first.event.reason) == (misread, "誤検針")
    assert (first.replaced.data["kwh"], first.event.data["kwh"]) == ("200", "300")
    compared = {line.kind: (line.amounts, line.change) for line in dispute.lines}
    assert compared["levy"] == ([698, 1197, 399], -299)
    assert compared["basic"] == ([Decimal("667.92")] * 3, 0)


def test_a_bill_that_never_changed_has_no_causes(ledger):
    bill_household(ledger)
    rebill(ledger, july(300))

    assert causes(ledger, "2024-06") == []


def test_a_knock_on_effect_is_put_down_to_the_earlier_month_s_fact(ledger):
    bill_household(ledger, plan="keyene-hokuriku/c", capacity=8)
    rebill(ledger, june(200, demand_kw=11))

    assert causes(ledger, "2024-08") == [("reading", 668)]  # 3 kVA × 222.64, and the cut


def test_a_withdrawal_and_its_undoing_cancel_out(ledger):
    bill_household(ledger)
    rebill(ledger, retracted(july(200)))
    rebill(ledger, july(200, reason="再検針"))

    assert causes(ledger, "2024-07") == [("reading", -YEN_FOR[200]), ("reading", YEN_FOR[200])]


def test_a_period_that_moves_to_a_later_month_is_put_down_to_its_reading(ledger):
    ledger.record([started(start_date="2024-06-10"), reading("2024-06-10", "2024-06-15", 30)])
    rebill(ledger, *indices(), date=FIRST_RUN)
    [billed] = ledger.bills()

    rebill(ledger, reading("2024-06-10", "2024-07-15", 200))

    assert causes(ledger, "2024-06") == [("reading", -billed.total)]


def test_a_fact_of_another_contract_can_be_the_cause(ledger):
    lighting = started("alliq-hokkaido/b", contract="L1")
    terms = {"plan": "alliq-hokkaido/power-set", "capacity": 5, "paired_with": "L1"}
    bill_household(ledger, lighting, **terms)
    billed = ledger.explain("C1", "2024-08").total

    rebill(ledger, step("contract_terminated", "2024-07-15", "L1", cause="moving"))

    assert causes(ledger, "2024-08") == [("contract_terminated", -billed)]
