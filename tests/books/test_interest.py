"""Article 25. May's bill is 12,100 yen, of which 1,100 is levy.

Its tax is 1,100 and the levy's 100, so the base is 12,100 − 1,100 − (1,100 − 100) = 10,000.
"""

import pytest

from projections.interest import late_interest
from tests.books.making import bill, day, money, paid

MAY = bill("2024-05", "2024-05-01", "2024-05-31", energy=11_000, levy=1_100)


def interest(bills, *facts, on="2026-01-01"):
    lines = late_interest(bills, facts, on=day(on))
    return {line.charge.removeprefix("late_interest:"): line.amount for line in lines}


def may_revised(issued, due, energy, levy, after=MAY, **fields):
    return bill("2024-05", issued, due, after=after, energy=energy, levy=levy, fields=fields)


@pytest.mark.parametrize(
    ("payments", "yen"),
    [
        ({"2024-05-31": 12_100}, None),
        ({"2024-06-01": 12_100}, 2),  # 10,000 × 10% × 1 ÷ 365 = 2.74
        ({"2024-08-12": 12_100}, 200),  # 73 days
        ({"2024-08-12": 20_000}, 200),
        ({"2024-08-12": 12_099}, None),  # Not yet settled.
        ({"2024-05-20": 6_050, "2024-08-12": 6_050}, 100),
        ({"2024-06-02": 6_050, "2024-06-06": 6_050}, 10),  # 2.74 + 8.22, cut once
        ({"2024-06-02": 6_050, "2024-06-04": 6_050}, 8),  # 2.74 + 5.48: not 2 + 5
    ],
)
def test_interest_runs_from_the_due_date_to_each_payment(payments, yen):
    facts = [paid(dated, amount) for dated, amount in payments.items()]
    assert interest([MAY], *facts).get("2024-05") == yen


def test_a_leap_year_still_has_365_days():
    january = bill("2024-01", "2023-12-01", "2023-12-31", energy=1_100_000)
    assert interest([january], paid("2024-12-31", 1_100_000)) == {"2024-01": 100_273}  # 366 days


def test_the_base_at_eight_percent_is_net_of_the_levy_as_reduced():
    # Charge 9,580; levy 870 − 290 = 580; tax 709.6 and 42.96, each cut: 9,580 − 580 − 667.
    old = bill(
        "2018-11", "2018-11-01", "2018-12-03", percent=8, energy=9000, levy=870, levy_reduction=-290
    )
    (line,) = late_interest([old], [paid("2019-12-03", 9580)], on=day("2019-12-03"))
    assert line.amount == 833
    assert line.arithmetic == "8,333円 × 10% × 365日 ÷ 365日（円未満切捨て）"


def test_the_line_is_untaxed_and_points_to_its_payments():
    first, second = paid("2024-06-02", 6_050), paid("2024-08-12", 6_050)
    (line,) = late_interest([MAY], [second, first], on=day("2024-08-12"))
    assert (line.kind, line.taxed, line.clause) == ("late_interest", False, "25")
    assert line.sources == (first.position, second.position)
    assert line.label == "延滞利息（2024年5月分）"


def test_fees_and_interest_bear_none():
    with_fees = bill(
        *("2024-05", "2024-05-01", "2024-05-31"),
        **{"energy": 11_000, "levy": 1_100, "statement_fee": 2_200, "late_interest": 5_000},
    )
    document = bill(None, "2024-05-01", "2024-05-31", late_interest=9_000)
    assert interest([with_fees, document], paid("2024-08-12", 28_300)) == {"2024-05": 200}


def test_a_payment_after_the_run_has_not_happened_yet():
    assert interest([MAY], paid("2024-08-12", 12_100), on="2024-08-11") == {}


def test_a_run_dated_back_withdraws_no_interest():
    later = bill("2024-09", "2024-09-01", "2024-10-01", energy=1)
    assert interest([MAY, later], paid("2024-08-12", 12_100), on="2024-06-01") == {"2024-05": 200}


def test_a_tariff_without_a_rate_charges_none():
    plain = bill("2024-05", "2024-05-01", "2024-05-31", energy=11_000, fields={"interest": None})
    assert interest([plain], paid("2025-01-01", 11_000)) == {}


def test_a_first_debit_bears_none_however_late():
    assert interest([MAY], paid("2024-08-12", 12_100, first_debit=True)) == {}


def test_an_assigned_or_written_off_debt_bears_none():
    part = paid("2024-07-01", 6_050)
    assert interest([MAY], part, money("assignment", "2024-08-12", 6_050, assignee="A")) == {}
    assert interest([MAY], part, money("write_off", "2024-08-12", 6_050)) == {}


def test_the_part_that_was_not_assigned_still_bears_it():
    assigned = money("assignment", "2024-07-01", 6_050, assignee="A")
    assert interest([MAY], assigned, paid("2024-08-12", 6_050)) == {"2024-05": 100}


def test_a_deposit_that_is_applied_is_a_payment_on_that_day():
    held = money("deposit", "2024-04-01", 20_000)
    applied = money("deposit", "2024-08-12", 12_100, action="applied")
    assert interest([MAY], held, applied) == {"2024-05": 200}


def test_a_lowered_bill_lowers_its_interest():
    halved = may_revised("2024-09-01", "2024-05-31", 5_500, 550)
    assert interest([MAY, halved], paid("2024-08-12", 12_100)) == {"2024-05": 100}


def test_lowering_an_unpaid_bill_is_no_part_payment_of_it():
    halved = may_revised("2024-06-10", "2024-05-31", 5_500, 550)
    assert interest([MAY, halved], paid("2024-08-12", 6_050)) == {"2024-05": 100}


def test_what_was_never_owed_bears_none():
    halved = may_revised("2024-09-01", "2024-05-31", 5_500, 550)
    withdrawn = bill("2024-05", "2024-09-01", "2024-05-31", after=MAY)
    assert interest([MAY, halved], paid("2024-05-31", 6_050)) == {}
    assert interest([MAY, withdrawn], paid("2024-08-12", 12_100)) == {}


def test_the_runs_own_credit_settles_the_debt_and_so_gives_rise_to_interest():
    halved = may_revised("2024-09-01", "2024-05-31", 5_500, 550)
    part = paid("2024-08-12", 6_050)
    assert interest([MAY], part) == {}
    assert interest([MAY, halved], part, on="2024-09-01") == {"2024-05": 100}


def test_interest_on_a_negative_bill_does_not_undo_the_credit_that_gave_rise_to_it():
    refund = bill("2024-08", "2024-08-12", "2024-09-11", reconciliation=-12_100)
    charged = bill("2024-08", "2024-08-12", "2024-09-11", reconciliation=-12_100, late_interest=200)
    assert interest([MAY, refund]) == interest([MAY, charged]) == {"2024-05": 200}


def test_an_increase_bears_interest_from_its_own_due_date():
    doubled = may_revised("2024-09-01", "2024-10-01", 22_000, 2_200)
    first = paid("2024-08-12", 12_100)
    assert interest([MAY, doubled], first) == {"2024-05": 200}
    assert interest([MAY, doubled], first, paid("2024-10-01", 12_100)) == {"2024-05": 200}
    assert interest([MAY, doubled], first, paid("2024-12-13", 12_100)) == {"2024-05": 400}


def test_lowering_takes_back_the_increase_before_the_first_debt():
    doubled = may_revised("2024-09-01", "2024-10-01", 22_000, 2_200)
    back = may_revised("2025-01-01", "2024-10-01", 11_000, 1_100, after=doubled)
    payments = paid("2024-08-12", 12_100), paid("2024-12-13", 12_100)
    assert interest([MAY, doubled, back], *payments) == {"2024-05": 200}


def test_a_moved_due_date_moves_the_interest():
    moved = may_revised("2024-09-01", "2024-08-11", 11_000, 1_100, moved_due_date=day("2024-08-11"))
    assert interest([MAY, moved], paid("2024-08-12", 12_100)) == {"2024-05": 2}


def test_interest_billed_by_a_run_dated_back_does_not_unsettle_the_debt_that_bore_it():
    later = bill(None, "2024-09-01", "2024-10-01", other=1)
    dated_back = bill(None, "2024-04-01", "2024-05-01", late_interest=200)
    assert interest([MAY, later, dated_back], paid("2024-08-12", 12_100)) == {"2024-05": 200}
