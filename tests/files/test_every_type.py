"""Every type of fact can be given in a sheet with Japanese headers, with no code of its own."""

import csv

import pytest

from domain.catalogue import FACT_TYPES
from kenshin.formats.entries import Findings
from kenshin.formats.facts.fields import fields_of, keyword_in_japanese
from kenshin.formats.facts.templates import template, template_names
from kenshin.recording.incoming import validated
from tests.files.saving import as_text, read

# These come from files of their own, or the ledger's commands record them.
NOT_IN_ROWS = {t for t, kind in FACT_TYPES.items() if kind.shelf in ("bank", "run")}
TOPICS = sorted(FACT_TYPES.keys() - NOT_IN_ROWS - {"tariff", "half_hours"})
BY_KIND = {"day": "令和6年4月5日", "month": "2024年5月", "year": "2024年度", "flag": "はい"}
BY_NAME = {
    "to": "2024/5/5",
    "lead_contract": "C2",
    "plan": "a/b",
    "tariff": "a",
    "holder": "ヤマダ",
    "consignor_name": "シラカバ",
    "registration_number": "T9234567890123",
    "company_code": "912345",
    "client_code": "00001",
}
PROPER_NAMES = {"A", "kVA", "kW", "csv", "freee"}
# What their models need beside the required fields.
ALSO = {
    "capacity_changed": {"capacity"},
    "fraud": {"capacity"},
    "spot_average": {"all_day", "afternoon"},
    "notice_schedule": {"reminder_days", "least_yen"},
    "invoice_message": {"month"},
}


def example(topic, field):
    if not (field.required or field.name in ALSO.get(topic, ())):
        return ""
    if field.choices:
        return keyword_in_japanese(field.choices[0])
    return BY_NAME.get(field.name) or BY_KIND.get(field.kind, "12")


def only_fact(content):
    (entry,), findings = read(content)
    assert findings.problems.listed == []
    checked = Findings()
    incoming = validated(entry, checked)
    assert checked.problems.listed == []
    return incoming.fact


@pytest.mark.parametrize("topic", TOPICS)
def test_a_filled_in_template_and_a_titled_sheet_give_the_same_fact(topic):
    assert topic in template_names()
    title, by_title = FACT_TYPES[topic].title, {f.title: f for f in fields_of(topic).values()}
    headers, hints, *_ = csv.reader(template(topic).decode("utf-8-sig").splitlines())
    row = {h: title if by_title[h].name == "type" else example(topic, by_title[h]) for h in headers}
    fact = only_fact(as_text([headers, hints, row.values()], "cp932"))
    assert type(fact) is FACT_TYPES[topic]

    own = {header: cell for header, cell in row.items() if cell and header != "データ種別"}
    assert only_fact(as_text([[f"2024年度 {title}一覧"], own, own.values()])) == fact


@pytest.mark.parametrize("topic", TOPICS)
def test_each_header_and_keyword_has_its_japanese(topic):
    fields = fields_of(topic).values()
    words = [f.title for f in fields] + [keyword_in_japanese(c) for f in fields for c in f.choices]
    assert [word for word in words if word.isascii() and word not in PROPER_NAMES] == []
    assert len({field.title for field in fields}) == len(fields)
