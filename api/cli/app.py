"""The commands put together, and how a failure becomes a message and an exit status."""

import logging
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from api.cli.commands import Commands, Settings
from api.cli.language import reader, tr
from api.cli.options import option
from api.cli.output import prepare_streams, print_json, report
from api.cli.usage import Section, complaint
from api.cli.words import system_error, without_place
from kenshin import ArgumentError, InputError, KenshinError
from kenshin.results.refusals import Refusal
from tariffs.text import Text

_LEDGER_OPTIONS = ("--db", "--actor")

# Each has `commands`, and may have `exports` for the `export` group.
_MODULES = (
    *("recording", "running", "bills", "plans", "invoices", "bank", "transfers", "arrears"),
    *("books", "closing", "care", "privacy", "serving", "access", "demo"),
)


def assembled(wanted: str | None = None) -> Commands:
    """Every command; or, to start sooner, only as far as the one that is wanted."""
    app = Commands(
        Section.BOOKS,  # That of `export`, to which several modules add.
        help=tr(
            "Kenshin (検針): an event-sourced billing ledger for Japanese electricity retailers.",
            "Kenshin（検針）: 小売電気事業者のための、履歴がすべて残る請求台帳です。",
        ),
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 120},
    )
    app.callback()(_options)
    export = app.group(
        "export",
        "Write files for accounting, customers and the bank.",
        "仕訳、請求書、金融機関向けのファイルを出力します。",
    )
    for name in _MODULES:
        module = import_module(f"api.cli.{name}")
        app.add_typer(module.commands)
        if exports := getattr(module, "exports", None):
            export.add_typer(exports)
        if any(each.name == wanted for each in module.commands.registered_commands):
            break
    return app


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(version("kenshin-ledger"))
        raise typer.Exit


def _options(
    context: typer.Context,
    db: Annotated[
        str | None,
        option(
            "A file, or a postgresql:// URL. Default: kenshin.db",
            "台帳のファイルか postgresql:// の URL。省略すると kenshin.db",
            envvar="KENSHIN_DB",
            metavar="LEDGER",
        ),
    ] = None,
    actor: Annotated[
        str | None,
        option(
            "Whom events are recorded by. Default: the user.",
            "記録に残す担当者の名前。省略するとログイン中のユーザー名。",
            envvar="KENSHIN_ACTOR",
            metavar="NAME",
        ),
    ] = None,
    version: Annotated[
        bool,
        option(
            "Show the version.",
            "バージョンを表示します。",
            "--version",
            callback=_print_version,
            is_eager=True,
        ),
    ] = False,
) -> None:
    context.obj = Settings(db, actor)


def call(arguments: list[str]) -> None:
    prepare_streams()
    logging.getLogger("kenshin").addFilter(_announce_in_japanese)
    options, rest = _ledger_options_apart(arguments)
    app = assembled(rest[0] if rest else None)
    try:
        status = app(options + rest, prog_name="kenshin", standalone_mode=False)
    except typer.Abort:
        report(tr("Aborted!", "中止しました。"))
        status = 1
    except typer.TyperException as error:
        _report_wrong_call(error)
        status = 2
    except KenshinError as error:
        report(_worded(error, arguments))
        if "--json" in arguments:
            print_json(Refusal.of(error))
        status = 2 if isinstance(error, ArgumentError) else 1
    except OSError as error:  # Of an output file: the ledger's own failures are KenshinErrors.
        why = system_error(error, error.strerror)
        report(
            tr(
                f"Cannot write {error.filename or 'the output'}: {why}.",
                f"{error.filename or '出力先'} に書き込めません: {why}。",
            )
        )
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # So that exiting does not try again.
        status = 1
    sys.exit(status or 0)


def _announce_in_japanese(record: logging.LogRecord) -> bool:
    if reader.japanese and isinstance(record.msg, Text):
        record.msg = record.msg.ja
    return True


def _ledger_options_apart(arguments: list[str]) -> tuple[list[str], list[str]]:
    """People put --db and --actor after the command too, where the parser does not know them."""
    first: list[str] = []
    rest: list[str] = []
    words = iter(arguments)
    for word in words:
        if word == "--":
            rest += [word, *words]
        elif word in _LEDGER_OPTIONS and (value := next(words, None)) is not None:
            first += [word, value]
        elif "=" in word and word.partition("=")[0] in _LEDGER_OPTIONS:
            first.append(word)
        else:
            rest.append(word)
    return first, rest


def _report_wrong_call(error: typer.TyperException) -> None:
    message, context = error.format_message(), getattr(error, "ctx", None)
    if context and message == context.get_help():  # A group, called with nothing.
        report(message)
    else:
        report(*complaint(message, context))


def _worded(error: KenshinError, arguments: list[str]) -> str:
    """In the caller's terms: an option by its flag, and no row for a fact that a command made."""
    lines = error.lines() if isinstance(error, InputError) else [error.text]
    message = "\n".join(tr(*line) for line in lines)
    if isinstance(error, ArgumentError):
        flag = f"--{error.name.replace('_', '-')}"
        if any(word.partition("=")[0] == flag for word in arguments):
            return flag + message.removeprefix(error.name)
    return without_place(message)
