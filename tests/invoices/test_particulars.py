"""The meter's figures, the wheeling charge and the retailer's messages."""

import json
import re

import pytest

from kenshin import InputError
from tests.invoices.making import ISSUER, assert_says, billed, next_month, reread, text_of
from tests.support import CASES, reading, step

MOVED_OVER = {"start_date": "2023-05-15", "billing_from": "2024-05-15"}
WHEELING = {"type": "wheeling_reference", "area": "hokuriku", "average_yen_per_kwh": "9.27"}


def test_the_reading_days_and_the_registers(sqlite_ledger):
    read = reading("2024-05-15", "2024-06-14", 250, previous_register=1200, current_register=1450)
    billed(sqlite_ledger, also=[ISSUER, read])
    assert_says(
        text_of(sqlite_ledger, 1),
        "検針日 2024年6月14日（次回予定 2024年7月15日）",
        "メーター指示数 前回 1200 今回 1450",
    )


def test_the_chart_has_the_usage_from_before_billing_began_as_it_was_known(sqlite_ledger):
    past = reading("2024-04-15", "2024-05-15", 777)
    billed(sqlite_ledger, 250, also=[ISSUER, past], **MOVED_OVER)
    sqlite_ledger.record([past | {"kwh": 888}], reason="誤記")
    chart = text_of(sqlite_ledger, 1).partition("ご使用量の推移")[2]
    assert ("777" in chart, "888" in chart) == (True, False)


def test_a_final_bill_names_no_next_reading(sqlite_ledger):
    ended = step("contract_terminated", "2024-06-15", cause="no_fault")
    billed(sqlite_ledger, 250, also=[ISSUER, ended])
    text = text_of(sqlite_ledger, 1)
    assert ("次回予定" in text, "指示数" in text) == (False, False)


def test_kwh_by_band(sqlite_ledger):
    case = CASES / "plans" / "invented"
    lines = (case / "facts.jsonl").read_text(encoding="utf-8").splitlines()
    facts = [json.loads(line) for line in lines]
    ours = [f for f in facts if f.get("contract") == "C2" or f["type"].startswith(("levy", "fuel"))]
    sqlite_ledger.record([case / "tokyo.toml", *ours])
    sqlite_ledger.run("2024-11-30")
    bands = text_of(sqlite_ledger, 1).partition("時間帯別")[2].partition("ご使用量の推移")[0]
    assert sorted(map(int, re.findall(r"(\d+)kWh", bands))) == [65, 221, 240, 251]


def test_the_wheeling_charge_is_the_areas_on_the_last_day_of_use(sqlite_ledger):
    parts = {"compensation_yen_per_kwh": "0.05", "decommissioning_yen_per_kwh": "0.01"}
    others = [
        WHEELING | {"date": "2024-06-15", "average_yen_per_kwh": "10"},
        WHEELING | {"area": "tokyo", "date": "2024-06-01", "average_yen_per_kwh": "9.44"},
    ]
    billed(sqlite_ledger, 250, also=[ISSUER, WHEELING | parts, *others])
    next_month(sqlite_ledger, 260)
    assert_says(
        text_of(sqlite_ledger, 1),
        "託送料金相当額 2,317円",  # 250 × 9.27 = 2,317.5
        "賠償負担金相当額 12円、廃炉円滑化負担金相当額 2円",
        "合計 7,507円",
    )
    assert_says(text_of(sqlite_ledger, 2), "託送料金相当額 2,600円")


def test_wheeling_figures_are_read_from_a_sheet_with_blanks(sqlite_ledger, tmp_path):
    sheet = tmp_path / "wheeling.csv"
    sheet.write_text(
        "area,average_yen_per_kwh,compensation_yen_per_kwh,decommissioning_yen_per_kwh\n"
        "hokuriku,9.27,0.05,\n"
    )
    sqlite_ledger.import_files(sheet)
    billed(sqlite_ledger, 250)
    assert_says(text_of(sqlite_ledger, 1), "うち賠償負担金相当額 12円 電気料金に")


def test_parts_above_the_whole_are_refused(sqlite_ledger):
    with pytest.raises(InputError, match="cannot exceed"):
        sqlite_ledger.record([WHEELING | {"compensation_yen_per_kwh": "50"}])


def test_a_message_goes_on_its_month_or_on_corrections(sqlite_ledger):
    messages = [
        {"type": "invoice_message", "month": "2024-07", "message": "七月のお知らせ"},
        {
            "type": "invoice_message",
            "corrections": True,
            "message": "お詫び",
            "until": "2024-07-01",
        },
    ]
    billed(sqlite_ledger, 250, also=[ISSUER, *messages])
    reread(sqlite_ledger, 260)
    reread(sqlite_ledger, 270, date="2024-07-02")
    next_month(sqlite_ledger, 250)
    texts = [text_of(sqlite_ledger, number) for number in (1, 2, 3, 4)]
    assert ["お詫び" in text for text in texts] == [False, True, False, False]
    assert ["七月の" in text for text in texts] == [False, False, False, True]
