"""returns, accrue, reconcile and close."""

from pathlib import Path
from typing import Annotated

import typer

from api.cli.common import (
    AsOf,
    Json,
    check_month,
    check_out,
    counted,
    open_ledger,
    print_json,
    print_table,
    progress_shown,
    report,
    say,
    write_bytes,
)
from kenshin.accounting.reconciliation import FIGURES
from kenshin.results.closing import Accrual, Reconciliation, ReturnFigures
from projections.returns import SUPPLY_NAMES
from tariffs.areas import AREA_NAMES
from tariffs.money import whole

commands = typer.Typer()

CalendarMonth = Annotated[str, typer.Argument(help="YYYY-MM.", callback=check_month)]
Sheet = Annotated[
    Path | None,
    typer.Option(help="Also write what stands behind the figures, as CSV.", callback=check_out),
]


@commands.command()
def returns(
    context: typer.Context,
    month: Annotated[
        str, typer.Option(metavar="YYYY-MM", help="A bill month.", callback=check_month)
    ],
    as_of: AsOf = None,
    out: Sheet = None,
    as_json: Json = False,
) -> None:
    """Show the figures for 電力取引報, the levy owed to OCCTO and the subsidy claim."""
    books = open_ledger(context).books
    found = books.returns(month, as_of=as_of)
    if out:
        write_bytes([books.returns_sheet(month, as_of=found.position)], out)
        report(f"Wrote the bills behind these figures to {out}.")
    if as_json:
        print_json(found)
        return
    state = "closed" if found.closed else "not closed"
    _print_figures(f"Returns for {month} ({state}), as of position {found.position}", found)
    for each in found.corrections:
        bills = counted(len(each.bills), "bill")
        _print_figures(f"\nCorrections to {each.month}, not included above: {bills}", each)
    if found.later_corrections:
        later = ", ".join(each.reported_in for each in found.later_corrections)
        _print_figures(
            f"\n{month} as amended by the corrections reported in {later}", found.amended
        )
    say(*(f"Warning: {warning}" for warning in found.warnings))


def _print_figures(title: str, figures: ReturnFigures) -> None:
    say(title)
    print_table(
        ["area", "supply", "kWh>", "yen>", "contracts>", "1,000 kWh>", "1,000 yen>"],
        [
            (
                *(AREA_NAMES[row.area], SUPPLY_NAMES[row.supply], row.kwh, row.yen, row.contracts),
                *(whole(row.kwh, over=1000), whole(row.yen, over=1000)),
            )
            for row in figures.sales
        ],
    )
    say(
        f"Levy owed to OCCTO: {figures.levy_payable:,} yen without tax.",
        f"Subsidy claim: {figures.subsidy:,} yen, or {figures.subsidy_without_tax:,} without tax.",
    )


@commands.command()
def accrue(
    context: typer.Context,
    month: CalendarMonth,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Estimate, and post nothing.")] = False,
    reason: Annotated[str | None, typer.Option(help="Needed to correct or withdraw one.")] = None,
    withdraw: Annotated[bool, typer.Option("--withdraw", help="Take the accrual back.")] = False,
    as_of: AsOf = None,
    out: Sheet = None,
    as_json: Json = False,
) -> None:
    """Post the usage not yet billed at a month's end (未検針売上), reversed the next day."""
    if withdraw and dry_run:
        raise typer.BadParameter("give --withdraw or --dry-run, not both")
    if as_of and not dry_run:
        raise typer.BadParameter("--as-of needs --dry-run")
    books = open_ledger(context).books
    found: Accrual
    with progress_shown() as progress:
        if withdraw:
            found = books.withdraw_accrual(month, reason=reason or "")
        elif dry_run:
            found = books.unbilled(month, as_of=as_of, progress=progress)
        else:
            found = books.accrue(month, reason=reason, progress=progress)
    if out:
        write_bytes([books.unbilled_sheet(month, as_of=found.position)], out)
        report(f"Wrote each contract's estimate to {out}.")
    if as_json:
        print_json(found)
        return
    say(
        f"Unbilled on {found.date}: {found.kwh:,} kWh of {counted(found.contracts, 'contract')},"
        f" {found.yen:,} yen without tax or the levy.",
        _state_of(found),
        *(f"Warning: {warning}" for warning in found.warnings),
    )


def _state_of(accrual: Accrual) -> str:
    if accrual.accrued is None:
        return "The accrual is withdrawn." if accrual.posted else "Nothing is accrued."
    state = "Accrued" if accrual.posted else "Already accrued:"
    return f"{state} {accrual.accrued:,} yen, reversed on {accrual.reversal_date}."


@commands.command()
def reconcile(context: typer.Context, month: CalendarMonth, as_json: Json = False) -> None:
    """Check a month's receivables in the journal against the accounts. Exits 1 if they differ."""
    with progress_shown() as progress:
        found = open_ledger(context).books.reconcile(month, progress=progress)
    (print_json if as_json else _print_reconciliation)(found)
    if not found.agrees:
        raise typer.Exit(1)


@commands.command()
def close(context: typer.Context, month: CalendarMonth, as_json: Json = False) -> None:
    """Close a month and all before it, for good. What comes later posts into an open month."""
    with progress_shown() as progress:
        done = open_ledger(context).books.close_and_reconcile(month, progress=progress)
    if as_json:
        print_json(done)
        return
    _print_reconciliation(done.reconciliation)
    say(closed_through(done.closed_through))


def closed_through(month: str | None) -> str:
    return f"The books are closed through {month}." if month else "No month is closed."


def _print_reconciliation(found: Reconciliation) -> None:
    print_table(
        [f"売掛金 {found.month}", "journal>", "accounts>"],
        [
            (label.en, getattr(found.journal, name), getattr(found.accounts, name))
            for name, label in FIGURES.items()
        ],
    )
    if found.agrees:
        say("The journal and the accounts agree.")
    else:
        say("The journal and the accounts DO NOT agree; run `kenshin verify`.")
        say(*(f"  {difference}" for difference in found.differences))
    if found.contracts:
        rows = [(each.contract, each.journal, each.accounts) for each in found.contracts]
        print_table(["contract", "journal>", "accounts>"], rows)
    say(*(f"Warning: {warning}" for warning in found.warnings))
