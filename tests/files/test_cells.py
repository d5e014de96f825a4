"""Cells as people type them, and those that could be read two ways."""

import pytest

from kenshin.errors import Place
from kenshin.formats.entries import Findings
from kenshin.formats.facts.fact_rows import normalise_cells
from tests.files.saving import FORMATS, POINT, facts, refusal

ROWS = {
    "reading": {"contract": "C1", "from": "2024-01-01", "to": "2024-06-01", "kwh": "1"},
    "contract_started": {"contract": "C1"},
    "fuel_unit_price": {"area": "tokyo"},
    "levy": {"yen_per_kwh": "1"},
    "payment": {"id": "1"},
    "contract_terminated": {"contract": "C1"},
}
APRIL_FIFTH = (
    "2024/4/5|20240405|2024年4月5日|令和6年4月5日|R6.4.5|r06/04/05|令和６年４月５日（金）|㋿6年4月5日"
    "|2024.4.5|２０２４－０４－０５|2024/04/05 0:00:00|45387|2024-04-04T15:00:00Z"
    "|R060405|2024年4月5日 金曜日|2024/4/5(金曜)|令和六年四月五日|5-Apr-2024|April 5, 2024"
)
READ = [
    *(("reading", "from", text, "2024-04-05") for text in APRIL_FIFTH.split("|")),
    ("reading", "from", "令和元年5月1日", "2019-05-01"),
    ("reading", "from", "H31.4.30", "2019-04-30"),
    *(
        ("reading", "month", text, "2024-05")
        for text in ("2024/5", "202405", "2024年5月分", "R6.5", "May-24", "2024/5/1")
    ),
    *(("levy", "year", text, "2024") for text in ("2024年度", "令和6年度", "FY2024", "R6")),
    *(
        ("reading", "kwh", text, "1234.5")
        for text in ("1,234.5", "１，２３４．５", "1234.5 kWh", "1.2345E+3", " +1234.5 ")
    ),
    *(
        ("fuel_unit_price", "yen_per_kwh", text, "-1.25")
        for text in ("▲1.25", "△1.25円", "−1.25", "－１．２５", "(1.25)", "¥-1.25")
    ),
    *(("fuel_unit_price", "yen_per_kwh", text, "-1.05") for text in ("▲1円5銭", "マイナス1.05")),
    ("fuel_unit_price", "yen_per_kwh", "45銭", "0.45"),
    *(
        ("payment", "yen", text, "12000")
        for text in ("￥12,000", "¥12,000-", "\\12,000.-", "金12,000円也")
    ),
    ("reading", "from", "令和元年十二月二十日", "2019-12-20"),
    ("reading", "month", "2024年5月検針分", "2024-05"),
    ("reading", "bands_kwh", "昼間=1;夜間=1,200", {"昼間": "1", "夜間": "1200"}),
    *(("contract_started", "reading_day", text, "31") for text in ("末日", "毎月末", "毎月31日")),
    ("contract_started", "options", "all_electric、gas", ["all_electric", "gas"]),
    ("contract_started", "options", "なし", []),
    ("contract_started", "payment_method", "コンビニ払い", "convenience_store"),
    ("fuel_unit_price", "area", "北陸", "hokuriku"),
    ("fuel_unit_price", "area", "Hokuriku", "hokuriku"),
    ("contract_terminated", "cause", "転居", "moving"),
    ("contract_started", "payment_method", "口座振替", "direct_debit"),
    ("contract_started", "paper_statement", "有", True),
    ("contract_started", "paper_statement", "FALSE", False),
    ("contract_started", "reading_day", "１５日", "15"),
    ("contract_started", "power_factor", "85%", "85"),
    ("contract_started", "prior_demand_kw", "5.2; 6kW", ["5.2", "6"]),
    ("contract_started", "prior_demand_kw", "5.2,6", ["5.2", "6"]),
    ("reading", "parts_kwh", "[120,180]", ["120", "180"]),
    ("contract_started", "supply_point", "05-0000-0000-0000-0000-0001", POINT),
    ("contract_started", "contract", "Ｃ００１", "C001"),
    ("contract_started", "customer", "0012", "0012"),
    ("contract_started", "customer", "本店（１）", "本店（１）"),
    ("contract_started", "name", "山田　太郎（１）", "山田　太郎（１）"),
    ("contract_started", "address", "富山市\n1-2", "富山市 1-2"),
]
REFUSED = [
    *(("reading", "from", text, "ambiguous") for text in ("4/5/24", "05/04/2024", "6.4.5")),
    *(("reading", "from", text, "expected a date") for text in ("4月5日", "240405", "R0.4.5")),
    ("reading", "from", "2023/4/5(金)", "that day is a Wednesday"),
    ("reading", "month", "2024年5月使用分", "expected a month"),
    ("payment", "yen", "12.000", "a slip for a comma"),
    ("payment", "yen", "12,000-", "expected a number"),
    ("reading", "from", "2023/2/29", "no such date; found"),
    ("reading", "from", "0024-04-05", "expected a year from"),
    *(("reading", "month", text, "expected a month") for text in ("2024/5/15", "2024.1")),
    *(
        ("reading", "kwh", text, "expected a number")
        for text in ("12,5", "0,123", "1.234,5", "1 234", "NaN", "約300", "10²", "300Wh", "▲-1")
    ),
    ("reading", "kwh", "#DIV/0!", "Excel error"),
    ("reading", "kwh", "9" * 100, "too long"),
    ("reading", "parts_kwh", "120,180", "one number or several"),
    ("reading", "supply_point", "3.00E+20", "Excel rounded"),
    ("reading", "supply_point", POINT[1:], "Excel drops the leading zero"),
    ("reading", "contract", "1.23457E+11", "Excel rounded"),
    ("contract_started", "power_factor", "0.85", "0.85% or 85%"),
    ("contract_started", "capacity", "30V", "expected a number"),
    ("contract_started", "paper_statement", "たぶん", "expected one of"),
    ("fuel_unit_price", "area", "関東", "expected one of hokkaido"),
]


def row(topic, field, text):
    return {"type": topic, **ROWS[topic], field: text}


def table(values):
    return [list(values), list(values.values())]


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize(("topic", "field", "text", "expected"), READ)
def test_is_read(topic, field, text, expected, form):
    assert facts(FORMATS[form](table(row(topic, field, text))))[0][field] == expected


@pytest.mark.parametrize("form", ["csv", "xlsx", "xls"])
@pytest.mark.parametrize(("topic", "field", "text", "cause"), REFUSED)
def test_is_refused_with_its_place_and_cause(topic, field, text, cause, form):
    message = refusal(FORMATS[form](table(row(topic, field, text))))
    assert f":2: {field}: " in message
    assert cause in message


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize(
    ("header", "text", "capacity", "unit"),
    [
        ("契約容量", "30A", "30", "A"),
        ("契約容量", "６ｋＶＡ", "6", "kVA"),
        ("capacity", "0.5 kW", "0.5", "kW"),
        ("契約電流", "30", "30", "A"),
        ("契約容量（kVA）", "8", "8", "kVA"),
        ("契約容量", "8", "8", None),
    ],
)
def test_a_capacity_keeps_its_unit(header, text, capacity, unit, form):
    (fact,) = facts(FORMATS[form](table(row("contract_started", header, text))))
    assert (fact["capacity"], fact.get("capacity_unit")) == (capacity, unit)


def test_a_capacity_in_another_unit_than_its_column_is_refused():
    content = FORMATS["csv"](table(row("contract_started", "契約電流(A)", "6kVA")))
    assert "the column is in A" in refusal(content)


def test_a_form_is_read_as_a_row_is():
    typed = {"type": "検針", "contract": "Ｃ１", "from": "R6.4.5", "kwh": "１,２３４", "month": " "}
    entry = normalise_cells(typed | {"kwhh": "1"}, Place("form"), Findings())
    assert entry.values == {
        "type": "reading",
        "contract": "C1",
        "from": "2024-04-05",
        "kwh": "1234",
        "kwhh": "1",
    }


def test_a_form_names_each_bad_input():
    findings = Findings()
    typed = {"type": "reading", "contract": "合計", "from": "4/5/24", "kwh": "x"}
    assert normalise_cells(typed, Place("form"), findings) is None
    assert [(p.place, p.field) for p in findings.problems.listed] == [
        (Place("form"), "from"),
        (Place("form"), "kwh"),
    ]
