"""export invoices, and search."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from api.cli.books import First, Last
from api.cli.common import (
    Json,
    MonthOption,
    WorkerCount,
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
from kenshin.results.invoices import PrintFile, WrittenInvoice, WrittenInvoices
from tariffs.text import Text

commands = typer.Typer()
exports = typer.Typer()
LISTED = 30  # Warnings, for people.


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
            help="A folder; or FILE.pdf for one invoice or a print file. Default: standard output.",
            callback=check_out,
        ),
    ] = None,
    print_file: Annotated[
        bool, typer.Option("--print-file", help="One PDF for the printer, at --out FILE.pdf.")
    ] = False,
    paper_only: Annotated[
        bool, typer.Option("--paper-only", help="Leave out the customers who take no paper.")
    ] = False,
    workers: WorkerCount = None,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler's address.")] = None,
    as_json: Json = False,
) -> None:
    """Write qualified invoices (適格請求書) as PDFs, and who gets which.

    --from and --to go by the date of issue, so they take in a run's corrections to earlier months.
    """
    is_folder = bool(out and (out.is_dir() or out.suffix.lower() != ".pdf"))
    if print_file and (is_folder or not out):
        raise typer.BadParameter("--print-file needs --out FILE.pdf")
    if paper_only and not (print_file or is_folder):
        raise typer.BadParameter("--paper-only needs --out FOLDER, or --print-file")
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
    result: WrittenInvoices | PrintFile
    if out and (is_folder or print_file):
        with progress_shown() as progress:
            result = (issued.print_file if print_file else issued.mailing)(
                numbers,
                out,
                paper_only=paper_only,
                workers=workers,
                scheduler=scheduler,
                progress=progress,
            )
    elif len(numbers) > 1:
        raise typer.BadParameter(
            f"{len(numbers):,} bills match: give --out FOLDER, add --print-file, or choose one"
            " with --bill"
        )
    else:
        pdf = issued.pdf(numbers[0])
        write_bytes([pdf.content], out)
        result = WrittenInvoices(items=[WrittenInvoice.of(pdf, out or Path())])
    _report_warnings(result)
    if as_json:
        print_json(result)
    elif out:
        _say_written(result, out)


def _report_warnings(result: WrittenInvoices | PrintFile) -> None:
    warnings = result.warnings
    count = result.warning_count if isinstance(result, PrintFile) else len(warnings)
    for warning in warnings[:LISTED]:
        report(f"Warning: {warning}")
    if count > LISTED:
        report(f"There are {count - LISTED:,} more warnings, in the sheet's last column.")


def _say_written(result: WrittenInvoices | PrintFile, out: Path) -> None:
    if isinstance(result, PrintFile):
        invoices, statements = result.invoices, result.statements
        extent = f": {counted(result.pages, 'page')} for {counted(result.envelopes, 'envelope')}"
    else:
        invoices, statements, extent = len(result.items), len(result.statements), ""
    covers = f" and {counted(statements, 'statement')}" if statements else ""
    say(f"Wrote {counted(invoices, 'invoice')}{covers} to {out}{extent}.")
    if result.left_out:
        say(f"Left out {result.left_out:,}: paperless, or settled on the next invoice.")
    if result.sheet:
        say(f"{result.sheet} says who gets which.")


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
