"""How the truth reaches the office: late, wrong at first, or withdrawn for a while."""

from datetime import date
from decimal import Decimal

from tariffs.dates import add_months, month_of
from tests.simulation.contracts import CAUSES, capacities, days

KEYS = {
    "contract_started": ("contract",),
    "contract_terminated": ("contract",),
    "reading": ("contract", "from"),
    "usage_agreed": ("contract", "from"),
    "levy_reduction": ("contract", "year"),
    "spot_average": ("area", "month"),
    "fuel_prices": ("window_end",),
    "fuel_unit_price": ("area", "month"),
    "levy": ("year",),
    "subsidy": ("month",),
    "capacity_price": ("tariff", "year"),
    "capacity_reconciliation": ("tariff", "notice_date"),
    "tariff": ("tariff", "applies_from"),
}
_FIGURES = ("yen", "yen_per_kwh", "yen_per_kw", "afternoon", "coal", "demand_kw", "metered_kwh")
_SWITCHES = ("paper_statement", "equipment_removed", "includes_subsidy", "taxed")


def key_of(fact):
    """Its type and key fields, as pairs."""
    names = ("id",) if "id" in fact else KEYS.get(fact["type"], ("contract", "date"))
    names += ("series",) if "series" in fact else ()
    return tuple((name, fact[name]) for name in ("type", *names))


class Post:
    def __init__(self, random):
        self._random = random
        self._trouble = random.choice((0.02, 0.1, 0.3))  # Quiet seeds let runs resume for months.
        self._reports = []  # A day, a key, and what is said of it from then on: a fact or None.
        self.truth = {}

    def send(self, day, fact):
        random, key = self._random, key_of(fact)
        self.truth[key] = fact
        # These are many, or hold every contract: at the full rate, little would ever be billed.
        rare = fact["type"] == "half_hours" or "contract" not in fact
        trouble = self._trouble / (10 if rare else 1)
        if random.random() < trouble:
            day += days(random.randint(10, 120))
        if random.random() < trouble:  # The mistake may come first, or spoil what was right.
            if random.random() < 0.3:
                self._reports.append((day, key, fact))
                day += days(random.randint(20, 90))
            day = self._report_for_a_while(day, key, self._mistaken(fact))
        if fact["type"] == "reading" and random.random() < trouble / 3:
            self._report_an_end_that_never_came(day, fact)
        self._reports.append((day, key, fact))

    def restate(self, day, month):
        """An index that a bill month used is published again, wrongly, and later put right."""
        marks = {("month", month), ("window_end", add_months(month, -3)), ("applies_from", month)}
        indices = [fact for key, fact in self.truth.items() if not marks.isdisjoint(key)]
        if indices:
            fact = self._random.choice(indices)
            until = self._report_for_a_while(day, key_of(fact), self._mistaken(fact))
            self._reports.append((until, key_of(fact), fact))

    def known_on(self, day):
        """The facts as the office has been told them by a day."""
        reports = sorted((each for each in self._reports if each[0] <= day), key=lambda r: r[0])
        return {key: fact for key, fact in {key: fact for _, key, fact in reports}.items() if fact}

    def _report_for_a_while(self, day, key, wrong):
        until = day + days(self._random.randint(15, 100))
        self._reports.append((day, key, None))
        if wrong:
            self._reports += [(day, key_of(wrong), wrong), (until, key_of(wrong), None)]
        return until

    def _report_an_end_that_never_came(self, day, reading):
        end = {"type": "contract_terminated", "contract": reading["contract"], "cause": "customer"}
        end["date"] = reading[self._random.choice(("from", "to"))]
        if key_of(end) not in self.truth:
            self._report_for_a_while(day, key_of(end), end)

    def _mistaken(self, fact):
        """With one field wrong, which may be part of its key. None: it is withdrawn."""
        slips = [{name: wrong} for name in fact for wrong in self._slips(name, fact)]
        slips += self._needless_fields(fact)
        if not slips or self._random.random() < 0.25:
            return None
        return fact | self._random.choice(slips)

    def _needless_fields(self, fact):
        match fact["type"]:
            case "reading":
                return [{"month": add_months(month_of(fact["to"]), 1)}, {"demand_kw": 60}]
            case "contract_started":
                return [{"on_reading_day": True}, {"application": fact["contract"][0]}]
            case "contract_terminated":
                return [{"on_reading_day": True}, {"notice_date": fact["date"] + days(5)}]
        return []

    def _slips(self, name, fact):
        random, value = self._random, fact[name]
        if isinstance(value, date):
            yield value + days(random.choice((-31, -3, -1, 1, 3, 31)))
        elif name == "kwh" and fact["type"] == "half_hours":
            yield ",".join(["2"] * 48)
        elif name == "kwh":
            yield from (value * 10 + 1, value // 2 + 7, value + 40)
        elif name in _FIGURES:
            yield str(Decimal(value) * 2 + 1)
        elif name in _SWITCHES:
            yield not value
        elif name == "capacity":
            yield random.choice(capacities(fact["plan"]) if "plan" in fact else (3, 8, 40))
        elif name == "cause":
            yield random.choice(CAUSES)
        elif name == "reading_day":
            yield random.randint(1, 31)
        elif name == "applies_from":
            yield add_months(value[:7], random.choice((-2, 1))) + value[7:]
        elif name == "half_hours":
            yield ",".join(["99", *value.split(",")[1:]])
        elif name == "options" and value:
            yield value[1:]
        elif (
            name == "contract"
            and fact["type"] in ("payment", "other_charge")
            and "bill" not in fact
        ):
            yield "A1"
