"""What we write for Excel: CSV, and sheets to fill in."""

import csv
from decimal import Decimal

import pytest

from domain.catalogue import FACT_TYPES
from kenshin.errors import NotFoundError
from kenshin.formats.facts.fields import fields_of, keyword_in_japanese
from kenshin.formats.facts.templates import template, template_names
from kenshin.formats.sheets.sheets_out import csv_for_excel
from tests.files.saving import POINT, as_text, facts, read

BY_KIND = {
    "day": "2024/4/5",
    "month": "2024年5月",
    "year": "2024",
    "flag": "はい",
    "supply_point": POINT,
}


def test_text_stays_text_and_numbers_stay_numbers():
    row = ["=1+1", "-1", "@a", "0012", POINT, "1-2", "1E5", 'a,"b"', "山田", "2024-04-05"]
    written = b"".join(csv_for_excel([row, [-5, Decimal("-1.50"), Decimal("1E+3"), None]]))
    assert written.decode() == (
        f'\ufeff\'=1+1,\'-1,\'@a,"=""0012""","=""{POINT}""","=""1-2""","=""1E5""",'
        '"a,""b""",山田,2024-04-05\r\n-5,-1.50,1000,\r\n'
    )


def test_what_is_written_reads_back():
    rows = [["contract", "date", "name"], ["0012", "2024-04-05", "=山田"]]
    (fact,) = facts(b"".join(csv_for_excel(rows)))
    assert (fact["contract"], fact["name"]) == ("0012", "=山田")


def rows_of(name):
    return list(csv.reader(template(name).decode("utf-8-sig").splitlines()))


@pytest.mark.parametrize("name", template_names())
def test_a_template_holds_no_fact_until_it_is_filled_in(name):
    entries, findings = read(template(name))
    assert (entries, findings.problems.listed, findings.files[0].ignored_columns) == ([], [], [])


@pytest.mark.parametrize("topic", sorted(set(template_names()) & set(FACT_TYPES) - {"half_hours"}))
def test_each_column_of_a_template_gives_its_field(topic):
    headers, notes, *_ = rows_of(topic)
    by_title = {field.title: field for field in fields_of(topic).values()}
    columns = [by_title[header] for header in headers]
    examples = BY_KIND | {"type": FACT_TYPES[topic].title}
    row = [
        keyword_in_japanese(field.choices[0]) if field.choices else examples.get(field.kind, "12")
        for field in columns
    ]
    (fact,) = facts(as_text([headers, notes, row], "cp932"))
    assert fact["type"] == topic
    assert set(fact) == {"type", *(field.name for field in columns)}


def test_a_templates_columns_may_be_moved():
    rows = [*rows_of("levy"), ["2024", "3.49", ""]]
    assert facts(as_text([row[::-1] for row in rows], "cp932")) == facts(as_text(rows, "cp932"))


@pytest.mark.parametrize(
    ("name", "row", "kwh"),
    [
        ("registers", ["C1", "2024/4/5", "2024/5/5", 100, 400], "300"),
        ("half_hours", ["C1", "2024/4/5 0:00", 1], "1" + "," * 47),
        ("half_hours_wide", ["C1", "2024/4/5", *[1] * 48], ",".join("1" * 48)),
    ],
)
def test_the_templates_for_meters(name, row, kwh):
    assert facts(template(name) + as_text([row]))[0]["kwh"] == kwh


def test_an_unknown_template_lists_the_others():
    assert template("検針") == template("reading")
    with pytest.raises(NotFoundError, match="Choose from contract_started"):
        template("readng")
