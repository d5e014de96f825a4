"""Sheets laid out and worded in other ways than ours. In the text, `|` ends a row."""

import io
import re
import zipfile
from datetime import date

import openpyxl
import pytest
import xlwt
from openpyxl.comments import Comment

from kenshin.importing.sources import Upload
from tests.files.saving import as_xls, as_xlsx, facts, read, refusals, saved, warnings, zipped

USAGE = "契約番号,前回検針日,今回検針日,使用量"
REGISTERS = "契約番号,前回検針日,今回検針日,前回指示数,今回指示数"
PAYMENTS = "契約番号,入金日,入金額"
DAYS = "C1,2024/4/5,2024/5/5"
READING = {"contract": "C1", "from": "2024-04-05", "to": "2024-05-05", "kwh": "350"}
IN_WH = READING | {"kwh": "350.000"}
PAID = {"type": "payment", "date": "2024-05-20", "yen": "12000"}
DEPOSIT = {"type": "transfer", "booking_date": "2024-05-20", "yen": 5000}
FIGURES = ",".join(map(str, range(1, 49)))
DAY = {"contract": "C1", "date": "2024-05-05", "kwh": FIGURES}
JEPX = "年月日,時刻コード,エリアプライス東京{}|2024/5/1,1,9"


def clock(slot):
    return f"{slot // 2}:{slot % 2 * 30:02}"


def across(label):
    return ",".join(map(label, range(48)))


def down(row, count=48):
    return "|".join(map(row, range(count)))


WIDE = f"契約番号,年月日,{across(clock)}|C1,2024/5/5,{FIGURES}"


def sheet(text):
    return text.replace("|", "\n")


def fuel(area, month, price):
    return {"type": "fuel_unit_price", "area": area, "month": month, "yen_per_kwh": price}


READ = [
    (f"単位：ワット時|{USAGE}|{DAYS},350000", IN_WH),
    (f"{USAGE},単位：Wh|{DAYS},350000,", IN_WH),
    (f"{USAGE}|半角英数,YYYY/MM/DD,YYYY/MM/DD,数値|{DAYS},350|----,----,----,----", READING),
    (f"{USAGE},乗率|{DAYS},350,|,,,0,1|検針一覧,,,2頁,|2024/5/6", READING),
    (f"{USAGE}|C1,2024(令和6)年4月5日,2024/5/5 午前10:00,350キロワット時", READING),
    ("顧客ID,使用期間,,,使用量|C1,2024/4/5,～,2024/5/4,350", READING),
    (f"顧客ID,お客様番号{USAGE[4:]},今回計量日|77,{DAYS},350,2024/5/4", READING),
    ("契約番号,入金日,,,入金額|,年,月,日,|C1,2024,5,20,12000", PAID),
    ("日付,摘要,金額,,残高|,,出金,入金,|2024/5/20,ミホン,,5000,5000", DEPOSIT),
    ("年,月,再エネ賦課金単価|2024,5,3.49", {"type": "levy", "year": "2024"}),
    ("契約番号,使用期間,使用量|C1,20240405-20240504,350", READING),
    (f"契約番号,検針日,,使用量,|,前回,今回,前月,今月|{DAYS},400,350", READING),
    ("契約番号,請求,,入金,|,日付,金額,日付,金額|C1,2024/5/7,13000,2024/5/20,12000", PAID),
    ("契約番号,ご入金日,ご入金額|C1,2024/5/20,1万2000円", PAID),
    ("エリア,年,月,燃料費調整単価|東京電力管内,2024,5,▼1.25", fuel("tokyo", "2024-05", "-1.25")),
    ("激変緩和措置|適用月,低圧,高圧|2024年5月,3.5,1.8", {"type": "subsidy", "yen_per_kwh": "3.5"}),
    (f"お客さま番号,C1|年月日,{across(clock)}|2024/5/5,{FIGURES}", DAY),
    (f"契約番号,年,月,日,{across(lambda n: f'使用量{clock(n)}')}|C1,2024,5,5,{FIGURES}", DAY),
    (WIDE.replace(across(clock), across(lambda n: f"{clock(n)}-{n // 2}:{n % 2 * 30 + 29}")), DAY),
    (WIDE.replace(across(clock), f"{FIGURES}|,,{across(lambda n: clock(n) + '～')}"), DAY),
    (
        f"契約番号,日付,時,分,使用量|{down(lambda n: f'C1,2024/5/5,{n // 2},{n % 2 * 30},{n + 1}')}",
        DAY,
    ),
    ("年月日（和暦）,お引出し,お預入れ,残高|R06.05.20,,5000,5000", DEPOSIT),
    ("取引日,取引区分,金額,残高|2024/5/20,入金,5000,5000|2024/5/21,出金,300,4700", DEPOSIT),
    ("勘定日,振込依頼人名,振込金額|2024/5/20,ミホン,5000", DEPOSIT),
]


@pytest.mark.parametrize(("text", "expected"), READ, ids=range(len(READ)))
def test_an_ordinary_sheet_is_read(text, expected):
    (fact,) = facts(sheet(text))
    assert fact.items() >= expected.items()


REFUSED = [
    (f"倍率,20|{REGISTERS}|{DAYS},100,193", "give the multiplier"),
    (f"{REGISTERS}|{DAYS},100,193|※指示数は×20", "give the multiplier"),
    (f"{REGISTERS},請求電力量|{DAYS},100,193,1860", "after a multiplier"),
    (f"{REGISTERS},係数|{DAYS},100,193,#N/A", "a multiplier"),
    (f"(1/10kWh)|{USAGE}|{DAYS},3500", "in kWh"),
    (f",,,売電|{USAGE}|{DAYS},350", "what the customer used"),
    (f"{USAGE}|1月2日,2024/4/5,2024/5/5,350", "for a date"),
    (f"{PAYMENTS},振替結果|C1,2024/5/20,5000,1", "a debit that failed"),
    ("当社値引き単価|適用月,単価|2024年5月,1", "recorded as subsidy"),
    ("再エネ賦課金 減免単価|年度,単価|2024,1", "recorded as levy"),
    ("燃料費調整単価|適用月,東京(税抜)|2024年5月,1", "with tax"),
    ("得意先,入金日,入金額,残高|C1,2024/5/20,5000,0", "lack contract"),
    ("適用月,北海道,東北|2024年5月,1,2", "no header row"),
    (f"デマンド値(kW)|{WIDE}", "what the customer used"),
    (f"乗率：20|{WIDE}", "what the customer used"),
    (f"{WIDE}|※乗率20", "what the customer used"),
    ("契約番号：C1|日時,使用量|2024/5/5 0:00,1|契約番号：C2|2024/5/5 0:30,1", "another 契約番号"),
    (f"時刻はUTC|{WIDE}", "Japan's time"),
    (JEPX.format("(税込)"), "without tax"),
    (JEPX.format("(円/MWh)"), "円/kWh"),
    (f"時間前市場|{JEPX.format('')}", "recorded as spot_average"),
    ("単位：千円|日付,出金,入金|2024/5/20,,5", "must be in yen"),
    ("外貨普通預金|日付,出金,入金|2024/5/20,,5", "must be in yen"),
    (
        "契約番号,商品,契約容量,供給開始日,検針日,銀行コード,支店コード,預金種目,口座番号,口座名義",
        "nearest to contract_started, but lack plan",
    ),
]


@pytest.mark.parametrize(("text", "cause"), REFUSED, ids=range(len(REFUSED)))
def test_what_would_change_the_figures_is_asked_about(text, cause):
    assert cause in refusals(sheet(text))[0]


def test_fuel_prices_may_have_a_column_for_each_area_or_month():
    by_area = "燃料費調整単価|適用月,東京,関西電力,九州|2024年5月,1.25,▲2,-|※税込"
    assert facts(sheet(by_area)) == [
        fuel("tokyo", "2024-05", "1.25"),
        fuel("kansai", "2024-05", "-2"),
    ]
    by_month = "燃調（単位：銭）|エリア,2024年5月,2024年6月|東京,125,130"
    assert facts(sheet(by_month)) == [
        fuel("tokyo", "2024-05", "1.25"),
        fuel("tokyo", "2024-06", "1.30"),
    ]


def test_a_files_name_is_evidence_where_nothing_else_is():
    assert facts(sheet(f"{USAGE}|{DAYS},350000"), "検針_Wh.csv")[0]["kwh"] == "350.000"
    assert facts(sheet(f"{USAGE}(kWh)|{DAYS},350"), "検針_Wh.csv")[0]["kwh"] == "350"
    entries, findings = read("month,yen_per_kwh\n2024-05,1", "fuel_adjustment.csv")
    assert not entries
    assert "nearest to fuel_unit_price" in str(findings.problems.listed[0])


def test_times_that_may_be_hours_or_ends_bring_a_warning():
    hours = f"契約番号,日付,コマ,使用量|{down(lambda n: f'C1,2024/5/5,{n + 1},1', 24)}"
    ends = f"契約番号,日付,時刻,使用量|{down(lambda n: f'C1,2024/5/5,{clock(n + 1)},1', 47)}"
    assert "stop at 24" in warnings(sheet(hours))
    assert "begin at 0:30" in warnings(sheet(ends))


def workbook(*rows, cell="A1", **marks):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row.split(",") if isinstance(row, str) else row)
    for name, mark in marks.items():
        setattr(book.active[cell], name, mark)
    return saved(book)


def test_what_a_workbook_shows_beside_a_value_counts():
    noted = workbook(USAGE, f"{DAYS},350000", cell="D1", comment=Comment("単位はWh", "経理"))
    assert "put the unit in the column's header" in refusals(noted)[0]
    row = ["C1", "2024/5/20", 5000]
    in_thousands = workbook("単位：千円", PAYMENTS, row, cell="C3", number_format="#,##0,")
    assert "千単位で表示" in refusals(in_thousands)[0]
    prices = "エリア,請求月,燃料費調整単価", ["東京", "2024/5", 1.25]
    signed = workbook(*prices, cell="C2", number_format='"▲"0.00')
    assert facts(signed) == [fuel("tokyo", "2024-05", "-1.25")]
    lettered = workbook(PAYMENTS, [12, *row[1:]], cell="A2", number_format='0000"A"')
    assert facts(lettered)[0]["contract"] == "0012A"


def test_a_formula_that_no_program_calculated_is_refused():
    headers, row = f"{REGISTERS},乗率".split(","), [*DAYS.split(","), 100, 135]
    assert "never calculated" in refusals(as_xls([headers, [*row, xlwt.Formula("5*2")]]))[0]
    with zipfile.ZipFile(io.BytesIO(as_xlsx([headers[:5], [*row[:3], "=99+1", 135]]))) as book:
        parts = {name: re.sub(rb"<calcPr[^>]*>", b"", book.read(name)) for name in book.namelist()}
    zeros = {name: re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", part) for name, part in parts.items()}
    assert "never calculated" in refusals(zipped(zeros))[0]


@pytest.mark.parametrize(
    ("first", "second", "warned"),
    [
        ("2024/6/20,5000", "2024/6/21,5000", True),
        ("2024/6/20,5000", "2024/7/20,5000", False),
        ("2024/6/20,5000", "2024/6/20,5000,T1", True),
        ("2024/6/20,5000,T1", "2024/6/20,5000,T2", True),
        ("2024/6/20,5000,T1", "2024/6/21,5000,T2", False),
    ],
)
def test_a_payment_that_may_have_been_sent_again_is_named(sqlite_ledger, first, second, warned):
    def paid(row):
        headers = PAYMENTS + ",入金番号" * ("T" in row)
        return Upload("入金.csv", f"{headers}\nC1,{row}".encode())

    contract = {"type": "contract_started", "contract": "C1", "plan": "ft-hokuriku/b"}
    sqlite_ledger.record(
        [contract | {"capacity": 30, "start_date": "2024-04-05", "reading_day": 5}]
    )
    sqlite_ledger.import_files(paid(first))
    said = [warning.en for warning in sqlite_ledger.import_files(paid(second)).warnings]
    assert ["both now count" in text for text in said] == [True] * warned


def test_a_new_contracts_number_that_excel_made_a_date_brings_a_warning():
    def master(number):
        return [
            ["契約番号", "プラン", "供給開始日", "検針日"],
            [number, "fpower-kansai/a", "2024/4/5", 5],
        ]

    book = openpyxl.Workbook()
    for row in master(date(2026, 1, 2)):
        book.active.append(row)
    book.save(content := io.BytesIO())
    assert "2026-01-02 for a contract number" in warnings(content.getvalue())
    for number, warned in (("2026/1/2", True), ("May-24", True), ("2024-001-05", False)):
        text = "|".join(",".join(map(str, row)) for row in master(number))
        assert ("looks like a date" in warnings(sheet(text))) == warned
