"""JEPX's files: both layouts, months that are short or blank, and means that were typed before."""

import pytest

from kenshin import InputError, Upload
from tests.files.saving import as_text, facts, warnings

HEADERS = [
    "年月日",
    "時刻コード",
    "システムプライス(円/kWh)",
    "エリアプライス北陸(円/kWh)",
    "",
    "回避可能原価全国値(円/kWh)",
]
TYPED = {"type": "spot_average", "area": "hokuriku", "month": "2023-02", "afternoon": "18"}


def february(days=range(1, 29), blank=()):
    """18 yen from 13:00 to 22:00 and 10 otherwise: (18 × 18 + 10 × 30) ÷ 48 is 13."""
    rows = [
        [
            f"2023/02/{day:02}",
            code,
            9,
            "" if day in blank else 18 if 27 <= code <= 44 else 10,
            "",
            7,
        ]
        for day in days
        for code in range(1, 49)
    ]
    return as_text([HEADERS, *rows], "cp932")


def test_the_yearly_file_gives_the_system_price_too_and_says_which_areas_it_lacks():
    assert [fact["area"] for fact in facts(february())] == ["hokuriku", "system"]
    assert "has no column of prices for hokkaido, tohoku, tokyo, chubu, kansai" in warnings(
        february()
    )


def test_only_whole_days_count_and_the_rest_are_awaited():
    content = february(range(1, 27)) + as_text([["2023/02/27", 1, 9, 10, "", 7]])
    fact, _ = facts(content)
    assert (fact["awaited_days"], fact["half_hours"].split(",")[26 * 48 :]) == ([27, 28], [""] * 96)
    assert "has 26 whole days of 2023-02" in warnings(content)


def test_a_month_that_is_mostly_blank_is_pointed_out():
    assert "hokuriku in 2023-02 is mostly blank: only 384 of 1,344" in warnings(
        february(blank=range(21))
    )
    assert "mostly blank" not in warnings(february(blank=[1]))


@pytest.mark.parametrize("order", [1, -1])
def test_typed_means_and_the_file_that_has_them_agree(sqlite_ledger, order):
    for source in [TYPED | {"all_day": "13.00"}, Upload("spot_2022.csv", february())][::order]:
        sqlite_ledger.record([source])
    assert sqlite_ledger.import_files(Upload("again.csv", february())).recorded == 0


def test_means_that_differ_from_the_file_are_shown_beside_its_own(sqlite_ledger):
    sqlite_ledger.record([TYPED | {"all_day": "13.5"}])
    with pytest.raises(InputError, match=r"\(all_day is '13.5', here '13'\)"):
        sqlite_ledger.import_files(Upload("spot_2022.csv", february()))
