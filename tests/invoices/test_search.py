import pytest

from kenshin import ArgumentError
from tests.invoices.making import billed
from tests.support import reading, step


def test_any_combination_of_date_amount_and_customer(ledger):
    billed(ledger, 250, kana="タカハシ ハナコ")  # 7,507 yen
    billed(
        ledger, 260, contract="C2", name="100%商店", supply_point=None, date="2024-06-25"
    )  # 7,783
    ledger.record(
        [
            step("terms_changed", "2024-06-28", name="佐藤 花子"),
            reading("2024-05-15", "2024-06-15", 240, reason="再検針"),  # 7,231
        ]
    )
    ledger.run("2024-07-01")

    def found(**query):
        return [each.bill for each in ledger.invoices.search(**query)]

    assert found(first_date="2024-06-25") == [2, 3]
    assert found(first_date="2024-06-20", last_date="2024-06-25") == [1, 2]
    assert found(first_date="2024-06", last_date="2024-06") == [1, 2]
    assert found(min_total=7231, max_total="7507") == [1, 3]
    assert found(max_total=0) == []
    assert (
        found(customer="髙橋花子") == found(customer="たかはし") == found(customer="c1") == [1, 3]
    )
    assert found(customer="%") == [2]
    assert found(customer="佐藤", last_date="2024-06-30", min_total=7500) == [1]

    first = ledger.invoices.search(limit=2)
    last = ledger.invoices.search(limit=2, after=first[-1].bill)
    assert [each.name for each in first + last] == [
        "髙橋 花子",
        "100%商店",
        "佐藤 花子",
    ]
    assert ledger.invoices.search(after=last[-1].bill) == []
    assert ledger.verify().ok


@pytest.mark.parametrize(
    "query",
    [
        {"first_date": "2024-07-01", "last_date": "2024-06-01"},
        {"min_total": 2, "max_total": 1},
        {"min_total": 10**30},
        {"last_date": "June"},
        {"customer": "a\x00"},
        {"limit": 0},
    ],
)
def test_a_bad_query_names_its_argument(sqlite_ledger, query):
    sqlite_ledger.create()
    with pytest.raises(ArgumentError, match=list(query)[-1].replace("last_date", "^to")):
        sqlite_ledger.invoices.search(**query)
