"""A typed payment with a slipped digit or year is recorded, and pointed out."""

import pytest

from tests.support import indices, readings, started, step


@pytest.mark.parametrize(
    ("times", "opening", "day", "said"),
    [
        (1, 1, "2024-07-01", []),
        (3, 1, "2024-07-01", []),  # Paying some months ahead is no slip.
        (10, 1, "2024-07-01", ["check its yen and contract"]),
        (10, 500_000, "2024-07-01", []),  # It is owed.
        (1, 1, "2094-07-01", ["check its date"]),
    ],
)
def test_a_payment_far_beyond_what_is_owed_or_far_ahead(sqlite_ledger, times, opening, day, said):
    brought = step("opening_balance", "2024-05-15", yen=opening)
    sqlite_ledger.record([*indices(), started(), brought, *readings("2024-05", 260)])
    sqlite_ledger.run("2024-06-20")
    (bill,) = sqlite_ledger.bills()
    result = sqlite_ledger.record([step("payment", day, id="P1", yen=bill.total * times)])
    assert result.recorded == 1
    assert [each.en.rpartition("; ")[2] for each in result.warnings] == said
