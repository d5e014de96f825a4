"""The commands as people and programs call them."""

import csv
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.support import CASES, indices, reading, readings, started, step

CASE = CASES / "late-capacity-change"


def write(name, *facts):
    Path(name).write_text("\n".join(map(json.dumps, facts)), encoding="utf-8")
    return name


def test_a_month_in_json(kenshin):
    imported = kenshin("import", CASE / "facts.jsonl", "--json").json
    assert (imported["recorded"], imported["skipped"]) == (9, 0)

    run = kenshin("run", "--date", "2024-06-20", "--json").json
    assert (run["issued"], run["corrected"], run["held"], run["warnings"]) == (1, 0, [], [])
    assert kenshin("status", "--json").json["position"] == run["position"]

    [bill] = kenshin("bills", "--json").json_lines
    expected = {
        "bill": 1,
        "contract": "C1",
        "month": "2024-06",
        "revision": 1,
        "from": "2024-05-15",
        "to": "2024-06-15",
        "kwh": 455,
        "total": 13428,
        "tax": 1220,
        "change": 13428,
        "date": "2024-06-20",
        "due_date": "2024-07-22",
    }
    assert {name: bill[name] for name in expected} == expected
    assert {
        "kind": "basic",
        "amount": "667.92",
        "label": "基本料金",
        "clause": "別表12(1)",
    }.items() <= bill["lines"][0].items()


def test_explain_gives_the_clause_the_arithmetic_and_the_events(billed):
    output = billed("explain", "C1", "2024-06").output

    assert "155kWh × 23.44円  [別表12(2)] #1-3" in output
    assert "#3 reading: from=2024-05-15 to=2024-06-15 kwh=455" in output
    assert "facts.jsonl:2" in output


def test_a_late_fact_is_previewed_billed_and_disputed(billed):
    before = billed("status", "--json").json["position"]
    assert "13,670" in billed("replay", "C1", "2024-06", "--with", CASE / "later.jsonl").output
    billed("--actor", "佐藤", "import", CASE / "later.jsonl")

    assert "2 corrections for +604 yen" in billed("run", "--dry-run").output  # 242 + 362
    assert billed("run", "--json").json["corrected"] == 2

    causes = billed("dispute", "C1", "2024-06", "--json").json["causes"]
    assert [(cause["type"], cause["yen"]) for cause in causes] == [
        ("capacity_changed", 237),
        ("levy", 5),
    ]
    assert "by 佐藤" in billed("dispute", "C1", "2024-06").output
    assert "effective 2024-06-01" in billed("timeline", "C1").output
    assert [bill["total"] for bill in billed("bills", "--as-of", before, "--json").json_lines] == [
        13428,
        8887,
    ]
    assert len(billed("bills", "--all-revisions", "--json").json_lines) == 4
    assert billed("rebuild").status == billed("verify").status == 0


def test_a_run_says_what_to_record(kenshin):
    known = [fact for fact in indices("2024-06", 1) if fact["type"] != "spot_average"]
    contracts = [
        fact
        for c in ("C1", "C2")
        for fact in (started(contract=c), *readings("2024-05", 300, contract=c))
    ]
    kenshin("import", write("facts.jsonl", *contracts, *known))

    run = kenshin("run")

    assert run.status == 0
    assert "北陸 spot mean for 2024-05, needed by 2 contracts" in run.output
    assert "needed by 2 contracts" in kenshin("status").output


def test_a_run_names_what_every_month_of_a_backlog_lacks(kenshin):
    known = [fact for fact in indices("2024-06", 3) if fact["type"] != "spot_average"]
    kenshin("import", write("facts.jsonl", started(), *readings("2024-05", 1, 2, 3), *known))

    missing = kenshin("run", "--date", "2024-07-20", "--json").json["missing"]

    assert [each["what"] for each in missing] == [f"北陸 spot mean for 2024-0{n}" for n in (5, 6)]


def test_a_document_without_a_month_is_explained_by_its_number(billed):
    ended = step("contract_terminated", "2024-07-15", cause="no_fault")
    charge = step("other_charge", "2024-07-30", id="X1", yen=1100, label="工事費", taxed=True)
    billed("import", write("late.jsonl", ended, charge))
    billed("run", "--date", "2024-08-01")

    document = billed("bills", "--json").json_lines[-1]
    output = billed("bill", document["bill"]).output

    assert (document["month"], "工事費" in output, "None" in output) == (None, True, False)


def test_bad_input_names_every_place_and_records_nothing(kenshin):
    facts = write(
        "facts.jsonl",
        started(capacity=35),
        reading("2024-05-15", "2024-06-31", 1),
        reading("2024-06-15", "2024-07-15", -1),
    )

    refused = kenshin("import", facts, "--json")

    assert refused.status == 1
    assert [(each["row"], each["field"]) for each in refused.json["errors"]] == [
        (1, "capacity"),
        (2, "to"),
        (3, "kwh"),
    ]
    assert refused.errors.startswith("facts.jsonl:1: capacity: ")
    assert list(Path().iterdir()) == [Path(facts)]


READING_COMMANDS = [
    "status",
    "bills",
    "run",
    "run --dry-run",
    "verify",
    "rebuild",
    "plans",
    "explain C1 2024-06",
    "account C1",
    "export journal",
    "copy other.db",
    "name-account sales 電灯料",
]


@pytest.mark.parametrize("command", READING_COMMANDS)
def test_a_mistyped_db_is_reported_and_nothing_is_created(kenshin, command):
    refused = kenshin("--db", "kenshn.db", *command.split())

    assert (refused.status, "There is no ledger at kenshn.db" in refused.errors) == (1, True)
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("db", ["notes.txt", ".", "no/such/folder/ledger.db"])
def test_a_db_that_cannot_be_a_ledger_is_refused(kenshin, db):
    Path("notes.txt").write_text("Not a database. " * 20, encoding="utf-8")
    refused = kenshin("--db", db, "import", CASE / "facts.jsonl")
    assert (refused.status, refused.errors.startswith(db)) == (1, True)


@pytest.mark.parametrize(
    "call",
    [
        "run --date 2024-02-30",
        "explain C1 June",
        "run --workers 0",
        "import",
        "frobnicate",
        "bills --csv --json",
        "bills --as-of soon",
    ],
)
def test_a_wrong_call_exits_with_2(billed, call):
    assert billed(*call.split()).status == 2


@pytest.mark.parametrize(
    "call",
    [
        "explain C9 2024-06",
        "explain C1 2030-01",
        "bills --as-of 999",
        "verify --head abc",
        "bills --csv --out no/folder/bills.csv",
    ],
)
def test_what_cannot_be_done_exits_with_1(billed, call):
    refused = billed(*call.split())
    assert refused.status == 1
    assert refused.errors or refused.output


def test_bills_as_csv_open_in_japanese_excel(kenshin):
    contract = "=1+1"
    kenshin(
        "import",
        write(
            "f.jsonl",
            started(contract=contract),
            *readings("2024-05", 455, contract=contract),
            *indices(),
        ),
    )
    kenshin("run")
    kenshin("bills", "--csv", "--out", "bills.csv")

    content = Path("bills.csv").read_bytes()
    [row] = csv.DictReader(content.decode("utf-8-sig").splitlines())
    assert content.startswith(b"\xef\xbb\xbf")
    assert (row["請求月"], row["請求額"], row["基本料金"]) == ("2024年6月分", "13428", "667.92")
    assert row["契約番号"] in ("'=1+1", '="=1+1"')


def test_a_terminal_control_sequence_in_a_file_is_printed_as_text(kenshin):
    refused = kenshin("import", write("f.jsonl", started(name="\x1b[2J") | {"\x1b[31m": 1}))
    assert (refused.status, "\x1b" in refused.errors) == (1, False)


def test_a_packaged_tariff_can_be_printed_edited_and_imported(kenshin):
    text = kenshin("template", "tariff", "--like", "keyene-hokuriku").output
    Path("own.toml").write_text(text.replace("keyene-hokuriku", "our-own"), encoding="utf-8")

    assert kenshin("import", "own.toml", "--json").json["recorded"] == 1
    assert "our-own/power" in kenshin("plans").output


def test_the_demo_bills_the_published_spike_in_a_ledger_of_its_own(kenshin, monkeypatch):
    monkeypatch.setenv("KENSHIN_DB", "untouched.db")
    demo = kenshin("demo", "--out", "demo")

    assert demo.status == 0
    assert "12,165" in demo.output
    assert "36,054" in demo.output
    assert Path("demo/invoice.pdf").read_bytes().startswith(b"%PDF")
    assert not Path("untouched.db").exists()
    assert kenshin("demo", "--out", "demo").status == 1


@pytest.mark.parametrize(
    ("edit", "first_bad"),
    [
        (
            "UPDATE stored_events SET state = replace(state, '455', '456') WHERE rowid = 3",
            3,
        ),  # Leaves text.
        ("UPDATE stored_events SET state = 5 WHERE rowid = 14", 14),
        ("UPDATE stored_events SET state = NULL WHERE rowid = 14", 14),
        ("UPDATE stored_events SET state = CAST(x'ff00' AS TEXT) WHERE rowid = 3", 3),
        ("UPDATE stored_events SET originator_id = NULL WHERE rowid = 3", 3),
        ("DELETE FROM stored_events WHERE rowid > 11", 12),
    ],
)
def test_a_log_edited_by_hand_is_named_by_verify_and_crashes_no_command(billed, edit, first_bad):
    with closing(sqlite3.connect("kenshin.db")) as database:
        for action in ("update", "delete"):
            database.execute(f"DROP TRIGGER stored_events_refuse_{action}")
        database.executescript(edit)

    verified = billed("verify", "--json")

    assert (verified.status, verified.json["first_bad_position"]) == (1, first_bad)
    for call in (
        ["status"],
        ["explain", "C1", "2024-06"],
        ["import", CASE / "later.jsonl"],
        ["run"],
        ["rebuild"],
    ):
        assert billed(*call).status in (0, 1)
