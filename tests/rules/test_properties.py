"""What holds of every bill, whatever its plan, its history and the month's indices."""

from datetime import date, timedelta
from fractions import Fraction
from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from tariffs.dates import add_months
from tariffs.money import SEN, YEN, cut, half_up
from tests.rules.billing import USUAL_TERMS, bills, charged, ended, fact, levy, on, refund, spot
from tests.rules.calculator import key_in, rounded
from tests.support import reading, step

MONTHS = ["2024-06", "2024-07", "2024-08", "2024-09"]
FEES = {"statement_fee", "contract_fee", "cancellation_fee"}


def prices(low, high, places=2):
    return st.decimals(low, high, places=places)


def days(first, last):
    return st.dates(date.fromisoformat(first), date.fromisoformat(last))


@st.composite
def markets(draw):
    facts = [levy(draw(prices(0, 4)))]
    for month in MONTHS:
        means = draw(prices(3, 8)), draw(prices(2, 30, places=4))
        unit, coal = draw(prices(-9, 9, places=3)), draw(st.integers(5000, 40000))
        for area in ("hokkaido", "hokuriku", "shikoku"):
            facts.append(spot(add_months(month, -1), *means, area=area))
            facts.append(fact("fuel_unit_price", area=area, month=month, yen_per_kwh=unit))
        window_end = add_months(month, -3)
        facts.append(fact("fuel_prices", window_end=window_end, crude=1, lng=1, coal=coal))
        facts.append(fact("subsidy", month=month, yen_per_kwh=draw(prices(0, 7, places=3))))
        facts.append(refund(draw(prices(-3000, 300, places=3)), f"{window_end}-10"))
    price = draw(prices(0, 200, places=3))
    return [*facts, fact("capacity_price", tariff="ft-hokuriku", year=2024, yen_per_kw=price)]


@st.composite
def contracts(draw, plans=tuple(USUAL_TERMS)):
    """Four bills, from a start to an end between readings, with changes and a suspension."""
    plan = draw(st.sampled_from(plans))
    start, end = draw(days("2024-05-10", "2024-06-10")), draw(days("2024-08-20", "2024-09-20"))
    read = [date(2024, month, draw(st.integers(12, 18))) for month in (6, 7, 8)]
    terms = {"power_factor": draw(st.integers(83, 87)), "paper_statement": draw(st.booleans())}
    facts = [on(plan, str(start), **terms), ended(end, "customer")]
    kwh = st.one_of(st.integers(0, 12), prices(0, 3000, places=1))
    facts += [reading(*period, draw(kwh)) for period in pairwise([start, *read, end])]
    any_day = st.dates(start, end - timedelta(days=1))
    if usual := USUAL_TERMS[plan]["capacity"]:
        sizes = st.sampled_from([30, 40, 50, 60]) if usual == 30 else st.integers(6, 40)
        for day in draw(st.sets(any_day, max_size=4)):
            facts.append(
                step("capacity_changed", day, capacity=draw(sizes), equipment_removed=True)
            )
    stopped = draw(days("2024-06-20", "2024-07-20"))
    resumed = stopped + timedelta(days=draw(st.integers(0, 20)))
    return [
        *facts,
        step("supply_suspended", stopped),
        step("supply_resumed", resumed),
        step("outage", draw(any_day), minutes=90),
        fact("levy_reduction", contract="C1", year=2024, percent=draw(st.sampled_from([0, 80]))),
    ]


@given(contracts(), markets())
@settings(max_examples=60)
def test_lines_add_up_to_the_total_and_each_to_its_printed_arithmetic(contract, market):
    for bill in bills(contract, market):
        assert sum(line.amount for line in bill.lines) == bill.total
        assert sum(line.amount for line in bill.lines if line.kind not in FEES) % 1 == 0
        for line in bill.lines:
            assert key_in(line.arithmetic) == line.amount, line
            assert line.clause


@given(contracts())
@settings(max_examples=60)
def test_splits_add_up_to_the_periods_days_and_kwh(contract):
    billed = bills(contract)
    assert [bill.month for bill in billed] == MONTHS
    for bill in billed:
        edges = [bill.from_date, *(split.to_date for split in bill.splits)]
        assert [split.from_date for split in bill.splits] + [bill.to_date] == edges
        assert sum(split.kwh for split in bill.splits) == bill.kwh
        assert all(split.kwh >= 0 and split.supplied_days <= split.days for split in bill.splits)


@given(contracts(plans=("ft-hokuriku/b", "ft-hokuriku/c", "ft-hokuriku/power")), markets())
@settings(max_examples=40)
def test_every_refunded_yen_is_used_carried_or_paid_out_once(contract, market):
    carried = 0
    for bill in bills(contract, market):
        assert -sum(charged(bill, "carry_in")) == carried
        granted = -sum(amount for amount in charged(bill, "reconciliation") if amount < 0)
        available, carried = carried + granted, sum(charged(bill, "carry_out"))
        charge = sum(line.amount for line in bill.lines if line.kind not in FEES | {"rounding"})
        assert 0 <= carried <= available
        assert not carried or charge == 0 or (charge < 0 and carried == available)
    assert carried == 0


@given(prices(-20, 20, places=3), st.integers(1, 4), st.sampled_from([SEN, YEN]))
def test_both_roundings_act_on_the_magnitude(amount, over, unit):
    exact = Fraction(amount) / over
    assert cut(amount, unit, over=over) == rounded(exact, Fraction(unit))
    assert half_up(amount, unit, over=over) == rounded(exact, Fraction(unit), half_up=True)
