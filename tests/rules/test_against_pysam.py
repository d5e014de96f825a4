"""Band sums and market charges, against NREL's PySAM, which shares no code with Kenshin.

Its year opens on a Monday and has no holidays, as 2018 does on a tariff with weekends alone.
"""

from decimal import Decimal
from random import Random

import pytest

from tests.rules.billing import bills, charged, fact, levy
from tests.rules.examples import by_band, contract, days, example, free_fuel

Utilityrate = pytest.importorskip("PySAM.Utilityrate5", reason="needs nrel-pysam")

DAYS = days("2018-01-01", "2019-01-01")
MONTHS = [f"2018-{month:02}" for month in range(1, 13)]
_random = Random(2018)
WH = [_random.randrange(1200) for _ in range(48 * len(DAYS))]
SEN = [_random.randrange(1, 9000) for _ in WH]


def series(figures, places):
    return ",".join(f"{Decimal(each).scaleb(-places).normalize():f}" for each in figures)


def year_on(plan, capacity, *more):
    rows = (WH[at : at + 48] for at in range(0, len(WH), 48))
    return bills(
        contract(plan, "2018-01-01", capacity, reading_day=1),
        [
            fact("half_hours", contract="C1", date=str(day), kwh=series(row, 3))
            for day, row in zip(DAYS, rows, strict=True)
        ],
        levy(0, 2017),
        more,
    )


def peer(weekday, weekend, prices, *, by_half_hour=None):
    """Each month's energy charge."""
    model = Utilityrate.new()
    model.Lifetime.assign(
        {"analysis_period": 1, "system_use_lifetime_output": 0, "inflation_rate": 0}
    )
    model.SystemOutput.assign({"gen": [0] * len(WH), "degradation": [0]})
    model.Load.load = [wh / 500 for wh in WH]
    rates = model.ElectricityRates
    rates.assign({"en_electricity_rates": 1, "rate_escalation": [0], "ur_dc_enable": 0})
    rates.ur_ec_sched_weekday, rates.ur_ec_sched_weekend = weekday, weekend
    rates.ur_ec_tou_mat = [[band, 1, 1e38, 0, yen, 0] for band, yen in enumerate(prices, 1)]
    rates.ur_metering_option = 4 if by_half_hour else 0
    if by_half_hour:
        rates.ur_en_ts_buy_rate, rates.ur_ts_buy_rate = 1, by_half_hour
    model.execute(0)
    return list(model.Outputs.year1_monthly_utility_bill_w_sys)


def test_band_sums():
    tariff = example(
        "time-of-use",
        ('"national", "01-02", "01-03", "04-30", "05-01", "05-02", "12-30", "12-31"', ""),
    )
    billed = year_on("time-of-use/smart", 6, tariff, free_fuel(*MONTHS, "2019-01"))
    mild, hard = [3] * 8 + [2] * 14 + [3] * 2, [3] * 8 + [2] * 2 + [1] * 7 + [2] * 5 + [3] * 2
    weekday = [hard if month in (1, 2, 7, 8, 9, 12) else mild for month in range(1, 13)]
    # At a yen a kWh in one band and nothing in the others, its charge is that band's kWh.
    for band, prices, within in (
        ("peak", (1, 0, 0), 0.5),
        ("day", (0, 1, 0), 0.5),
        ("night", (0, 0, 1), 1.5),
    ):
        theirs = peer(weekday, [[3] * 24] * 12, prices)
        assert [by_band(each)[band] for each in billed] == pytest.approx(theirs, abs=within + 1e-6)


def test_market_charges():
    months = [day.isoformat()[:7] for day in DAYS for _ in range(48)]
    published = [
        fact(
            "spot_average",
            area="tokyo",
            month=month,
            half_hours=series([sen for sen, of in zip(SEN, months, strict=True) if of == month], 2),
        )
        for month in MONTHS
    ]
    billed = year_on("market-linked/market", 30, example("market-linked"), published)
    units = [min(max(sen / 100, 3), 80) / 0.931 * 1.08 for sen in SEN]
    theirs = peer([[1] * 24] * 12, [[1] * 24] * 12, [0], by_half_hour=units)
    for each, yen in zip(billed, theirs, strict=True):
        # We cut each unit to the sen, so are lower by under a sen a kWh.
        assert 0 < yen - float(*charged(each, "market")) < 0.01 * each.kwh
