"""The true life of one made-up contract: every fact of it is allowed by the terms."""

from datetime import timedelta
from itertools import pairwise

from tariffs.dates import Period, nominal_date

AMPERES, KVA, KW = (30, 40, 50, 60), (6, 8, 12), ("0.5", 3, 9)
CAPACITIES = {
    "ft-hokuriku": {"b": (10, *AMPERES), "c": KVA, "power": KW},
    "alliq-hokkaido": {"b": AMPERES, "c": KVA, "power": KW, "power-set": KW},
    "adjuvant-shikoku": {"a": (), "b": KVA, "power": KW},
    "keyene-hokuriku": {"b": (10, 30), "c": KVA, "power": KW},
    "fpower-kansai": {"a": (), "b": KVA, "power": KW},
}
CAPACITIES_TODAY = {
    "example-time-of-use": {"smart": KVA, "night": KVA},
    "example-market-linked": {"market": AMPERES},
    "example-standing-charges": {"daily": AMPERES, "flat": KVA, "simple": ()},
    "example-discounts": {"home": AMPERES},
    "example-first-block": {"a": ()},
}
CAUSES = ("customer", "moving", "rebuilding", "no_fault", "breach", "vacated")


def days(count):
    return timedelta(days=count)


def capacities(plan):
    tariff, key = plan.split("/")
    return (CAPACITIES | CAPACITIES_TODAY)[tariff][key]


class Calendar:
    """The days on which a contract's periods open and close, and their bill months."""

    def __init__(self, random, months, *, ends, start_date=None):
        self.reading_day = random.choice((1, 8, 15, 22, 29, 30, 31))
        nominal = {month: nominal_date(month, self.reading_day) for month in months}
        start_date = start_date or nominal[months[0]] + days(random.choice((0, 0, 3, 17, 26)))
        self.months = [month for month in months if nominal[month] > start_date + days(2)]
        drifted = [nominal[month] + days(random.randint(-2, 2)) for month in self.months]
        self.dates = [start_date, *drifted]
        self.ends = ends
        if ends:
            del self.dates[random.randint(2, len(self.dates) - 1) :]
            self.dates.append(self.dates[-1] + days(random.randint(1, 25)))
        self.span = Period(self.dates[0], self.dates[-1])


class Life:
    """`facts` are pairs of a day and what happened on it."""

    def __init__(self, random, contract, plan, calendar, *, next_plan=None, **terms):
        self._random, self._contract, self._calendar = random, contract, calendar
        self._stopped = Period(calendar.span.start_date, calendar.span.start_date)
        self._by_demand = plan == "fpower-kansai/power" and not next_plan and self._chance(0.5)
        self.facts = []
        self._start(plan, terms)
        self._change(plan, next_plan)
        if self._has_half_hours():
            self._meter_half_hours()
        else:
            self._suspend()
            self._read(share=1)
            self._agree_and_catch()
        self._charge()
        if calendar.ends and not plan.endswith("power-set"):
            self._on(calendar.span.end_date, "contract_terminated", cause=random.choice(CAUSES))

    def _chance(self, share):
        return self._random.random() < share

    def _has_half_hours(self):
        return self._calendar.span.days < 160 and self._chance(0.2)

    def _some_day(self):
        span = self._calendar.span
        if self._chance(0.3):  # The edge of a period is where mistakes hide.
            return self._random.choice(self._calendar.dates[:-1])
        return span.start_date + days(self._random.randrange(span.days))

    def _add(self, day, kind, **fields):
        self.facts.append((day, {"type": kind, "contract": self._contract, **fields}))

    def _on(self, day, kind, **fields):
        self._add(day, kind, date=day, **fields)

    def _size(self, plan):
        sizes = () if self._by_demand else capacities(plan)
        return {"capacity": self._random.choice(sizes)} if sizes else {}

    def _start(self, plan, terms):
        random, calendar = self._random, self._calendar
        terms |= self._size(plan)
        if self._by_demand:
            terms |= {"demand_based": True, "prior_demand_kw": [14, *[2] * random.randint(7, 10)]}
        if self._chance(0.1):
            terms["billing_from"] = calendar.dates[1]
        self._add(
            calendar.span.start_date - days(7),
            "contract_started",
            plan=plan,
            start_date=calendar.span.start_date,
            reading_day=calendar.reading_day,
            name=random.choice(("髙橋 一郎", "𠮷田 花子", "山﨑 商店")),
            load_factor=random.randint(1, 40),
            power_factor=random.choice((80, 85, 90)),
            paper_statement=self._chance(0.3),
            payment_method=random.choice(("direct_debit", "bank_transfer")),
            **terms,
        )

    def _change(self, plan, next_plan):
        random, switch = self._random, self._some_day() + days(1)
        if next_plan and switch < self._calendar.span.end_date:
            self._on(switch, "plan_changed", plan=next_plan, **self._size(next_plan))
        for day in sorted({self._some_day() for _ in range(random.choice((0, 0, 1, 3)))}):
            if next_plan and switch <= day < switch + days(45):
                continue  # Which plan holds that day depends on how the readings fell.
            if size := self._size(next_plan if next_plan and day >= switch else plan):
                self._on(day, "capacity_changed", equipment_removed=True, **size)
        if self._chance(0.3):
            factors = {"load_factor": random.randint(1, 40), "power_factor": random.randint(80, 90)}
            self._on(self._some_day(), "terms_changed", paper_statement=True, **factors)
        if self._chance(0.1):
            day = self._some_day()
            self._add(day, "levy_reduction", year=day.year, percent=random.choice((40, 80)))
        if self._chance(0.3):
            self._on(self._some_day(), "outage", minutes=random.choice((59, 60, 300)))

    def _suspend(self):
        if self._chance(0.25):
            day = self._some_day()
            self._stopped = Period(day, day + days(self._random.choice((0, 4, 12, 50))))
            self._on(day, "supply_suspended")
            if self._stopped.end_date < self._calendar.span.end_date:
                self._on(self._stopped.end_date, "supply_resumed")

    def _read(self, share):
        random, stopped = self._random, self._stopped
        for opens, closes in pairwise(self._calendar.dates):
            supplied = opens < stopped.start_date or stopped.end_date < closes
            fields = {"from": opens, "to": closes}
            fields["kwh"] = random.choice((0, 5, *random.sample(range(700), 6))) if supplied else 0
            if self._by_demand or self._chance(0.3):
                fields["demand_kw"] = random.randint(1, 15)
            if self._chance(0.2):
                fields["received_date"] = closes + days(2)
            if self._chance(share):
                self._add(closes, "reading", **fields)

    def _meter_half_hours(self):
        """Some of its months are confirmed by a reading too, which takes precedence."""
        for day in self._calendar.span:
            figures = self._random.sample(("0", "0", "0.1", "0.25", "1.3"), 4)
            self._on(day, "half_hours", kwh=",".join(figures * 12))
        self._read(share=0.4)

    def _agree_and_catch(self):
        random, calendar = self._random, self._calendar
        if self._stopped.days or len(calendar.dates) < 4:
            return
        index = random.randrange(2, len(calendar.dates) - 1)
        opens, closes = calendar.dates[index : index + 2]
        if self._chance(0.3):
            inputs = random.choice(
                (
                    {"method": "previous_month"},
                    {"method": "replacement_meter", "metered_kwh": 90, "metered_days": 11},
                    {"method": "meter_error", "error_percent": "-4.5", "onset_date": opens},
                )
            )
            self._add(closes + days(20), "usage_agreed", **{"from": opens, "to": closes}, **inputs)
        if self._chance(0.15):
            month = calendar.months[index - 1]
            span = {"first_month": month, "last_month": month}
            self._on(closes, "fraud", id=f"{self._contract}-F", true_kwh=[900], **span)

    def _charge(self):
        for number in range(self._random.choice((0, 0, 0, 1, 2))):
            self._on(
                self._some_day() + days(20),
                "other_charge",
                id=f"{self._contract}-{number}",
                yen=self._random.choice((-20_000, -500, 3_300, 12_000)),
                label="工事費",
                taxed=self._chance(0.5),
            )
        if self._chance(0.1):
            self._on(self._some_day(), "statement_requested", id=f"{self._contract}-S")
