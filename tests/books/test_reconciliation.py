"""The month's receivables on both sides, worked from the tariff in month_end.py."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from typer.testing import CliRunner

from api.cli.app import assembled
from kenshin import Ledger
from kenshin.accounting import reconciliation
from tests.books.month_end import customer, open_books, reread
from tests.ledger.tampering import sql
from tests.promises.restoring import restore
from tests.rules.billing import record
from tests.support import step

BILL = 8800 + 1463  # For 350 kWh.
LOWERED = 50 * 22 + 209  # By a reading of 300.


def agreed(books, month):
    found = books.reconcile(month)
    assert (found.agrees, found.differences, found.contracts) == (True, [], [])
    assert found.journal == found.accounts
    return {name: yen for name, yen in found.accounts if yen}


def money(kind, date, yen, contract="C1", **more):
    return step(kind, date, contract, id=f"{kind}-{date}", yen=yen, **more)


def test_every_kind_of_movement(ledger):
    opening = step("opening_balance", "2024-05-15", yen=700)
    books = open_books(ledger, customer("C1", 350), customer("C2", 350), opening)
    record(
        ledger,
        money("payment", "2024-06-30", 4000),
        money("deposit", "2024-06-30", 1000, "C2"),
        money("payment", "2024-07-01", 7000, via="card"),
        money("refund", "2024-07-02", 37),
        money("waiver", "2024-07-03", 263, "C2", month="2024-06"),
        money("deposit", "2024-07-25", 1000, "C2", action="applied"),
        money("assignment", "2024-07-26", 2000, "C2", assignee="見本債権回収"),
        money("write_off", "2024-07-31", 7000, "C2"),
        money("recovery", "2024-08-01", 500, "C2"),
    )
    june = 700 + 2 * BILL - 4000
    assert agreed(books, "2024-05") == {"brought_in": 700, "closing": 700}
    assert agreed(books, "2024-06") == {
        "opening": 700,
        "billed": 2 * BILL,
        "paid": 4000,
        "closing": june,
    }
    assert agreed(books, "2024-07") == {
        "opening": june,
        "paid": 8000,
        "refunded": 37,
        "given_up": 9263,
    }
    ledger.record(reread(300, "C2"))
    ledger.run("2024-08-05")
    assert agreed(books, "2024-08") == {"billed": -LOWERED, "given_up": -LOWERED}


def test_late_news_of_a_closed_month_counts_in_the_open_one(sqlite_ledger):
    books = open_books(sqlite_ledger, customer("C1", 350), money("payment", "2024-06-25", 1000))
    june = books.close_and_reconcile("2024-06").reconciliation
    record(sqlite_ledger, reread(300), money("payment", "2024-06-25", 3000, reason="誤記"))
    sqlite_ledger.run("2024-06-28")
    assert books.reconcile("2024-06") == june
    assert (june.closed, june.accounts.closing) == (True, BILL - 1000)
    assert agreed(books, "2024-07") == {
        "opening": BILL - 1000,
        "billed": -LOWERED,
        "paid": 2000,
        "closing": BILL - LOWERED - 3000,
    }


@pytest.mark.parametrize(
    ("damage", "said", "contracts"),
    [
        ("DELETE FROM journal WHERE entry = 3", "paid: the journal has 0 yen", ["C1"]),
        ("UPDATE day_totals SET yen = yen + 1 WHERE debit = 1", "closing: the journal has", []),
        ("UPDATE journal SET body = replace(body, 'C1', 'C2') WHERE entry = 3", "2", ["C1", "C2"]),
    ],
)
def test_a_damaged_journal_is_found_and_a_rebuild_mends_it(db, ledger, damage, said, contracts):
    books = open_books(ledger, customer("C1", 350), customer("C2", 350))
    ledger.record([money("payment", "2024-06-25", 1000)])
    sql(db, damage)
    found = books.close_and_reconcile("2024-06").reconciliation
    assert not found.agrees
    assert said in found.differences[0].en
    assert [each.contract for each in found.contracts] == contracts
    ledger.rebuild()
    assert agreed(books, "2024-06")["closing"] == 2 * BILL - 1000


def test_an_account_that_loses_a_payment_is_found(sqlite_ledger, monkeypatch):
    books = open_books(sqlite_ledger, customer("C1", 350), money("payment", "2024-06-25", 1000))
    replay = reconciliation.replay_account
    monkeypatch.setattr(reconciliation, "replay_account", lambda b, _, on: replay(b, [], on=on))
    found = books.reconcile("2024-06")
    assert (found.agrees, found.journal.closing, found.accounts.closing) == (
        False,
        BILL - 1000,
        BILL,
    )


def test_the_commands_tell_a_program_the_same(sqlite_ledger, tmp_path):
    open_books(sqlite_ledger, customer("C1", 350))
    db = str(tmp_path / "sqlite-ledger.db")

    def call(*words):
        done = CliRunner().invoke(assembled(), ["--db", db, *words, "--json"])
        return done.exit_code, json.loads(done.stdout)

    row = {"area": "tokyo", "supply": "lighting", "kwh": 350, "yen": 8000, "contracts": 1}
    _, returns = call("returns", "--month", "2024-06")
    assert (returns["sales"], returns["levy_payable"], returns["subsidy"]) == ([row], 1330, 0)
    assert call("accrue", "2024-06")[1]["posted"]
    assert call("accrue", "2024-06", "--withdraw", "--reason", "誤り")[1]["accrued"] is None
    assert call("reconcile", "2024-06")[0] == 0
    sql(db, "DELETE FROM journal WHERE entry = 1")
    status, found = call("reconcile", "2024-06")
    assert (status, found["agrees"]) == (1, False)
    assert call("close", "2024-06")[1]["reconciliation"]["differences"] == found["differences"]


def test_the_close_says_what_was_left_unbilled(sqlite_ledger):
    books = open_books(sqlite_ledger, customer("C1", 350), customer("UNREAD"))
    (warning,) = books.close_and_reconcile("2024-06").reconciliation.warnings
    assert warning.en.endswith(": UNREAD")


def older_ledger(name, db):
    if name == "format-1":
        return restore(1, db)
    with closing(sqlite3.connect(db)) as database:
        database.executescript(Path(__file__).with_name(f"{name}.sql").read_text(encoding="utf-8"))
    return db


@pytest.mark.parametrize("name", ["format-1", "calculation-1"])
def test_an_older_ledger_agrees_before_and_after_its_first_run(name, tmp_path):
    with Ledger(older_ledger(name, tmp_path / "old.db")) as ledger:
        books = ledger.books
        months = sorted({str(entry.date)[:7] for entry in books.journal(limit=1000).items})
        assert sum(agreed(books, month).get("given_up", 0) for month in months) > 0
        books.close_month(months[-2])
        ledger.run(f"{months[-1]}-28")
        for month in months:
            agreed(books, month)
            amended = books.returns(month).amended
            assert sum(row.kwh for row in amended.sales) == ledger.month_totals(month).kwh
