"""Notices go out once each, on their day, and never against what the ledger knows.

June's bill is dated 2024-06-20. Thirty days on is a Saturday, so it is due on Monday 22 July.
"""

import csv
import io
from pathlib import Path

import pytest

from kenshin import ConflictError, KenshinError, NotFoundError
from tests.bank.files import (
    AGENT,
    balance,
    bill_customers,
    left_out,
    line,
    load,
    notice,
    payment,
    reread,
    result_of,
    said,
    slip,
    store_csv,
    total,
)
from tests.invoices.making import ISSUER, assert_says, pages_of
from tests.support import step

REMINDED, WARNED = "2024-08-01", "2024-08-21"
WHO = {
    "name": "山田 太郎",
    "kana": "ヤマダ タロウ",
    "address": "富山市1-2",
    "phone": "090-0000-0000",
}


def owing(ledger, *contracts, **terms):
    ledger.record([ISSUER, AGENT])
    bill_customers(
        ledger, *contracts or ["C1"], **{"payment_method": "bank_transfer"} | WHO | terms
    )
    return ledger


@pytest.fixture
def late(sqlite_ledger):
    return owing(sqlite_ledger)


def sent_on(ledger, day, **options):
    found = ledger.arrears.notices(day, **options).items
    return [(each.kind, each.yen, each.end_date and str(each.end_date)) for each in found]


def test_a_reminder_after_ten_days_and_a_notice_twenty_days_later_each_once(ledger):
    yen = total(owing(ledger))
    assert sent_on(ledger, "2024-07-31") == []
    assert sent_on(ledger, REMINDED, dry_run=True) == [("reminder", yen, None)]
    assert sent_on(ledger, REMINDED) == [("reminder", yen, None)]
    assert sent_on(ledger, REMINDED) == sent_on(ledger, "2024-08-20") == []
    assert sent_on(ledger, WARNED) == [("termination", yen, "2024-09-05")]
    assert sent_on(ledger, WARNED) == sent_on(ledger, "2024-12-01") == []
    assert [each.kind for each in ledger.arrears.sent("C1")] == ["reminder", "termination"]
    assert ledger.verify().ok


def test_the_notice_counts_from_the_reminder_however_late_that_was(late):
    assert sent_on(late, "2024-10-01")[0][0] == "reminder"
    assert sent_on(late, "2024-08-15") == sent_on(late, "2024-10-20") == []
    assert sent_on(late, "2024-10-21")[0][0] == "termination"


def test_the_retailer_sets_the_days_and_the_least_sum(late):
    schedule = {"type": "notice_schedule", "reminder_days": 3, "termination_days": 7}
    late.record([schedule, {**schedule, "date": "2024-08-01", "least_yen": 99_999}])
    assert len(sent_on(late, "2024-07-25")) == 1
    assert sent_on(late, "2024-08-01") == []


def test_a_notice_has_all_that_is_overdue_and_a_later_debt_starts_afresh(late):
    late.run("2024-07-19")  # Due on 19 August.
    june, july = total(late), total(late, month="2024-07")
    assert sent_on(late, REMINDED) == [("reminder", june, None)]
    late.record([payment(100, date="2024-08-05")])
    assert sent_on(late, WARNED, dry_run=True) == [("termination", june + july - 100, "2024-09-05")]
    late.record([payment(june - 100, date="2024-08-10", id="P2")])
    assert sent_on(late, WARNED) == []
    assert sent_on(late, "2024-08-29") == [("reminder", july, None)]


STOPS = {
    "correction": lambda ledger: ledger.record([reread(30)]),
    "paused": lambda ledger: ledger.arrears.pause("C1", date="2024-07-25"),
    "速報": lambda ledger: load(ledger, store_csv(("01", slip(1, total(ledger))))),
    "probably this customer's": lambda ledger: load(ledger, notice(line(total(ledger)))),
}


@pytest.mark.parametrize("day", [REMINDED, WARNED])
@pytest.mark.parametrize("why", STOPS)
def test_what_stops_a_notice_is_listed(late, why, day):
    if day == WARNED:
        sent_on(late, REMINDED)
    STOPS[why](late)
    result = late.arrears.notices(day)
    assert (result.items, why in left_out(result)["C1"]) == ([], True)


def test_a_payment_stops_it_even_if_dated_after_the_day(late):
    late.record([payment(total(late), date="2024-08-02")])
    result = late.arrears.notices(REMINDED)
    assert (result.items, result.left_out) == ([], [])


def test_a_cancelled_store_payment_and_a_pause_that_ended_stop_nothing(late):
    code = slip(1, total(late))
    load(late, store_csv(("01", code), ("03", code)))
    late.arrears.pause("C1", date="2024-07-25")
    assert str(late.arrears.resume("C1", date=REMINDED).items[0].until) == "2024-07-31"
    with pytest.raises(ConflictError, match="not paused"):
        late.arrears.resume("C1", date=REMINDED)
    assert len(sent_on(late, REMINDED)) == 1


def test_a_debit_is_waited_for_until_it_has_failed(sqlite_ledger):
    ledger = owing(sqlite_ledger, payment_method="direct_debit")
    ledger.bank.request_debits("2024-07-29")
    assert left_out(ledger.arrears.notices(REMINDED)) == {"C1": "already in open request 1"}
    load(ledger, result_of(ledger.bank.debit_file(1), 1))
    assert len(sent_on(ledger, REMINDED)) == 1


def test_a_former_customer_is_reminded_and_not_threatened(late):
    late.record([step("contract_terminated", "2024-07-15", cause="customer")])
    sent_on(late, REMINDED)
    assert "解除" not in pages_of(late.arrears.letters(REMINDED))[0]
    assert sent_on(late, WARNED) == []


def test_the_letters_say_what_is_owed_by_when_and_what_follows(sqlite_ledger, tmp_path):
    ledger = owing(sqlite_ledger, plan="fpower-kansai/b", capacity=6)
    results = [ledger.arrears.notices(day, out=tmp_path / "out") for day in (REMINDED, WARNED)]
    reminder, termination = (Path(each.items[0].file).read_bytes() for each in results)
    both = (
        f"{total(ledger):,}円",
        "山田 太郎 様",
        "2024年6月分",
        "2024年7月22日",
        "みなと銀行",
        "行き違い",
    )
    [page] = pages_of(reminder)
    assert_says(page, "督促状", "2024年8月13日までに", "年10%の延滞利息", *both)  # Past 山の日.
    [page] = pages_of(termination)
    assert_says(
        page,
        "解除予告通知",
        "2024年9月5日に電気需給契約を解除",
        "供給が止まります",
        "特定小売供給",
        *both,
    )

    ledger.record([payment(100), step("terms_changed", "2024-07-01", name="別名")])
    assert ledger.arrears.letters(REMINDED, "C1") == reminder
    assert [each.warnings for each in results] == [[], []]


def test_a_reminders_slip_pays_all_that_it_asks(sqlite_ledger):
    ledger = owing(sqlite_ledger, payment_method="convenience_store")
    ledger.run("2024-07-19")
    sent_on(ledger, "2024-08-29")
    [page] = pages_of(ledger.arrears.letters("2024-08-29"))
    printed = "91" + page.partition("(91)")[2].replace("-", "")[:42]
    load(ledger, store_csv(("02", printed, "20240830", "1000")))
    assert balance(ledger) == 0


def test_contracts_that_differ_only_in_case_or_signs_get_files_of_their_own(
    sqlite_ledger, tmp_path
):
    owing(sqlite_ledger, "A-1", "a-1", "../A/1", "契約")
    sqlite_ledger.arrears.notices(REMINDED, out=tmp_path / "out")
    assert len({each.name.lower() for each in (tmp_path / "out").iterdir()}) == 4


def test_nothing_is_recorded_unless_the_letters_are_written(late, tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(KenshinError, match="Cannot write"):
        late.arrears.notices(REMINDED, out=tmp_path / "taken")
    late.arrears.notices(REMINDED, out=tmp_path / "out", dry_run=True)
    assert (late.arrears.sent(), (tmp_path / "out").exists()) == ([], False)


def test_a_withdrawn_notice_is_due_again(late):
    sent_on(late, REMINDED)
    late.arrears.withdraw("C1", REMINDED, reason="投函せず")
    with pytest.raises(NotFoundError):
        late.arrears.letters(REMINDED)
    assert sent_on(late, REMINDED)[0][0] == "reminder"


def test_ending_for_breach_is_checked_against_the_notice(late):
    def warning(day, cause="breach"):
        ending = step("contract_terminated", day, cause=cause)
        return said(late.record([ending], dry_run=True).warnings)

    sent_on(late, REMINDED)
    assert "no notice of termination" in warning("2024-09-05")
    assert warning("2024-09-05", "customer") == ""
    sent_on(late, WARNED)
    assert "gave until 2024-09-05" in warning("2024-09-04")
    assert warning("2024-09-05") == ""
    late.record([payment(total(late), date="2024-08-30")])
    assert "no longer owed" in warning("2024-09-05")


def test_the_overdue_sheet_shows_what_has_been_done(ledger):
    owing(ledger, "C1", "C2")
    sent_on(ledger, REMINDED)
    ledger.arrears.note("C1", "不在", date="2024-08-05")
    note = ledger.arrears.note("C1", "=月末に\n払う", date="2024-08-05", promised_date="2024-08-30")
    ledger.arrears.pause("C2", date="2024-08-02", until="2024-08-31")
    assert (note.number, ledger.arrears.notes("C1")[-1]) == (2, note)

    sheet = ledger.arrears.overdue_sheet("2024-08-06").decode("utf-8-sig")
    one, two = csv.DictReader(io.StringIO(sheet))
    shown = ("電話番号", "延滞額", "延滞日数", "最新の通知", "対応内容", "入金約束日")
    assert [one[each] for each in shown] == [
        *("090-0000-0000", str(total(ledger)), "15", "督促状", "'=月末に 払う", "2024-08-30")
    ]
    assert "2024-08-31まで" in two["督促を控える理由"]
    assert "月末" not in str([e.data for e in ledger.events(limit=1000) if e.type == "call_note"])
