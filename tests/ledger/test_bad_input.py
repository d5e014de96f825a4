"""A refusal names the file, row and field of every error, and records nothing."""

import pytest

from kenshin import InputError, Ledger, NotFoundError, Upload
from tests.ledger.household import file_of, household, july, june, levy, retracted, september
from tests.support import reading, started, step

BAD_FACTS = [
    (started(contract="C2", capacity=35), "capacity", "30"),
    (started("ft-hokuriku/x", contract="C3"), "plan", "ft-hokuriku/b"),
    (step("capacity_changed", "2024-06-01", capacity=70), "capacity", "60"),
    (step("supply_resumed", "2024-06-01"), "date", "record the suspension"),
    (reading("2024-02-30", "2024-03-15", 1), "from", "2024-02-30"),
    (reading("2025-01-15", "2025-02-15", 1, demand_kv=3), "demand_kv", "did you mean demand_kw"),
    (reading("2025-02-15", "2025-03-15", -1), "kwh", "0 or more"),
    (reading("2025-03-15", "2025-04-15", "NaN"), "kwh", "NaN"),
    (reading("2025-04-15", "2025-05-15", float("nan")), "kwh", "number"),
    (reading("2024-08-10", "2024-09-15", 1), "from", "overlaps the reading 2024-07-15"),
    (june(200, contract="C9"), "contract", "unknown contract 'C9'"),
    (june(260), "reason", "kwh is 200, here 260"),
    (levy("3.98"), "reason", "yen_per_kwh is 3.49, here 3.98"),
    (retracted(july(200), reason=None), "reason", "a retraction needs a reason"),
    (retracted(september(1)), "retracted", "no such reading"),
    ({"type": "raeding"}, "type", "did you mean reading"),
]


def refusal(ledger, *files):
    with pytest.raises(InputError) as refused:
        ledger.import_files(*files)
    return refused.value.problems


def test_each_bad_fact_is_refused_alone_and_takes_the_good_one_with_it(ledger):
    ledger.record(household())
    before = ledger.status()

    for fact, field, words in BAD_FACTS:
        [problem] = refusal(ledger, file_of("bad.jsonl", started(contract="GOOD"), fact))

        assert (problem.place, problem.field) == (("bad.jsonl", 2), field)
        assert words in problem.text.en
        assert ledger.status() == before


def test_every_error_is_listed_at_once(ledger):
    ledger.record(household())

    problems = refusal(ledger, file_of("bad.jsonl", *(fact for fact, _, _ in BAD_FACTS)))

    expected = [(row, field) for row, (_, field, _) in enumerate(BAD_FACTS, start=1)]
    assert [(each.place.row, each.field) for each in problems] == expected


def test_errors_in_a_sheet_are_placed_as_an_editor_counts_rows(ledger):
    ledger.record([started()])
    sheet = "contract,from,to,kwh\nC1,2024-05-15,2024-06-15,1\nC1,2024-06-15,2024-07-15,-2\n"

    [problem] = refusal(ledger, Upload("june.csv", sheet.encode()))

    assert str(problem).startswith("june.csv:3: kwh: expected 0 or more")


def test_two_files_that_disagree_are_refused_with_both_places(ledger):
    files = file_of("a.jsonl", started(), june(200)), file_of("b.jsonl", june(260))

    [problem] = refusal(ledger, *files)

    assert str(problem).startswith("b.jsonl:1: reason: this differs from the reading at a.jsonl:2")


def test_a_refused_publication_is_not_remembered(ledger):
    ledger.record(household())
    ledger.run("2024-06-20")
    unknown_plan = started("ft-hokuriku/x", contract="C2")
    refusal(ledger, file_of("bad.jsonl", levy("9.99", reason="改定"), unknown_plan))

    ledger.record([levy("3.99", reason="改定")])  # At the position that the refused one had.

    assert ledger.replay("C1", "2024-06").total == 6128 + 100


def test_a_malformed_first_import_leaves_no_ledger(ledger):
    refusal(ledger, file_of("bad.jsonl", june(-1)))

    with pytest.raises(NotFoundError, match="There is no ledger"):
        ledger.status()


def test_reading_a_mistyped_ledger_creates_nothing(tmp_path):
    with Ledger(tmp_path / "kensin.db") as ledger:
        for command in (ledger.status, ledger.bills, ledger.run, ledger.preview, ledger.verify):
            with pytest.raises(NotFoundError, match=r"There is no ledger at .*kensin\.db"):
                command()
    assert list(tmp_path.iterdir()) == []
