"""export invoices, and search."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from api.cli.books import First, Last
from api.cli.common import (
    Json,
    MonthOption,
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
from kenshin.errors import NotFoundError
from kenshin.results.invoices import WrittenInvoice, WrittenInvoices
from tariffs.text import Text

commands = typer.Typer()
exports = typer.Typer()


@exports.command()
def invoices(
    context: typer.Context,
    contract: Annotated[str | None, typer.Option(help="A contract, or its supply point.")] = None,
    month: MonthOption = None,
    first: First = None,
    last: Last = None,
    bill: Annotated[int | None, typer.Option(help="One bill, by its number.")] = None,
    all_revisions: Annotated[
        bool, typer.Option("--all-revisions", help="Superseded ones too.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(
            help="A folder; or FILE.pdf for one invoice. Default: standard output.",
            callback=check_out,
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Write qualified invoices (適格請求書) as PDFs, one for each bill.

    --from and --to go by the date of issue, so they take in a run's corrections to earlier months.
    """
    if out is None and (as_json or sys.stdout.isatty()):
        raise typer.BadParameter("give --out FOLDER, or --out FILE.pdf for a single invoice")
    issued = open_ledger(context).invoices
    numbers = issued.numbers(
        contract=contract,
        month=month,
        bill=bill,
        all_revisions=all_revisions,
        first_date=first,
        last_date=last,
    )
    if not numbers:
        raise NotFoundError(
            Text("No bill matches. `kenshin bills` lists them.", "該当する請求書がありません。")
        )
    if out and (out.is_dir() or out.suffix.lower() != ".pdf"):
        with progress_shown() as progress:
            written = issued.write(numbers, out, progress=progress)
    elif len(numbers) > 1:
        raise typer.BadParameter(
            f"{len(numbers):,} bills match: give --out FOLDER, or choose one with --bill"
        )
    else:
        pdf = issued.pdf(numbers[0])
        write_bytes([pdf.content], out)
        written = [WrittenInvoice.of(pdf, out or Path())]
    for warning in dict.fromkeys(warning for each in written for warning in each.warnings):
        report(f"Warning: {warning}")
    if as_json:
        print_json(WrittenInvoices(items=written))
    elif out:
        say(f"Wrote {counted(len(written), 'invoice')} to {out}.")


@commands.command()
def search(
    context: typer.Context,
    first: First = None,
    last: Last = None,
    min_total: Annotated[int | None, typer.Option(help="In yen, with tax.")] = None,
    max_total: Annotated[int | None, typer.Option(help="In yen, with tax.")] = None,
    customer: Annotated[
        str | None, typer.Option(help="Part of a name, past or present, kana, id or supply point.")
    ] = None,
    after: Annotated[int, typer.Option(min=0, help="The last bill of the page before.")] = 0,
    limit: Annotated[int, typer.Option(min=1, max=1000)] = 100,
    as_json: Json = False,
) -> None:
    """Find issued bills by date, amount and customer (電子帳簿保存法). Ranges include both ends."""
    found = open_ledger(context).invoices.search(
        first_date=first,
        last_date=last,
        min_total=min_total,
        max_total=max_total,
        customer=customer,
        after=after,
        limit=limit + 1,
    )
    found, more = found[:limit], found[limit:]
    if as_json:
        print_json(*found)
    elif not found:
        say("No bill matches.")
    else:
        print_table(
            ["bill>", "date", "contract", "name", "month", "rev>", "total>", "change>"],
            [
                (str(b.bill), b.date, b.contract, b.name, b.month, b.revision, b.total, b.change)
                for b in found
            ],
        )
        if more:
            say(f"There are more: add --after {found[-1].bill}.")
