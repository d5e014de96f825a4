"""The speed peer: NREL PySAM (pip install nrel-pysam) rating a three-tier bill on one core.

It keeps nothing, explains nothing and uses floats; it is the fastest open rating engine we found.
"""

import time

import PySAM.Utilityrate5 as Utilityrate


def bills_per_second(years: int = 300) -> float:
    model = Utilityrate.new()
    model.Lifetime.analysis_period = 1
    model.Lifetime.system_use_lifetime_output = 0
    model.Lifetime.inflation_rate = 0
    model.SystemOutput.gen = [0] * 8760
    model.SystemOutput.degradation = [0]
    rates = model.ElectricityRates
    rates.en_electricity_rates = 1
    rates.rate_escalation = [0]
    rates.ur_metering_option = 0
    rates.ur_dc_enable = 0
    rates.ur_monthly_fixed_charge = 667.92
    rates.ur_ec_sched_weekday = rates.ur_ec_sched_weekend = [[1] * 24] * 12
    rates.ur_ec_tou_mat = [
        [1, 1, 120, 0, 17.84, 0],
        [1, 2, 300, 0, 21.73, 0],
        [1, 3, 1e38, 0, 23.44, 0],
    ]
    hourly_kwh = [0.5] * 8760
    started = time.perf_counter()
    for _ in range(years):
        model.Load.load = hourly_kwh
        model.execute(0)
        bills = model.Outputs.year1_monthly_utility_bill_w_sys
    elapsed = time.perf_counter() - started
    assert round(bills[0], 2) == 8407.80  # 372 kWh in January
    return 12 * years / elapsed


if __name__ == "__main__":
    print(round(bills_per_second()))
