"""Writes the fixture of a new stored format. It never overwrites that of a released one."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from kenshin import Ledger, Upload
from kenshin.store.format import FORMAT_VERSION
from tests import postgres
from tests.bank import files as bank
from tests.promises.restoring import FOLDER, layout_of
from tests.support import indices, reading, readings, started, step


def money(kind, number, date, contract="C1", **fields):
    return step(kind, date, contract, id=f"{kind}-{number}", **fields)


def half_hours(day):
    return step("half_hours", f"2024-06-{day:02}", "C3", kwh=",".join(["0.25"] * 48))


def record_every_kind_of_event(ledger):
    person = {"name": "髙橋 一郎", "kana": "タカハシ イチロウ", "address": "富山県見本市1-1"}
    point = "0500000000000000000001"
    ledger.record(
        [
            *indices(),
            {"type": "subsidy", "month": "2024-06", "yen_per_kwh": "1.8"},
            {
                "type": "capacity_reconciliation",
                "tariff": "ft-hokuriku",
                "notice_date": "2024-03-29",
                "yen_per_kw": "-3000",
            },
            {"type": "issuer", "name": "見本電力株式会社", "registration_number": "T9234567890123"},
            {"type": "account_named", "role": "sales", "name": "電灯料"},
            {
                "type": "tax_category_named",
                "format": "yayoi",
                "category": "sale_10",
                "name": "課税売上内10%",
            },
            bank.OURS,
            started(**person, supply_point=point, payment_method="direct_debit"),
            bank.account(),
            step("capacity_changed", "2024-06-01", capacity=40),
            step("terms_changed", "2024-07-01", paper_statement=True, address="富山県見本市2-2"),
            step("supply_suspended", "2024-06-20"),
            step("supply_resumed", "2024-06-25"),
            {"type": "levy_reduction", "contract": "C1", "year": 2024, "percent": 80},
            *readings("2024-05", 200, 500, 300),
            started("fpower-kansai/b", contract="C2", capacity=8),
            step("outage", "2024-05-20", "C2", minutes=90),
            step("plan_changed", "2024-06-10", "C2", plan="fpower-kansai/a"),
            *readings("2024-05", 400, contract="C2"),
            reading("2024-06-15", "2024-07-15", 0, "C2")
            | {"type": "usage_agreed", "kwh": None, "method": "previous_month"},
            started("keyene-hokuriku/power", "2024-06-12", "C3", capacity=3),
            *map(half_hours, (12, 13, 14)),
            started("alliq-hokkaido/c", contract="C4", capacity=6),
            reading("2024-05-15", "2024-06-15", 100, "C4", demand_kw=8),
            reading("2024-06-20", "2024-07-15", 100, "C4"),  # After a gap, so it is held.
        ]
    )
    ledger.run("2024-06-20")
    ledger.record(
        [
            money("deposit", 1, "2024-06-21", "C2", yen=3000),
            money("payment", 1, "2024-08-10", "C2", yen=20000),
            money("other_charge", 1, "2024-06-25", yen=1100, label="工事費", taxed=True),
            money("statement_requested", 1, "2024-06-26"),
            money(
                "fraud",
                1,
                "2024-06-27",
                "C4",
                first_month="2024-06",
                last_month="2024-06",
                true_kwh=[150],
            ),
            money("assignment", 1, "2024-07-30", "C4", yen=1000, assignee="見本債権回収"),
            money("write_off", 1, "2024-07-31", "C4", yen=500),
        ]
    )
    ledger.books.close_month("2024-06")
    ledger.run("2024-07-20")
    ledger.bank.request_debits("2024-07-26")
    ledger.bank.cancel_request(1, reason="送信せず")
    ledger.bank.request_debits("2024-07-29")
    bank.load(ledger, bank.result_of(ledger.bank.debit_file(2), 0), bank.notice(bank.line()))
    ledger.bank.dismiss(ledger.bank.transfers()[0].id, reason="他社宛て")
    ledger.record(
        [
            reading("2024-05-15", "2024-06-15", 250),
            reading("2024-07-15", "2024-08-15", 300) | {"retracted": True},
            step("contract_terminated", "2024-07-15", "C2", cause="customer"),
            money("payment", 2, "2024-08-11", "C3", yen=9000),
            money("refund", 1, "2024-08-12", "C3", yen=100),
        ],
        reason="訂正",
    )
    ledger.run("2024-08-20")
    record_the_rest_of_a_desk_s_life(ledger)
    ledger.access.create_token("reader", "accounting")


def record_the_rest_of_a_desk_s_life(ledger):
    """Enough customers for a run's bills to be stored packed. All of them have left since."""
    tariffs = (FOLDER.parents[1] / "examples" / "tariffs").glob("*.toml")
    many = [f"D{number:02}" for number in range(1, 17)]
    contact = {"name": "鈴木 花子", "postcode": "930-0001", "phone": "076-000-0000"}
    tokyo = {"type": "fuel_unit_price", "area": "tokyo", "series": "free", "month": "2024-06"}
    ledger.record(
        [
            *(Upload(path.name, path.read_bytes()) for path in sorted(tariffs)),
            tokyo | {"yen_per_kwh": "-2.5"},
            bank.AGENT,
            bank.OURS | {"remitter_code": "42", "reason": "総合振込の契約"},
            {"type": "header_named", "header": "得意先CD", "means": "contract"},
            {"type": "wheeling_reference", "area": "hokuriku", "average_yen_per_kwh": "8.90"},
            {"type": "invoice_message", "month": "2024-06", "message": "節電にご協力ください。"},
            {"type": "next_month_settlement", "date": "2024-09-01", "up_to_yen": 300},
            {"type": "debit_schedule", "day": 27},
            {"type": "notice_schedule", "reminder_days": 7},
            *(
                started(contract=each, payment_method="convenience_store", **contact)
                for each in many
            ),
            *(reading("2024-05-15", "2024-06-15", 200, each) for each in many[1:]),
            reading("2024-05-15", "2024-06-15", 20000, "D01"),
            started(
                "example-time-of-use/smart",
                "2024-06-12",
                "T1",
                capacity=6,
                options=["all_electric"],
            ),
            *(half_hours(day) | {"contract": "T1"} for day in (12, 13, 14)),
            *(
                step("contract_terminated", "2024-06-15", each, cause="moving", on_reading_day=True)
                for each in [*many, "T1"]
            ),
            *bank.together("D03", lead="D02"),
            {"type": "virtual_account", "contract": "D04", "virtual_number": "1000004"},
            {"type": "card_token", "contract": "D05", "token": "tok-d05"},
            step("opening_balance", "2024-05-15", "D06", yen=1200),
            bank.account("D07"),
        ]
    )
    flags = [each.id for each in ledger.preview("2024-08-20").flags if each.contract == "D01"]
    ledger.review.accept(flags, why="現地で確認済み", date="2024-08-20")
    ledger.run("2024-08-20")
    [bill] = ledger.bills("D08")
    ledger.record(
        [
            money("waiver", 1, "2024-08-21", "D09", month="2024-06", yen=100),
            money("recovery", 1, "2024-08-21", "C4", yen=200),
            step("reissue", "2024-08-20", "D10", month="2024-06"),
            money("payment", 3, "2024-08-21", "D07", yen=9000),
        ]
    )
    paid = bank.store_csv(("02", bank.slip(bill.bill, bill.total), "20240821", "0930"))
    bank.load(ledger, paid)
    bank.load(ledger, bank.notice(bank.line(yen=700, payer="ｽｽﾞｷ ﾊﾅｺ")))
    ledger.bank.assign(ledger.bank.transfers()[0].id, "D11")
    ledger.bank.request_refunds("2024-08-22", contracts=["D07"])
    ledger.arrears.pause("D12", date="2024-08-21")
    ledger.arrears.note("D13", "来週お支払いとのこと", date="2024-08-21")
    with TemporaryDirectory() as letters:
        ledger.arrears.notices("2024-10-01", out=letters)
    ledger.books.accrue("2024-07")
    ledger.run("2024-08-22")
    ledger.erase("D08", reason="解約")


def as_sql(path):
    """The whole database, with each event's state left readable."""
    with closing(sqlite3.connect(path)) as database:
        for statement in database.iterdump():
            if statement.startswith('INSERT INTO "stored_events"'):
                start, _, state = statement.removesuffix("');").rpartition("X'")
                text = bytes.fromhex(state).decode().replace("'", "''")
                yield f"{start}CAST('{text}' AS BLOB));\n"
            else:
                yield f"{statement}\n"


def what_it_says(ledger):
    return {
        "head": ledger.status().head,
        "bills": [bill.model_dump(mode="json") for bill in ledger.bills(all_revisions=True)],
        "journal": b"".join(ledger.books.export_journal("yayoi")).decode("cp932").splitlines(),
    }


if __name__ == "__main__":
    with TemporaryDirectory() as folder, Ledger(Path(folder) / "l.db", actor="clerk") as new:
        record_every_kind_of_event(new)
        name = FOLDER / f"format-{FORMAT_VERSION}"
        with name.with_suffix(".sql").open("x", encoding="utf-8", newline="") as file:
            file.writelines(as_sql(Path(folder) / "l.db"))
        with name.with_suffix(".json").open("x", encoding="utf-8") as file:
            json.dump(what_it_says(new), file, ensure_ascii=False)
        server = postgres.Server()
        try:
            new.copy(server.url())
            with name.with_suffix(".postgresql.sql").open("x", encoding="utf-8") as file:
                file.writelines(f"{line}\n" for line in layout_of(server.url()))
        finally:
            server.remove()
