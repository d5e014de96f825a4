"""What a title, a note or an unread column says of the figures is used, or asked about."""

import pytest

from tests.files.saving import as_xlsx, facts, read, refusal, refusals, warnings

READINGS = "契約番号,前回検針日,今回検針日"
PERIOD = "C1,2024/4/5,2024/5/5"
REGISTERS = f"{READINGS},前回指示数,今回指示数"
PAYMENTS = "入金番号,契約番号,入金日,入金額"
PAID = "T1,C1,2024/5/20"
FUEL = {"type": "fuel_unit_price", "area": "hokkaido", "month": "2024-05", "yen_per_kwh": "1.25"}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("燃料費調整単価（北海道）\n適用月,単価(円/kWh)\n2024年5月,1.25", FUEL),
        ("2024年度 燃調一覧\n北海道電力管内\n年月,単価\n2024年5月,1.25", FUEL),
        ("燃料費等調整単価\nエリア,年月,単価\n北海道,2024年5月,1.25", FUEL),
        ("北海道エリア,単位：銭/kWh\n請求月,燃料費調整単価\n2024年5月,125", FUEL),
        (
            "北海道 燃料費調整単価（国の値引き込み）\n年月,単価\n2024年5月,1.25",
            FUEL | {"includes_subsidy": True},
        ),
        ("北海道 燃料費調整単価（激変緩和措置適用前）\n年月,単価\n2024年5月,1.25", FUEL),
        ("激変緩和対策事業\n年月,単価\n2024年5月,3.5", {"type": "subsidy"}),
        ("再生可能エネルギー発電促進賦課金\n年度,単価\n2024,3.49", {"type": "levy"}),
        ("2024年5月 返金一覧\n伝票番号,契約番号,日付,金額\n1,C1,2024/5/1,9", {"type": "refund"}),
        ("入金一覧（返金を除く）\n契約番号,日付,金額\nC1,2024/5/1,9", {"type": "payment"}),
        ("契約番号,日付,金額,請求月,支払期日\nC1,2024/5/1,9,2024/4,2024/5/9", {"type": "payment"}),
        ("免除\n契約番号,日付,金額,請求月\nC1,2024/5/1,9,2024/4", {"type": "waiver"}),
        ("開始残高\n契約番号,日付,金額\nC1,2024/5/1,9", {"type": "opening_balance"}),
    ],
)
def test_titles_say_what_the_figures_are(content, expected):
    (fact,) = facts(content)
    assert fact == expected if "area" in expected else fact["type"] == expected["type"]


def test_a_sheets_name_or_a_files_name_says_which_price():
    rows = [["年月", "単価"], ["2024年5月", 1.25]]
    assert facts(as_xlsx([], 燃調_北海道=rows)) == [FUEL]
    assert facts("年月,単価\n2024年5月,1.25", "北海道_燃料費調整.csv") == [FUEL]
    assert facts("年度,単価\n2024,3.49", "levy_2024.csv")[0]["type"] == "levy"
    assert "nearest to fuel_unit_price, but lack area" in refusal(as_xlsx([], 燃料費調整単価=rows))


def test_our_own_field_names_still_tell_an_index_and_say_so():
    assert "read as subsidy" in warnings("month,yen_per_kwh\n2024-05,3.5")


@pytest.mark.parametrize(
    ("content", "field", "figure"),
    [
        (f"検針一覧（単位：Wh）\n{READINGS},使用量\n{PERIOD},350000", "kwh", 350),
        (f"単位,ＭＷｈ\n{READINGS},使用量\n{PERIOD},0.35", "kwh", 350),
        (f"(千kWh)\n{READINGS},使用量\n{PERIOD},0.35", "kwh", 350),
        (f"{READINGS},使用量,単位\n{PERIOD},350000,Wh", "kwh", 350),
        (f"{READINGS},使用量,単位\n{PERIOD},350,kWh", "kwh", 350),
        (f"{READINGS},使用量\n,,,(Wh)\n{PERIOD},350000", "kwh", 350),
        (f"{READINGS},使用量（単位：Wh）\n{PERIOD},350000", "kwh", 350),
        (f"単位：kWh\n{READINGS},使用量\n{PERIOD},350", "kwh", 350),
        (f"（単位：千円）\n{READINGS},使用量\n{PERIOD},350", "kwh", 350),
        (f"（単位：千円）\n{PAYMENTS}\n{PAID},70", "yen", 70000),
        (f"単位：1kWh\n{READINGS},使用量\n{PERIOD},350", "kwh", 350),
        (f"単位：百万円\n{PAYMENTS}\n{PAID},0.07", "yen", 70000),
        (f"1万円以上の入金\n{PAYMENTS}\n{PAID},70000", "yen", 70000),
        (f"{PAYMENTS}(万円)\n{PAID},7", "yen", 70000),
        (f"{PAYMENTS}（税込）\n{PAID},70000", "yen", 70000),
        (f"{PAYMENTS},単位\n{PAID},70,千円", "yen", 70000),
        *(
            (f"{REGISTERS},{header}\n{PERIOD},100,193,{cell}", "kwh", 1860)
            for header, cell in [("計器倍率", 20), ("メーター倍率", "20倍"), ("合成乗率", "×20")]
        ),
        (f"{REGISTERS},計器取替日,計器交換期限\n{PERIOD},100,193,2019/5/1,2029/5", "kwh", 93),
        ("エリア,年月,24時間平均,13〜22時平均,単価\n東京,2024/5,9,12,30", "all_day", 9),
        ("契約番号,変更日,契約容量,電話番号,残高\nC1,2024/5/1,40,03-1234-5678,0", "capacity", 40),
        (f"{REGISTERS},CT比,計器番号\n{PERIOD},100,193,1,8841", "kwh", 93),
        (f"{READINGS},使用量,前年比,備考\n{PERIOD},350,1.05,取消の予定なし", "kwh", 350),
        (f"{REGISTERS},power_factor,前年比,燃料費調整額\n{PERIOD},100,193,85,1.1,-120", "kwh", 93),
        (f"{PAYMENTS},振込日,振込額,備考\n{PAID},500,2024/5/19,940,未納分", "yen", 500),
        (f"{PAYMENTS}(税抜),入金額(税込)\n{PAID},500,550", "yen", 550),
        ("年度,賦課金単価,単位\n2024,3,円/kWh（税込）", "yen_per_kwh", 3),
        (f"{PAYMENTS},状態,返金額,削除フラグ\n{PAID},500,入金済,0,0", "yen", 500),
    ],
)
def test_a_unit_or_a_multiplier_is_applied_wherever_it_stands(content, field, figure):
    (fact,) = facts(content)
    assert float(fact[field]) == figure


def test_a_column_of_units_gives_a_capacity_its_unit():
    content = "契約番号,変更日,契約容量,単位\nC1,2024/4/5,6,kVA\nC2,2024/4/5,30,A"
    assert [fact["capacity_unit"] for fact in facts(content)] == ["kVA", "A"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("年月,単価\n2024年5月,1.25", "nothing says which price"),
        ("年度,単価(円/kWh)\n2024,1.25", "nothing says which price"),
        ("エリア,年月,単価\n東京,2024年5月,1.25", "nothing says which price"),
        ("託送料金単価\nyear,yen_per_kwh\n2024,9.1", "nothing says which price"),
        ("容量拠出金\n年度,単価\n2024,1.25", "nearest to capacity_price"),
        ("燃料費調整単価・再エネ賦課金\n年月,単価\n2024年5月,1.25", "nothing says which price"),
        ("高圧\nエリア,請求月,燃調単価\n東京,2024年5月,1.25", "low voltage"),
        ("エリア,請求月,区分,燃調単価\n東京,2024年5月,高圧,1.25", "区分: this column is not read"),
        ("エリア,請求月,燃調単価(税抜)\n東京,2024年5月,1.25", "recorded with tax"),
        ("値引き単価（使用月別）\n年月,単価\n2024年5月,3.5", "month of the bill"),
        ("エリア,請求月,燃調単価\n東京,2024年5月,1\n※補助金込みの単価です", "国の値引き込み"),
        (f"返金一覧\n{PAYMENTS}\n{PAID},9", "refund and payment alike"),
        ("請求一覧\n契約番号,日付,金額\nC1,2024/5/1,9", "alike"),
        (f"{PAYMENTS}\n{PAID},9\n【返金】\nT2,C1,2024/5/21,9", ":3: the sheet says '【返金】'"),
        (
            f"{PAYMENTS}\n{PAID},9\n返金一覧（2024年5月分）\n{PAYMENTS}\nT2,C1,2024/5/21,9",
            ":3: the",
        ),
        ("契約番号,入金日,入金額,摘要\nC1,2024/5/1,9,小計", "may mean a total"),
        (f"{PAYMENTS},区分\n{PAID},9,返金", ":2: 区分: "),
        (f"{PAYMENTS},結果\n{PAID},9,振替不能", ":2: 結果: "),
        (f"{PAYMENTS},符号\n{PAID},9,-", "negative"),
        (f"{PAYMENTS},通貨\n{PAID},9,USD", "not in yen"),
        (f"{PAYMENTS},削除フラグ\n{PAID},9,1", "void"),
        (f"{READINGS},使用量,備考\n{PERIOD},350,取消", "void"),
        (f"{READINGS},使用量,訂正後使用量\n{PERIOD},350,305", "replaces"),
        (f"{READINGS},使用量,摘要\n{PERIOD},350000,Wh", "the unit"),
        (f"{READINGS},使用量,単位\n{PERIOD},350,m3", ":2: 単位: "),
        (f"{READINGS},使用量(kWh),単位\n{PERIOD},350,Wh", ":2: 単位: "),
        (f"単位：Wh\n{READINGS},使用量(kWh)\n{PERIOD},350", "the unit is unclear"),
        (f"単位：Wh\n{REGISTERS}\n{PERIOD},100,193", "the unit is unclear"),
        (f"{READINGS},使用量\n{PERIOD},350000\n※使用量の単位はWhです", ":3: the sheet says"),
        (f"{REGISTERS},CT比\n{PERIOD},100,193,20", "may mean a multiplier"),
        (f"{REGISTERS},計器交換\n{PERIOD},100,193,有", "exchange of meters"),
        (f"{REGISTERS},計器取替日\n{PERIOD},100,193,2024/4/20", "exchange of meters"),
        (f"{REGISTERS},備考\n{PERIOD},100,193,メーター交換", "exchange of meters"),
        (f"{REGISTERS},備考\n{PERIOD},100,193,乗率20", "may mean a multiplier"),
        *(
            (f"{title}\n{READINGS},使用量\n{PERIOD},3500", "in kWh or in yen")
            for title in ("単位：0.1kWh", "（100Wh単位）", "単位：万kWh")
        ),
        (f"（単位：百円）\n{PAYMENTS}\n{PAID},9", "in kWh or in yen"),
        (f"入金予定一覧\n{PAYMENTS}\n{PAID},9", "would be recorded as payment"),
        (f"記入例\n{PAYMENTS}\n{PAID},9", "would be recorded as payment"),
        (f"No.,{PAYMENTS}\n例,{PAID},9", "an example"),
        (f"乗率：20\n{REGISTERS}\n{PERIOD},100,193", "multiplier in a column"),
    ],
)
def test_what_could_change_a_figures_meaning_is_asked_about(content, cause):
    assert cause in refusal(content)


def test_a_multiplier_beside_kwh_and_no_registers_is_pointed_out():
    assert "multiplied already" in warnings(f"{READINGS},使用量,乗率\n{PERIOD},93,20")


@pytest.mark.parametrize(
    "row",
    [
        "T2,C2,3月4日,12000,2か月分合計",
        "T2,C2,,12000,合計",
        ",C2,,12000,※要確認",
        "※,C2,,12000,",
        ",,,12000,",
        "T2 C2 2024/5/21 12000",
    ],
)
def test_a_row_that_may_be_a_payment_is_not_dropped(row):
    entries, findings = read(f"{PAYMENTS},備考\n{PAID},500,\n{row}")
    assert 3 in [p.place.row for p in findings.problems.listed] + [e.place.row for e in entries]
    assert findings.files[0].skipped_rows == []


@pytest.mark.parametrize(
    "footer",
    [
        ",,,750",
        "合計,2件,,750",
        "合計金額,,,750",
        "C2,小計,,750",
        "5月計,,,750",
        "注) 2024年5月の確定値です",
        "（注1）検針日は10日前後ずれることがあります",
        "出力日時: 2024/5/16 10:00",
        "出力日,2024/5/16,担当,佐藤",
        "件数,12",
        "最大,,,400",
        "以上 12件",
        "合計 2件 750kWh",
        "Page 1 of 12",
        "- 12 -",
        ",,,1/12",
        "2024年5月16日 しらかば電力株式会社",
    ],
)
def test_a_footer_is_passed_over_and_named_if_it_holds_a_figure(footer):
    content = f"{READINGS},使用量\n{PERIOD},350\nC2,2024/4/5,2024/5/5,400\n{footer}"
    assert len(facts(content)) == 2
    assert warnings(content).startswith("file:4: passed over as a total or a note: row 4")


@pytest.mark.parametrize("total", ["日計,2024/5/1,16,", ",2024/5/1,16,日計"])
def test_a_days_total_is_no_payment(total):
    assert len(facts(f"契約番号,入金日,入金額,摘要\nC1,2024/5/1,9,\nC2,2024/5/1,7,\n{total}")) == 2


def test_a_total_that_the_rows_do_not_reach_is_pointed_out():
    content = f"{PAYMENTS}\n{PAID},500\n小計,,,500\nT2,C1,2024/5/21,70\n小計,,,70\n合計,,,1570"
    assert warnings(content).count("the total is") == 1
    assert "file:6: the total is 1570, but the rows above add up to 570" in warnings(content)


def test_a_printed_lists_heading_may_repeat_on_each_page():
    page = f"検針一覧,,2024/5/16,\n{READINGS},使用量\n"
    assert len(facts(f"{page}{PERIOD},1\n{page}C2,2024/4/5,2024/5/5,2")) == 2


def test_a_row_above_the_header_that_looks_like_a_fact_is_named():
    assert "row 1 " in warnings(f"C9,2024/4/5,2024/5/5,9\n{READINGS},使用量\n{PERIOD},1")


def test_ditto_marks_repeat_the_cell_above():
    _, second = facts(f"{READINGS},使用量\n{PERIOD},1\nC2,〃,同上,2")
    assert (second["from"], second["to"]) == ("2024-04-05", "2024-05-05")
    assert len(refusals(f"{READINGS},使用量\nC2,〃,〃,2")) == 2


PRICES = "エリア,請求月,燃調単価\n東京,2024年5月"


@pytest.mark.parametrize(
    ("sheet", "bare", "written", "cause"),
    [
        (f"燃料費調整単価（マイナス調整）\n{PRICES},{{}}", "1.25", "▲1.25", "no price has a minus"),
        (f"{PRICES},{{}}\n※単価はすべてマイナスです", "1.25", "-1.25", "no price has a minus"),
        (
            f"小数点以下１桁を含む\n{READINGS},使用量\n{PERIOD},{{}}",
            "3505",
            "350.5",
            "decimal point",
        ),
        (f"{READINGS},使用量\n{PERIOD},{{}}\n※下1桁は小数です", "3505", "350.5", "decimal point"),
    ],
)
def test_a_sign_or_a_point_that_is_only_spoken_of_is_refused(sheet, bare, written, cause):
    assert cause in refusal(sheet.format(bare))
    (fact,) = facts(sheet.format(written))
    assert written.replace("▲", "-") in fact.values()


@pytest.mark.parametrize("legend", ["▲はマイナス調整", "プラス調整・マイナス調整の一覧"])
def test_a_legend_for_signs_leaves_a_price_positive(legend):
    assert facts(f"{legend}\n{PRICES},1.25")[0]["yen_per_kwh"] == "1.25"


def test_half_hours_with_implied_decimals_are_refused():
    times = ",".join(f"{slot // 2}:{slot % 2 * 30:02}" for slot in range(48))
    sheet = f"小数点以下1桁を含む\n契約番号,年月日,{times}\nC1,2024/5/1"
    assert "decimal point" in refusal(sheet + ",5" * 48)
    assert facts(sheet + ",0.5" * 48)
