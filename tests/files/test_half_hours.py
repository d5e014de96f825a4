"""Half hours in tables: customers' meters, and JEPX's prices."""

import random
from datetime import date, time, timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.files.saving import LABELS, POINT, WORKBOOKS, as_text, facts, read, refusal, warnings

TIMES = [f"{n // 2}:{n % 2 * 30:02}" for n in range(48)]
FIGURES = [("0.10", "0.1"), ("", ""), ("欠測", ""), (" 7", "7"), ("１２", "12"), ("999999.9",) * 2]
COUNTING = ",".join(map(str, range(48)))


def series(content):
    return {(fact["contract"], fact["date"]): fact["kwh"] for fact in facts(content)}


def long_rows(contract="C1", day="2024/4/5"):
    return [[contract, f"{day} {time}", f"{n}.00"] for n, time in enumerate(TIMES)]


def long(rows, kwh="kwh"):
    return as_text([["contract", "start", kwh], *rows])


def wide(labels, *rows):
    return as_text([["契約番号", "年月日", *labels], *(["C1", "20240405", *row] for row in rows)])


def timed(header, times):
    rows = (["C1", "2024/4/5", time, n] for n, time in enumerate(times))
    return as_text([["契約番号", "年月日", header, "使用量"], *rows])


def beside(header, *values):
    rows = ([*row, value] for row, value in zip(long_rows(), values, strict=False))
    return as_text([["contract", "start", "使用量", header], *rows])


ENDS = [*(f"2024/4/5 {time}" for time in TIMES[1:]), "2024/4/6 0:00"]
BY_END = [["C1", end, n] for n, end in enumerate(ENDS)]


@pytest.mark.parametrize("shuffled", [False, True])
def test_many_days_in_any_order(shuffled):
    days = [(f"C{n}", f"2024-04-{day:02}") for n in range(4) for day in range(1, 31)]
    rows = [row for contract, day in days for row in long_rows(contract, day)]
    if shuffled:
        random.Random(1).shuffle(rows)
    assert series(long(rows)) == dict.fromkeys(days, COUNTING)


def test_a_day_out_of_order_is_not_taken_for_one_seen_before():
    second = long_rows("C2")
    second[5], second[6] = second[6], second[5]
    assert set(series(long(long_rows() + second)).values()) == {COUNTING}


@pytest.mark.parametrize(
    "start",
    [
        "2024-04-05T00:30",
        "2024-04-05T00:30:00+09:00",
        "2024-04-04T15:30:00Z",
        "2024-04-04 10:30:00.000-0500",
        "2024年4月5日 0時30分",
        "2024/4/5 12:30 AM",
        "202404050030",
        "45387.0208333333",
    ],
)
def test_a_start_is_japan_time_unless_it_has_an_offset(start):
    assert series(long([["C1", start, 7]])) == {("C1", "2024-04-05"): ",7" + "," * 46}


@pytest.mark.parametrize(("header", "cell"), [("時刻", "0:30"), ("時間帯", LABELS[1]), ("コマ", 2)])
def test_a_date_and_a_time_in_two_columns(header, cell):
    (fact,) = facts(f"供給地点特定番号,年月日,{header},使用量\n{POINT},2024/4/5,{cell},7")
    assert (fact["supply_point"], fact["kwh"]) == (POINT, ",7" + "," * 46)


@pytest.mark.parametrize("header", ["wh", "使用量(Wh)", "使用量Wh", "usage_wh"])
def test_watt_hours_are_converted_where_the_header_says_so(header):
    assert facts(long([["C1", "2024/4/5 0:00", "1200.0"]], header))[0]["kwh"].startswith("1.2,")


@pytest.mark.parametrize(
    "labels",
    [[label.replace("～", mark) for label in LABELS] for mark in "〜~-"]
    + [
        [f"{label}(kWh)" for label in LABELS],
        TIMES,
        [*TIMES[1:], "24:00"],
        [*TIMES[1:], "0:00"],
        list(range(1, 49)),
        [f"{time}～" for time in TIMES],
        [f"～{time}" for time in (*TIMES[1:], "24:00")],
        [f"{n // 2}時{n % 2 * 30:02}分" for n in range(48)],
        [f"{n // 2:02}{n % 2 * 30:02}" for n in range(1, 49)],
        [f"電力量{n}" for n in range(1, 49)],
        [f"30分値{n:02}（kWh）" for n in range(1, 49)],
        [f"kWh_{n}" for n in range(48)],
    ],
)
def test_the_labels_of_a_wide_table(labels):
    assert facts(wide(labels, range(48)))[0]["kwh"] == COUNTING


def test_numbered_columns_of_usage_beside_numbered_flags():
    labels = [f"{word}{n}" for n in range(1, 49) for word in ("電力量", "フラグ")]
    cells = [cell for n in range(48) for cell in (n, 0)]
    assert facts(wide(labels, cells))[0]["kwh"] == COUNTING


@pytest.mark.parametrize(
    ("content", "warned"),
    [
        (timed("時刻", [*TIMES[1:], "24:00"]), True),
        (timed("時刻", [*TIMES[1:], "0:00"]), True),
        (timed("終了時刻", [*TIMES[1:], "24:00"]), False),
        (timed("終了時刻", [*TIMES[1:], "0:00"]), False),
        (as_text([["契約番号", "終了日時", "kwh"], *BY_END]), False),
        (as_text([["contract", "end", "kwh"], *BY_END]), False),
        (as_text([["日時は終了時刻"], ["契約番号", "日時", "kwh"], *BY_END]), False),
        (as_text([["契約番号", "日時", "kwh"], *BY_END[:47], ["C1", "2024/4/5 24:00", 47]]), True),
    ],
    ids=range(8),
)
def test_times_that_end_their_half_hours(content, warned):
    assert series(content) == {("C1", "2024-04-05"): COUNTING}
    assert ("took each time for the end" in warnings(content)) == warned


@pytest.mark.parametrize("save", WORKBOOKS.values())
def test_times_that_excel_keeps_as_numbers(save):
    ends = [*(time(n // 2, n % 2 * 30) for n in range(1, 48)), timedelta(days=1)]
    rows = [["C1", date(2024, 4, 5), end, n] for n, end in enumerate(ends)]
    expected = {("C1", "2024-04-05"): COUNTING}
    assert series(save([["契約番号", "年月日", "時刻", "使用量"], *rows])) == expected
    assert series(save([["契約番号", "年月日", *ends], [*rows[0][:2], *range(48)]])) == expected


def test_the_time_may_stand_in_the_column_of_dates():
    assert series(as_text([["契約番号", "年月日", "使用量"], *long_rows()])) == series(
        long(long_rows())
    )


def test_a_few_corrections_on_the_hour_and_one_hourly_meter_are_warned_of():
    assert "whole hours or days apart" in warnings(long(long_rows()[20:26:2]))
    assert "file:50: every other half hour" in warnings(long(long_rows() + long_rows("C2")[::2]))


def test_a_total_that_disagrees_or_a_flag_of_missing_figures_is_warned_of():
    content = wide([*LABELS, "合計(kWh)"], [*[100] * 48, "4.8"])
    assert "file:2: 合計(kWh) is 4.8 kWh, but the half hours add up to 4800" in warnings(content)
    assert "add up" not in warnings(wide([*LABELS, "合計"], [*["0.1"] * 48, 5]))
    assert "file:3: 欠測フラグ marks half hours as missing" in warnings(beside("欠測フラグ", 0, 1))


def test_a_unit_in_a_title_or_a_column_is_used():
    assert (
        facts("30分値（単位：Wh）\n".encode() + wide(LABELS, [1500] * 48))[0]["kwh"][:4] == "1.5,"
    )
    assert facts(beside("単位", "Wh", "Wh"))[0]["kwh"].startswith("0,0.001,,")


@given(st.lists(st.sampled_from(FIGURES), min_size=48, max_size=48), st.sampled_from(",\t"))
@settings(max_examples=6)
def test_figures_read_the_same_where_they_lie_as_cell_by_cell(figures, separator):
    """The first piece of a file is split to find its header, so this one has several."""
    rows = [[f"C{n}", "2024/4/5", *(written for written, _ in figures)] for n in range(1500)]
    content = as_text([["契約番号", "年月日", *LABELS], *rows], delimiter=separator)
    assert set(series(content).values()) == {",".join(meant for _, meant in figures)}


def test_a_wide_table_in_watt_hours():
    labels = [f"{label}(Wh)" for label in LABELS]
    assert facts(wide(labels, range(0, 48_000, 1000)))[0]["kwh"] == COUNTING


def test_a_blank_is_missing_and_a_zero_is_not():
    assert facts(wide(LABELS, ["", "0.0", "-", *[1] * 45]))[0]["kwh"].startswith(",0,,1,")


def test_a_half_hour_may_be_repeated_with_the_same_figure():
    assert series(long(long_rows() * 2)) == {("C1", "2024-04-05"): COUNTING}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            long([*long_rows(), ["C1", "2024-04-04T16:00Z", 9]]),
            "file:50: kwh: the half hour from 2024-04-05 1:00 is given twice, as 2 and 9",
        ),
        (long([*long_rows()[:47], ["C1", "2024/4/5 23:30", -1]]), "file:49: kwh: expected a fig"),
        (long([["C1", "2024/4/5 0:15", 1]]), "start: expected the start of a half hour"),
        (long([["C1", "2024/4/5 24:00", 1]]), "no half hour starts then"),
        (long([["C1", "4/5/24 0:00", 1]]), "ambiguous"),
        (long([["C1", "2024/4/5", 300]]), "has dates but no times"),
        (long([["", "2024/4/5 0:00", 1]]), "contract: is blank"),
        (long([["C1", "2024/4/5 0:00"]]), "cut short"),
        ("単位：Wh\n".encode() + long(long_rows(), "使用量(kWh)"), "the unit is unclear"),
        ("30分値（単位：kW）\n".encode() + long(long_rows()), "the unit is unclear"),
        (wide([f"{label}(kW)" for label in LABELS], [1] * 48), "the unit is unclear"),
        (long(long_rows()) + "※単位はWhです\n".encode(), "file:50: the half hours were read in"),
        ("逆潮流電力量\n".encode() + long(long_rows()), "must be what the customer used"),
        (beside("単位", "kWh", "Wh"), "file:3: 単位: the half hours were read in another unit"),
        (beside("乗率", 1, 20), "file:3: 乗率: this column is not read, but '20' may mean a mul"),
        (beside("区分", "順潮流", "逆潮流"), "file:3: 区分: this column is not read"),
        (long(long_rows()[::2]), "whole hours or days apart"),
        (long([["C1", f"2024/4/{day} 0:00", 9] for day in range(1, 31)]), "hours or days apart"),
        (timed("時刻", [*TIMES[2::2], "24:00"]), "whole hours or days apart"),
        (timed("時間帯", ["0:00～1:00"]), "longer steps cannot be billed"),
        ("契約番号,年月日,使用量\nC1,2024/4/5,9", "has dates but no times"),
        ("contract,start,end,kwh\nC1,2024/4/5 0:00,2024/4/5 1:00,9", "must be one half hour's"),
        (as_text([["契約番号", "日時", "kwh"], *BY_END]), "as the ends of half hours do"),
        ("契約番号,年月日,時刻,実績\nC1,2024/4/5,0:00,1", "no column gives their usage"),
        ("契約番号,年月日,時刻,使用量\nC1,4/5/24,0:00,1", "file:2: 年月日: the date is ambiguous"),
        (timed("時刻", [*TIMES, "24:00"]), "both 0:00 and 24:00"),
        (wide([f"単価{n}" for n in range(1, 49)], [1] * 48), "looks like half hours"),
        (wide([f"電力量{n}" for n in range(1, 25)], [1] * 24), "has 24 columns of times"),
        (wide([f"{hour}時" for hour in range(24)], [1] * 24), "has 24 columns of times"),
        (wide([f"{LABELS[0]}(Wh)", *LABELS[1:]], [1] * 48), "the unit is unclear"),
        (wide(LABELS, [1] * 47), "file:2: has 49 cells under 50 headers"),
        (wide([*LABELS, "計"], [1] * 48 + [48], [1] * 47 + [48]), "file:3: has 50 cells under 51"),
        (wide(LABELS, [1, "x", *[1] * 46]), "file:2: 0:30～1:00: expected a number"),
        (wide(TIMES[::2], [1] * 24), "has 24 columns of times"),
        (wide([LABELS[1], *LABELS[1:]], [1] * 48), "each of its 48 half hours once"),
        (as_text([["年月日", *LABELS]]), "needs a column contract"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_is_refused(content, cause):
    assert cause in refusal(content)


def spot_prices(*more):
    rows = [
        [f"2023/02/{day:02}", code, "" if day == 1 else "9.50", ""]
        for day in range(1, 29)
        for code in range(1, 49)
    ]
    header = ["受渡日", "時刻コード", "エリアプライス北海道(円/kWh)", "エリアプライス東京(円/kWh)"]
    return as_text([header, *rows, *more], "cp932")


def test_blank_prices_stay_blank_and_an_incomplete_month_is_left_out():
    content = spot_prices(["2023/03/01", 1, 5, 5])
    (fact,) = facts(content)
    assert fact["half_hours"] == "," * 48 + ",".join(["9.5"] * 27 * 48)
    assert "left out 2023-03: the file has only 1 of its 1,488" in warnings(content)
    assert "left out tokyo in 2023-02" in warnings(content)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (["2023/02/02", 1, 7, ""], "given twice"),
        (["2023/03/01", 49, 7, 7], "時刻コード: expected a time code"),
        (["2023/03/01", 1, 7], "cut short"),
    ],
)
def test_a_damaged_row_of_prices_is_refused(row, cause):
    assert cause in refusal(spot_prices(row))


def test_the_published_prices_of_fiscal_2018(published_data):
    entries, findings = read((published_data / "jepx" / "spot_summary_2018.csv").read_bytes())
    months = {(e.values["area"], e.values["month"]): e.values["half_hours"] for e in entries}

    def afternoons(area, month):
        prices = enumerate(months[area, month].split(","))
        found = [Decimal(price) for n, price in prices if price and 26 <= n % 48 < 44]
        return len(found), sum(found)

    [blackout] = findings.warnings  # 北海道's market was closed for most of September.
    assert (len(months), "2018-09" in blackout.en) == (10 * 12, True)  # With the system price.
    assert afternoons("tokyo", "2018-08") == (558, Decimal("10420.40"))
    assert afternoons("hokkaido", "2018-09") == (180, Decimal("3368.88"))


def test_a_day_s_series_may_stand_in_one_cell_of_a_typed_row():
    rows = [["type", "contract", "date", "kwh"], ["half_hours", "C1", "2024/4/5", COUNTING]]
    assert series(as_text(rows)) == {("C1", "2024-04-05"): COUNTING}
