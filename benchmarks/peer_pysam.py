"""The speed peer: NREL PySAM (pip install nrel-pysam) rating bills on one core.

It keeps nothing, explains nothing and uses floats; it is the fastest open rating engine we found.
Give `tiers` (the default), or for half-hourly use `bands` or `spot`.
"""

import sys
import time

import PySAM.Utilityrate5 as Utilityrate

JANUARY_YEN = {"tiers": 8407.80, "bands": 9054.92, "spot": 6573.42}  # For 372 kWh.


def bills_per_second(kind: str = "tiers", years: int = 300) -> float:
    steps = 8760 if kind == "tiers" else 17520
    model = Utilityrate.new()
    model.Lifetime.analysis_period = 1
    model.Lifetime.system_use_lifetime_output = 0
    model.Lifetime.inflation_rate = 0
    model.SystemOutput.gen = [0] * steps
    model.SystemOutput.degradation = [0]
    rates = model.ElectricityRates
    rates.en_electricity_rates = 1
    rates.rate_escalation = [0]
    rates.ur_metering_option = 4 if kind == "spot" else 0
    rates.ur_dc_enable = 0
    rates.ur_monthly_fixed_charge = 667.92
    rates.ur_ec_sched_weekday = rates.ur_ec_sched_weekend = [[1] * 24] * 12
    if kind == "tiers":
        rates.ur_ec_tou_mat = [
            [1, 1, 120, 0, 17.84, 0],
            [1, 2, 300, 0, 21.73, 0],
            [1, 3, 1e38, 0, 23.44, 0],
        ]
    elif kind == "bands":
        rates.ur_ec_sched_weekday = [[1] * 8 + [2] * 14 + [1] * 2] * 12
        rates.ur_ec_sched_weekend = [[1] * 8 + [3] * 14 + [1] * 2] * 12
        rates.ur_ec_tou_mat = [
            [1, 1, 1e38, 0, 15, 0],
            [2, 1, 1e38, 0, 30, 0],
            [3, 1, 1e38, 0, 22, 0],
        ]
    else:
        rates.ur_ec_tou_mat = [[1, 1, 1e38, 0, 0, 0]]
        rates.ur_en_ts_buy_rate = 1
        rates.ur_ts_buy_rate = [10 + step % 48 / 4 for step in range(steps)]
    load_kw = [0.5] * steps
    started = time.perf_counter()
    for _ in range(years):
        model.Load.load = load_kw
        model.execute(0)
        bills = model.Outputs.year1_monthly_utility_bill_w_sys
    elapsed = time.perf_counter() - started
    assert round(bills[0], 2) == JANUARY_YEN[kind]
    return 12 * years / elapsed


if __name__ == "__main__":
    print(round(bills_per_second(*sys.argv[1:2])))
