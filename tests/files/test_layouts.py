"""What a workbook shows beside its values: merges, two rows of headers, formats and hidden rows."""

import io
import re
import zipfile

import openpyxl
import pytest
import xlwt
from openpyxl.styles import Font
from openpyxl.utils.cell import range_boundaries

from tests.files.saving import FORMATS, facts, refusal, saved, warnings, zipped

HEADERS = ["契約番号", "前回検針日", "今回検針日", "使用量"]
ROW = ["C1", "2024/4/5", "2024/5/5", 350]
READING = {"type": "reading", "contract": "C1", "from": "2024-04-05", "to": "2024-05-05"}


def xlsx(rows, *, merged=(), formats=None, hidden=(), struck=()):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "4月 & 5月"
    for row in rows:
        sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    for cell, code in (formats or {}).items():
        sheet[cell].number_format = code
    for cell in struck:
        sheet[cell].font = Font(strike=True)
    for row in hidden:
        sheet.row_dimensions[row].hidden = True
    return saved(book)


def xls(rows, *, merged=(), formats=None, hidden=(), struck=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("4月")
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            cell = f"{chr(65 + c)}{r + 1}"
            font = "font: struck_out on" * (cell in struck)
            if value is not None:
                sheet.write(r, c, value, xlwt.easyxf(font, (formats or {}).get(cell)))
    for left, top, right, bottom in map(range_boundaries, merged):
        sheet.merged_ranges.append((top - 1, bottom - 1, left - 1, right - 1))
    for row in hidden:
        sheet.row(row - 1).hidden = True
    return saved(book)


@pytest.mark.parametrize("save", [xlsx, xls])
class TestEitherWorkbook:
    def test_a_cell_merged_down_serves_each_row(self, save):
        book = save([HEADERS, ROW, ["C2", None, None, 400]], merged=["B2:B3", "C2:C3"])
        assert facts(book)[1] == READING | {"contract": "C2", "kwh": "400"}

    def test_a_figure_merged_down_is_not_counted_twice(self, save):
        book = save([HEADERS, ROW, ["C2", *ROW[1:3], None]], merged=["D2:D3"])
        assert ":3: 使用量: the figure is in merged cells" in refusal(book)

    def test_a_record_two_rows_high_is_one_fact(self, save):
        rows = [[*HEADERS, "備考"], [*ROW, "不在"], [None] * 4 + ["再訪"]]
        assert len(facts(save(rows, merged=[f"{c}2:{c}3" for c in "ABCD"]))) == 1

    def test_merged_headers(self, save):
        rows = [["契約番号", "期間", None, "使用量"], [None, *HEADERS[1:3], None], ROW]
        book = save(rows, merged=["A1:A2", "B1:C1", "D1:D2"])
        assert facts(book) == [READING | {"kwh": "350"}]

    @pytest.mark.parametrize(
        ("value", "code", "shown"),
        [
            (12, "000000", "000012"),
            (12, '"C"0000', "C0012"),
            (12, r"\C\-0000;@", "C-0012"),
            (1200034, r"00\-0000\-00", "01-2000-34"),
            (12345, '"K"#', "K12345"),
            (123456, "0000_ ", "123456"),
            (12, '0000"-A"', "0012-A"),
            ("0012", '"C"@', "C0012"),
            (12, "0_);[Red](0)", "12"),
        ],
    )
    def test_a_contract_number_is_what_its_format_shows(self, save, value, code, shown):
        book = save([HEADERS, [value, *ROW[1:]]], formats={"A2": code})
        assert facts(book)[0]["contract"] == shown

    @pytest.mark.parametrize("code", ["#,##0", '#,##0"kWh"', "0", '"約"0', "#,##0,", "0.00E+00"])
    def test_a_figure_is_not_rounded_as_its_format_shows_it(self, save, code):
        book = save([HEADERS, [*ROW[:3], 1350.5]], formats={"D2": code})
        assert facts(book)[0]["kwh"] == "1350.5"

    def test_a_unit_in_a_format_is_not_ignored(self, save):
        assert "found '350Wh'" in refusal(save([HEADERS, ROW], formats={"D2": '#,##0"Wh"'}))

    def test_a_hidden_row_is_read_and_named(self, save):
        book = save([HEADERS, ROW, ["C2", *ROW[1:]]], hidden=[3])
        assert len(facts(book)) == 2
        assert "hidden or filtered out, but read like the rest: row 3" in warnings(book)

    def test_a_figure_that_is_struck_through_is_asked_about(self, save):
        assert ":2: 使用量: the cell is struck through" in refusal(
            save([HEADERS, ROW], struck=["D2"])
        )
        assert len(facts(save([[*HEADERS, "備考"], [*ROW, "不在"]], struck=["E2"]))) == 1


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ([["契約番号", "検針日", "", "使用量"], ["", "前回", "今回", "(kWh)"]], ROW),
        ([["契約", "前回", "今回", "使用"], ["番号", "検針日", "検針日", "電力量"]], ROW),
        (
            [["契約番号", "使用期間", "", "使用量"], ["", "自", "至", ""], ["", "", "", "Wh"]],
            ["C1", "2024/4/5", "2024/5/4", 350000],
        ),
        (
            [["契約番号", "前回", "", "今回", ""], ["", "検針日", "指示数", "検針日", "指示数"]],
            ["C1", "2024/4/5", 100, "2024/5/5", 450],
        ),
        (
            [
                ["契約番号", "検針日", "", "当月", "前年同月"],
                ["", "前回", "今回", "使用量", "使用量"],
            ],
            [*ROW, 999],
        ),
        ([["お客さま", "検針の結果", "", ""], HEADERS], ROW),
    ],
)
def test_headers_over_several_rows(heading, row, form):
    (fact,) = facts(FORMATS[form]([["検針一覧"], *heading, row]))
    assert fact | READING == fact
    assert float(fact["kwh"]) == 350


def with_formula(stored, calculation):
    """As a program that cannot calculate writes it."""
    book = zipfile.ZipFile(io.BytesIO(xlsx([HEADERS, [*ROW[:3], "=1350-1000"]])))
    parts = {name: book.read(name) for name in book.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>%d</v>" % stored, parts[sheet])
    parts["xl/workbook.xml"] = re.sub(
        rb"<calcPr [^>]*>", b"<calcPr %b/>" % calculation, parts["xl/workbook.xml"]
    )
    return zipped(parts)


def test_a_formulas_stored_value_counts_only_if_it_was_calculated():
    assert "never calculated" in refusal(with_formula(0, b'fullCalcOnLoad="1"'))
    assert "out of date" in refusal(with_formula(9, b'calcMode="manual" calcOnSave="0"'))
    assert facts(with_formula(350, b'fullCalcOnLoad="1"'))[0]["kwh"] == "350"
    assert facts(with_formula(0, b'calcId="1"'))[0]["kwh"] == "0"
