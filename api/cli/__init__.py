"""The command line. Exit status: 0 done, 1 refused or a check failed, 2 wrong call."""

import gc
import os
import sys
from typing import Annotated

import typer

from api.cli import (
    bank,
    bills,
    books,
    care,
    common,
    demo,
    invoices,
    plans,
    recording,
    running,
    serving,
)
from kenshin import KenshinError
from kenshin.results.refusals import Refusal

app = typer.Typer(
    help="Kenshin (検針): an event-sourced billing ledger for Japanese electricity retailers.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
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
    care,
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
            envvar="KENSHIN_DB", help="A file, or a postgresql:// URL. Default: kenshin.db"
        ),
    ] = None,
    actor: Annotated[
        str | None,
        typer.Option(
            envvar="KENSHIN_ACTOR", help="Whom events are recorded by. Default: the user."
        ),
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    context.obj = common.Settings(db, actor)


def main() -> None:
    gc.set_threshold(100_000)  # Imports and runs make many objects, and next to no cycles.
    common.prepare_streams()
    try:
        app(prog_name="kenshin")
    except KenshinError as error:
        common.report(error)
        if "--json" in sys.argv:
            common.print_json(Refusal.of(error))
        sys.exit(1)
    except (
        OSError
    ) as error:  # Writing an output file: the ledger's own failures are reported above.
        common.report(f"{error.filename or 'output'}: {error.strerror}")
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # So that exiting does not try again.
        sys.exit(1)
