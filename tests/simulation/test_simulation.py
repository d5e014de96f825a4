"""A quick batch of seeds. `python -m tests.simulation --seeds 1000` runs more."""

import pytest

from kenshin import Ledger
from tests.simulation.simulation import simulate


@pytest.mark.parametrize("seed", [*range(24), 210, 932])  # The last two reach rare turns.
def test_the_promises_hold(sqlite_ledger, seed):
    assert simulate(seed, sqlite_ledger)["bills compared"] > 0


@pytest.mark.parametrize("seed", range(24, 27))
def test_the_promises_hold_on_postgresql(new_postgres_url, seed):
    with Ledger(new_postgres_url()) as ledger:
        assert simulate(seed, ledger)["bills compared"] > 0
