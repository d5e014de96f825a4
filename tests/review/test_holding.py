"""Flagged bills wait, if asked to, until someone accepts them."""

import csv

import pytest

from kenshin import ArgumentError, NotFoundError
from tests.ledger.household import (
    FIRST_RUN,
    NEXT_RUN,
    YEN_FOR,
    bill_household,
    july,
    june,
    levy,
    rebill,
    retracted,
    september,
    totals,
)
from tests.support import indices, readings, started


def held_run(ledger):
    preview, run = (
        ledger.preview(NEXT_RUN, hold_flagged=True),
        ledger.run(NEXT_RUN, hold_flagged=True),
    )
    assert (preview.issued, preview.corrected) == (run.issued, run.corrected)
    assert (preview.held, preview.flags) == (run.held, run.flags)
    return run


def test_a_flagged_bill_waits_until_it_is_accepted_with_who_and_why(ledger):
    bill_household(ledger)
    ledger.record([september(2000)])

    run = held_run(ledger)
    (flag,) = run.flags
    assert (run.issued, [each.contract for each in ledger.status().held]) == (0, ["C1"])
    assert flag.id in ledger.hold("C1").reason.ja
    assert held_run(ledger).flags == [flag]

    accepted = ledger.acting_as("佐藤").review.accept(flag.id, why="電話で確認", date=NEXT_RUN)
    assert [(each.flag, each.by, each.why) for each in accepted] == [
        (flag.id, "佐藤", "電話で確認")
    ]
    assert ledger.review.accept([flag.id], why="再確認", date=NEXT_RUN) == accepted
    run = held_run(ledger)
    assert (run.issued, run.held, run.flags, run.accepted) == (1, [], [], [flag])
    assert totals(ledger)[-1] == YEN_FOR[2000]
    assert ledger.review.acceptances() == ledger.review.acceptances("C1") == accepted
    assert ledger.verify().ok


def test_by_default_a_flagged_bill_is_issued(sqlite_ledger):
    bill_household(sqlite_ledger)
    sqlite_ledger.record([september(2000)])
    held_run(sqlite_ledger)

    run = sqlite_ledger.run(NEXT_RUN)

    assert (run.issued, run.held, len(run.flags)) == (1, [], 1)


def test_a_changed_figure_voids_an_acceptance(sqlite_ledger):
    ledger = sqlite_ledger
    bill_household(ledger)
    ledger.record([september(2000)])
    first = held_run(ledger).flags[0].id
    ledger.review.accept(first, why="確認済み", date=NEXT_RUN)
    ledger.record([september(2100, reason="再検針")])

    assert held_run(ledger).issued == 0
    with pytest.raises(NotFoundError, match="may have changed"):
        ledger.review.accept(first, why="確認済み", date=NEXT_RUN)
    ledger.record([september(200, reason="桁誤り")])
    assert held_run(ledger).issued == 1


def test_an_index_holds_every_bill_that_uses_it_and_one_acceptance_frees_them(sqlite_ledger):
    ledger = sqlite_ledger
    for contract, plan in {
        "A": "keyene-hokuriku/b",
        "B": "keyene-hokuriku/b",
        "C": "ft-hokuriku/b",
    }.items():
        ledger.record([started(plan, contract=contract), june(200, contract=contract)])
    slip = {"type": "fuel_unit_price", "area": "hokuriku", "month": "2024-06", "yen_per_kwh": 125}
    ledger.record(indices())
    ledger.record([slip], reason="訂正")

    run = held_run(ledger)
    assert [(flag.contract, flag.bills) for flag in run.flags] == [(None, 2)]
    assert (run.issued, [each.contract for each in run.held]) == (1, ["A", "B"])

    ledger.review.accept(run.flags[0].id, why="公表値どおり", date=NEXT_RUN)
    assert held_run(ledger).issued == 2


def test_the_bills_before_a_flagged_one_go_out_and_those_after_it_wait(ledger):
    bill_household(ledger)
    ledger.record([june(300, reason="再検針"), *readings("2024-08", 200, 2000, 200)])

    run = ledger.run("2024-11-20", hold_flagged=True)

    assert (run.corrected, run.issued, str(run.held[0].from_date)) == (1, 1, "2024-09-15")
    assert ledger.verify().ok
    assert ledger.run("2024-11-20", hold_flagged=True).held == run.held
    assert rebill(ledger, *readings("2024-09", 200), date="2024-11-20").issued == 2


def test_a_flagged_correction_leaves_the_issued_bill_standing(sqlite_ledger):
    bill_household(sqlite_ledger)
    sqlite_ledger.record([july(2000, reason="再検針")])

    assert held_run(sqlite_ledger).corrected == 0
    assert totals(sqlite_ledger) == [YEN_FOR[200]] * 3
    assert sqlite_ledger.status().corrections_waiting == 1


def test_an_acceptance_needs_a_reason_and_a_flag(sqlite_ledger):
    position = bill_household(sqlite_ledger).position

    with pytest.raises(ArgumentError, match="why"):
        sqlite_ledger.review.accept("C1:0123456789", why=" ")
    with pytest.raises(NotFoundError, match="no flag C1:0123456789"):
        sqlite_ledger.review.accept("C1:0123456789", why="確認済み")
    assert sqlite_ledger.status().position == position


def test_a_preview_puts_prices_and_totals_beside_the_month_befores(sqlite_ledger):
    bill_household(sqlite_ledger)
    sqlite_ledger.record(
        [september(300), {"type": "subsidy", "month": "2024-09", "yen_per_kwh": 4}]
    )

    preview = sqlite_ledger.preview(NEXT_RUN)

    assert [(p.kind, str(p.yen), str(p.last_yen)) for p in preview.prices] == [
        ("fuel", "2.37", "2.37"),
        ("subsidy", "4.00", "None"),
        ("capacity", "136.505", "136.505"),
        ("levy", "3.49", "3.49"),
    ]
    assert [(t.kwh, t.last_kwh, t.yen, t.last_yen) for t in preview.totals] == [
        (300, 200, YEN_FOR[300] - 1200, YEN_FOR[200])
    ]


def test_the_sheet_has_every_bill_with_its_name_as_text(sqlite_ledger):
    ledger = sqlite_ledger
    bill_household(ledger, name="=見本 花子")
    ledger.record([september(2000), levy("3.99", reason="訂正")])

    sheet = b"".join(ledger.review.sheet(ledger.preview(NEXT_RUN))).decode("utf-8-sig")

    rows = list(csv.DictReader(sheet.splitlines()))
    bills = [(r["区分"], r["契約名義"], r["金額"]) for r in rows if r["版"]]
    assert bills == [
        ("新規", "'=見本 花子", str(YEN_FOR[2000] + 1000)),
        *[("訂正", "'=見本 花子", str(YEN_FOR[200] + 100))] * 3,
    ]
    assert "2,000kWh" in rows[0]["内容"]
    with pytest.raises(ArgumentError, match="no limit"):
        ledger.review.sheet(ledger.preview(NEXT_RUN, limit=1))


def test_a_recorded_reading_is_not_overdue_though_a_correction_waits(ledger):
    ledger.record([started(), june(2000), *indices()])
    ledger.run(FIRST_RUN)
    ledger.record([june(200, reason="桁誤り")])
    assert ledger.status(FIRST_RUN).overdue_readings == 1

    ledger.record(readings("2024-06", 200))

    assert ledger.status(FIRST_RUN).overdue_readings == 0


def test_a_retracted_acceptance_holds_the_bill_again(sqlite_ledger):
    ledger = sqlite_ledger
    bill_household(ledger)
    ledger.record([september(2000)])
    flag = held_run(ledger).flags[0].id
    ledger.review.accept(flag, why="確認済み", date=NEXT_RUN)

    key = {"type": "flag_accepted", "contract": "C1", "digest": flag.removeprefix("C1:")}
    ledger.record([retracted(key)])

    assert (held_run(ledger).issued, ledger.review.acceptances()) == (0, [])
    ledger.review.accept(flag, why="確認済み", date=NEXT_RUN)
    assert held_run(ledger).issued == 1
