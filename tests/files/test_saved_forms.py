"""Every kind of table reads the same however it was saved and laid out."""

import csv
import io
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from kenshin.formats.contents import Content
from kenshin.formats.decoding import Decoded
from kenshin.formats.delimited import read_blocks
from tests.files.saving import (
    FORMATS,
    LABELS,
    SAVED_FORMS,
    WORKBOOKS,
    as_text,
    as_xlsx,
    facts,
    read,
    refusal,
    saved,
    warnings,
)

READING = {"type": "reading", "contract": "C1", "from": "2024-04-05", "to": "2024-05-05"}
DAY = {"type": "half_hours", "contract": "C1", "date": "2024-04-05"}
READINGS = [
    ["契約番号", "前回検針日", "今回検針日", "使用量(kWh)"],
    ["C1", "2024/4/5", "2024/5/5", 300],
]
TABLES = {
    "readings": (READINGS, [READING | {"kwh": "300"}]),
    "typed": (
        [
            ["type", "年度", "契約番号", "日付", "単価"],
            ["levy", 2024, "", "", 3.49],
            ["供給停止", "", "C1", "R6.4.5", ""],
        ],
        [
            {"type": "levy", "year": "2024", "yen_per_kwh": "3.49"},
            {"type": "supply_suspended", "contract": "C1", "date": "2024-04-05"},
        ],
    ),
    "long": (
        [["契約番号", "start", "kwh"], ["C1", "2024/4/5 0:30", "0.50"], ["C1", "2024/4/5 0:00", 1]],
        [DAY | {"kwh": "1,0.5" + "," * 46}],
    ),
    "wide": (
        [["お客様番号", "年月日", *LABELS], ["C1", 20240405, *range(48)]],
        [DAY | {"kwh": ",".join(map(str, range(48)))}],
    ),
    "spot prices": (
        [
            ["受渡日", "時刻コード", "エリアプライス北陸(円/kWh)"],
            *([f"2023/2/{day}", code, 10.5] for day in range(1, 29) for code in range(1, 49)),
        ],
        [
            {
                "type": "spot_average",
                "area": "hokuriku",
                "month": "2023-02",
                "half_hours": ",".join(["10.5"] * 28 * 48),
            }
        ],
    ),
}
FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}
LAYOUTS = {
    "titles": lambda rows: [["4月分 一覧"], ["契約番号", "C1", "氏名", "山田"], [], *rows],
    "empty rows": lambda rows: [rows[0], [], rows[1], [" "] * len(rows[0]), *rows[2:], []],
    "a total": lambda rows: [*rows, ["合 計", *[""] * (len(rows[0]) - 2), 45387]],
    "a note": lambda rows: [*rows, ["※速報値を含みます"]],
    "units": lambda rows: [rows[0], ["", "-", "(kWh)"], *rows[1:]],
    "the header again": lambda rows: [*rows, rows[0]],
    "columns reversed": lambda rows: [row[::-1] for row in rows],
    "a margin": lambda rows: [["", *row, ""] for row in rows],
    "upper case": lambda rows: [[f" {header.upper()} " for header in rows[0]], *rows[1:]],
    "full width": lambda rows: [[str(cell).translate(FULL_WIDTH) for cell in row] for row in rows],
    "a remarks column": lambda rows: [
        [*rows[0], "備考"],
        *([*row, 'a,"b"\nc'] for row in rows[1:]),
    ],
}


@pytest.mark.parametrize("form", SAVED_FORMS)
@pytest.mark.parametrize("table", TABLES)
def test_each_table_in_each_saved_form(table, form):
    rows, expected = TABLES[table]
    assert facts(SAVED_FORMS[form](rows)) == expected


@pytest.mark.parametrize("form", ["csv", "xlsx", "xls"])
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("table", TABLES)
def test_each_table_in_each_layout(table, layout, form):
    rows, expected = TABLES[table]
    assert facts(FORMATS[form](LAYOUTS[layout](rows))) == expected


@pytest.mark.parametrize("form", FORMATS)
def test_says_how_the_file_was_understood(form):
    rows = [["検針一覧"], [], [*READINGS[0], "担当"], [*READINGS[1], "佐藤"], ["合計", "", "", 300]]
    (entry,), findings = read(FORMATS[form](rows))
    (understood,) = findings.files
    assert entry.place.row == 4
    assert list(understood.columns.values()) == ["contract", "from", "to", "kwh"]
    assert (understood.ignored_columns, understood.skipped_rows) == (["担当"], [5])
    assert understood.facts == {"reading": 1}
    assert "ignored the columns 担当" in findings.warnings[0].en


@pytest.mark.parametrize("save", WORKBOOKS.values(), ids=WORKBOOKS)
class TestWorkbooks:
    def test_every_sheet_is_read_and_one_of_notes_is_named(self, save):
        book = save(
            [["メモ"], ["4月分"]], 検針=READINGS, 空=[], 賦課金=[["年度", "単価"], [2024, 3.49]]
        )
        assert [fact["type"] for fact in facts(book)] == ["reading", "levy"]
        assert "file[Sheet1]: passed over" in warnings(book)

    def test_a_sheet_that_lacks_a_column_is_not_taken_for_notes(self, save):
        book = save(READINGS, 五月=[row[:3] for row in READINGS])
        assert "file[五月]:1: " in refusal(book)
        assert "lack kwh" in refusal(book)

    def test_excels_own_dates_and_binary_noise(self, save):
        rows = [READINGS[0], [12, date(2024, 4, 5), date(2024, 5, 5), 0.1 + 0.2]]
        assert facts(save(rows)) == [READING | {"contract": "12", "kwh": "0.3"}]

    def test_excels_own_times(self, save):
        midnight = datetime.fromisoformat("2024-04-05")
        drifted = midnight + timedelta(minutes=30, milliseconds=-3)
        rows = [["contract", "start", "kwh"], ["C1", midnight, 1], ["C1", drifted, 2]]
        assert facts(save(rows)) == [DAY | {"kwh": "1,2" + "," * 46}]

    def test_an_error_cell_is_not_a_blank(self, save):
        book = save(READINGS, 五月=[[*READINGS[0], "demand_kw"], [*READINGS[1], "#N/A"]])
        assert refusal(book).startswith("file[五月]:2: demand_kw: the cell holds an Excel error")

    def test_a_supply_point_stored_as_a_number_is_refused(self, save):
        rows = [["供給地点特定番号", *READINGS[0][1:]], [3.0000000000001e20, *READINGS[1][1:]]]
        assert "Excel rounded this" in refusal(save(rows))


def workbook_with(rows, **formats):
    book = openpyxl.load_workbook(io.BytesIO(as_xlsx(rows)))
    for cell, number_format in formats.items():
        book.active[cell].number_format = number_format
    return book


def test_a_number_is_read_as_its_format_shows_it():
    rows = [["契約番号", "適用日", "力率"], [12, "2024/4/5", 0.855]]
    (fact,) = facts(saved(workbook_with(rows, A2="000000", C2="0.0%")))
    assert (fact["contract"], fact["power_factor"]) == ("000012", "85.5")


def test_a_formula_that_was_never_calculated_is_refused():
    rows = [[*READINGS[0], "demand_kw"], [*READINGS[1], "=1+2"]]
    assert "never calculated" in refusal(as_xlsx(rows))


def test_the_1904_date_system():
    book = workbook_with([READINGS[0], ["C1", date(2024, 4, 5), date(2024, 5, 5), 300]])
    book.epoch = CALENDAR_MAC_1904
    assert facts(saved(book)) == [READING | {"kwh": "300"}]


@pytest.mark.parametrize("form", WORKBOOKS)
def test_times_as_the_headers_of_a_wide_sheet(form):
    ends = [*(time(n // 2, n % 2 * 30) for n in range(1, 48)), timedelta(days=1)]
    rows = [["契約番号", "年月日", *ends], ["C1", date(2024, 4, 5), *range(48)]]
    assert facts(WORKBOOKS[form](rows)) == TABLES["wide"][1]


@pytest.mark.parametrize("form", WORKBOOKS)
def test_a_hidden_sheet_is_named_and_not_read(form):
    book = WORKBOOKS[form](READINGS, 旧=READINGS, hidden="旧")
    assert len(facts(book)) == 1
    assert "file[旧]: passed over this hidden sheet" in warnings(book)


@pytest.mark.parametrize(
    ("name", "encoding", "doubtful"),
    [
        ("髙橋 ①", "cp932", False),
        ("鈴木 さくら", "euc-jp", False),
        ("ﾔﾏﾓﾄ ｼﾞﾛｳ", "cp932", True),
        ("山田 太郎", "euc-jp", True),
    ],
)
def test_a_name_is_all_that_tells_the_encoding(name, encoding, doubtful):
    content = as_text([["contract", "date", "name"], ["C1", "2024-04-05", name]], encoding)
    assert facts(content)[0]["name"] == name
    assert ("fit both cp932 and EUC-JP" in warnings(content)) == doubtful


def test_damaged_utf8_is_not_read_as_cp932():
    content = "contract,date,name\nC1,2024-04-05,山田太郎\nC2,2024-04-05,".encode() + b"\xb1"
    assert refusal(content).startswith("file:3: the utf-8 text is damaged")


@given(
    st.lists(st.lists(st.text('a,"\n', max_size=3), min_size=2, max_size=3), min_size=1),
    st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
)
def test_the_quick_ways_through_csv_give_back_the_cells_that_were_written(rows, quoting):
    text = Decoded(Content.of(as_text(rows, quoting=quoting, lineterminator="\n")))
    assert [list(cells) for block in read_blocks(text, ",") for _, cells in block.rows()] == rows
