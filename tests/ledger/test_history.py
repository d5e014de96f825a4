"""The past reads the same for ever: as of a position or a time, replayed, and on the timeline."""

from datetime import UTC, timedelta

import pytest

from kenshin import ArgumentError, InputError, NotFoundError
from tests.ledger.household import (
    FIRST_RUN,
    YEN_FOR,
    bill_household,
    file_of,
    household,
    july,
    june,
    levy,
    rebill,
    retracted,
    september,
    totals,
)
from tests.support import step


def test_bills_explanations_and_replays_as_of_a_position_never_change(ledger):
    def read(**when):
        return (
            list(ledger.bills(all_revisions=True, **when)),
            ledger.explain("C1", "2024-06", **when),
            ledger.replay("C1", "2024-06", **when),
            ledger.timeline("C1", **when),
        )

    position = bill_household(ledger).position
    then = read()
    rebill(ledger, june(300), levy("3.99"), september(100))
    ledger.rebuild()

    assert read(as_of=position) == read(as_of=str(position)) == then
    assert read() != then


def test_as_of_a_time(ledger):
    bill_household(ledger)
    billed_at = ledger.timeline("C1")[-1].recorded_at
    rebill(ledger, june(300))

    in_japan = billed_at.replace(tzinfo=None).isoformat()
    for then in (billed_at, billed_at.astimezone(UTC).isoformat(), in_japan):
        assert totals(ledger, as_of=then) == [YEN_FOR[200]] * 3
    assert totals(ledger, as_of=billed_at - timedelta(microseconds=1)) == []
    assert totals(ledger, as_of=billed_at.date() + timedelta(days=1))[0] == YEN_FOR[300]


def test_a_position_that_is_not_there_is_refused(ledger):
    position = bill_household(ledger).position

    with pytest.raises(NotFoundError, match=f"the log ends at {position}"):
        ledger.bills(as_of=position + 1)
    with pytest.raises(ArgumentError, match="expected a log position, or a time"):
        ledger.bills(as_of="last week")
    with pytest.raises(NotFoundError, match="no bill for 2024-06 as of position 1"):
        ledger.explain("C1", "2024-06", as_of=1)


def test_replay_calculates_from_the_facts_known_then_whether_or_not_they_were_billed(ledger):
    first = ledger.record(household()).position
    ledger.record([june(300, reason="誤検針")])

    assert ledger.replay("C1", "2024-06", as_of=first).total == YEN_FOR[200]
    assert ledger.replay("C1", "2024-06").total == YEN_FOR[300]
    assert totals(ledger) == []


def test_what_if_facts_need_no_reason_and_leave_no_trace(ledger):
    position = bill_household(ledger).position
    rebill(ledger, levy("3.99"))
    before = ledger.status()

    def suppose(*facts, as_of=None):
        what_if = [file_of("if.jsonl", *facts)]
        return ledger.replay("C1", "2024-07", as_of=as_of, what_if=what_if).total

    assert suppose(july(300)) == YEN_FOR[300] + 150
    assert suppose(july(300), as_of=position) == YEN_FOR[300]
    assert suppose(levy("3.49")) == YEN_FOR[200]
    assert suppose(step("contract_terminated", "2024-07-15", cause="moving")) == 6228 + 9800
    assert ledger.status() == before
    assert ledger.replay("C1", "2024-07").total == 6228


def test_a_bad_what_if_is_refused_like_an_import(ledger):
    bill_household(ledger)
    what_if = file_of("if.jsonl", step("capacity_changed", "2024-06-20", capacity=35))

    with pytest.raises(InputError, match=r"if\.jsonl:1: capacity"):
        ledger.replay("C1", "2024-07", what_if=[what_if])
    with pytest.raises(NotFoundError, match="gap in the readings"):
        ledger.replay("C1", "2024-07", what_if=[retracted(june(200))])


def test_the_timeline_says_what_took_effect_when_and_who_recorded_it_why(ledger):
    ledger.record([file_of("start.jsonl", *household()[:2]), *household()[4:]])
    ledger.run(FIRST_RUN)
    later = file_of("later.jsonl", june(300, reason="誤検針"), retracted(june(300), "二重登録"))
    ledger.acting_as("佐藤").import_files(later)

    assert [
        (e.type, e.retracted, str(e.effective_date), e.actor, e.file, e.row, e.reason)
        for e in ledger.timeline("C1")
    ] == [
        ("contract_started", False, "2024-05-15", "test", "start.jsonl", 1, None),
        ("reading", False, "2024-05-15", "test", "start.jsonl", 2, None),
        ("bill_issued", False, FIRST_RUN, "test", None, None, None),
        ("reading", False, "2024-05-15", "佐藤", "later.jsonl", 1, "誤検針"),
        ("reading", True, "2024-05-15", "佐藤", "later.jsonl", 2, "二重登録"),
    ]
