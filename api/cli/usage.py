"""--help, and the parser's complaints. Typer's own are English, and wrap only at spaces."""

import re
from collections.abc import Iterator, Sequence
from enum import Enum
from typing import Any

from typer.core import TyperCommand, TyperGroup

from api.cli.language import reader, tr
from tariffs.text import Text


class Section(Enum):
    """The headings of the list of commands, in the order of a month's work."""

    RECORDING = Text("Recording", "ファイルの取込")
    BILLING = Text("Billing", "請求処理")
    ENQUIRIES = Text("Bills and plans", "請求と料金プランの照会")
    COLLECTING = Text("Collecting", "入金と督促")
    BOOKS = Text("Books and exports", "会計と出力")
    CARE = Text("Care of the ledger", "台帳の管理")
    SERVING = Text("Console, API and demo", "画面・API・デモ")


class Command(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        formatter.write("\n".join(_help(ctx, formatter.width)))


class Group(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        formatter.write("\n".join(_help(ctx, formatter.width)))


_NAME_WIDTH = 26
# What a line is not broken within: a note, a word, or a character with its closing punctuation.
_UNBROKEN = re.compile(r"[（「]?(?:\[[^]]+]|[!-~]+|ます|.)[、。）」ー]* ?")
_FIRST_SENTENCE = re.compile(r".*?(?:。|\.(?= |$)|$)")
# The parser's words, with their Japanese. Each is applied in turn.
_COMPLAINTS = {
    r"^Missing command\.": "コマンドを指定してください。",
    r"^Missing argument (.+?)\.(?= |$)": r"引数 \1 を指定してください。",
    r"^Missing option (.+?)\.(?= |$)": r"オプション \1 を指定してください。",
    r" ?Choose from:": "次から選べます:",
    r"^No such command ('.*?'|\".*?\")\.": r"\1 というコマンドはありません。",
    r" ?Did you mean (.+)\?$": r"候補: \1",
    r"^No such option: (\S+)": r"\1 というオプションはありません。",
    r" ?\(Possible options: (.+)\)$": r"候補: \1",
    r"^Option (.+) requires an argument\.": r"オプション \1 には値が必要です。",
    r"^Option (.+) does not take a value\.": r"オプション \1 に値は指定できません。",
    r"^Got unexpected extra argument\S* \((.*)\)": r"余分な引数があります: \1",
    r"^Invalid value for (.+?): ": r"\1 の値が正しくありません: ",
    r"^Invalid value: ": "",
    r" is not one of (.+)\.$": r" は指定できません。次から選べます: \1",
    r"Input should be a valid integer.*": "整数で指定してください。",
    r"Input should be greater than or equal to (\d+).*": r"\1 以上にしてください。",
    r"Input should be less than or equal to (\d+).*": r"\1 以下にしてください。",
    r"\w+ ('.*') is not readable\.$": r"\1 を読み取れません。",
}


def complaint(message: str, context: Any) -> Iterator[str]:
    """What to say of a wrong call."""
    message = message.replace("Value error, ", "")
    if context:
        helping = f"{context.command_path} --help"
        yield _usage(context)
        yield tr(f"Try '{helping}' for help.\n", f"詳しくは '{helping}' をご覧ください。\n")
    for english, japanese in _COMPLAINTS.items() if reader.japanese else ():
        message = re.sub(english, japanese, message)
    yield tr(f"Error: {message}", f"エラー: {message}")


def _usage(context: Any) -> str:
    call = " ".join([context.command_path, *context.command.collect_usage_pieces(context)])
    return tr(f"Usage: {call}", f"使い方: {call}")


def _help(context: Any, width: int) -> Iterator[str]:
    command = context.command
    yield _usage(context)
    for paragraph in command.help.split("\n\n"):
        yield from ("", *(f"  {line}" for line in _wrapped(paragraph, width - 2)))
    for kind, title in (
        ("argument", tr("Arguments", "引数")),
        ("option", tr("Options", "オプション")),
    ):
        own = [each for each in command.get_params(context) if each.param_type_name == kind]
        rows = [(each.get_help_record(context)[0], _described(each)) for each in own]
        yield from _listing(title, rows, width)
    children = getattr(command, "commands", {})
    titles = [(each.name, tr(*each.value)) for each in Section]
    for section, title in [*titles, (None, tr("Commands", "コマンド"))]:
        rows = [
            (name, _FIRST_SENTENCE.findall(child.help)[0])
            for name, child in children.items()
            if child.rich_help_panel == section
        ]
        yield from _listing(title, rows, width, indent=max(map(len, children), default=0))


def _described(parameter: Any) -> str:
    if parameter.name == "help":
        return tr("Show this message.", "この説明を表示します。")
    notes = []
    if parameter.envvar:
        notes.append(tr(f"env var: {parameter.envvar}", f"環境変数: {parameter.envvar}"))
    if (default := parameter.default) and not isinstance(default, bool):
        notes.append(tr(f"default: {default}", f"既定: {default}"))
    if parameter.required:
        notes.append(tr("required", "必須"))
    return f"{parameter.help} [{'; '.join(notes)}]" if notes else str(parameter.help)


def _listing(
    title: str, rows: Sequence[tuple[str, str]], width: int, indent: int = 0
) -> Iterator[str]:
    if not rows:
        return
    yield from ("", f"{title}:")
    indent = indent or min(_NAME_WIDTH, max(len(name) for name, _ in rows))
    for name, words in rows:
        beside = name
        if len(name) > indent:
            yield f"  {name}"
            beside = ""
        for line in _wrapped(words, width - indent - 4):
            yield f"  {beside:{indent}}  {line}"
            beside = ""


def _wrapped(text: str, width: int) -> Iterator[str]:
    from rich.cells import cell_len

    line = ""
    for piece in _UNBROKEN.findall(text):
        if line and cell_len(line + piece.rstrip()) > width:
            yield line.rstrip()
            line = ""
        line += piece
    yield line
