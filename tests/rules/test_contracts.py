"""A contract's life: changes of plan, pairs, supply points and endings."""

import pytest

from tests.rules.billing import (
    bill,
    bills,
    charged,
    ended,
    held,
    july,
    june,
    on,
    quiet_market,
    record,
    refusal,
    worked,
)
from tests.support import reading, readings, step

SUPPLY_POINT = "0100000000000000000001"


def to_plan(day, plan, **more):
    return step("plan_changed", day, plan=plan, **more)


@pytest.mark.parametrize(
    ("day", "months_on_the_old_plan"),
    [("2024-05-15", 0), ("2024-05-16", 1), ("2024-06-17", 1), ("2024-06-18", 2)],
)
def test_a_change_of_plan_waits_for_a_period_to_open(day, months_on_the_old_plan):
    billed = bills(
        on("ft-hokuriku/b"),
        to_plan(day, "ft-hokuriku/c", capacity=8),
        reading("2024-05-15", "2024-06-17", 1),
        reading("2024-06-17", "2024-07-15", 1),
        readings("2024-07", 1),
    )
    old, new = [worked("667.92")] * months_on_the_old_plan, [worked("8 × 222.64")] * 3
    assert [charged(each, "basic") for each in billed] == (old + new)[:3]


@pytest.mark.parametrize(
    ("old", "new", "beside", "capacity"),
    [
        ("ft-hokuriku/b", "keyene-hokuriku/b", [], "30A"),
        ("adjuvant-shikoku/b", "adjuvant-shikoku/a", [], ""),
        (
            "fpower-kansai/a",
            "fpower-kansai/b",
            step("capacity_changed", "2024-06-15", capacity=7),
            "7kVA",
        ),
    ],
)
def test_the_capacity_after_a_change_of_plan_that_gives_none(old, new, beside, capacity):
    _, after = bills(on(old), to_plan("2024-06-01", new), beside, june(1), july(1))
    assert (after.plan, after.splits[0].capacity) == (new, capacity)


def test_changes_before_billing_from_take_effect():
    billed = bill(
        on("ft-hokuriku/b", "2023-01-15", billing_from="2024-05-15"),
        to_plan("2023-06-01", "ft-hokuriku/c", capacity=8),
        step("capacity_changed", "2023-09-01", capacity=12),
        june(1),
    )
    assert charged(billed, "basic") == worked("12 × 222.64")


SUSPENDED = step("supply_suspended", "2024-06-01")
FORBIDDEN = {
    "別表11(2)イ・ハ": [to_plan("2024-06-01", "ft-hokuriku/c")],
    "別表11(1)ハ": [step("capacity_changed", "2024-06-01", capacity=35)],
    "sized in A, not kVA": [
        step("capacity_changed", "2024-06-01", capacity=40, capacity_unit="kVA")
    ],
    "its tariff has ft-hokuriku/b, ft-hokuriku/c": [to_plan("2024-06-01", "ft-hokuriku/a")],
    "before the contract starts": [step("supply_suspended", "2024-05-14")],
    "after supply ended": [ended("2024-06-01"), SUSPENDED],
    "must be after the start": [ended("2024-05-15")],
    "while already suspended": [SUSPENDED, step("supply_suspended", "2024-06-05")],
    "while it is not suspended": [step("supply_resumed", "2024-06-05")],
}


@pytest.mark.parametrize("why", FORBIDDEN)
def test_a_forbidden_step_is_refused(sqlite_ledger, why):
    assert why in refusal(sqlite_ledger, on("ft-hokuriku/b"), FORBIDDEN[why])


def test_a_forbidden_step_holds_only_from_the_period_of_its_day():
    wrong = step("capacity_changed", "2024-06-15", capacity=35)
    assert held(on("ft-hokuriku/b"), wrong, june(1), july(1))[0] == ["2024-06"]
    stray = step("supply_resumed", "2024-06-15")
    assert held(on("ft-hokuriku/b"), stray, june(1), july(1))[0] == ["2024-06"]


def pair(lighting, power, kw):
    return on(lighting, contract="L1"), on(power, capacity=kw, paired_with="L1")


@pytest.mark.parametrize(
    ("lighting", "power", "most_kw", "clause"),
    [
        ("ft-hokuriku/b", "ft-hokuriku/power", 46, "別表11(1)イ(ロ)"),  # With 30 A,
        ("keyene-hokuriku/c", "keyene-hokuriku/power", 39, "別表9(1)イ(ロ)"),  # 10 kVA,
        ("fpower-kansai/a", "fpower-kansai/power", 45, "個別利用規約2(1)ハ"),  # and 4 for none.
    ],
)
def test_a_pair_stays_under_50_kw(sqlite_ledger, lighting, power, most_kw, clause):
    assert bill(pair(lighting, power, most_kw), june(1)).splits[0].capacity == f"{most_kw}kW"
    assert f"under 50 ({clause}" in refusal(sqlite_ledger, pair(lighting, power, most_kw + 1))


def test_the_lighting_contract_cannot_grow_past_the_pairs_limit(sqlite_ledger):
    record(sqlite_ledger, pair("ft-hokuriku/b", "ft-hokuriku/power", 46))
    more = step("capacity_changed", "2024-08-01", "L1", capacity=40)
    assert "come to 50 kW on 2024-08-01" in refusal(sqlite_ledger, more)
    assert record(sqlite_ledger, more, ended("2024-08-01")).recorded == 2


def test_a_ratchet_past_the_pairs_limit_holds_the_contract():
    facts = pair("ft-hokuriku/b", "ft-hokuriku/power", 40), june(1, demand_kw=47), july(1)
    months, reason = held(facts)
    assert months == ["2024-06"]
    assert "come to 50 kW" in reason
    assert len(bills(facts, ended("2024-06-15", contract="L1"))) == 2


def test_paired_with_names_a_lighting_contract(sqlite_ledger):
    two_of_a_kind = pair("ft-hokuriku/power", "ft-hokuriku/power", 10)
    assert "not another recorded lighting contract" in refusal(sqlite_ledger, two_of_a_kind)


@pytest.mark.parametrize(
    "facts",
    [
        on("alliq-hokkaido/power-set", paired_with=None),
        pair("ft-hokuriku/b", "alliq-hokkaido/power-set", 10),
        [
            on("alliq-hokkaido/b", "2024-01-15", contract="L1"),
            ended("2024-05-15", contract="L1"),
            on("alliq-hokkaido/power-set", paired_with="L1"),
        ],
    ],
)
def test_the_set_plan_needs_a_lighting_contract_of_its_tariff(sqlite_ledger, facts):
    assert "別表9(4)ホ・ヘ" in refusal(sqlite_ledger, facts)


@pytest.mark.parametrize(("on_reading_day", "share"), [(False, "28/31"), (True, "1")])
def test_the_set_plan_ends_with_its_lighting_contract(on_reading_day, share):
    facts = on("alliq-hokkaido/power-set"), ended("2024-09-01")
    lighting_ends = ended("2024-06-12", "moving", "L1", on_reading_day=on_reading_day)
    final = bill(facts, lighting_ends, reading("2024-05-15", "2024-06-12", 1))
    assert final.splits[0].share == share
    assert "L1 の終了にあわせて終了しました" in final.notes[-1]
    assert "straddles the end date" in held(facts, lighting_ends, june(1))[1]


def test_another_paired_plan_outlives_its_lighting_contract():
    facts = pair("alliq-hokkaido/b", "alliq-hokkaido/power", 10), ended("2024-06-01", contract="L1")
    assert len(bills(facts, june(1), july(1))) == 2


def test_a_supply_point_has_one_contract_at_a_time(sqlite_ledger):
    record(sqlite_ledger, on("alliq-hokkaido/b", supply_point=SUPPLY_POINT), ended("2024-06-15"))
    too_soon, next_tenant = (
        on("alliq-hokkaido/b", day, contract="C2", supply_point=SUPPLY_POINT)
        for day in ("2024-06-14", "2024-06-15")
    )
    assert "both have this supply point from 2024-06-14" in refusal(sqlite_ledger, too_soon)
    assert record(sqlite_ledger, next_tenant).recorded == 1


def test_a_set_plan_frees_its_supply_point_when_its_lighting_contract_ends(sqlite_ledger):
    record(sqlite_ledger, quiet_market(), on("alliq-hokkaido/power-set", supply_point=SUPPLY_POINT))
    next_tenant = on("alliq-hokkaido/power", "2024-06-15", contract="C2", supply_point=SUPPLY_POINT)
    assert "both have this supply point" in refusal(sqlite_ledger, next_tenant)

    record(sqlite_ledger, ended("2024-06-15", contract="L1"))
    record(sqlite_ledger, next_tenant, june(1), july(1, contract="C2"))
    run = sqlite_ledger.run("2024-07-20")
    assert (run.issued, run.held) == (2, [])


@pytest.mark.parametrize(
    ("plan", "cause", "notice_date", "end_date"),
    [
        ("fpower-kansai/b", "customer", "2024-06-04", "2024-06-04"),
        ("fpower-kansai/b", "moving", "2024-06-02", "2024-06-02"),
        ("fpower-kansai/b", "customer", "2024-05-20", "2024-06-01"),
        ("fpower-kansai/b", "vacated", "2024-06-04", "2024-06-01"),
        ("ft-hokuriku/b", "customer", "2024-06-04", "2024-06-01"),
    ],
)
def test_a_late_notice_ends_an_fpower_contract_when_it_arrives(plan, cause, notice_date, end_date):
    ending = ended("2024-06-01", cause, notice_date=notice_date)
    final = bill(on(plan), ending, reading("2024-05-15", end_date, 1))
    assert final.splits[0].share == f"{final.splits[0].days}/31"


def test_ending_for_breach_needs_15_days_notice(sqlite_ledger):
    short = ended("2024-06-15", "breach", notice_date="2024-06-01")
    assert "15 days' notice (約款38(1))" in refusal(sqlite_ledger, on("fpower-kansai/b"), short)
    for plan, ending in [
        ("fpower-kansai/b", {**short, "notice_date": "2024-05-31"}),
        ("fpower-kansai/b", {**short, "notice_date": None}),
        ("ft-hokuriku/b", short),
    ]:
        assert bill(on(plan), ending, june(1)).month == "2024-06"


def test_a_pair_counts_from_the_day_that_the_second_contract_starts():
    power = on("ft-hokuriku/power", paired_with="L1"), june(1, demand_kw=47), july(1)
    assert held(power, on("ft-hokuriku/b", "2024-06-15", contract="L1"))[0] == ["2024-06"]


def test_a_change_of_plan_takes_effect_only_once():
    steps = (
        to_plan("2024-06-15", "ft-hokuriku/c", capacity=8),
        step("capacity_changed", "2024-07-01", capacity=12),
    )
    *_, august = bills(on("ft-hokuriku/b"), steps, readings("2024-05", 1, 1, 1))
    assert august.splits[0].capacity == "12kVA"


def test_a_change_of_plan_on_the_start_date_counts_from_it():
    steps = to_plan("2024-05-20", "fpower-kansai/a"), ended("2024-06-01", notice_date="2024-06-04")
    final = bill(on("ft-hokuriku/b", "2024-05-20"), steps, reading("2024-05-20", "2024-06-04", 1))
    assert final.notes[-1] == "ご通知を受けた 2024-06-04 に終了しました（約款37(2)イ）"


def test_a_notice_on_the_day_itself_is_in_time():
    final = bill(on("fpower-kansai/a"), ended("2024-06-15", notice_date="2024-06-15"), june(1))
    assert not any("ご通知" in note for note in final.notes)


def test_a_step_that_a_later_end_leaves_outside_has_no_effect():
    too_late = step("supply_suspended", "2024-06-15")
    assert bill(on("ft-hokuriku/b"), too_late, ended("2024-06-15"), june(1)).month == "2024-06"


def test_a_set_plans_own_end_counts_if_it_is_no_later():
    endings = ended("2024-06-12", on_reading_day=True), ended("2024-06-12", contract="L1")
    final = bill(on("alliq-hokkaido/power-set"), endings, reading("2024-05-15", "2024-06-12", 1))
    assert final.splits[0].share == "1"


def test_a_demand_based_contract_counts_in_its_pair_by_its_demand():
    lighting = on("fpower-kansai/b", contract="L1", capacity=49)
    power = on("fpower-kansai/power", capacity=None, demand_based=True, paired_with="L1")
    assert held(lighting, power, june(1, demand_kw="0.5"), july(1, demand_kw=1))[0] == ["2024-06"]


def test_a_start_corrected_into_too_large_a_pair_is_refused(sqlite_ledger):
    lighting = (
        on("ft-hokuriku/b", contract="L1"),
        step("capacity_changed", "2024-06-01", "L1", capacity=60),
    )
    power = (
        on("ft-hokuriku/power", "2024-09-01"),
        step("capacity_changed", "2024-09-01", capacity=45),
    )
    record(sqlite_ledger, lighting, power)
    (paired,) = on("ft-hokuriku/power", "2024-09-01", paired_with="L1", reason="併用の記録漏れ")
    assert "come to 51 kW" in refusal(sqlite_ledger, paired)
