"""erase takes a former customer's details out of every byte, and leaves the books standing."""

import subprocess
from contextlib import closing
from datetime import date
from pathlib import Path

import pytest

from kenshin import ConflictError
from kenshin.following import LedgerApplication
from kenshin.privacy import erasing
from tests.bank import files as bank
from tests.ledger.household import FIRST_RUN, household, june, payment, totals
from tests.ledger.tampering import on_postgres, sql
from tests.support import started, step

PERSON = {
    "name": "髙橋 一郎",
    "kana": "タカハシ イチロウ",
    "address": "富山県見本市1-1",
    "phone": "076-123-4567",
    "email": "ichiro@example.jp",
}
NAMES = ["髙橋", "高橋", "タカハシ", "見本市1-1"]
CONTACT = ["076-123-4567", "ichiro@example.jp", "8812345", "ﾀｶﾊｼ"]
FACTS = [
    *household(**PERSON),
    bank.account(account_number="8812345", holder="ﾀｶﾊｼ ｲﾁﾛｳ"),
    step("contract_terminated", "2024-08-15", cause="moving", on_reading_day=True),
    started(contract="C2", name="鈴木 花子"),
]


@pytest.fixture(autouse=True)
def in_2026(monkeypatch):
    monkeypatch.setattr(erasing, "today", lambda: date(2026, 1, 5))


@pytest.fixture
def owing(ledger):
    ledger.record([bank.OURS, *FACTS])
    ledger.run(FIRST_RUN)
    return ledger


def transfer(ledger):
    return bank.notice(bank.line(yen=sum(totals(ledger)), payer="C1 ﾀｶﾊｼ ｲﾁﾛｳ"))


@pytest.fixture
def former(owing):
    bank.load(owing, transfer(owing))
    return owing


def found_in(db, texts):
    """In every byte of SQLite's files, or every row on PostgreSQL."""
    if on_postgres(db):
        tables = sql(db, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
        values = [v for (name,) in tables for row in sql(db, f"SELECT * FROM {name}") for v in row]
        held = b"\n".join(v if isinstance(v, bytes) else str(v).encode() for v in values)
    else:
        # In a process of its own: closing a file here would drop the ledger's locks on it.
        files = map(str, Path(db).parent.glob(f"{Path(db).name}*"))
        held = subprocess.run(["cat", *files], capture_output=True, check=True).stdout
    return [text for text in texts if text.encode() in held]


def test_names_stay_with_the_invoices_until_seven_years_have_passed(former, db, monkeypatch):
    assert found_in(db, NAMES + CONTACT) == NAMES + CONTACT
    head, bills = former.status().head, list(former.bills())
    journal = b"".join(former.books.export_journal("yayoi"))

    first = former.erase("C1", reason="解約")

    assert (first.extent, first.names_kept_until) == ("contact", date(2031, 9, 1))
    assert found_in(db, NAMES + CONTACT) == NAMES
    assert former.contract("C1").name == PERSON["name"]

    monkeypatch.setattr(erasing, "today", lambda: date(2031, 9, 1))
    assert former.erase("C1", reason="保存期間の満了").extent == "everything"

    assert found_in(db, [*NAMES, *CONTACT, "鈴木"]) == ["鈴木"]
    assert former.verify(head=head).faults == []
    assert list(former.bills()) == bills
    assert b"".join(former.books.export_journal("yayoi")) == journal
    erasures = [each for each in former.timeline("C1") if each.type == "details_erased"]
    assert [each.reason for each in erasures] == ["解約", "保存期間の満了"]


@pytest.mark.parametrize("before_retention", [False, True])
def test_an_old_file_brings_nothing_back(former, db, before_retention):
    former.erase("C1", reason="本人の請求", before_retention=before_retention)
    gone = CONTACT + NAMES * before_retention

    assert former.record(FACTS, reason="再取込").recorded == 0
    bank.load(former, transfer(former), reason="再取込")
    assert former.record([started(**PERSON, customer="K1")], reason="顧客番号").recorded == 1

    assert found_in(db, gone) == []
    assert former.books.account("C1").balance == 0


def test_a_new_reason_in_the_row_gives_an_account_again(former):
    former.erase("C1", reason="解約")
    assert former.record([bank.account(reason="返金先")]).recorded == 1
    assert former.record([bank.account(reason="返金先")]).recorded == 0


def test_it_refuses_while_money_is_owed_either_way_or_supply_goes_on(owing):
    owed = sum(totals(owing))
    with pytest.raises(ConflictError, match=f"owes {owed:,} yen"):
        owing.erase("C1", reason="解約")
    owing.record([payment(owed + 5)])
    with pytest.raises(ConflictError, match="we owe the customer 5 yen"):
        owing.erase("C1", reason="解約")
    owing.record([payment(owed), june(100)], reason="訂正")
    with pytest.raises(ConflictError, match="waits for the next run"):
        owing.erase("C1", reason="解約")
    with pytest.raises(ConflictError, match="has not ended"):
        owing.erase("C2", reason="解約")
    assert owing.contract("C1").name == PERSON["name"]


def test_it_lists_the_text_that_stays_and_empties_kept_answers(former, db):
    former.record(
        [started(contract="C2", name="鈴木 花子", customer="K2")], reason="髙橋 一郎様の紹介"
    )
    position = former.status().position - 1
    former.access.answers.keep("token 1", "key", '{"name":"髙橋 一郎"}')
    former.access.answers.keep("token 1", "other", '{"name":"鈴木 花子"}')

    done = former.erase("C1", reason="本人の請求", before_retention=True)

    assert (position, "C2", "reason") in [(e.position, e.contract, e.where) for e in done.stays]
    assert [former.access.answers.recall("token 1", key) for key in ("key", "other")] == [
        "erased",
        '{"name":"鈴木 花子"}',
    ]


def test_who_is_due(owing):
    def due(day):
        return [(each.contract, each.extent) for each in owing.due_for_erasure(day)]

    assert due("2026-01-05") == []
    bank.load(owing, transfer(owing))
    assert due("2026-01-05") == [("C1", "contact")]
    owing.erase("C1", reason="解約")
    assert (due("2031-08-31"), due("2031-09-01")) == ([], [("C1", "everything")])


def test_a_follower_is_given_details_only_on_request(former, db):
    def all_it_says(**env):
        with closing(LedgerApplication({"KENSHIN_DB": db, **env})) as app:
            return b"".join(each.state for each in app.notification_log.select(1, 1000)).decode()

    assert [text for text in NAMES + CONTACT if text in all_it_says()] == []
    asked = all_it_says(KENSHIN_PERSONAL_DETAILS="yes")
    assert all(value in asked for value in PERSON.values())


def test_the_account_stays_until_the_day_of_its_refund(former, monkeypatch):
    former.record([step("payment", "2024-09-01", id="P9", yen=500)])
    former.record([step("refund", "2026-01-06", id="R1", yen=500)])
    with pytest.raises(ConflictError, match="refund of 2026-01-06 is still to be sent"):
        former.erase("C1", reason="解約")
    monkeypatch.setattr(erasing, "today", lambda: date(2026, 1, 6))
    assert former.erase("C1", reason="解約").extent == "contact"


def test_it_lists_other_spellings_and_the_transfers_that_it_cannot_reach(former):
    payers = "ﾀｶﾊｼｲﾁﾛｳ ｻﾏ", "ｻﾄｳ ｼﾞﾛｳ"
    bank.load(former, bank.notice(*(bank.line(7, each, date="060702") for each in payers)))
    theirs = next(each.id for each in former.bank.transfers() if each.payer == payers[0])
    former.bank.dismiss(theirs, reason="別件")
    former.record([step("payment", "2024-09-01", "C2", id="P2", yen=1)], reason="高橋一郎様の分")
    former.access.answers.keep("token 1", "key", '{"contract":"C10"}')

    done = former.erase("C1", reason="本人の請求", before_retention=True)

    assert [(e.type, e.transfer, e.where) for e in done.stays if e.contract != "C1"] == [
        ("transfer", theirs, "data"),
        ("payment", None, "reason"),
    ]
    assert theirs in done.warnings[-1].en
    assert former.access.answers.recall("token 1", "key") == '{"contract":"C10"}'
