"""An edited, removed, inserted or reordered event is found, and so is a forged bill."""

import pytest

from kenshin import Ledger
from tests.ledger.household import NEXT_RUN, YEN_FOR, bill_household, june, rebill, totals
from tests.ledger.tampering import first, read_log, rechained, renumbered, sql, write_log
from tests.ledger.test_upgrades import change_a_rule


@pytest.fixture
def log(ledger, db):
    bill_household(ledger, name="髙橋 一郎", address="富山市")
    rebill(ledger, june(300))
    return read_log(db)


def verify(db, log, **options):
    write_log(db, log)
    with Ledger(db) as reopened:
        return reopened.verify(**options)


def test_an_untouched_log_passes(db, ledger, log):
    head = ledger.status().head

    verification = verify(db, log, head=head)

    assert (verification.ok, verification.bills, verification.head) == (True, 4, head)


def test_a_head_kept_from_earlier_still_passes(ledger, log):
    head = ledger.status().head
    rebill(ledger, june(100))

    assert ledger.verify(head=head).ok


def test_any_change_to_an_event_is_found_at_its_position(db, log):
    at = first(log, "reading")
    event, events = log[at], list(log.values())
    tampered = {
        "data": log | {at: event.with_text('"200"', '"100"')},
        "actor": log | {at: event.with_text('"test"', '"else"')},
        "contract": log | {at: event._replace(stream=event.stream.replace("C1", "C2"))},
        "version": log | {at: event._replace(version=9)},
        "topic": log | {at: event._replace(topic="outage")},
        "garbage": log | {at: event._replace(state=b"\xff\x00")},
        "erased": log | {at: event.erased()},
        "removed": {position: each for position, each in log.items() if position != at},
        "removed, gap closed": renumbered(events[: at - 1] + events[at:]),
        "inserted": renumbered([*events[: at - 1], event._replace(version=9), *events[at - 1 :]]),
        "reordered": log | {at: log[at + 1], at + 1: event},
    }

    found = {name: verify(db, each) for name, each in tampered.items()}

    outcomes = {name: (each.ok, each.first_bad_position) for name, each in found.items()}
    assert outcomes == dict.fromkeys(tampered, (False, at))


def test_an_edit_to_the_last_event_is_found(db, log):
    last = max(log)

    assert verify(db, log | {last: log[last].with_text("2024", "2023")}).first_bad_position == last


def test_a_log_cut_short_is_found_by_its_read_models_and_after_a_rebuild_by_the_head(
    db, ledger, log
):
    head = ledger.status().head

    assert not verify(db, renumbered(list(log.values())[:-3])).ok
    ledger.rebuild()
    assert ledger.verify().ok
    [fault] = ledger.verify(head=head).faults
    assert "cut short or rewritten" in fault.message.en


def test_a_log_rewritten_whole_is_found_by_the_head(db, ledger, log):
    head = ledger.status().head
    rewritten = rechained({at: each.with_text('"test"', '"else"') for at, each in log.items()})

    assert verify(db, rewritten).ok
    assert not ledger.verify(head=head).ok


@pytest.mark.parametrize(
    ("topic", "true", "forged"),
    [
        ("bill_issued", '"total":6128', '"total":5128'),
        ("bill_issued", '"667.92"', '"567.92"'),
        ("reading", '"200"', '"100"'),
    ],
)
def test_a_forgery_with_a_mended_chain_is_found_by_recalculating(db, log, topic, true, forged):
    at = first(log, topic)

    verification = verify(db, rechained(log | {at: log[at].with_text(true, forged)}))

    assert verification.first_bad_position == first(log, "bill_issued")
    assert any("bill 1 (C1 2024-06)" in fault.message.en for fault in verification.faults)


def test_a_mended_chain_around_an_unreadable_event_is_a_fault_at_that_event(db, log):
    at = first(log, "reading")

    verification = verify(db, rechained(log | {at: log[at].with_text('"200"', '"lots"')}))

    assert (verification.ok, verification.first_bad_position) == (False, at)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE bills SET total = 1 WHERE number = 2",
        "UPDATE contracts SET name = 'x'",
        "DELETE FROM bookmarks",
        "INSERT INTO holds VALUES ('C1', '')",
        "DROP TABLE bills",
    ],
)
def test_a_tampered_read_model_is_found_and_rebuilt(db, ledger, log, statement):
    before = ledger.status()
    sql(db, statement)

    [fault] = ledger.verify().faults
    assert "kenshin rebuild" in fault.message.en

    ledger.rebuild()
    assert ledger.verify().ok
    assert ledger.status() == before


def test_an_interrupted_rebuild_leaves_the_read_models_and_a_whole_one_issues_nothing(ledger, log):
    def interrupt(*progress):
        raise KeyboardInterrupt

    position = ledger.record([june(100, reason="再検針")]).position
    with pytest.raises(KeyboardInterrupt):
        ledger.rebuild(progress=interrupt)

    assert ledger.verify().ok
    assert ledger.rebuild().position == position
    assert ledger.run(NEXT_RUN).corrected == 1


def test_personal_details_can_be_neither_edited_nor_emptied_unrecorded(db, ledger, log):
    at, head = first(log, "personal_details"), ledger.status().head
    assert [p for p, event in log.items() if "髙橋".encode() in event.state] == [at]

    assert verify(db, log | {at: log[at].with_text("髙橋", "高橋")}).first_bad_position == at

    write_log(db, log | {at: log[at].erased()})
    ledger.rebuild()
    [fault] = ledger.verify(head=head).faults
    assert (fault.position, "no erasure is recorded" in fault.message.en) == (at, True)
    assert ledger.contract("C1").name is None
    rebill(ledger, june(100))
    assert totals(ledger)[0] == YEN_FOR[100]


def test_since_a_verified_head_only_what_came_after_is_checked(db, ledger, log):
    before = ledger.verify()
    rebill(ledger, june(100))

    after = ledger.verify(since=before.head)

    assert (after.ok, after.since, after.bills) == (True, before.position, 1)
    assert not ledger.verify(since="f" * 64).ok
    now, at = read_log(db), before.position + 1
    edited = now | {at: now[at].with_text('"100"', '"150"')}
    assert verify(db, edited, since=before.head).first_bad_position == at
    assert not verify(db, rechained(edited), since=before.head).ok


@pytest.mark.parametrize("damage", ["DELETE FROM bookmarks WHERE 1 = 0", "DELETE FROM day_totals"])
def test_imports_and_runs_go_on_during_a_rebuild(db, ledger, log, damage):
    sql(db, damage)
    runs = []

    def work_meanwhile(*_):
        if not runs:
            runs.append(rebill(ledger, june(100)))

    assert ledger.rebuild(progress=work_meanwhile).position == runs[0].position
    assert (runs[0].corrected, ledger.verify().faults) == (1, [])


@pytest.mark.parametrize(
    "forgery",
    [
        {"bill_issued": ('"calculation":2', '"calculation":1')},
        {"calculation_adopted": ('"version":2', '"version":3,"changed":["statement_fee"]')},
    ],
)
def test_a_forged_excuse_is_not_believed(tmp_path, monkeypatch, forgery):
    db = str(tmp_path / "ledger.db")
    with Ledger(db) as ledger:
        change_a_rule(monkeypatch, new_version=False)  # For a fee that was never due.
        bill_household(ledger, june(0, reason="空家"))
        monkeypatch.undo()
        log, [(topic, change)] = read_log(db), forgery.items()
        at = first(log, topic)
        write_log(db, rechained(log | {at: log[at].with_text(*change)}))
        ledger.rebuild()
        assert ledger.verify().first_bad_position == first(log, "bill_issued")
