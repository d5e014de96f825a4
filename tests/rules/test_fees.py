"""Fees, the cancellation fee (解約違約金) and the consumption tax."""

from datetime import date, timedelta

import pytest

from tests.rules.billing import (
    assert_bill,
    bill,
    bills,
    charged,
    ended,
    fact,
    july,
    june,
    on,
    settled,
    worked,
)
from tests.support import reading, readings, step


@pytest.mark.parametrize(
    ("plan", "at_8_percent", "at_10_percent", "on_request"),
    [
        ("ft-hokuriku/b", "165", "165", "330"),
        ("alliq-hokkaido/b", "150 × 108%", "150 × 110%", "150 × 110%"),
        ("adjuvant-shikoku/a", "150 × 108%", "150 × 110%", "150 × 110%"),
        ("keyene-hokuriku/b", "200 × 108%", "200 × 110%", "200 × 110%"),
        ("fpower-kansai/a", None, None, None),
    ],
)
def test_statement_fees(plan, at_8_percent, at_10_percent, on_request):
    october, november = bills(
        on(plan, "2019-09-15", paper_statement=True), readings("2019-09", 1, 1)
    )
    requested = bill(on(plan), june(1), step("statement_requested", "2024-06-01", id="S1"))
    assert charged(october, "statement_fee") == worked(at_8_percent)
    assert charged(november, "statement_fee") == worked(at_10_percent)
    assert charged(requested, "statement_fee") == worked(on_request)


def test_a_paper_statement_goes_by_the_last_day():
    billed = bills(
        on("ft-hokuriku/b"),
        step("terms_changed", "2024-06-14", paper_statement=True),
        step("terms_changed", "2024-06-15", paper_statement=False),
        june(1),
        july(1),
    )
    assert [charged(each, "statement_fee") for each in billed] == [[165], []]


def test_the_contract_fee_is_on_the_bill_that_opens_on_the_start_date():
    first, second = bills(on("alliq-hokkaido/b"), june(1), july(1))
    migrated = bill(on("alliq-hokkaido/b", billing_from="2024-06-15"), july(1))
    assert charged(first, "contract_fee") == worked("3500 × 110%")
    assert charged(second, "contract_fee") == charged(migrated, "contract_fee") == []


@pytest.mark.parametrize(
    ("other", "its_start", "its_application", "fee"),
    [
        ("C3", "2024-05-14", "A1", None),
        ("C1", "2024-05-16", "A1", "3850"),
        ("C10", "2024-05-15", "A1", None),  # As text, C10 comes before C2.
        ("C3", "2024-05-15", "A1", "3850"),
        ("C1", "2024-05-14", "A2", "3850"),
    ],
)
def test_only_the_first_of_an_application_pays(other, its_start, its_application, fee):
    billed = bill(
        on("alliq-hokkaido/b", contract="C2", application="A1"),
        on("alliq-hokkaido/c", its_start, contract=other, application=its_application),
        june(1, contract="C2"),
        contract="C2",
    )
    assert charged(billed, "contract_fee") == worked(fee)


def leaving_fee(plan, start_date, end_date, cause="customer"):
    """Billing begins ten days before the end, so that one reading makes the final bill."""
    opens = max(start_date, str(date.fromisoformat(end_date) - timedelta(days=10)))
    start = on(plan, start_date, billing_from=opens)
    return charged(
        bill(start, ended(end_date, cause), reading(opens, end_date, 1)), "cancellation_fee"
    )


@pytest.mark.parametrize(
    ("end_date", "fee"),
    [
        ("2020-04-30", "9800"),  # Month 1
        ("2023-02-28", "9800"),  # 35
        ("2023-03-01", None),  # 36
        ("2023-04-30", None),  # 37
        ("2023-05-01", "9800"),  # 38
        ("2026-02-28", "9800"),  # 71
        ("2026-03-01", None),  # 72
        ("2026-04-30", None),  # 73
        ("2026-05-01", "9800"),  # 74
        ("2029-03-01", None),  # 108
    ],
)
def test_ft_is_free_to_leave_in_its_renewal_months(end_date, fee):
    assert leaving_fee("ft-hokuriku/b", "2020-04-20", end_date) == worked(fee)


@pytest.mark.parametrize(
    ("start_date", "end_date", "fee"),
    [
        ("2023-05-20", "2024-05-19", "2000 × 110%"),
        ("2023-05-20", "2024-05-20", None),
        ("2024-02-29", "2025-02-28", "2000 × 110%"),
        ("2024-02-29", "2025-03-01", None),
        ("2019-01-10", "2019-09-30", "2000 × 108%"),
    ],
)
def test_fpower_is_free_to_leave_from_the_anniversary(start_date, end_date, fee):
    assert leaving_fee("fpower-kansai/b", start_date, end_date) == worked(fee)


@pytest.mark.parametrize(
    ("cause", "ft", "fpower"),
    [
        ("customer", "9800", "2200"),
        ("moving", "9800", None),
        ("rebuilding", None, "2200"),
        ("no_fault", None, None),
        ("breach", "9800", None),
        ("vacated", "9800", None),
    ],
)
def test_causes_of_ending(cause, ft, fpower):
    fees = {"ft-hokuriku/b": ft, "fpower-kansai/b": fpower}
    for plan in [*fees, "alliq-hokkaido/b", "adjuvant-shikoku/b", "keyene-hokuriku/b"]:
        assert leaving_fee(plan, "2024-01-10", "2024-06-10", cause) == worked(fees.get(plan))


@pytest.mark.parametrize(("end_date", "fee"), [("2024-06-14", "2200"), ("2024-06-15", None)])
def test_fpower_counts_from_the_day_a_change_of_plan_took_effect(end_date, fee):
    *_, final = bills(
        on("fpower-kansai/b", "2023-04-15"),
        step("plan_changed", "2023-05-20", plan="fpower-kansai/a"),  # Takes effect on 15 June.
        readings("2023-04", *[1] * 13),
        reading("2024-05-15", end_date, 1),
        ended(end_date, "customer"),
    )
    assert charged(final, "cancellation_fee") == worked(fee)


@pytest.mark.parametrize(
    ("old", "new", "fee"),
    [("ft-hokuriku/b", "keyene-hokuriku/b", None), ("keyene-hokuriku/b", "ft-hokuriku/b", "9800")],
)
def test_the_final_bills_tariff_decides_the_cancellation_fee(old, new, fee):
    change = step("plan_changed", "2024-06-15", plan=new)
    billed = bills(on(old), change, june(1), july(1), ended("2024-07-15", "customer"))
    assert [charged(each, "cancellation_fee") for each in billed] == [[], worked(fee)]


def test_tax_is_taken_once_from_the_taxed_total():
    final = bill(
        on("ft-hokuriku/b", paper_statement=True),
        ended("2024-06-15", "customer"),
        june(100),
        step("other_charge", "2024-06-01", id="X1", yen=-500, label="工事費の精算", taxed=True),
        step("other_charge", "2024-06-01", id="X2", yen=3000, label="損害賠償", taxed=False),
    )
    assert_bill(
        final,
        """
        basic             667.92
        energy            100 × 17.84
        statement_fee     165
        cancellation_fee  9800
        other             -500
        other             3000
        total             2451 + 165 + 9800 − 500 + 3000
        """,
    )
    assert final.tax == (2451 + 165 - 500) * 10 // 110


@pytest.mark.parametrize(
    ("from_date", "to_date", "percent"),
    [
        ("2019-09-30", "2019-10-31", 8),
        ("2019-09-30", "2019-11-01", 10),
        ("2019-10-01", "2019-10-31", 10),
    ],
)
def test_the_tax_rise_of_october_2019(from_date, to_date, percent):
    start = on("ft-hokuriku/b", from_date, reading_day=31, on_reading_day=True)
    billed = bill(start, reading(from_date, to_date, 100))
    assert (billed.total, billed.tax) == (2451, 2451 * percent // (100 + percent))


@pytest.mark.parametrize(
    ("plan", "total", "deferred"),
    [
        ("fpower-kansai/a", 999, True),
        ("fpower-kansai/a", 1000, False),
        ("adjuvant-shikoku/a", 999, False),
    ],
)
def test_a_bill_under_1000_yen_is_collected_with_the_next(plan, total, deferred):
    top_up = total - bill(on(plan), june(0)).total
    other = fact(
        "other_charge", contract="C1", id="X1", date="2024-06-01", label="工事費", taxed=True
    )
    billed = bill(on(plan), june(0), {**other, "yen": top_up})
    assert (billed.total, billed.due_date is None) == (total, deferred)


@pytest.mark.parametrize(("day", "fee"), [("2024-06-14", "330"), ("2024-06-15", "220")])
def test_a_single_statement_costs_what_the_tariff_of_its_day_says(day, fee):
    change = step("plan_changed", "2024-06-01", plan="keyene-hokuriku/b")
    billed = bill(on("ft-hokuriku/b"), change, june(1), step("statement_requested", day, id="S1"))
    assert charged(billed, "statement_fee") == worked(fee)


@pytest.mark.parametrize(("plan", "percent"), [("fpower-kansai/a", 10), ("ft-hokuriku/b", None)])
def test_only_fpowers_bills_bear_late_interest(plan, percent):
    (issued,) = settled(on(plan), june(100)).bills
    assert (issued.interest and issued.interest.percent_a_year) == percent
