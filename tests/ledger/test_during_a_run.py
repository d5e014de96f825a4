"""A fact that arrives during a run is left for the next, and is not lost."""

import pytest

from kenshin.billing import run
from tests.ledger.household import FIRST_RUN, YEN_FOR, july, june, levy, totals
from tests.support import indices, started

USUAL = YEN_FOR[200]
# What arrives once B is billed and before D is, and the totals of all contracts after the next run.
ARRIVALS = {
    "a correction, billed": ([june(300, contract="B")], [YEN_FOR[300], USUAL]),
    "a correction, not yet billed": ([june(300, contract="D")], [USUAL, YEN_FOR[300]]),
    "the next readings": ([july(100, contract=c) for c in "BD"], [USUAL, YEN_FOR[100]] * 2),
    "an index": ([levy("3.99")], [USUAL + 100] * 2),
    "new contracts": (
        [fact for c in "AC" for fact in (started(contract=c), june(100, contract=c))],
        [YEN_FOR[100], USUAL] * 2,
    ),
}


@pytest.fixture
def run_while_recording(ledger, monkeypatch):
    monkeypatch.setattr(run, "SHARD_SIZE", 1)
    ledger.record([fact for c in "BD" for fact in (started(contract=c), june(200, contract=c))])

    def run_while(facts):
        def progress(step, done, total):
            if done == 1:
                ledger.record(facts, reason="訂正")

        return ledger.run(FIRST_RUN, progress=progress)

    return run_while


@pytest.mark.parametrize(("facts", "expected"), ARRIVALS.values(), ids=list(ARRIVALS))
def test_it_is_left_for_the_next_run(ledger, run_while_recording, facts, expected):
    ledger.record(indices())

    run_while_recording(facts)
    assert totals(ledger, None) == [USUAL, USUAL]

    ledger.run(FIRST_RUN)
    assert totals(ledger, None) == expected
    assert ledger.verify().ok


def test_an_index_releases_the_contracts_that_the_run_was_about_to_hold(
    ledger, run_while_recording
):
    assert len(run_while_recording(indices()).held) == 2

    assert ledger.run(FIRST_RUN).issued == 2
