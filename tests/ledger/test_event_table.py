"""The log is the eventsourcing library's own table, and can only be added to."""

import json
import sqlite3
from contextlib import closing

import psycopg
import pytest
from eventsourcing.postgres import PostgresApplicationRecorder, PostgresDatastore
from eventsourcing.sqlite import SQLiteApplicationRecorder, SQLiteDatastore

from tests.ledger.household import bill_household, june, rebill
from tests.ledger.tampering import first, on_postgres, read_log, sql


def test_it_refuses_update_and_delete(db, ledger):
    bill_household(ledger)
    before = read_log(db)
    statements = ["UPDATE stored_events SET topic = 'x'", "DELETE FROM stored_events"]

    for statement in statements + ["TRUNCATE stored_events"] * on_postgres(db):
        with pytest.raises((sqlite3.Error, psycopg.Error), match="append-only"):
            sql(db, statement)
    assert read_log(db) == before


def library_recorder(db):
    if not on_postgres(db):
        return SQLiteApplicationRecorder(SQLiteDatastore(db, originator_id_type="text"))
    address = {"port": "", "password": ""} | psycopg.conninfo.conninfo_to_dict(db)
    return PostgresApplicationRecorder(PostgresDatastore(**address, originator_id_type="text"))


def test_the_library_s_own_recorder_reads_it(db, ledger):
    bill_household(ledger)
    position = rebill(ledger, june(300)).position
    log, recorder = read_log(db), library_recorder(db)

    with closing(recorder.datastore):
        notifications = recorder.select_notifications(1, 1000)
        versions = recorder.select_events(log[first(log, "reading")].stream)

    assert [each.id for each in notifications] == list(range(1, position + 1))
    assert [json.loads(each.state)["data"]["kwh"] for each in versions] == ["200", "300"]
