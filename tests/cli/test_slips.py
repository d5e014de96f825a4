"""The slips that people make at the command line lose nothing, and are told in their terms."""

import json
import subprocess
import sys
from pathlib import Path
from urllib.request import urlopen

import pytest

from tests.support import CASES, started

FACTS = CASES / "late-capacity-change/facts.jsonl"


def record(kenshin, *facts):
    Path("facts.jsonl").write_text("\n".join(map(json.dumps, facts)), encoding="utf-8")
    return kenshin("import", "facts.jsonl")


def in_a_process(program):
    command = [sys.executable, "-c", f"import api.cli\n{program}\napi.cli.main()"]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False)


@pytest.mark.parametrize(
    "command",
    [
        "bills",
        "template reading",
        "export journal",
        "export invoices --bill 1",
        "export debits --date 2024-07-29",
    ],
)
def test_no_output_overwrites_a_ledger(billed, command):
    refused = billed(*command.split(), "--out", "kenshin.db")
    assert (refused.status, "would be destroyed" in refused.errors) == (2, True)
    assert billed("verify").status == 0


def test_csv_is_not_written_under_a_name_that_excel_would_refuse(kenshin):
    refused = kenshin("template", "reading", "--out", "検針.XLSX")
    assert (refused.status, "name it .csv" in refused.errors) == (2, True)
    assert list(Path().iterdir()) == []


def test_a_template_does_not_overwrite_a_sheet_that_was_filled_in(kenshin):
    for _ in range(2):
        assert kenshin("template", "reading", "--out", "sheet.csv").status == 0
    filled = Path("sheet.csv").read_bytes() + b"C1,2024/5/15,2024/6/15,300\r\n"
    Path("sheet.csv").write_bytes(filled)

    assert kenshin("template", "reading", "--out", "sheet.csv").status == 1
    assert Path("sheet.csv").read_bytes() == filled


def test_template_alone_lists_the_types(kenshin):
    listed = kenshin("template", "--json").json_lines
    assert {"type": "reading", "title": "検針"} in listed
    assert [each for each in listed if kenshin("template", each["type"]).status] == []


def test_invoices_are_written_with_a_warning_before_an_issuer_is_recorded(billed):
    written = billed("export", "invoices", "--out", "invoices")
    assert (written.status, "No issuer is on record" in written.errors) == (0, True)
    assert len(list(Path("invoices").glob("*.pdf"))) == 2
    [first, _] = billed("export", "invoices", "--out", "invoices", "--json").json["items"]
    assert "No issuer is on record" in first["warnings"][0]


def test_invoices_by_date_of_issue_take_in_corrections_to_earlier_months(billed):
    billed("import", FACTS.with_name("later.jsonl"))
    billed("run", "--date", "2024-08-20")

    def exported(*options):
        items = billed("export", "invoices", "--out", "out", "--json", *options).json["items"]
        return [(each["month"], each["revision"]) for each in items]

    assert exported("--from", "2024-08-20") == [("2024-06", 2), ("2024-07", 2)]
    assert exported("--to", "2024-07") == [("2024-06", 1), ("2024-07", 1)]
    assert exported("--from", "2024-08", "--contract", "C1", "--month", "2024-07") == [
        ("2024-07", 2)
    ]


def test_a_withdrawn_bill_is_not_said_to_be_due(billed):
    withdrawn = {"type": "reading", "contract": "C1", "from": "2024-06-15", "retracted": True}
    record(billed, withdrawn | {"reason": "別の計器"})
    billed("run", "--date", "2024-08-20")
    explained = billed("explain", "C1", "2024-07").output
    assert "Dated 2024-08-20; rated" in explained
    assert explained.endswith("Withdrawn: its period no longer exists.\n")


def test_the_ledger_and_the_actor_may_follow_the_command(kenshin):
    assert kenshin("import", FACTS, "--db", "other.db", "--actor=佐藤").status == 0
    assert kenshin("timeline", "--db=other.db", "C1", "--json").json_lines[0]["actor"] == "佐藤"
    assert not Path("kenshin.db").exists()
    assert kenshin("status", "--db").status == 2


@pytest.mark.parametrize(
    ("call", "start"),
    [
        ("bills --as-of soon", "--as-of: expected a log position"),
        ("close 2098-01", "month: this month has not begun"),
        ("verify --head abc", "A head hash has 64 characters"),
        ("bills --out no/bills.csv", "Cannot write no"),
    ],
)
def test_a_refusal_is_in_the_callers_terms(billed, call, start):
    assert billed(*call.split()).errors.startswith(start)


def test_a_quote_takes_a_capacity_with_the_plans_unit_only(billed):
    def quote(capacity):
        return billed("quote", "ft-hokuriku/b", "2024-06", "--kwh=300", "--capacity", capacity)

    assert quote("30").status == 0
    assert quote("30A") == quote("30")
    assert quote("30kVA").status == 2


def test_a_name_is_found_by_the_usual_form_of_its_kanji(kenshin):
    record(kenshin, started(name="髙橋 𠮷男"), started(contract="C2", name="渡辺"))
    assert kenshin("contracts", "高橋吉男", "--json").json["name"] == "髙橋 𠮷男"
    assert kenshin("contracts", "渡邊", "--json").json["contract"] == "C2"
    assert kenshin("contracts", "佐藤").output == "No contract matches.\n"
    assert "more than 1" in kenshin("contracts", "--limit", 1).errors


def test_new_prices_without_a_first_month_are_not_taken_for_a_correction(billed):
    tariff = billed("template", "tariff").output.replace("17.84", "18.00")
    dated = 'applies_from = "2024-07"\n'

    def errors(text):
        Path("new.toml").write_text(text, encoding="utf-8")
        return billed("import", "new.toml").errors

    assert "applies_from" in errors(tariff)
    assert "move this line to the top" in errors(tariff + dated)
    assert errors(dated + tariff) == ""


def test_help_cuts_no_summary_short(kenshin, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    listed = " ".join(kenshin("-h").output.split())
    assert "Billing: status Show what is waiting, held and overdue. run Issue" in listed
    assert (
        "stores List the convenience-store payments that are not final, or lack a contract."
        in listed
    )


def test_a_defect_is_one_line():
    failed = in_a_process("import api.cli.app\napi.cli.app.call = lambda _: 1 / 0")
    [line] = failed.stderr.splitlines()
    assert (failed.returncode, "defect in Kenshin: ZeroDivisionError" in line) == (1, True)


def test_ctrl_c_while_it_loads_is_quiet():
    interrupted = in_a_process(
        "import signal, sys\n"
        "sys.addaudithook(lambda event, about: event == 'import' and about[0] == 'typer'"
        " and signal.raise_signal(signal.SIGINT))"
    )
    assert (interrupted.returncode != 0, interrupted.stderr) == (True, "")


def test_serve_tells_a_program_its_address(billed):
    command = [sys.executable, "-m", "api.cli", "serve", "--port", "0", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            with urlopen(json.loads(server.stdout.readline())["url"] + "/healthz") as answer:
                assert json.load(answer) == {"status": "ok"}
        finally:
            server.terminate()


def test_a_run_on_readings_loads_neither_numpy_nor_the_other_commands(billed):
    program = """if True:
        import contextlib, sys, api.cli
        with contextlib.suppress(SystemExit):
            api.cli.main()
        print([each in sys.modules for each in ("api.cli.running", "api.cli.bank", "numpy")])
    """
    shown = subprocess.check_output([sys.executable, "-c", program, "run"], text=True)
    assert shown.splitlines()[-1] == "[True, False, False]"
