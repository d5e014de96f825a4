"""An invented tariff whose bills can be worked in one's head.

Without tax, `home` is 1,000 yen a month and 20 a kWh, and `motor` 2,000 and 10. The levy is 4.18.
"""

from tests.rules.billing import fact, levy, record, tariff
from tests.support import readings, started

_TARIFF = """
id = "{area}"
name = "見本"
area = "{area}"
rounding = {{ mode = "cut", clause = "1" }}
levy = {{ clause = "2", reduction_clause = "3" }}
agreed_usage = {{ clause = "4" }}
pair_limit = {{ clause = "5" }}
fraud = {{ times = 3, most_periods_if_unknown = 6, clause = "6" }}
proration = {{ clause = "7" }}
statement_fee = {{ yen = 165, tax = "included", clause = "8" }}

[plans.home]
name = "電灯"
supply = "lighting"
capacity = {{ unit = "kVA", clause = "9" }}
basic = {{ per_unit = "110.00", clause = "10" }}
energy = {{ tiers = [{{ price = "22.00" }}], clause = "11" }}

[plans.motor]
name = "動力"
supply = "power"
capacity = {{ unit = "kW", clause = "9" }}
basic = {{ per_unit = "220.00", clause = "10" }}
energy = {{ tiers = [{{ price = "11.00" }}], clause = "11" }}
"""


def open_books(ledger, *facts, run="2024-06-20"):
    tariffs = [tariff(_TARIFF.format(area=area)) for area in ("tokyo", "kansai")]
    record(ledger, tariffs, levy("4.18"), *facts)
    ledger.run(run)
    return ledger.books


def customer(contract, *kwh, plan="tokyo/home", start="2024-05-15", **terms):
    """With a reading on each 15th from June."""
    terms = {"capacity": 10, **terms}
    return [started(plan, start, contract, **terms), *readings(start[:7], *kwh, contract=contract)]


def reread(kwh, contract="C1"):
    return readings("2024-05", kwh, contract=contract, reason=f"再検針 {kwh}")


def subsidy(month, yen_per_kwh):
    return fact("subsidy", month=month, yen_per_kwh=yen_per_kwh)
