"""The commands put together, and how a failure becomes a message and an exit status."""

import os
import sys
from typing import Annotated

import typer

from api.cli import (
    arrears,
    bank,
    bills,
    books,
    care,
    common,
    demo,
    invoices,
    plans,
    privacy,
    recording,
    running,
    serving,
)
from kenshin import ArgumentError, KenshinError
from kenshin.importing.sources import GIVEN_DIRECTLY
from kenshin.results.refusals import Refusal

_LEDGER_OPTIONS = ("--db", "--actor")

app = typer.Typer(
    help="Kenshin (検針): an event-sourced billing ledger for Japanese electricity retailers.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 120},
)
export = typer.Typer(
    help="Write files for accounting, customers and the bank.", no_args_is_help=True
)

# Each module has `commands`, and may have `exports` for the `export` group.
for module in (
    recording,
    running,
    bills,
    plans,
    books,
    invoices,
    bank,
    arrears,
    care,
    privacy,
    serving,
    demo,
):
    app.add_typer(module.commands)
    if exports := getattr(module, "exports", None):
        export.add_typer(exports)
app.add_typer(export, name="export")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(version("kenshin-ledger"))
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    db: Annotated[
        str | None,
        typer.Option(
            envvar="KENSHIN_DB",
            metavar="LEDGER",
            help="A file, or a postgresql:// URL. Default: kenshin.db",
        ),
    ] = None,
    actor: Annotated[
        str | None,
        typer.Option(
            envvar="KENSHIN_ACTOR",
            metavar="NAME",
            help="Whom events are recorded by. Default: the user.",
        ),
    ] = None,
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    context.obj = common.Settings(db, actor)


def call(arguments: list[str]) -> None:
    common.prepare_streams()
    try:
        app(_ledger_options_first(arguments), prog_name="kenshin")
    except KenshinError as error:
        common.report(_worded(error, arguments))
        if "--json" in arguments:
            common.print_json(Refusal.of(error))
        sys.exit(2 if isinstance(error, ArgumentError) else 1)
    except OSError as error:  # Of an output file: the ledger's own failures are KenshinErrors.
        common.report(f"Cannot write {error.filename or 'the output'}: {error.strerror}.")
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # So that exiting does not try again.
        sys.exit(1)


def _ledger_options_first(arguments: list[str]) -> list[str]:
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
    return first + rest


def _worded(error: KenshinError, arguments: list[str]) -> str:
    """In the caller's terms: an option by its flag, and no row for a fact that a command made."""
    if isinstance(error, ArgumentError):
        flag = f"--{error.name.replace('_', '-')}"
        if any(word.partition("=")[0] == flag for word in arguments):
            return flag + str(error).removeprefix(error.name)
    return str(error).replace(f"{GIVEN_DIRECTLY}:1: ", "")
