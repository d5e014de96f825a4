"""erase, and who is due for it."""

from typing import Annotated

import typer

from api.cli.common import Contract, Date, Json, counted, open_ledger, print_json, print_table, say

commands = typer.Typer()
_EXTENTS = {"contact": "bank and contact details", "everything": "all personal details"}


@commands.command()
def erase(
    context: typer.Context,
    contract: Contract,
    reason: Annotated[str, typer.Option(help="It is kept for good, so name nobody in it.")],
    before_retention: Annotated[
        bool,
        typer.Option("--before-retention", help="Name and address too, though invoices need them."),
    ] = False,
    as_json: Json = False,
) -> None:
    """Erase a former customer's personal details. It cannot be undone."""
    done = open_ledger(context).erase(contract, reason=reason, before_retention=before_retention)
    if as_json:
        print_json(done)
        return
    say(f"Erased {_EXTENTS[done.extent]} of {done.contract}, in {counted(done.erased, 'event')}.")
    if done.names_kept_until:
        say(f"Name and address stay with the invoices: erase again from {done.names_kept_until}.")
    if done.stays:
        say("This text is hashed, or is another contract's, so it stays:")
        rows = [(each.position, each.type, each.contract, each.where) for each in done.stays]
        print_table(("position>", "event", "contract", "in its"), rows)
    say(*(f"Warning: {warning}" for warning in done.warnings))


@commands.command("erasable")
def list_erasable(context: typer.Context, date: Date = None, as_json: Json = False) -> None:
    """List the former customers whose personal details are due to be erased."""
    due = open_ledger(context).due_for_erasure(date)
    if as_json:
        print_json(*due)
    elif due:
        rows = [(e.contract, e.end_date, _EXTENTS[e.extent], e.names_kept_until) for e in due]
        print_table(("contract", "ended", "due", "names kept until"), rows)
    else:
        say("Nobody's details are due to be erased.")
