"""使用電力量の協定: the kWh that each method puts in place of a period's."""

import pytest

from tests.rules.billing import charged, fact, on, quiet_market, record, refusal, worked
from tests.support import reading, readings, step

# The bills of July 2023 (30 days), and of April (31), May (30) and June 2024 (31).
YEAR = readings("2023-06", 255, *[1] * 8, 400, 230, 310)
MISREAD = reading("2024-06-15", "2024-07-15", 206)  # 30 days


def agreed(method, **inputs):
    period = {"from": "2024-06-15", "to": "2024-07-15"}
    return fact("usage_agreed", contract="C1", method=method, **period, **inputs)


@pytest.fixture
def ledger(sqlite_ledger):
    record(sqlite_ledger, quiet_market("2023-07", 13), on("fpower-kansai/b", "2023-06-15"), YEAR)
    return sqlite_ledger


def july_bill(ledger):
    assert ledger.run("2024-07-20").held == []
    (billed,) = ledger.bills(month="2024-07")
    return billed


METHODS = {
    "310kWh ÷ 31日 × 30日 → 300kWh": agreed("previous_month"),
    "255kWh ÷ 30日 × 30日 → 255kWh": agreed("same_month_last_year"),
    "940kWh ÷ 92日 × 30日 → 307kWh": agreed("previous_three_months"),
    "1.5kW × 101時間 + 0.2kW × 300時間 → 212kWh": agreed(
        "equipment", equipment_kw=["1.5", "0.2"], equipment_hours=[101, 300]
    ),
    "71.5kWh ÷ 10日 × 30日 → 215kWh": agreed(
        "replacement_meter", metered_kwh="71.5", metered_days=10
    ),
    "188.5kWh → 189kWh": agreed("reference_meter", metered_kwh="188.5"),
    "206kWh ÷ (100% +3%) → 200kWh": agreed("meter_error", error_percent=3, found_date="2024-07-31"),
    "206kWh ÷ (100% -20%) → 258kWh": agreed(
        "meter_error", error_percent=-20, onset_date="2024-07-14", found_date="2024-12-01"
    ),
}


@pytest.mark.parametrize("working", METHODS)
def test_each_method_replaces_the_kwh_and_shows_its_working(ledger, working):
    record(ledger, MISREAD, METHODS[working])
    billed = july_bill(ledger)
    assert charged(billed, "energy") == worked(f"{working[-6:-3]} × 24.74")
    assert billed.notes[-1].endswith(f"{working}（約款20(2)）")


@pytest.mark.parametrize(
    ("day", "kwh"),
    [
        ("2024-06-25", 500),  # 310 ÷ (31 × 10) × (10 × 10 + 20 × 20)
        ("2024-06-02", 423),  # 310 ÷ (18 × 10 + 13 × 20) × (30 × 20) = 422.7
    ],
)
def test_earlier_usage_is_weighted_where_the_capacity_changed(ledger, day, kwh):
    record(ledger, step("capacity_changed", day, capacity=20), agreed("previous_month"))
    assert july_bill(ledger).kwh == kwh


def test_the_figure_is_fixed_when_agreed(ledger):
    record(ledger, agreed("previous_month"))
    record(ledger, reading("2024-05-15", "2024-06-15", 620), reason="再検針")
    assert july_bill(ledger).kwh == 300


@pytest.mark.parametrize(
    ("agreement", "why"),
    [
        (agreed("replacement_meter", metered_kwh=70, metered_days=9), "must have run 10 days"),
        (agreed("meter_error", error_percent=3, found_date="2024-08-01"), "reaches back"),
        (agreed("meter_error", error_percent=3, onset_date="2024-07-15"), "reaches back"),
        (agreed("meter_error", error_percent=3), "reaches back"),
        (agreed("same_month_last_year"), "no usage for 2023-07"),
    ],
)
def test_a_method_that_does_not_apply_is_refused(sqlite_ledger, agreement, why):
    refused = refusal(sqlite_ledger, on("ft-hokuriku/b", "2024-06-15"), MISREAD, agreement)
    assert why in refused
    assert refused.endswith("(別表6)")


@pytest.mark.parametrize(
    ("method", "kwh"), [("previous_month", 300), ("same_month_last_year", 255)]
)
def test_usage_from_before_billing_began_serves_too(sqlite_ledger, method, kwh):
    moved_in = on("fpower-kansai/b", "2023-06-15", billing_from="2024-06-15")
    record(sqlite_ledger, quiet_market("2023-07", 13), moved_in, YEAR, agreed(method))
    assert july_bill(sqlite_ledger).kwh == kwh
