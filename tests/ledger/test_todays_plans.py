"""Banded and market plans in a ledger: late corrections, disputes, what-ifs, quotes and insight."""

from decimal import Decimal

import pytest

from kenshin import KenshinError, Ledger
from tariffs.charges import calendar
from tests.rules.billing import charged, fact, levy, quiet_market, record, worked
from tests.rules.examples import by_band, contract, example, free_fuel, fuel, prices, used
from tests.support import reading, readings, started, step

RUN, LATER = "2024-07-20", "2024-07-25"
TWO_MONTHS = "2024-05-15", "2024-07-15"
NOON = "2024-07-01 12:00"  # A Monday in summer.


@pytest.fixture
def billed(sqlite_ledger):
    """T and M use 0.25 kWh every half hour. E, on the market too, was last billed in May."""
    record(
        sqlite_ledger,
        example("time-of-use"),
        example("market-linked"),
        free_fuel(),
        levy(0),
        [prices(month) for month in ("2024-04", "2024-05", "2024-06")],
        prices("2024-07", through=16),
        contract("time-of-use/smart", capacity=6, contract="T"),
        contract("market-linked/market", capacity=30, contract="M"),
        contract("market-linked/market", "2024-04-15", capacity=30, contract="E"),
        [used(*TWO_MONTHS, {}, name, "0.25") for name in "TM"],
        used("2024-04-15", "2024-05-15", {}, "E", "0.25"),
    )
    assert sqlite_ledger.run(RUN).issued == 5
    return sqlite_ledger


def moved(ledger, name):
    """The causes of the July bill's change, after a run that leaves the ledger sound."""
    assert ledger.run(LATER).corrected == 1
    assert ledger.verify().ok
    return [(cause.type, cause.yen) for cause in ledger.dispute(name, "2024-07").causes]


def pending(ledger):
    with ledger._store.read() as log:
        return sorted(name for (name,) in log.tx.query("SELECT contract FROM pending"))


def test_one_half_hour_is_corrected(billed):
    corrected = used("2024-07-01", "2024-07-02", {NOON: "10.25"}, "T", "0.25")
    tried = billed.replay("T", "2024-07", what_if=corrected)
    record(billed, corrected, reason="再送")
    assert pending(billed) == ["T"]
    assert moved(billed, "T") == [("half_hours", 445)]  # 10 kWh at the peak's 44.50.
    assert billed.explain("T", "2024-07").total == tried.total


def test_one_market_price_is_corrected(billed):
    record(billed, prices("2024-07", only={NOON: "47.24"}, through=16), reason="JEPX の訂正")
    assert "E" not in pending(billed)
    assert moved(billed, "M") == [("spot_average", 11)]  # 0.25 × (55.81 − 11.81)


def test_a_price_reaches_a_bill_of_the_month_before_it(sqlite_ledger):
    ledger, start = (
        sqlite_ledger,
        contract("market-linked/market", "2024-05-31", 30, reading_day=31),
    )
    known = example("market-linked"), levy(0), [prices(f"2024-0{month}") for month in "567"]
    days = "2024-05-31", "2024-07-02"
    record(ledger, known, start, used(*days, {NOON: "1"}), reading(*days, 1))
    ledger.run(RUN)
    record(ledger, prices("2024-07", only={NOON: "47.24"}), reason="JEPX の訂正")
    assert ledger.run(LATER).corrected == 1
    assert [cause.yen for cause in ledger.dispute("C1", "2024-06").causes] == [44]


def test_more_days_of_prices_need_no_reason_and_reopen_no_bill(billed):
    assert record(billed, prices("2024-07", through=17)).recorded == 1
    assert record(billed, prices("2024-07", through=10)).recorded == 0
    assert pending(billed) == []


def test_a_days_prices_free_the_contract_that_waited_for_them(billed):
    record(billed, used("2024-07-15", "2024-08-15", {}, "M", "0.25"), prices("2024-07"))
    (waiting,) = billed.run("2024-08-20").held
    assert "spot prices from 2024-08-01" in str(waiting.reason)
    record(billed, prices("2024-08", through=14))
    assert billed.run("2024-08-20").issued == 1


def test_an_option_arrives_late(billed):
    record(billed, step("terms_changed", "2024-07-01", contract="T", options=["all_electric"]))
    # 20 weekdays, 10 of them in July: 35 kWh at the peak, 105 by day and 220 at night.
    assert by_band(billed.explain("T", "2024-07")) == {"peak": 35, "day": 105, "night": 220}
    assert moved(billed, "T") == [("terms_changed", 12744 - 13415)]  # 5% of 13,415.50


def test_a_back_dated_revision_by_day_rebills_the_periods_that_reach_it(billed):
    record(billed, example("time-of-use", ('"44.50"', '"54.50"'), applies_from="2024-07-08"))
    assert "E" not in pending(billed)
    ((cause, yen),) = moved(billed, "T")
    assert cause == "tariff"
    assert [by_band(part)["peak"] for part in billed.explain("T", "2024-07").splits] == [18, 18]
    assert yen == pytest.approx(10 * 17.5, abs=44.5)  # To within a kWh of rounding.


def test_a_replay_keeps_the_holidays_that_the_tariff_was_imported_with(billed, monkeypatch):
    monkeypatch.setattr(calendar, "installed_national_holidays", lambda: {2024: "07-01"})
    with Ledger(billed._store.location) as upgraded:
        assert upgraded.verify().ok
        assert by_band(upgraded.replay("T", "2024-07"))["peak"] == 35
        record(upgraded, example("time-of-use"), reason="祝日の追加")
        assert by_band(upgraded.replay("T", "2024-07"))["peak"] == 32  # 31.5


def test_a_series_is_part_of_a_unit_prices_key(billed):
    assert record(billed, fuel("tokyo", "2024-07", "5")).recorded == 1
    assert billed.run(LATER).corrected == 0
    key = {"area": "tokyo", "month": "2024-07", "series": "free"}
    record(billed, fact("fuel_unit_price", **key, retracted=True), reason="誤り")
    assert [each.contract for each in billed.run(LATER).held] == ["T"]


def test_an_explanation_leads_to_the_half_hours_and_the_prices(billed):
    explained = billed.explain("M", "2024-07")
    behind = [e.type for e in explained.events if e.position in explained.lines[0].sources]
    assert (behind.count("half_hours"), behind.count("spot_average")) == (30, 2)


def test_a_bills_half_hours(billed):
    banded, market = billed.half_hours("T", "2024-07"), billed.half_hours("M", "2024-07")
    noon = 16 * 48 + 24
    assert banded.rows()[noon] == (NOON, Decimal("0.25"), "ピーク", None, None, None)
    assert market.rows()[noon] == (
        NOON,
        Decimal("0.25"),
        None,
        10,
        Decimal("11.81"),
        Decimal("2.9525"),
    )
    assert sum(each.kwh for each in banded.half_hours if each.band == "day") == 105
    assert sum(each.yen for each in market.half_hours) == Decimal("4251.60")
    assert charged(billed.explain("M", "2024-07"), "market") == worked("4251.60")


def test_plans_are_ranked_on_the_real_half_hours(billed):
    ranked = {each.plan: each.total for each in billed.compare_plans("T", RUN).plans}
    assert ranked == {
        "example-market-linked/market": 9467 + 9241,  # kWh × (11.81 + 7) + 6 × 320 + 550
        "example-time-of-use/smart": 13795 + 13415,
        "example-time-of-use/night": 14237 + 13776,
        "example-time-of-use/standard": 14941 + 14454,
    }
    assert list(ranked.values()) == sorted(ranked.values())


def test_without_half_hours_another_plans_bands_are_not_guessed(billed):
    start = contract("time-of-use/smart", capacity=6)
    record(billed, start, reading("2024-05-15", "2024-06-15", 9, bands_kwh={"night": 9}))
    ranked = billed.compare_plans("C1", RUN).plans
    assert [each.name for each in ranked if each.total] == ["見本 スマート", "見本 スタンダード"]
    assert all("is missing" in str(each.reason) for each in ranked if not each.total)
    assert not any("bands_kwh" in str(each.reason) for each in ranked)  # They would not help.


def test_trailing_zeros_and_spaces_change_no_half_hour(billed):
    day = fact("half_hours", contract="T", date="2024-07-15", kwh=",".join(["10", "0.5", "0"] * 16))
    padded = day | {"kwh": ", ".join(["10.00", "0.50", "0.0"] * 16)}
    assert [record(billed, each).recorded for each in (padded, day)] == [1, 0]


def test_a_quote_takes_bands_and_options_or_spreads_the_kwh(billed):
    def quote(plan="example-time-of-use/smart", capacity=6, **more):
        return billed.quote(plan, "2024-07", 360, capacity=capacity, **more)

    assert (quote().total, len(quote().notes)) == (13415, 1)
    assert quote(options=["all_electric"]).total == 12744
    assert quote(bands_kwh={"night": 360}).total == 1450 + 10296
    assert quote("example-market-linked/market", 60).total == 9241
    for wrong in ({"bands_kwh": {"night": 1}}, {"bands_kwh": {"x": 360}}, {"options": ["gas"]}):
        with pytest.raises(KenshinError, match="No quote"):
            quote(**wrong)


def causes(earlier):
    assert sum(each.yen for each in earlier.factors) == earlier.change
    return {each.factor: each.yen for each in earlier.factors if each.yen}


def test_why_a_bill_is_higher_than_last_months_and_last_years(sqlite_ledger):
    ledger, plan = sqlite_ledger, "example-standing-charges/simple"
    dearer = example("standing-charges", ('"37.00"', '"40.00"'), applies_from="2024-07")
    record(
        ledger,
        example("standing-charges"),
        dearer,
        [
            fuel("tokyo", f"{y}-{m:02}")
            for y in (2023, 2024)
            for m in range(1, 13)
            if (y, m) != (2024, 7)
        ],
        fuel("tokyo", "2024-07", "2"),
        fact("subsidy", month="2024-06", yen_per_kwh="3"),
        levy(1, 2023),
        levy(4, 2024),
        started(plan, "2023-06-15", capacity=None),
        readings("2023-06", *[300] * 11, 310, 400),
    )
    ledger.run(RUN)
    why = ledger.why("C1", "2024-07")
    # A kWh cost 37 − 3 + 4 last month, of 10 a day; and 37 + 1 last year.
    assert causes(why.last_month) == {
        "days": -10 * 38,
        "usage": 100 * 38,
        "prices": 400 * 3,
        "fuel": 400 * 2,
        "subsidy": 400 * 3,
    }
    assert causes(why.last_year) == {"usage": 3800, "prices": 1200, "fuel": 800, "levy": 1200}
    assert ledger.why("C1", "2023-07").last_month is None


def test_the_days_take_a_first_bills_proration_and_a_fee_stands_apart(sqlite_ledger):
    start = started("alliq-hokkaido/b", "2024-06-05")
    first = reading("2024-06-05", "2024-06-15", 50)
    record(sqlite_ledger, quiet_market(), start, first, readings("2024-06", 150))
    sqlite_ledger.run(RUN)
    found = causes(sqlite_ledger.why("C1", "2024-07").last_month)
    assert (found.keys(), found["other"]) == ({"days", "other"}, -3850)


def test_a_dearer_market_is_a_price_and_not_the_days(billed):
    record(billed, prices("2024-07", "20", through=16), reason="JEPX の訂正")
    billed.run(LATER)
    # 12 kWh fewer at 11.81 + 7, and 168 kWh at 23.63 instead of 11.81.
    assert causes(billed.why("M", "2024-07").last_month) == {"days": -226, "prices": 1986}


def test_a_bill_reissued_during_a_hold_can_still_be_looked_into(billed):
    withdrawn = fact("spot_average", area="tokyo", month="2024-07", retracted=True)
    record(
        billed, withdrawn, fact("reissue", contract="M", month="2024-07", date=LATER), reason="誤り"
    )
    billed.run(LATER)
    assert billed.explain("M", "2024-07").revision == 2
    assert billed.half_hours("M", "2024-07").half_hours[-1].spot_price == 10
    assert causes(billed.why("M", "2024-07").last_month) == {"days": -226}
