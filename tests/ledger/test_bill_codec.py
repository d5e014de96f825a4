"""Bills that share their wording in the log read as they were issued, by every way in."""

import json
import sqlite3
from contextlib import closing

import msgspec
import pytest
from msgspec.structs import replace

from benchmarks import retailer
from kenshin import Ledger, StoreError
from kenshin.store import bill_codec
from kenshin.store.log import under
from kenshin.store.store import Store
from tests.support import CASES, lines_of

SIZE = 48


def test_every_kind_of_bill_comes_back_as_it_was(sqlite_ledger, tmp_path):
    for case in sorted(CASES.glob("*/later.jsonl")):
        db = tmp_path / f"{case.parent.name}.db"
        with Ledger(db) as ledger:
            for facts in (case.with_name("facts.jsonl"), case):
                ledger.record(lines_of(facts))
                ledger.run("2026-12-01")
            contracts = [each.contract for each in ledger.contracts()]
        with closing(Store(db)) as store, store.read() as log:
            events = log.read([under(each) for each in contracts])
        issued = [event.body for event in events if event.topic == "bill_issued"] * 16

        [(wording, bills)] = bill_codec.packs(replace(bill, number=0) for bill in issued)
        stored = [
            bill_codec.placed(data, b.number, 7) for data, b in zip(bills, issued, strict=True)
        ]

        assert [json.loads(each)["number"] for each in stored] == [bill.number for bill in issued]
        read = bill_codec.read_placed(stored, bill_codec.read_wording(wording))
        assert msgspec.json.encode(read) == msgspec.json.encode(issued)
    assert any(bill.revision > 1 for bill in issued)


def bill_retailer(db, folder):
    retailer.build(db, folder, SIZE)
    with Ledger(db) as ledger:
        ledger.record([retailer.reading(n, 1, 480 + n) for n in range(SIZE)], reason="再検針")
        ledger.run(retailer.run_date(1))


def test_packed_bills_read_as_whole_ones_do(db, tmp_path, monkeypatch):
    bill_retailer(db, tmp_path)
    monkeypatch.setattr(bill_codec, "FEWEST_PACKED", SIZE + 1)
    bill_retailer(tmp_path / "whole.db", tmp_path)

    def read(ledger):
        contract, month = retailer.contract_id(SIZE - 1), retailer.FIRST_MONTH
        ledger.rebuild()
        assert ledger.verify().ok
        logged = [e.data for e in ledger.events(limit=1000) if e.type == "bill_issued"]
        supposed = ledger.replay(contract, month, what_if=[retailer.reading(SIZE - 1, 1, 100)])
        return (
            [[line[:5] for line in bill["lines"]] for bill in logged],
            [(bill.bill, bill.total, bill.tax) for bill in ledger.bills(all_revisions=True)],
            [(line.label, line.arithmetic) for line in ledger.bill(SIZE).lines],
            (supposed.total, [cause.yen for cause in ledger.dispute(contract, month).causes]),
        )

    with Ledger(db) as packed, Ledger(tmp_path / "whole.db") as whole:
        assert [e.type for e in packed.events(limit=1000)].count("bill_wording") == 2
        assert read(packed) == read(whole)


@pytest.mark.parametrize("edit", [("基本料金", "従量料金"), ('"lines":[', '"lines":[],"x":[')])
def test_edited_wording_is_found_and_never_read_as_another_ledgers(tmp_path, edit):
    db = tmp_path / "ledger.db"
    retailer.build(db, tmp_path, SIZE)
    with closing(sqlite3.connect(db)) as connection, connection:
        connection.execute("DROP TRIGGER stored_events_refuse_update")
        (position,) = connection.execute(
            "UPDATE stored_events SET state = CAST(replace(CAST(state AS TEXT), ?, ?) AS BLOB)"
            " WHERE topic = 'bill_wording' RETURNING rowid",
            edit,
        ).fetchone()

    with Ledger(db) as ledger:
        assert ledger.verify().first_bad_position == position
        if "[" in edit[0]:
            with pytest.raises(StoreError, match="cannot be read"):
                list(ledger.bills())
