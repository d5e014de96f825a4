"""Under a Japanese locale a person reads Japanese, and a program reads what it always did."""

import ast
import io
import json
import re
import shlex
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command

from api.cli.app import assembled
from api.cli.language import prefers_japanese
from api.cli.progress import STEPS
from kenshin import Ledger
from kenshin.progress import announce
from tariffs.text import Text
from tests.bank.files import line, notice

ROOT = Path(__file__).parents[2]
JAPANESE = re.compile(r"[ぁ-んァ-ヶ一-龥]")
# What is typed, or names something: code, choices, flags, files, ids and a usage line.
TYPED = re.compile(
    r"`.*?`|'.*?'|<.*>|--\w+|使い方: .*|[!-~]*[-_/.=\d][!-~]*\w|\w+://|^ {2}[a-z]+ {2}",
    re.MULTILINE,
)
NAMES = {"Kenshin", "Excel", "Dask", "freee", "free", "csv", "status", "demo", "clerk"}

# A month at the desk: each command, with its exit status if that is not 0.
MONTH = """
status  # 1
import contracts.csv office.jsonl
import --dry-run readings.csv
import readings.csv
import bad.csv  # 1
run --date 2021-02-18
status --date 2021-06-01
import indices.jsonl
published levy
run --date 2021-02-18 --dry-run
accept 7067e7b4b9 --date 2021-02-18 --reason 照合済み
acceptances
run --date 2021-02-18
bills
bill 1
bill 99  # 1
explain C001 2021-02
why C001 2021-02
half-hours C001 2021-02
contracts
search --limit 1
plans C001 --date 2021-03-01
quote alliq-hokkaido/b 2021-02 --kwh 350 --capacity 30
template reading --out sheet.csv
headers map 担当=備考  # 1
headers map 担当=無視
headers forget 担当
headers list
export invoices --from 2021-02-18 --out 請求書
export invoices --month 2021-02 --print-file --out print.pdf
export debits --date 2021-02-26 --out request.txt
debits
debits --request 1
debits cancel 1 --reason 誤り
export cards --date 2021-03-01 --dry-run
export refunds --date 2021-03-01 --dry-run
refunds
refunds cancel 9 --reason 誤り  # 1
stores
stores assign S-1 C001  # 1
import notice.txt
transfers
transfers confirm --all
transfers dismiss {transfer} --reason 対象外
transfers reopen {transfer} --reason 誤り
transfers assign {transfer} C001
transfers split {transfer} C001=400 C002=600 --reason 誤り
sites C001
transfers payers C001
transfers forget C001 --reason 誤り
replay C002 2021-02 --with correction.csv
import correction.csv
run --date 2021-03-05 --dry-run
run --date 2021-03-05
dispute C002 2021-02
notices --date 2021-05-01 --out 督促
notices list
notices print --date 2021-05-01 --out letters.pdf
note C002 電話済み --date 2021-05-02
notes C002
overdue --date 2021-05-02
notices withdraw C002 --date 2021-05-01 --reason 誤り
pause C002 --date 2021-05-02
resume C002 --date 2021-05-09
timeline C002
account C002
ageing --date 2021-05-01
summary
trial-balance
returns --month 2021-02
accrue 2021-02
reconcile 2021-02
close 2021-02
export journal --out journal.csv
erasable
erase C001 --reason 依頼  # 1
token create --role reader --name 経理システム
token list
token revoke 1
token confirm
people add 佐藤 --role operator
people password 佐藤
people role 佐藤 --role reader
people remove 佐藤
people list
serve --port {taken}  # 1
verify
verify --head 00  # 1
rebuild
upgrade
copy backup.db
mirror mirror.db
demo --out 見本
"""
# Their output is keywords to be typed, beside the Japanese for each.
KEYWORDS = ["plans", "template", "name-account"]


@pytest.fixture
def japanese(monkeypatch):
    for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("LANG", "ja_JP.UTF-8")
    monkeypatch.setenv("KENSHIN_ACTOR", "clerk")


def english_in(text):
    return set(re.findall(r"\b[A-Z]?[a-z]{2,}\b", TYPED.sub(" ", text), re.ASCII)) - NAMES


def commands(command, path=()):
    yield path, command
    for name, child in getattr(command, "commands", {}).items():
        yield from commands(child, (*path, name))


@pytest.mark.parametrize(
    ("environment", "expected"),
    [
        ("LANG=ja_JP.UTF-8", True),
        ("LANG=ja", True),
        ("LANG=Japanese_Japan.932", True),
        ("LANG=jam_JM", False),
        ("LANG=C.UTF-8", False),
        ("LANG=ja_JP.eucJP LC_ALL=", True),
        ("LANG=ja_JP.UTF-8 LC_MESSAGES=en_US.UTF-8", False),
        ("LANG=en_US LC_MESSAGES=en_US LC_ALL=ja_JP", True),
        ("LANG=en_US LC_CTYPE=ja_JP", False),
        ("LANG=en_US LANGUAGE=fr:ja:en", True),
        ("LANG=ja_JP LANGUAGE=en_GB:ja", False),
        ("LANG=ja_JP LANGUAGE=ja LC_ALL=C", False),
    ],
)
def test_the_language_is_chosen_as_gettext_chooses(environment, expected):
    assert prefers_japanese(dict(each.split("=") for each in environment.split())) is expected


def test_a_month_of_every_command_leaves_no_english(kenshin, japanese, monkeypatch):
    shutil.copytree(ROOT / "examples/month", Path(), dirs_exist_ok=True)
    Path("notice.txt").write_bytes(notice(line(1000)))
    Path("bad.csv").write_text("契約番号,入金日,入金額,謎\n" + "C001,昨日,百円,1\n" * 5, "utf-8")
    left = {}
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for call in MONTH.strip().splitlines():
            command, _, status = call.partition("  # ")
            transfer = None
            if "{transfer}" in command:
                with Ledger() as ledger:
                    transfer = ledger.bank.transfers(everything=True)[0].id
            monkeypatch.setattr(sys, "stdin", io.StringIO("a-long-passphrase-2021\n"))
            outcome = kenshin(
                *shlex.split(command.format(transfer=transfer, taken=taken.getsockname()[1]))
            )
            assert outcome.status == int(status or 0), (command, outcome)
            printed = outcome.errors + ("" if "token create" in command else outcome.output)
            assert JAPANESE.search(printed), command
            if words := english_in(printed):
                left[command] = (
                    [each for each in printed.splitlines() if english_in(each)][:3],
                    words,
                )
    assert left == {}


def test_that_month_has_every_command():
    called = [call.split() for call in [*MONTH.strip().splitlines(), *KEYWORDS]]
    paths = [path for path, _ in commands(get_command(assembled()))]
    assert [p for p in paths if not any(tuple(call[: len(p)]) == p for call in called)] == []


@pytest.mark.parametrize("command", KEYWORDS)
def test_keywords_are_listed_under_japanese_headers(billed, japanese, command):
    assert english_in(billed(command).output.splitlines()[0]) == set()


def test_what_programs_read_is_the_same_in_each_locale(billed, japanese, monkeypatch):
    Path("bad.jsonl").write_text('{"type": "reading"}', "utf-8")
    calls = [
        *("status --json", "explain C1 2024-06 --json", "run --date 2025-01-01 --dry-run --json"),
        *("bill 99 --json", "import bad.jsonl --json", "run --date soon --json"),
        *("bills --csv", "export journal", "template reading"),
    ]
    under_japanese = [billed(*call.split()) for call in calls]
    monkeypatch.setenv("LC_ALL", "C")
    assert under_japanese == [billed(*call.split()) for call in calls]


@pytest.mark.parametrize(
    "call",
    [
        *("statu", "--db x.db", "status --dat", "status --date", "status --date 昨日", "status 余"),
        *("bill", "bill 0", "bill 一", "run --workers 99", "run --dry-run=1", "run --out a.csv"),
        *("erase C1", "token create", "token create --role 誰", "bills --out a.xlsx"),
    ],
)
def test_a_wrong_call_is_told_in_japanese(kenshin, japanese, call):
    outcome = kenshin(*call.split())
    assert (outcome.status, "エラー: " in outcome.errors) == (2, True)
    assert english_in(outcome.errors) <= {"accounting", "reader", "operator"}


def test_every_help_is_japanese_and_fits_the_terminal(japanese):
    from rich.cells import cell_len

    program = """if True:
        import contextlib, json, sys, typer, api.cli
        with contextlib.suppress(SystemExit):
            api.cli.main()  # With no command, it only chooses the language and complains.
        command = typer.main.get_command(api.cli.app.assembled())
        for path in json.load(sys.stdin):
            command.main([*path, "--help"], "kenshin", standalone_mode=False)
    """
    everything = list(commands(get_command(assembled())))
    shown = subprocess.check_output(
        [sys.executable, "-X", "utf8", "-c", program],
        input=json.dumps([path for path, _ in everything]),
        encoding="utf-8",
    )
    assert shown.count("使い方: ") == len(everything)
    names = {each.name for _, command in everything for each in command.params}
    assert sorted(english_in(shown) - names) == []
    assert [e for e in shown.splitlines() if cell_len(e) > 80 and JAPANESE.search(e)] == []


def test_a_notice_of_delay_is_japanese(kenshin, japanese, caplog):
    kenshin("--version")
    announce(Text("Waiting.", "待っています。"))
    assert caplog.messages == ["待っています。"]


def test_every_step_of_progress_has_its_japanese():
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("kenshin/**/*.py"))
    steps = set(re.findall(r'progress\(\s*"(.+?)"|"([\w ]+)", progress\)', source))
    assert steps
    assert {"".join(step) for step in steps} - set(STEPS) == set()


def lone_english(node):
    """Phrases in the source that no Japanese follows, as the next argument or a key's value."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return  # A docstring.
    if isinstance(node, ast.Constant) and re.search(r"[A-Za-z]{2},? [a-z]{2}", str(node.value)):
        yield str(node.value)
    pairs = []
    if isinstance(node, ast.Call) and ast.unparse(node.func) not in ("say", "report", "print"):
        pairs = zip(node.args, node.args[1:], strict=False)
    elif isinstance(node, ast.Dict):
        pairs = zip(node.keys, node.values, strict=True)
    translated = [e for pair in pairs if JAPANESE.search(ast.unparse(pair[1])) for e in pair]
    for child in ast.iter_child_nodes(node):
        if child not in translated:
            yield from lone_english(child)


def test_no_phrase_in_the_source_lacks_its_japanese():
    assert list(lone_english(ast.parse('say(f"Wrote {n} new files.", tr("a b", "あ"))')))
    found = [
        phrase
        for path in ROOT.glob("api/cli/*.py")
        for phrase in lone_english(ast.parse(path.read_text("utf-8")))
    ]
    the_parsers = ("^Invalid value: ", "Value error, ")  # They are taken out.
    nouns = ("card charge",)  # `counted` gives 件 for them.
    not_prose = ("`kenshin ", "b'", *the_parsers, *nouns)
    assert [phrase for phrase in found if not phrase.startswith(not_prose)] == []
