"""Bills from facts without a database, in a market whose indices add nothing unless a test says so."""

import tomllib
from datetime import date
from decimal import Decimal
from functools import cache

import pytest

from domain.catalogue import FACT_TYPES
from domain.dossier import Dossier
from domain.events import Event, Stamp, stream_of
from domain.market import Market
from kenshin import InputError
from kenshin.formats.facts.tariff_file import packaged_files
from kenshin.results.bills import BillView
from projections.catching_up import catch_up
from tariffs.dates import Period, add_months
from tests.rules.calculator import key_in, yen
from tests.support import reading, started

RUN_DATE = date(2031, 1, 6)
_STAMP = Stamp(at="2031-01-06T00:00:00.000000Z", by="test")
USUAL_TERMS = {
    "ft-hokuriku/b": {"capacity": 30},
    "ft-hokuriku/c": {"capacity": 10},
    "ft-hokuriku/power": {"capacity": 10},
    "alliq-hokkaido/b": {"capacity": 30},
    "alliq-hokkaido/c": {"capacity": 10},
    "alliq-hokkaido/power": {"capacity": 10},
    "alliq-hokkaido/power-set": {"capacity": 10, "paired_with": "L1"},
    "adjuvant-shikoku/a": {"capacity": None},
    "adjuvant-shikoku/b": {"capacity": 10},
    "adjuvant-shikoku/power": {"capacity": 10},
    "keyene-hokuriku/b": {"capacity": 30},
    "keyene-hokuriku/c": {"capacity": 10},
    "keyene-hokuriku/power": {"capacity": 10},
    "fpower-kansai/a": {"capacity": None},
    "fpower-kansai/b": {"capacity": 10},
    "fpower-kansai/power": {"capacity": 10, "load_factor": 5},
}


def on(plan, start_date="2024-05-15", **terms):
    """C1 on a plan, read on the 15th, at 30 A, 10 kVA or 10 kW. A set plan brings L1 along."""
    facts = [started(plan, start_date, **{**USUAL_TERMS[plan], **terms})]
    if plan.endswith("-set") and "paired_with" not in terms:
        facts.append(started("alliq-hokkaido/b", start_date, "L1"))
    return facts


def june(kwh, **more):
    """The reading of the June 2024 bill: 31 days, none of them in summer."""
    return reading("2024-05-15", "2024-06-15", kwh, **more)


def july(kwh, **more):
    """The next: 30 days, 14 of them in summer."""
    return reading("2024-06-15", "2024-07-15", kwh, **more)


def ended(day, cause="no_fault", contract="C1", **more):
    return fact("contract_terminated", contract=contract, date=day, cause=cause, **more)


def fact(kind, **fields):
    return {"type": kind, **fields}


def spot(month, all_day="10", afternoon="10", area="hokuriku"):
    return fact("spot_average", area=area, month=month, all_day=all_day, afternoon=afternoon)


def levy(yen_per_kwh, year=2024):
    return fact("levy", year=year, yen_per_kwh=yen_per_kwh)


def refund(yen_per_kw, notice_date="2024-03-20"):
    """ft-hokuriku's reconciliation, which a notice of March puts on the June bill."""
    notice = {"tariff": "ft-hokuriku", "notice_date": notice_date, "yen_per_kw": yen_per_kw}
    return fact("capacity_reconciliation", **notice)


def half_hours(first, end, kwh="0.5"):
    days = Period(date.fromisoformat(first), date.fromisoformat(end))
    series = ",".join([kwh] * 48 if isinstance(kwh, str) else kwh)
    return [fact("half_hours", contract="C1", date=str(day), kwh=series) for day in days]


def edited(tariff, *changes):
    """A packaged tariff's file, with each (old, new) replaced."""
    text = packaged_files()[tariff]
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return text


def tariff(text, **more):
    content = tomllib.loads(text, parse_float=Decimal)
    return fact("tariff", tariff=content["id"], content=content, **more)


def quiet_market(first="2024-06", months=3):
    """Indices at which no adjustment arises: both fuel formulas give their base price."""
    facts = []
    bill_months = [add_months(first, n) for n in range(months)]
    for month in bill_months:
        window_end = add_months(month, -3)
        facts.append(fact("fuel_prices", window_end=window_end, crude=0, lng=38088, coal=19142))
        for area in ("hokkaido", "hokuriku", "shikoku"):
            facts.append(spot(add_months(month, -1), area=area))
            facts.append(fact("fuel_unit_price", area=area, month=month, yen_per_kwh=0))
    for year in sorted({int(add_months(month, -4)[:4]) for month in bill_months}):
        facts.append(levy(0, year))
        facts.append(fact("capacity_price", tariff="ft-hokuriku", year=year, yen_per_kw=0))
    return facts


def flat(facts):
    for each in facts:
        yield from flat(each) if isinstance(each, list | tuple) else [each]


def _events(facts, first_position):
    events = []
    for position, given in enumerate(flat(facts), first_position):
        fields = {name: value for name, value in given.items() if name != "type"}
        body = FACT_TYPES[given["type"]].model_validate(fields)
        events.append(Event(position, stream_of(body), 1, body.topic, body, _STAMP))
    return events


@cache
def _published():
    return _events([*map(tariff, packaged_files().values()), quiet_market("2018-08", 150)], 1)


def settled(*facts, run_date=RUN_DATE, **options):
    """What a first run does."""
    return catch_up(*stage(*facts, **options), run_date)


def stage(*facts, contract="C1", without=None):
    """A contract's dossier, and the market. Of two facts with one key, the later counts."""
    given = _events(facts, len(_published()) + 1)
    published = [event for event in _published() if event.topic != without]
    market = Market(published + [e for e in given if not e.contract], given[-1].position)
    by_contract = {}
    for event in sorted(given, key=lambda event: event.stream):
        by_contract.setdefault(event.contract, []).append(event)
    own = by_contract.pop(contract)
    by_contract.pop("", None)
    return Dossier(contract, own, by_contract), market


def bills(*facts, **options):
    settlement = settled(*facts, **options)
    assert settlement.bookmark.hold is None
    return [BillView.of(each) for each in settlement.bills]


def bill(*facts, **options):
    (only,) = bills(*facts, **options)
    return only


def held(*facts, **options):
    """The months billed before the hold, and its reason."""
    settlement = settled(*facts, **options)
    return [each.month for each in settlement.bills], settlement.bookmark.hold.reason.en


def record(ledger, *facts, **options):
    return ledger.record(list(flat(facts)), **options)


def refusal(ledger, *facts):
    """The one problem for which a ledger refuses these facts."""
    with pytest.raises(InputError) as refused:
        record(ledger, *facts)
    (problem,) = refused.value.problems
    return f"{problem.field}: {problem.text.en}"


def charged(bill, kind):
    return [line.amount for line in bill.lines if line.kind == kind]


def worked(*workings):
    """The amounts of these lines. One that comes to nothing is not printed."""
    return [amount for working in workings if working and (amount := yen(working))]


def assert_bill(bill, expected):
    """Each row is a kind and its working. The rounding line shows only in the total."""
    rows = [row.partition("#")[0].split(maxsplit=1) for row in expected.strip().splitlines()]
    lines = [(line.kind, line.amount) for line in bill.lines if line.kind != "rounding"]
    assert [*lines, ("total", bill.total)] == [(kind, yen(working)) for kind, working in rows]
    assert [key_in(line.arithmetic) for line in bill.lines] == [line.amount for line in bill.lines]
