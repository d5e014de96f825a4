"""One household on ft-hokuriku/b at 30 A, billed for June to August 2024, and ways to change it."""

import json
from datetime import date

from kenshin import Upload
from tariffs.dates import Period
from tests.support import indices, reading, readings, started, step

# Basic 667.92 + capacity 409.52 + energy (17.84 to 120 kWh, 21.73 to 300, then 23.44)
# + 2.37 a kWh for fuel + 3.49 for the levy, cut to the yen.
YEN_FOR = {0: 743, 100: 3447, 200: 6128, 300: 8887, 2000: 58697}
FIRST_RUN, NEXT_RUN = "2024-08-20", "2024-09-20"
POINT = "0500000000000000000001"


def household(**terms):
    return [started(**terms), *readings("2024-05", 200, 200, 200), *indices(months=6)]


def bill_household(ledger, *more, **terms):
    ledger.record([*household(**terms), *more])
    return ledger.run(FIRST_RUN)


def june(kwh, **more):
    return reading("2024-05-15", "2024-06-15", kwh, **more)


def july(kwh, **more):
    return reading("2024-06-15", "2024-07-15", kwh, **more)


def september(kwh, **more):
    return reading("2024-08-15", "2024-09-15", kwh, **more)


def half_hours(opens, closes, kwh="0.1"):
    days = Period(date.fromisoformat(opens), date.fromisoformat(closes))
    return [step("half_hours", day, kwh=",".join([kwh] * 48)) for day in days]


def levy(yen_per_kwh, **more):
    return {"type": "levy", "year": 2024, "yen_per_kwh": yen_per_kwh, **more}


def payment(yen, date="2024-08-30", **more):
    return {"type": "payment", "id": "P1", "contract": "C1", "date": date, "yen": yen, **more}


def retracted(fact, reason="誤登録"):
    return fact | {"retracted": True, "reason": reason}


def file_of(name, *facts):
    return Upload(name, "".join(json.dumps(fact) + "\n" for fact in facts).encode())


def rebill(ledger, *facts, date=NEXT_RUN):
    """Records facts, with a reason for any that needs one, and runs."""
    ledger.record(facts, reason="訂正")
    return ledger.run(date)


def totals(ledger, contract="C1", **options):
    return [bill.total for bill in ledger.bills(contract, **options)]


def revisions(ledger, contract="C1"):
    return [bill.revision for bill in ledger.bills(contract)]


def lines(ledger, kind, contract="C1"):
    """Of each current bill, the sum of its lines of one kind."""
    return [
        sum(line.amount for line in bill.lines if line.kind == kind)
        for bill in ledger.bills(contract)
    ]
