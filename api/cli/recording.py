"""import, template and headers."""

from pathlib import Path
from typing import Annotated

import typer

from api.cli.common import (
    Json,
    Out,
    counted,
    open_ledger,
    print_json,
    print_table,
    progress_shown,
    say,
    write_bytes,
)
from kenshin import ConflictError
from kenshin.results.base import Result
from kenshin.results.imports import FileView, ImportResult
from tariffs.text import Text

commands = typer.Typer()
headers = typer.Typer(
    help="Say once what your own sheets' headers stand for.", no_args_is_help=True
)
commands.add_typer(headers, name="headers")


@commands.command("import")
def import_(
    context: typer.Context,
    files: Annotated[
        list[Path], typer.Argument(help="Each is told by its content.", readable=False)
    ],
    reason: Annotated[str | None, typer.Option(help="For corrections that give none.")] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show how they were understood.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Record the facts in files, all or none. Creates the ledger if there is none."""
    with progress_shown() as progress:
        result = open_ledger(context).import_files(
            *files, reason=reason, dry_run=dry_run, progress=progress
        )
    if as_json:
        print_json(result)
    else:
        print_import(result)


def print_import(result: ImportResult) -> None:
    for file in result.files if result.dry_run else ():
        _print_understanding(file)
    say(*(f"Warning: {warning}" for warning in result.warnings))
    say(*(each.message.en for each in result.replaced))
    if more := result.replaced_count - len(result.replaced):
        say(f"{counted(more, 'more fact')} replaced.")
    facts, skipped = counted(result.recorded, "fact"), f"{result.skipped:,} already known"
    if result.dry_run:
        say(f"Would record {facts} and skip {skipped}. Nothing was written.")
    else:
        say(f"Recorded {facts} and skipped {skipped}. The log is at position {result.position}.")


def _print_understanding(file: FileView) -> None:
    say(f"{file.file}: {file.format}" + (f", {file.encoding}" if file.encoding else ""))
    say(*(f"  column {header} -> {field}" for header, field in file.columns.items()))
    say(*(f"  column {header} is ignored" for header in file.ignored_columns))
    say(*(f"  row {row} is a total or a note, and is skipped" for row in file.skipped_rows))
    say(*(f"  {count:,} {kind}" for kind, count in file.facts.items()))


@headers.command("map")
def map_headers(
    context: typer.Context,
    pairs: Annotated[
        list[str],
        typer.Argument(
            metavar="HEADER=FIELD...", help="As ご利用量=kwh, 収納日=入金日 or 担当=ignore."
        ),
    ],
    as_json: Json = False,
) -> None:
    """Remember what headers stand for, in every later import."""
    parted = [pair.replace("＝", "=").rpartition("=") for pair in pairs]
    if not all(header and means for header, _, means in parted):
        raise typer.BadParameter("expected a header, = and a field, as ご利用量=kwh")
    result = open_ledger(context).headers.map({header: means for header, _, means in parted})
    (print_json if as_json else print_import)(result)


@headers.command("list")
def list_headers(context: typer.Context, as_json: Json = False) -> None:
    """List the headers that are mapped."""
    mapped = open_ledger(context).headers.all()
    if as_json:
        print_json(*mapped)
    else:
        print_table(["header", "means"], [(each.header, each.means) for each in mapped])


@headers.command("forget")
def forget_header(context: typer.Context, header: str, as_json: Json = False) -> None:
    """Read a header as if it had never been mapped."""
    (print_json if as_json else print_import)(open_ledger(context).headers.forget(header))


@commands.command()
def template(
    kind: Annotated[
        str | None,
        typer.Argument(metavar="TYPE", help="A type of fact, or `tariff`. Leave out to list them."),
    ] = None,
    like: Annotated[
        str, typer.Option(help="For a tariff: a packaged one, or an example such as time-of-use.")
    ] = "ft-hokuriku",
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Write a sheet to fill in, or a tariff file to edit."""
    from kenshin.formats.facts import templates
    from kenshin.formats.facts.tariff_file import packaged_file

    if kind is None:
        _print_types(as_json)
        return
    content = packaged_file(like).encode() if kind == "tariff" else templates.template(kind)
    if out and out.is_file() and out.read_bytes() not in (b"", content):
        raise ConflictError(
            Text(
                f"{out} exists, and may have been filled in; choose another name, or delete it.",
                f"{out} はすでにあります。別の名前を指定してください。",
            )
        )
    if out or not as_json:
        write_bytes([content], out)
    if as_json:
        print_json(Template(type=kind, content=content.decode("utf-8-sig")))
    elif out:
        say(f"Wrote {out}. Fill it in, then `kenshin import` it.")


def _print_types(as_json: bool) -> None:
    from kenshin.formats.facts.templates import template_titles

    titles = template_titles() | {"tariff": "料金表"}
    if as_json:
        print_json(*(TemplateType(type=name, title=title) for name, title in titles.items()))
    else:
        print_table(["type", "title"], titles.items())


class TemplateType(Result):
    type: str
    title: str


class Template(Result):
    type: str
    content: str
