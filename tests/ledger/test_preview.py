"""A dry run says what the run will do, and why, and writes nothing."""

import pytest

from kenshin import ConflictError
from tests.ledger.household import (
    NEXT_RUN,
    YEN_FOR,
    bill_household,
    july,
    june,
    levy,
    september,
)
from tests.support import started


def test_it_lists_the_bills_and_the_yen_by_cause_and_the_run_does_just_that(ledger):
    bill_household(ledger)
    misread = ledger.record([june(300, reason="誤検針")]).position
    revised = ledger.record([levy("3.99", reason="告示の訂正")]).position
    ledger.record([september(200)])
    before = ledger.status()

    preview = ledger.preview(NEXT_RUN)

    assert ledger.status() == before
    assert [(b.month, b.total) for b in preview.bills] == [("2024-09", YEN_FOR[200] + 100)]
    reread = YEN_FOR[300] - YEN_FOR[200]
    assert [b.change for b in preview.corrections] == [reread + 150, 100, 100]
    assert [(c.position, c.type, c.yen, c.bills) for c in preview.causes] == [
        (misread, "reading", reread, 1),
        (revised, "levy", 350, 3),
    ]
    run = ledger.run(NEXT_RUN, previewed_at=preview.position)
    assert (run.issued, run.corrected) == (preview.issued, preview.corrected) == (1, 3)
    assert [b.total for b in ledger.bills()] == [
        b.total for b in preview.corrections + preview.bills
    ]


@pytest.mark.parametrize(
    ("slipped", "flagged"),
    [
        (september(2000), ["2024-09"]),
        (september(20), ["2024-09"]),
        (july(2000, reason="再検針"), ["2024-07"]),
        (september(350), []),
    ],
    ids=["a digit too many", "a digit too few", "in a correction", "a hot month"],
)
def test_it_points_out_a_slipped_digit(sqlite_ledger, slipped, flagged):
    bill_household(sqlite_ledger)
    sqlite_ledger.record([slipped])

    assert [bill.month for bill in sqlite_ledger.preview(NEXT_RUN).outliers] == flagged


def test_it_says_which_index_is_missing_and_for_how_many(ledger):
    ledger.record([each for c in "AB" for each in (started(contract=c), june(1, contract=c))])

    preview = ledger.preview(NEXT_RUN)

    assert ("北陸 spot mean for 2024-05", 2) in [(m.what.en, m.contracts) for m in preview.missing]
    assert ledger.status().held == []
    assert ledger.run(NEXT_RUN).held == preview.held


def test_a_run_refuses_a_preview_that_is_out_of_date(ledger):
    bill_household(ledger)
    preview = ledger.preview(NEXT_RUN)
    ledger.record([september(2000)])

    with pytest.raises(ConflictError, match="preview the run again"):
        ledger.run(NEXT_RUN, previewed_at=preview.position)
    assert ledger.status().bills == 3


def test_a_date_far_ahead_is_pointed_out(sqlite_ledger):
    assert bill_household(sqlite_ledger).warnings == sqlite_ledger.preview().warnings == []

    for result in (sqlite_ledger.preview("2094-09-20"), sqlite_ledger.run("2094-09-20")):
        assert "2094-09-20, is over a month away" in str(result.warnings[0])
