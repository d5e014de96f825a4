"""Faults that other billing systems have shipped."""

import os
import subprocess
import sys
from datetime import UTC, date, datetime, timedelta
from decimal import ROUND_UP, Context, Decimal, localcontext

from kenshin import Ledger
from kenshin.store.readmodels import TABLES
from tests.ledger.household import (
    FIRST_RUN,
    NEXT_RUN,
    YEN_FOR,
    bill_household,
    file_of,
    half_hours,
    household,
    july,
    june,
    lines,
    payment,
    rebill,
    retracted,
    totals,
)
from tests.ledger.tampering import read_log, rechained, sql
from tests.support import indices, started, step

USUAL = YEN_FOR[200]
REFUND = {
    "type": "capacity_reconciliation",
    "tariff": "ft-hokuriku",
    "notice_date": "2024-03-10",
    "yen_per_kw": "-3000",
}


def test_no_period_is_billed_twice(ledger):
    bill_household(ledger)

    ledger.record([*household(), *half_hours("2024-05-15", "2024-06-15")])
    ledger.rebuild()
    for day in (FIRST_RUN, "2024-06-20", NEXT_RUN):
        ledger.run(day)

    assert totals(ledger, all_revisions=True) == [USUAL] * 3


def test_the_day_of_a_change_is_charged_on_one_side_only(ledger):
    bill_household(ledger, step("capacity_changed", "2024-06-01", capacity=40))

    bill = ledger.explain("C1", "2024-06")

    assert [split.days for split in bill.splits] == [17, 14]
    basic = [str(line.amount) for line in bill.lines if line.kind == "basic"]
    assert basic == ["366.27", "402.18"]  # 667.92 × 17 ÷ 31, and 890.56 × 14 ÷ 31


def test_a_correction_that_lowers_usage_is_a_credit(ledger):
    bill_household(ledger, payment(3 * USUAL))

    rebill(ledger, june(100))

    assert ledger.explain("C1", "2024-06").change == YEN_FOR[100] - USUAL
    assert ledger.books.account("C1").credit == USUAL - YEN_FOR[100]


def test_a_second_correction_is_netted_against_the_first(ledger):
    bill_household(ledger)
    rebill(ledger, june(300))

    rebill(ledger, june(100))

    found = ledger.bills(month="2024-06", all_revisions=True)
    assert [(bill.bill, bill.corrects, bill.change) for bill in found] == [
        (1, None, USUAL),
        (4, 1, YEN_FOR[300] - USUAL),
        (5, 4, YEN_FOR[100] - YEN_FOR[300]),
    ]


def test_the_reading_day_does_not_drift_after_february(ledger):
    metered = half_hours("2023-12-31", "2024-06-01")
    ledger.record([started(start_date="2023-12-31", reading_day=31), *metered])
    ledger.record(indices("2024-01", 5))

    for month in range(2, 7):
        ledger.run(date(2024, month, 1))

    closes = [f"{bill.to_date:%m-%d}" for bill in ledger.bills()]
    assert closes == ["01-31", "02-29", "03-31", "04-30", "05-31"]


def test_a_bill_of_zero_is_issued_once_and_can_be_revised(ledger):
    bill_household(ledger, REFUND)
    zero = ledger.explain("C1", "2024-06")

    assert (zero.bill, zero.total, zero.withdrawn) == (1, 0, False)
    assert ledger.run(NEXT_RUN).issued == 0
    rebill(ledger, june(2000))
    assert totals(ledger) == [YEN_FOR[2000] - 9000, USUAL, USUAL]


def test_a_withdrawn_bill_gives_back_the_refund_and_the_payment_that_it_used(ledger):
    ledger.record([started(), june(200), july(200), REFUND, payment(3257), *indices()])
    ledger.run(FIRST_RUN)
    assert lines(ledger, "carry_in") == [0, Decimal("-2871.36")]
    assert ledger.books.account("C1").balance == 0

    rebill(ledger, retracted(july(200)))
    assert ledger.books.account("C1").credit == 3257
    rebill(ledger, step("contract_terminated", "2024-06-15", cause="no_fault"))
    assert totals(ledger) == [-2871, 0]


def kenshin(db, *arguments, **environment):
    command = [sys.executable, "-m", "api.cli", "--db", str(db), *map(str, arguments)]
    return subprocess.run(
        command, env=os.environ | environment, capture_output=True, check=True
    ).stdout


def test_the_machine_s_time_zone_and_locale_change_nothing(tmp_path, sqlite_ledger):
    facts, sheet = tmp_path / "facts.jsonl", tmp_path / "half-hours.csv"
    facts.write_bytes(file_of("", started(name="𠮷田 髙子"), *indices()).content)
    # June's half hours, written in UTC. The last is what a wrong zone would move to July.
    midnight = datetime(2024, 5, 14, 15, tzinfo=UTC)
    starts = [midnight + timedelta(minutes=30 * slot) for slot in range(31 * 48)]
    rows = [f"C1,{start.isoformat()},{200 if start == starts[-1] else 0}" for start in starts]
    sheet.write_text("\n".join(["contract,start,kwh", *rows]), encoding="utf-8")
    sqlite_ledger.import_files(facts, sheet)
    sqlite_ledger.run(FIRST_RUN)
    [here] = sqlite_ledger.bills()
    assert here.total == USUAL

    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    for zone, locale in (("WEST+11", ascii_only), ("EAST-14", {"PYTHONIOENCODING": "cp932"})):
        db = tmp_path / f"{zone}.db"
        kenshin(db, "import", facts, sheet, TZ=zone, **locale)
        kenshin(db, "run", "--date", FIRST_RUN, TZ=zone, **locale)
        with Ledger(db) as there:
            assert there.verify().ok
            billed_at = there.timeline("C1")[-1].recorded_at.replace(tzinfo=None).isoformat()
        printed = kenshin(db, "bills", "--json", "--as-of", billed_at, TZ=zone, **locale)
        assert printed.decode().strip() == here.model_dump_json()


def test_the_caller_s_decimal_context_changes_nothing(ledger):
    with localcontext(Context(prec=3, rounding=ROUND_UP)):
        bill_household(ledger)
        rebill(ledger, june(300))
        ledger.record([june(100, reason="再検針")])
        dispute, replayed = ledger.dispute("C1", "2024-06"), ledger.replay("C1", "2024-06")

    assert totals(ledger) == [YEN_FOR[300], USUAL, USUAL]
    assert [cause.yen for cause in dispute.causes] == [YEN_FOR[300] - USUAL]
    assert dispute == ledger.dispute("C1", "2024-06")
    assert replayed.total == YEN_FOR[100]


def test_text_beyond_ascii_hashes_as_its_utf_8(db, ledger):
    odd = 'か\u3099𠮷﨑"\\é'  # A combining mark, a surrogate pair in JSON, and escapes.
    facts = file_of(f"{odd}.jsonl", started(contract="契約𠮷", name=odd, reason=odd))
    ledger.acting_as(odd).record([facts, june(200, contract="契約𠮷"), *indices()])
    ledger.run(FIRST_RUN)

    assert rechained(read_log(db)) == read_log(db)
    assert ledger.verify().ok
    assert ledger.import_files(facts).recorded == 0


def test_the_rebuilt_read_models_equal_the_live_ones(db, ledger):
    def tables():
        return {t.name: sorted(sql(db, f"SELECT * FROM {t.name}"), key=repr) for t in TABLES}

    bill_household(ledger, payment(5000), started(contract="C2", name="髙橋"), REFUND)
    rebill(ledger, retracted(june(200)), payment(5000, contract="C2"))
    ledger.record([july(300), retracted(started(contract="C2"))], reason="未請求の訂正")
    live = tables()

    for table in TABLES:
        sql(db, f"DROP TABLE {table.name}")
    ledger.rebuild()

    assert tables() == live
    assert live["holds"]
    assert live["pending"]
