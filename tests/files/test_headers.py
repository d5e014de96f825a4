"""What headers tell: the type of fact, its fields, and mistakes."""

import pytest

from tests.files.saving import POINT, as_xlsx, facts, refusal, refusals, warnings

PERIOD = "C1,2024/4/5,2024/5/5"


@pytest.mark.parametrize(
    ("headers", "row", "topic"),
    [
        ("契約番号,料金プラン,供給開始日,検針日", "C1,a/b,2024/4/5,5", "contract_started"),
        ("contract,date,capacity", "C1,2024/4/5,40", "capacity_changed"),
        ("contract,date,plan,capacity", "C1,2024/4/5,a/b,40", "plan_changed"),
        ("契約番号,変更日,力率", "C1,2024/4/5,90", "terms_changed"),
        ("契約番号,停止日", "C1,2024/4/5", "supply_suspended"),
        ("契約番号,契約名義,再開日", "C1,山田,2024/4/5", "supply_resumed"),
        ("契約番号,解約日,解約理由", "C1,2024/4/5,転居", "contract_terminated"),
        ("contract,from,to,kwh,契約名義,住所,プラン", f"{PERIOD},1,山田,富山,a/b", "reading"),
        ("contract,from,to,method", f"{PERIOD},前月", "usage_agreed"),
        ("contract,date,minutes", "C1,2024/4/5,90", "outage"),
        ("contract,year,percent", "C1,2024,80", "levy_reduction"),
        ("id,contract,date,yen", "1,C1,2024/4/5,100", "payment"),
        ("伝票番号,契約番号,返金日,金額", "1,C1,2024/4/5,100", "refund"),
        ("area,month,all_day,afternoon", "北陸,2024-04,9,12", "spot_average"),
        ("window_end,crude,lng,coal", "2024-04,1,2,3", "fuel_prices"),
        ("エリア,年月,燃料費調整単価(円/kWh)", "北陸,2024-04,▲1", "fuel_unit_price"),
        (
            "契約番号,金融機関コード,店番,科目,口座番号,預金者名",
            "C1,1,2,普通,3,ヤマダ",
            "bank_account",
        ),
        ("year,yen_per_kwh", "2024,3.49", "levy"),
        ("month,yen_per_kwh", "2024-04,3.5", "subsidy"),
        ("tariff,year,yen_per_kw", "a,2024,1", "capacity_price"),
        ("tariff,notice_date,yen_per_kw", "a,2024/4/5,1", "capacity_reconciliation"),
    ],
)
def test_headers_tell_the_type(headers, row, topic):
    assert facts(f"{headers}\n{row}")[0]["type"] == topic


def test_a_sheets_name_or_title_settles_what_its_headers_do_not():
    rows = [["契約番号", "日付"], ["C1", "2024/4/5"]]
    assert facts(as_xlsx([], 供給再開=rows))[0]["type"] == "supply_resumed"
    assert facts(as_xlsx([["供給停止一覧"], *rows]))[0]["type"] == "supply_suspended"
    assert "add a `type` column" in refusal(as_xlsx(rows))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"contract,from,to\n{PERIOD}", "lack kwh"),
        ("month,yen\n2024-05,3.5", "but lack"),
        ("id,contract,date,sum\n1,C1,2024/4/5,100", "nearest to payment, but lack yen"),
        ("tariff,year,yen_per_kwh\na,2024,1", "lack yen_per_kw"),
        (f"{PERIOD},300", "has no header row"),
        (f"contract,from,to,kwh,demand_kv\n{PERIOD},1,4", "demand_kv: is this demand_kw"),
        (f"contract,from,to,kwh,mnoth\n{PERIOD},1,2024-05", "mnoth: is this month"),
        (f"contract,from,to,kwh,最大需要電力(W)\n{PERIOD},1,4", "is this demand_kw"),
        ("type,contract,paper_statment\ncontract_started,C1,1", "is this paper_statement"),
        (f"contract,from,to,kwh\n{PERIOD},1,234", "file:2: column 5 has no header"),
        (f"contract,from,to,kwh,demand_kw\n{PERIOD},1,234,", "found '1,234'"),
        (f"contract,from,to,,kwh\n{PERIOD},7,1", "file:2: column 4 has no header"),
        (f"contract,from,to,kwh,使用量\n{PERIOD},1,2", "two columns give kwh differently"),
        (f'contract,from,to,kwh\n{PERIOD},"1\n{PERIOD},2', "file:2: a quotation mark is unclosed"),
        ("type,year,yen_per_kwh\nlevi,2024,1", "file:2: type: expected one of"),
        ("type,year,yen_per_kwh\n,2024,1", "file:2: type: is blank"),
        (" \n", "the file is empty"),
    ],
)
def test_is_refused(content, cause):
    assert cause in refusal(content)


def test_every_bad_cell_is_named_at_the_line_where_its_row_starts():
    content = '契約番号,前回検針日,今回検針日,使用量,備考\nC1,x,2024/5/5,y,"a\nb"\nC2,2024/4/5,z,1,'
    assert [message.split(": ")[:2] for message in refusals(content)] == [
        ["file:2", "前回検針日"],
        ["file:2", "使用量"],
        ["file:4", "今回検針日"],
    ]


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("前回検針日,検針日", "2024/4/5,2024/5/5"),
        ("使用期間開始日,使用期間終了日", "2024/4/5,2024/5/4"),
        ("使用期間（自）,使用期間（至）,検針日", "2024/4/5,2024/5/4,2024/5/7"),
        ("from,to,使用期間終了日", "2024/4/5,2024/5/5,2024/5/4"),
        ("ご使用期間", "2024/4/5～2024/5/4"),
        ("使用期間", "2024/4/5～5/4"),
        ("使用期間", "2024年4月5日から5月4日まで"),
        ("使用期間", "2024/04/05-2024/05/04（30日間）"),
    ],
)
def test_the_last_day_of_use_is_inclusive_and_the_reading_day_is_not(headers, cells):
    (fact,) = facts(f"契約番号,{headers},使用量\nC1,{cells},1")
    assert (fact["from"], fact["to"]) == ("2024-04-05", "2024-05-05")


def test_days_of_use_run_into_the_new_year_but_not_backwards():
    assert facts("契約番号,使用期間,使用量\nC1,2024/12/15～1/14,1")[0]["to"] == "2025-01-15"
    assert "with its year" in refusal("契約番号,使用期間,使用量\nC1,2024/5/15～5/14,1")


def test_a_termination_by_its_last_day_of_use():
    assert facts("契約番号,最終使用日,終了事由\nC1,2024/4/30,転居")[0]["date"] == "2024-05-01"


def test_a_customer_number_names_the_contract_only_where_nothing_else_does():
    def owner(headers, cells):
        (fact,) = facts(f"{headers},from,to,kwh\n{cells},2024/4/5,2024/5/5,1")
        return fact.get("contract"), fact.get("supply_point")

    assert owner("お客様番号", "K1") == ("K1", None)
    assert owner("お客様番号,契約番号", "K1,C1") == ("C1", None)
    assert owner("お客様番号,供給地点特定番号", f"K1,{POINT}") == (None, POINT)


def test_a_reading_in_watt_hours():
    assert facts(f"contract,from,to,使用量(Wh)\n{PERIOD},300500")[0]["kwh"] == "300.500"


def test_a_correction_and_a_retraction():
    (fact,) = facts("種別,契約番号,前回検針日,取消,理由\n検針,C1,2024/4/5,はい,誤検針")
    assert (fact["retracted"], fact["reason"]) == (True, "誤検針")


def test_a_value_that_its_rows_type_cannot_use_is_pointed_out():
    content = "type,year,month,yen_per_kwh\nlevy,2024,2024-05,1\nsubsidy,,2024-05,1"
    assert warnings(content) == "file:2: ignored the column month in rows of type levy"


def test_a_row_with_dates_is_never_taken_for_a_total_or_a_note():
    content = "備考,contract,from,to,kwh\n※合計,total,4/5/24,,1"
    assert "file:2: from" in refusal(content)


def test_a_months_total_is_passed_over():
    assert len(facts(f"contract,from,to,kwh\n{PERIOD},300\n2024年5月合計,,,20456789")) == 1


def test_a_write_off_is_never_told_by_headers_alone():
    rows = [["id", "contract", "date", "yen", "消費税率"], ["1", "C1", "2024/4/5", 100, 10]]
    assert facts(as_xlsx(rows))[0]["type"] == "payment"
    assert facts(as_xlsx([], 貸倒れ=rows))[0]["type"] == "write_off"


def test_rows_that_were_numbered_and_never_filled_in_are_passed_over():
    assert len(facts(f"No.,contract,from,to,kwh\n1,{PERIOD},300\n2,,,,\n3,,,,")) == 1


def test_a_first_table_with_a_fault_is_not_taken_for_titles():
    content = f"contract,from,to\n{PERIOD}\n\nyear,yen_per_kwh\n2024,1"
    assert "lack kwh" in refusal(content)
