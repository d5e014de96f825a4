import pytest

from benchmarks import retailer
from kenshin import Ledger

CONTRACTS = 48
DATE = retailer.run_date(1)


def what_was_billed(db):
    """Everything about each bill except the position that it was rated at."""
    with Ledger(db) as ledger:
        verification = ledger.verify()
        assert verification.faults == []
        return [bill.model_dump(exclude={"rated_at"}) for bill in ledger.bills(all_revisions=True)]


@pytest.fixture(scope="session")
def unbilled(tmp_path_factory):
    """A ledger to copy, with every plan and a month ready to bill."""
    folder = tmp_path_factory.mktemp("unbilled")
    retailer.build(folder / "ledger.db", folder, CONTRACTS, billed=False)
    with Ledger(folder / "ledger.db") as ledger:
        yield ledger


@pytest.fixture(scope="session")
def undisturbed(unbilled, tmp_path_factory):
    """The bills of a run that nothing happened to."""
    db = tmp_path_factory.mktemp("undisturbed") / "ledger.db"
    unbilled.copy(db)
    with Ledger(db) as ledger:
        ledger.run(DATE)
    bills = what_was_billed(db)
    assert [bill["bill"] for bill in bills] == list(range(1, CONTRACTS + 1))
    return bills


@pytest.fixture
def new_copy(db, unbilled, tmp_path, request):
    """Makes another copy of the unbilled ledger, on the store under test."""

    def copy():
        if db.startswith("postgresql"):
            target = request.getfixturevalue("new_postgres_url")()
        else:
            target = str(tmp_path / f"copy-{len(list(tmp_path.glob('copy-*.db')))}.db")
        unbilled.copy(target)
        return target

    return copy
