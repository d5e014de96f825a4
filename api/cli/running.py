"""run, its dry run, and accepting what the review flags."""

from pathlib import Path
from typing import Annotated

import typer

from api.cli.common import (
    Date,
    Json,
    WorkerCount,
    check_out,
    counted,
    open_ledger,
    print_json,
    print_table,
    progress_shown,
    say,
    write_bytes,
)
from kenshin.results.review import Acceptance, FlagView
from kenshin.results.runs import HeldContract, MissingIndex, PlannedBill, Preview, RunResult
from tariffs.dates import add_months

commands = typer.Typer()
LISTED = 30  # For people. --json lists them all.


@commands.command()
def run(
    context: typer.Context,
    date: Date = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show it, and write nothing.")] = False,
    hold_flagged: Annotated[
        bool, typer.Option("--hold-flagged", help="Flagged bills wait for `kenshin accept`.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(help="With --dry-run, also write it whole as CSV.", callback=check_out),
    ] = None,
    workers: WorkerCount = None,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler's address.")] = None,
    as_json: Json = False,
) -> None:
    """Issue the bills and corrections due. A bill is due once its period has closed."""
    if out and not dry_run:
        raise typer.BadParameter("it writes a preview, so give --dry-run too", param_hint="--out")
    if out and out.suffix.lower() in (".xlsx", ".xls"):
        raise typer.BadParameter("the sheet is CSV, so end its name with .csv", param_hint="--out")
    ledger = open_ledger(context)
    with progress_shown() as progress:
        if dry_run:
            result: RunResult = ledger.preview(
                date,
                workers=workers,
                scheduler=scheduler,
                hold_flagged=hold_flagged,
                limit=None if as_json or out else LISTED,
                progress=progress,
            )
        else:
            result = ledger.run(
                date,
                workers=workers,
                scheduler=scheduler,
                hold_flagged=hold_flagged,
                progress=progress,
            )
    if out and isinstance(result, Preview):
        write_bytes(ledger.review.sheet(result), out)
    if as_json:
        print_json(result)
    else:
        print_run(result)


@commands.command()
def accept(
    context: typer.Context,
    flags: Annotated[list[str], typer.Argument(metavar="FLAG...", help="As a run lists them.")],
    reason: Annotated[str, typer.Option(help="What was checked, for the log.")],
    date: Date = None,
    as_json: Json = False,
) -> None:
    """Record that flagged figures are right. Give the --date of the run that flagged them."""
    accepted = open_ledger(context).review.accept(flags, why=reason, date=date)
    _print_acceptances(accepted, as_json)


@commands.command()
def acceptances(
    context: typer.Context,
    contract: Annotated[str | None, typer.Option(help="A contract, or its supply point.")] = None,
    as_json: Json = False,
) -> None:
    """List the flags that were accepted, with who accepted each and why."""
    _print_acceptances(open_ledger(context).review.acceptances(contract), as_json)


def _print_acceptances(accepted: list[Acceptance], as_json: bool) -> None:
    if as_json:
        print_json(*accepted)
        return
    for each in accepted:
        say(f"{each.flag} was accepted by {each.by}: {each.why}", f"  {each.message}")
    if not accepted:
        say("No flag has been accepted.")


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
    _print_flags(result.flags)


def _print_flags(flags: list[FlagView]) -> None:
    for flag in flags[:LISTED]:
        reach = "" if flag.contract else f", on {counted(flag.bills, 'bill')}"
        say(f"Warning: {flag.message} (flag {flag.id}{reach})")
    _say_how_many_more(len(flags))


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
                for c in preview.causes[:LISTED]
            ],
        )
        say("")
    if preview.entries:
        say("Journal entries that the new calculation posts")
        say(*(f"  {each.date} {each.description}" for each in preview.entries[:LISTED]))
        _say_how_many_more(len(preview.entries))
        say("")
    if preview.prices:
        say("Unit prices, in yen")
        since = add_months(preview.prices[-1].month, -1)  # A backlog's are in --json and --out.
        latest = [price for price in preview.prices if price.month >= since]
        print_table(
            ["month", "tariff", "line", "per", "price>", "month before>"],
            [(p.month, p.tariff, p.kind, p.per, p.yen, p.last_yen) for p in latest],
        )
        say("")
    if any(each.last_bills for each in preview.totals):
        say("New bills, beside the same contracts' month before")
        print_table(
            ["month", "bills>", "before>", "kWh>", "before>", "yen>", "before>"],
            [
                (t.month, t.bills, t.last_bills, t.kwh, t.last_kwh, t.yen, t.last_yen)
                for t in preview.totals
            ],
        )
        say("")


def _print_planned(title: str, bills: list[PlannedBill], count: int) -> None:
    if bills:
        say(title)
        print_table(
            ["contract", "month", "revision>", "kWh>", "total>", "change>"],
            [
                (b.contract, b.month, b.revision, b.kwh, b.total, f"{b.change:+,}")
                for b in bills[:LISTED]
            ],
        )
        _say_how_many_more(count)
        say("")
