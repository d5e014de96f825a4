"""The grid companies' XML."""

import re

import pytest

from tests.files.saving import (
    POINT,
    daily_message,
    facts,
    message,
    monthly_point,
    read,
    refusal,
    tags,
    warnings,
    zipped,
)

DAYS = {"20240430": ["0.50"] * 48, "20240501": ["0.25"] * 48}  # 36 kWh.
MONTH = message(monthly_point(DAYS, 36))
METERS = tags(JPM00011=tags(JPMR00011=tags(JP06407=1))).encode()
GIVEN = {"supply_point": POINT, "reason": "更新番号 00"}
EXPECTED = [
    GIVEN | {"type": "half_hours", "date": "2024-04-30", "kwh": ",".join(["0.5"] * 48)},
    GIVEN | {"type": "half_hours", "date": "2024-05-01", "kwh": ",".join(["0.25"] * 48)},
    GIVEN | {"type": "reading", "from": "2024-04-30", "to": "2024-05-02", "kwh": "36"},
]


def declared(name, codec):
    return f'<?xml version="1.0" encoding="{name}"?>\n{MONTH.decode()}'.encode(codec)


SAVED = {
    "plain": MONTH,
    "zip": zipped({"a.xml": MONTH, "__MACOSX/._a.xml": b"\x00"}),
    "zip made while Excel is open": zipped({"a.xml": MONTH, "june/~$a.xlsx": b"\x04user"}),
    "zip of zips": zipped({"a.zip": zipped({"a.xml": MONTH})}),
    "shift_jis": declared("Shift_JIS", "cp932"),
    "euc-jp": declared("EUC-JP", "euc-jp"),
    "utf-16": declared("UTF-16", "utf-16"),
    "utf-8 with a mark": declared("UTF-8", "utf-8-sig"),
    "a namespace": MONTH.replace(b"<SBD-MSG>", b'<SBD-MSG xmlns="urn:example" v="1">'),
    "indented": MONTH.replace(b"><", b">\r\n  <"),
    "unknown tags": MONTH.replace(b"<JP06219>", b"<X><Y>1</Y></X><!-- c --><JP06219>"),
    "unpadded codes": MONTH.replace(b"<JP06219>0", b"<JP06219>"),
    "prefixed tags": re.sub(rb"<(/?)JP", rb"<\1e:JP", MONTH).replace(b"G>", b'G xmlns:e="e">', 1),
    "a list of meters": MONTH.replace(b"<JPM00013>", METERS + b"<JPM00013>"),
    "another order": MONTH.replace(f"<JP06400>{POINT}</JP06400>".encode(), b"").replace(
        b"</JP06426>", f"</JP06426><JP06400>{POINT}</JP06400>".encode()
    ),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_month_gives_its_days_and_a_reading(form):
    assert facts(SAVED[form]) == EXPECTED
    assert "disagrees" not in warnings(SAVED[form])


def test_a_day_whose_half_hours_were_not_all_collected():
    (fact,) = facts(daily_message("20240430", ["0.10", None, "0"]))
    assert fact == GIVEN | {"type": "half_hours", "date": "2024-04-30", "kwh": "0.1,,0" + "," * 45}


@pytest.mark.parametrize(
    ("name", "content", "edition", "reason"),
    [
        ("W51220202405020200001.xml", MONTH, 102, "02"),
        ("W51220202405020300001.zip", zipped({"a.xml": MONTH}), 103, "03"),
        ("in/W51220202405020900001/a.zip", zipped({"W51220202405020100001.xml": MONTH}), 101, "01"),
        ("W41120202404300000120001.xml", daily_message("20240430", [1]), 12, "12"),
        ("day.xml", daily_message("20240430", [1]), 0, "00"),
        ("W41110202404300000010001.xml", daily_message("20240430", [1]), -99, "01"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_name_gives_the_update_number(name, content, edition, reason):
    entries, _ = read(content, name)
    assert {(e.edition, e.values["reason"]) for e in entries} == {(edition, f"更新番号 {reason}")}


@pytest.mark.parametrize("kind", ["1110", None])
def test_a_message_of_one_half_hour(kind):
    other = POINT[:-1] + "2"
    collected = tags(JPMR00010=tags(JP06400=POINT, JP06122=0, JP06125="0.25"))
    lost = tags(JPMR00010=tags(JP06400=other, JP06122=1, JP06125=0))
    content = message(collected, lost, JP00002=kind, JP06116="20240430", JP06219="03")
    assert [fact["kwh"] for fact in facts(content)] == [",,0.25" + "," * 45, "," * 47]
    assert f"{other}: the grid company has not provided" in warnings(content)


def test_a_whole_day_of_a_partial_supply_is_read_after_its_apportioning():
    content = message(monthly_point({"20240430": [9] * 48}, 432, JP06404=2, JP06427=192))
    day, _ = facts(content.replace(b"</JP06424>", b"</JP06424><JP06425>4</JP06425>"))
    assert day["kwh"] == ",".join(["4"] * 48)


def test_a_fault_after_whole_days_is_given_its_own_line():
    lines = message(monthly_point(DAYS, 36), monthly_point(DAYS, 36, "1")).replace(b"><", b">\n<")
    line = lines[: lines.rindex(b"<JPMR00010>")].count(b"\n") + 1
    assert refusal(lines).startswith(f"file:{line}: JP06400")


def test_a_demand_that_is_not_read_is_named():
    assert "did not read JP06445" in warnings(message(monthly_point(DAYS, 36, JP06445="4.2")))


def test_a_total_that_disagrees_is_reported_and_kept():
    content = message(monthly_point(DAYS, 40))
    assert facts(content)[-1]["kwh"] == "40"
    assert "total of 40 kWh disagrees with its half hours, which add up to 36" in warnings(content)


def test_a_total_may_be_the_rounded_sum():
    assert warnings(message(monthly_point({"20240430": ["0.01"] * 47 + ["0.03"]}, 1))) == ""


def test_not_provided_is_missing_and_never_zero():
    bare = message(monthly_point({}, JP06405=1))
    assert facts(bare) == []
    assert f"supply point {POINT}: the grid company has not provided" in warnings(bare)
    zeros = message(monthly_point({"20240430": [0] * 48}, 0, JP06405=1))
    assert [fact["kwh"] for fact in facts(zeros) if "kwh" in fact] == ["," * 47]


def test_a_partial_supply_is_read_after_its_apportioning():
    content = message(monthly_point({"20240430": [9]}, 9, JP06404=2, JP06427=4))
    day, reading = facts(content.replace(b"</JP06424>", b"</JP06424><JP06425>4</JP06425>"))
    assert (day["kwh"], reading["kwh"]) == ("4" + "," * 47, "4")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (MONTH[:-20], "damaged or cut short"),
        (zipped({"a.xml": MONTH})[:-20], "damaged or cut short"),
        (MONTH.replace(POINT.encode(), b"5.0E+20"), "file:2: JP06400: Excel rounded"),
        (MONTH.replace(b">20240430<", b">20240431<"), "JP06423: there is no such date"),
        (MONTH.replace(b">48<", b">49<"), "JP06219: expected a time code"),
        (MONTH.replace(b">0.50<", b">-1<"), "JP06424: expected a figure"),
        (MONTH.replace(b">20240501<", b">20240430<"), "given twice, as 0.5 and 0.25"),
        (MONTH.replace(b"<JP06426>", b"<JP06426>1</JP06426><JP06426>"), "JP06426: is given twice"),
        (daily_message(None, [1]), "JP06116: is missing"),
        (daily_message("20240430", [1], JP00002="0120"), "high-voltage"),
        (b"<html><table/></html>", "not a grid company's usage file"),
        (b'<!DOCTYPE a [<!ENTITY e "1">]>' + MONTH.replace(b">36<", b">&e;<"), "never expanded"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_is_refused(content, cause):
    assert cause in refusal(content)
