"""A correction reaches the later bills, and the other contracts, that depended on it."""

from decimal import Decimal

from tests.ledger.household import (
    FIRST_RUN,
    YEN_FOR,
    bill_household,
    half_hours,
    june,
    lines,
    rebill,
    retracted,
    revisions,
    totals,
)
from tests.support import indices, reading, readings, started, step

TERMINATED = step("contract_terminated", "2024-07-15", cause="customer")


def periods(ledger):
    return [(str(bill.from_date), str(bill.to_date), bill.kwh) for bill in ledger.bills()]


def test_a_carried_refund(ledger):
    notice = {"tariff": "ft-hokuriku", "notice_date": "2024-03-10", "yen_per_kw": "-5000"}
    bill_household(ledger, {"type": "capacity_reconciliation", **notice})
    assert totals(ledger) == [0, 0, 3385]  # 3 × 6,128.64 − 15,000

    rebill(ledger, june(300))

    assert lines(ledger, "carry_out") == [Decimal("6112.36"), 0, 0]  # 15,000 − 8,887.64
    assert totals(ledger) == [0, 16, YEN_FOR[200]]


def test_a_ratchet(ledger):
    bill_household(ledger, plan="ft-hokuriku/c", capacity=8)
    per_kva = Decimal("222.64")

    rebill(ledger, june(200, demand_kw=11))
    assert lines(ledger, "basic") == [8 * per_kva, 11 * per_kva, 11 * per_kva]
    rebill(ledger, june(200, demand_kw=8))
    assert lines(ledger, "basic") == [8 * per_kva] * 3
    assert revisions(ledger) == [1, 3, 3]


def test_twelve_months_of_demand(ledger):
    start = started("fpower-kansai/power", capacity=None, demand_based=True, load_factor=5)
    ledger.record([start, *readings("2024-05", *[200] * 14, demand_kw=4), *indices(months=14)])
    ledger.run("2025-08-01")

    run = rebill(ledger, june(200, demand_kw=9), date="2025-08-02")

    assert run.corrected == 12
    assert lines(ledger, "basic") == [9 * 815] * 12 + [4 * 815] * 2


def test_a_cancellation_fee_follows_the_cause_and_the_start_date(ledger):
    terms = {"start_date": "2021-09-15", "billing_from": "2024-05-15"}
    end = TERMINATED | {"date": "2024-08-15"}
    bill_household(ledger, end, **terms)
    assert lines(ledger, "cancellation_fee") == [0, 0, 0]  # August 2024 is month 36.

    rebill(ledger, started(**terms | {"start_date": "2021-10-15"}))
    assert lines(ledger, "cancellation_fee") == [0, 0, 9800]
    rebill(ledger, end | {"cause": "rebuilding"})
    assert lines(ledger, "cancellation_fee") == [0, 0, 0]


def test_a_period_that_no_longer_exists(ledger):
    bill_household(ledger)

    run = rebill(ledger, TERMINATED)

    assert totals(ledger) == [YEN_FOR[200], YEN_FOR[200] + 9800, 0]
    assert any("2024-07-15 to 2024-08-15" in warning.en for warning in run.warnings)
    rebill(ledger, retracted(TERMINATED))
    assert totals(ledger) == [YEN_FOR[200]] * 3


def test_a_set_plan_ends_with_its_lighting_contract(ledger):
    power = started("alliq-hokkaido/power-set", contract="C2", capacity=5, paired_with="C1")
    its_readings = readings("2024-05", 100, 100, 100, contract="C2")
    bill_household(ledger, power, *its_readings, plan="alliq-hokkaido/b")
    billed = totals(ledger, "C2")

    rebill(ledger, TERMINATED)
    assert totals(ledger, "C2") == [*billed[:2], 0]
    rebill(ledger, retracted(TERMINATED))
    assert totals(ledger, "C2") == billed


def test_the_contract_fee_moves_to_an_earlier_contract_of_the_application(ledger):
    bill_household(ledger, plan="alliq-hokkaido/b", application="A1")
    assert lines(ledger, "contract_fee") == [3850, 0, 0]
    earlier = started("alliq-hokkaido/b", "2024-05-14", "C2", application="A1")

    rebill(ledger, earlier)
    assert lines(ledger, "contract_fee") == [0, 0, 0]
    rebill(ledger, earlier | {"application": "A2"})
    assert lines(ledger, "contract_fee") == [3850, 0, 0]


def test_a_corrected_or_withdrawn_day_of_half_hours(ledger):
    ledger.record([started(), *half_hours("2024-05-15", "2024-07-15"), *indices()])
    ledger.run(FIRST_RUN)
    [day] = half_hours("2024-06-14", "2024-06-15", "1.1")

    rebill(ledger, day)
    assert [bill.kwh for bill in ledger.bills()] == [197, 144]  # 31 × 4.8 + 48, and 30 × 4.8
    run = rebill(ledger, retracted(day))
    assert "2024-06-14 00:00 is missing" in run.held[0].reason.en
    assert revisions(ledger) == [2, 1]


def test_a_later_reading_moves_the_end_of_a_period_billed_from_half_hours(ledger):
    ledger.record([started(), *half_hours("2024-05-15", "2024-06-20"), *indices()])
    ledger.run("2024-06-20")

    run = rebill(ledger, reading("2024-06-17", "2024-07-15", 200))

    assert run.held == []
    assert periods(ledger) == [("2024-05-15", "2024-06-17", 158), ("2024-06-17", "2024-07-15", 200)]


def test_withdrawing_that_reading_before_it_is_billed_moves_the_end_back(ledger):
    later = reading("2024-06-17", "2024-07-15", 200)
    ledger.record([started(), *half_hours("2024-05-15", "2024-06-20"), later, *indices()])
    ledger.run("2024-06-20")

    rebill(ledger, retracted(later))

    assert periods(ledger) == [("2024-05-15", "2024-06-15", 149)]


def test_a_late_ratchet_before_an_accepted_decrease_holds_before_that_period_is_read(ledger):
    decrease = step("capacity_changed", "2024-08-01", capacity=8)
    terms = {"capacity": 10, "billing_from": "2024-05-15"}
    ledger.record([started("ft-hokuriku/c", "2022-05-15", **terms), decrease, *indices()])
    ledger.record([reading("2024-05-15", "2024-06-15", 200, demand_kw=12)])

    run = ledger.run("2024-06-20")

    assert run.issued == 1
    assert [(each.contract, str(each.from_date)) for each in run.held] == [("C1", "2024-08-01")]
    assert "equipment_removed" in run.held[0].reason.en


def test_the_contract_fee_follows_the_first_of_a_large_application_at_every_position(ledger):
    def start(number, day, **more):
        contract, opens = f"C{number}", f"2024-05-{day}"
        facts = started("alliq-hokkaido/b", opens, contract, application="A", **more)
        return [facts, reading(opens, "2024-06-15", 100, contract)]

    def payers(as_of=None):
        bills = (
            ledger.replay(each.contract, "2024-06", as_of=as_of)
            for each in ledger.bills(as_of=as_of)
        )
        return [
            bill.contract for bill in bills if "contract_fee" in {line.kind for line in bill.lines}
        ]

    ledger.record([*indices(), *start(1, 20), *start(2, 18), *start(3, 19), *start(4, 22)])
    first = ledger.run(FIRST_RUN).position
    ledger.record(start(5, 16))
    second = ledger.run(FIRST_RUN).position
    ledger.record(
        [start(2, 18)[0] | {"application": "B", "reason": "別の申込み"}, retracted(start(5, 16)[0])]
    )
    ledger.run(FIRST_RUN)

    assert (payers(first), payers(second)) == (["C2"], ["C5"])
    fees = [
        bill.contract
        for bill in ledger.bills()
        if any(line.kind == "contract_fee" for line in bill.lines)
    ]
    assert fees == ["C2", "C3"]
    assert ledger.verify().ok
