"""status, verify, rebuild, upgrade, copy and mirror."""

from contextlib import nullcontext, suppress
from typing import Annotated

import typer

from api.cli.common import (
    Date,
    Json,
    WorkerCount,
    counted,
    open_ledger,
    print_json,
    progress_shown,
    report,
    say,
)
from api.cli.running import LISTED, print_holds

commands = typer.Typer()


@commands.command()
def status(context: typer.Context, date: Date = None, as_json: Json = False) -> None:
    """Show what is waiting, held and overdue."""
    found = open_ledger(context).status(date)
    if as_json:
        print_json(found)
        return
    latest = f", the latest for {found.latest_month}" if found.latest_month else ""
    say(
        f"Position {found.position}, head {found.head}",
        f"{counted(found.contracts, 'contract')}; {counted(found.bills, 'bill')}{latest}",
        f"The next run will look at {counted(found.pending, 'contract')},"
        f" {found.corrections_waiting:,} of them for a possible correction",
    )
    print_holds(found.held, found.missing)
    say(*(f"Warning: {warning}" for warning in found.warnings))
    if found.awaited:
        say(f"{counted(found.overdue_readings, 'reading')} overdue:")
        say(*(f"  {each.contract}, due {each.due_date}" for each in found.awaited[:LISTED]))
        if found.overdue_readings > LISTED:
            say(f"  ... and {found.overdue_readings - LISTED:,} more")


@commands.command()
def verify(
    context: typer.Context,
    head: Annotated[
        str | None, typer.Option(help="A head hash kept from an earlier status.")
    ] = None,
    since: Annotated[
        str | None,
        typer.Option(metavar="HEAD", help="Check only what came after an earlier verify's head."),
    ] = None,
    workers: WorkerCount = None,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler's address.")] = None,
    as_json: Json = False,
) -> None:
    """Check the hash chain, every bill and the read models."""
    with progress_shown() as progress:
        found = open_ledger(context).verify(
            head=head, since=since, workers=workers, scheduler=scheduler, progress=progress
        )
    if as_json:
        print_json(found)
    else:
        say(*(f"Note: {each.message}" for each in found.differences))
        say(*(f"Fault: {each.message}" for each in found.faults))
        if found.ok:
            events = counted(found.position - found.since, "event")
            say(f"Verified {events} and {counted(found.bills, 'bill')}. Head {found.head}")
        elif found.first_bad_position:
            say(f"The first bad position is {found.first_bad_position}.")
    if not found.ok:
        if head is not None and len(head.strip()) != len(found.head):
            report(f"A head hash has {len(found.head)} characters: check that --head is whole.")
        raise typer.Exit(1)


@commands.command()
def rebuild(context: typer.Context, as_json: Json = False) -> None:
    """Build the read models again from the log. It issues nothing, and work goes on meanwhile."""
    with progress_shown() as progress:
        head = open_ledger(context).rebuild(progress=progress)
    if as_json:
        print_json(head)
    else:
        say(f"Rebuilt from {counted(head.position, 'event')}. Head {head.head}")


@commands.command()
def copy(
    context: typer.Context,
    target: Annotated[str, typer.Argument(help="A new file, or an empty PostgreSQL database.")],
    as_json: Json = False,
) -> None:
    """Copy the ledger to a backup or another store. It may be in use meanwhile."""
    with progress_shown() as progress:
        head = open_ledger(context).copy(target, progress=progress)
    if as_json:
        print_json(head)
    else:
        say(f"Copied {counted(head.position, 'event')}. Head {head.head}")


@commands.command()
def upgrade(context: typer.Context, as_json: Json = False) -> None:
    """Bring a ledger of an earlier release up to this one's format, as its first use would."""
    with progress_shown() as progress:
        head = open_ledger(context).upgrade(progress=progress)
    if as_json:
        print_json(head)
    else:
        say(f"The ledger is up to date, with {counted(head.position, 'event')}. Head {head.head}")


@commands.command()
def mirror(
    context: typer.Context,
    target: Annotated[str, typer.Argument(help="Another file, or a PostgreSQL database.")],
    follow: Annotated[bool, typer.Option("--follow", help="Go on until Ctrl-C.")] = False,
    as_json: Json = False,
) -> None:
    """Keep plain tables of bills, lines and payments in another database."""
    with suppress(KeyboardInterrupt) if follow else nullcontext(), progress_shown() as progress:
        done = open_ledger(context).mirror(target, follow=follow, progress=progress)
        if as_json:
            print_json(done)
        else:
            say(f"Mirrored {counted(done.events, 'event')}, up to position {done.position}.")
