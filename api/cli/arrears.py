"""notices, overdue, notes, pause and resume."""

from pathlib import Path
from typing import Annotated

import typer

from api.cli.bank import print_doubts
from api.cli.common import (
    Contract,
    Date,
    Json,
    Out,
    check_date,
    check_out,
    counted,
    open_ledger,
    print_json,
    print_table,
    say,
    write_bytes,
)
from api.cli.transfers import Reason
from kenshin.results.arrears import NoteView, NoticeView, Pauses

commands, notice_commands = typer.Typer(), typer.Typer()
commands.add_typer(notice_commands, name="notices")

NoticeDate = Annotated[
    str, typer.Option(metavar="YYYY-MM-DD", help="The notice's date.", callback=check_date)
]
OnlyContract = Annotated[str | None, typer.Option(help="Only this contract's.")]


def _optional_day(words: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(
        metavar="YYYY-MM-DD", help=words, callback=check_date
    )
    return option


@notice_commands.callback(invoke_without_command=True)
def notices(
    context: typer.Context,
    date: Date = None,
    out: Annotated[Path | None, typer.Option(metavar="FOLDER", help="For the PDFs.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Record and write nothing.")] = False,
    as_json: Json = False,
) -> None:
    """Write the reminders (督促状) and notices of termination that are due."""
    if context.invoked_subcommand:
        return
    if not (out or dry_run):
        raise typer.BadParameter("give --out, the folder for the PDFs, or --dry-run")
    result = open_ledger(context).arrears.notices(date, out=out, dry_run=dry_run)
    if as_json:
        print_json(result)
        return
    count = counted(len(result.items), "notice")
    if result.items:
        say(f"Would write {count}." if dry_run else f"Wrote {count} to {out}.")
        _print_notices(result.items, as_json=False)
    else:
        say("No notice is to go out.")
    print_doubts(result.left_out, result.warnings)


@notice_commands.command("list")
def list_notices(
    context: typer.Context,
    contract: OnlyContract = None,
    date: Annotated[str | None, _optional_day("Only this day's.")] = None,
    as_json: Json = False,
) -> None:
    """List the notices on record."""
    _print_notices(open_ledger(context).arrears.sent(contract, date), as_json)


@notice_commands.command("print")
def print_notices(
    context: typer.Context,
    date: NoticeDate,
    out: Annotated[Path, typer.Option(help="The PDF.", callback=check_out)],
    contract: OnlyContract = None,
) -> None:
    """Write a day's notices again, in one PDF."""
    write_bytes([open_ledger(context).arrears.letters(date, contract)], out)
    say(f"Wrote {out}.")


@notice_commands.command()
def withdraw(
    context: typer.Context,
    contract: Contract,
    date: NoticeDate,
    reason: Reason,
    as_json: Json = False,
) -> None:
    """Retract a notice that did not go out, or should not have."""
    withdrawn = open_ledger(context).arrears.withdraw(contract, date, reason=reason)
    if not as_json:
        say("Withdrawn:")
    _print_notices(withdrawn, as_json)


def _print_notices(found: list[NoticeView], as_json: bool) -> None:
    if as_json:
        print_json(*found)
    elif not found:
        say("No notice is on record.")
    else:
        print_table(
            ["date", "contract", "name", "kind", "yen>", "ends"],
            [(e.date, e.contract, e.name, e.kind, e.yen, e.end_date) for e in found],
        )


@commands.command()
def overdue(
    context: typer.Context, date: Date = None, out: Out = None, as_json: Json = False
) -> None:
    """List who is overdue, with notices and calls so far. --out writes it as a sheet."""
    arrears = open_ledger(context).arrears
    if out:
        write_bytes([arrears.overdue_sheet(date)], out)
    if as_json:
        print_json(*arrears.overdue(date))
    elif out:
        say(f"Wrote {out}.")
    elif found := arrears.overdue(date):
        print_table(
            ["contract", "name", "phone", "overdue>", "days>", "notice", "called", "not to chase"],
            [
                (
                    *(e.contract, e.name, e.phone, e.overdue, e.days_overdue),
                    e.last_notice and f"{e.last_notice.kind} {e.last_notice.date}",
                    e.last_note and e.last_note.date,
                    e.stopped,
                )
                for e in found
            ],
        )
    else:
        say("Nobody is overdue.")


@commands.command()
def note(
    context: typer.Context,
    contract: Contract,
    text: Annotated[str, typer.Argument(help="What was said.")],
    date: Date = None,
    promised_date: Annotated[str | None, _optional_day("When they promised to pay.")] = None,
    as_json: Json = False,
) -> None:
    """Note a call on a contract."""
    arrears = open_ledger(context).arrears
    _print_notes([arrears.note(contract, text, date=date, promised_date=promised_date)], as_json)


@commands.command()
def notes(context: typer.Context, contract: Contract, as_json: Json = False) -> None:
    """List the calls noted on a contract."""
    _print_notes(open_ledger(context).arrears.notes(contract), as_json)


def _print_notes(found: list[NoteView], as_json: bool) -> None:
    if as_json:
        print_json(*found)
    elif not found:
        say("No call is noted.")
    else:
        print_table(
            ["date", "number>", "by", "promised", "note"],
            [(e.date, e.number, e.by, e.promised_date, e.note or "(erased)") for e in found],
        )


@commands.command()
def pause(
    context: typer.Context,
    contract: Contract,
    date: Date = None,
    until: Annotated[str | None, _optional_day("The last day. Default: no end.")] = None,
    reason: Annotated[str | None, typer.Option(help="Why, for the log.")] = None,
    as_json: Json = False,
) -> None:
    """Stop a contract's debits, card requests and notices."""
    arrears = open_ledger(context).arrears
    _print_pauses(arrears.pause(contract, date=date, until=until, reason=reason), as_json)


@commands.command()
def resume(
    context: typer.Context, contract: Contract, date: Date = None, as_json: Json = False
) -> None:
    """End a pause, so that collecting goes on from this day."""
    _print_pauses(open_ledger(context).arrears.resume(contract, date=date), as_json)


def _print_pauses(found: Pauses, as_json: bool) -> None:
    if as_json:
        print_json(found)
        return
    for each in found.items:
        until = f" through {each.until}" if each.until else ""
        say(f"Collection from {found.contract} is paused from {each.date}{until}.")
    if not found.items:
        say(f"Collection from {found.contract} is not paused.")
    print_doubts([], found.warnings)
