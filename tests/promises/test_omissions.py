"""An event means the same whatever the defaults in today's code are."""

import json

import pytest

from domain.catalogue import FACT_TYPES
from domain.terms import ContractStarted
from kenshin.store import codec
from tests.ledger.tampering import read_log
from tests.promises.omitted import RECORDS, TABLE, extended, record_defaults
from tests.promises.restoring import restore


@pytest.fixture(scope="module")
def first_release(tmp_path_factory):
    db = restore(1, tmp_path_factory.mktemp("format-1") / "ledger.db")
    return [(position, *event) for position, event in read_log(db).items()]


def test_every_optional_field_has_a_frozen_meaning():
    """`python -m tests.promises.omitted` adds a new one. Never change one that is there."""
    table = json.loads(TABLE.read_text(encoding="utf-8"))
    assert extended(json.loads(json.dumps(table))) == table


def test_a_changed_default_changes_no_event(first_release, monkeypatch):
    class Flipped(ContractStarted):
        defer_small_bills: bool = False

    monkeypatch.setitem(FACT_TYPES, ContractStarted.topic, Flipped)
    monkeypatch.setattr(codec, "_reader", codec._reader.__wrapped__)
    row = next(row for row in first_release if row[3] == ContractStarted.topic)
    assert b"defer_small_bills" not in row[4]

    assert codec.decode(row).body.defer_small_bills is True
    new = Flipped(contract="C1", plan="a/b", start_date="2024-05-15", reading_day=15)
    assert json.loads(codec.encode(new))["defer_small_bills"] is False


def test_a_write_off_without_a_rate_means_ten_percent(first_release):
    row = next(row for row in first_release if row[3] == "write_off")
    assert b"tax_percent" not in row[4]
    assert codec.decode(row).body.tax_percent == 10


def test_a_fact_read_unchecked_is_the_one_that_validating_gives(first_release):
    facts = [event.body for event in map(codec.decode, first_release) if event.topic in FACT_TYPES]
    assert len({type(fact) for fact in facts}) > 20
    for fact in (each for each in facts if each.shelf in ("terms", "meter", "money")):
        assert type(fact).model_validate_json(fact.model_dump_json()) == fact


def test_the_ledger_s_own_records_keep_their_defaults():
    """A struct's defaults are its stored form. Add to records.json, and never change it."""
    frozen = json.loads(RECORDS.read_text(encoding="utf-8"))
    assert record_defaults() == frozen
