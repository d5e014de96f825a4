"""run, and its dry run."""

from typing import Annotated

import typer

from api.cli.common import (
    Date,
    Json,
    WorkerCount,
    counted,
    open_ledger,
    print_json,
    print_table,
    progress_shown,
    say,
)
from kenshin.results.runs import HeldContract, MissingIndex, PlannedBill, Preview, RunResult

commands = typer.Typer()
LISTED = 30  # For people. --json lists them all.


@commands.command()
def run(
    context: typer.Context,
    date: Date = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show it, and write nothing.")] = False,
    workers: WorkerCount = None,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler's address.")] = None,
    as_json: Json = False,
) -> None:
    """Issue the bills and corrections due. A bill is due once its period has closed."""
    ledger = open_ledger(context)
    with progress_shown() as progress:
        if dry_run:
            limit = None if as_json else LISTED
            result: RunResult = ledger.preview(
                date, workers=workers, scheduler=scheduler, limit=limit, progress=progress
            )
        else:
            result = ledger.run(date, workers=workers, scheduler=scheduler, progress=progress)
    if as_json:
        print_json(result)
    else:
        print_run(result)


def print_run(result: RunResult) -> None:
    bills, corrections = counted(result.issued, "bill"), counted(result.corrected, "correction")
    if isinstance(result, Preview):
        _print_preview(result)
        say(
            f"A run dated {result.date} would issue {bills} for {result.issued_yen:,} yen and"
            f" {corrections} for {result.corrected_yen:+,} yen. Nothing was written."
        )
    else:
        say(f"Issued {bills} and {corrections}, dated {result.date}.")
    print_holds(result.held, result.missing)
    say(*(f"Warning: {warning}" for warning in result.warnings[:LISTED]))
    _say_how_many_more(len(result.warnings))


def print_holds(held: list[HeldContract], missing: list[MissingIndex]) -> None:
    if held:
        say(f"Held {counted(len(held), 'contract')}:")
        say(*(f"  {each.contract}, from {each.from_date}: {each.reason}" for each in held[:LISTED]))
        _say_how_many_more(len(held))
    if missing:
        say("To record:")
        say(
            *(
                f"  {each.what}, needed by {counted(each.contracts, 'contract')} ({each.type})"
                for each in missing
            )
        )


def _say_how_many_more(count: int) -> None:
    if count > LISTED:
        say(f"  ... and {count - LISTED:,} more; --json lists them all")


def _print_preview(preview: Preview) -> None:
    _print_planned("New bills", preview.bills, preview.issued)
    _print_planned("Corrections", preview.corrections, preview.corrected)
    if preview.causes:
        say("Corrections by cause")
        print_table(
            ["position>", "fact", "reason", "bills>", "yen>"],
            [
                (str(c.position or ""), c.type, c.event and c.event.reason, c.bills, f"{c.yen:+,}")
                for c in preview.causes
            ],
        )
        say("")
    if preview.outliers:
        say("Far out of line with the contract's own history: check for a slipped digit")
        print_table(
            ["contract", "month", "kWh>", "usual kWh>", "total>"],
            [(b.contract, b.month, b.kwh, b.usual_kwh, b.total) for b in preview.outliers[:LISTED]],
        )
        _say_how_many_more(len(preview.outliers))
        say("")


def _print_planned(title: str, bills: list[PlannedBill], count: int) -> None:
    if bills:
        say(title)
        print_table(
            ["contract", "month", "revision>", "kWh>", "total>", "change>"],
            [(b.contract, b.month, b.revision, b.kwh, b.total, f"{b.change:+,}") for b in bills],
        )
        _say_how_many_more(count)
        say("")
