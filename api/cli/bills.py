"""bills, explain, replay, dispute and timeline."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated

import typer

from api.cli.common import (
    AsOf,
    Contract,
    Json,
    Month,
    MonthOption,
    Out,
    open_ledger,
    print_json,
    print_table,
    report,
    say,
    write_bytes,
)
from api.cli.layout import describe, print_bill, print_dispute
from kenshin.batching import batches
from kenshin.results.bills import BillView
from kenshin.results.insight import HALF_HOUR_HEADERS, BillChange
from tariffs.dates import month_in_japanese
from tariffs.lines import LABELS

# Newer kinds of line go last, so that a sheet's formulas keep their columns.
_COLUMNS = sorted(LABELS, key=lambda kind: kind in ("market", "surcharge", "discount"))

commands = typer.Typer()
WhatIf = Annotated[
    list[Path] | None,
    typer.Option("--with", help="What-if facts; nothing is recorded.", readable=False),
]


@commands.command()
def bills(
    context: typer.Context,
    contract: Annotated[str | None, typer.Option(help="A contract, or its supply point.")] = None,
    month: MonthOption = None,
    as_of: AsOf = None,
    all_revisions: Annotated[
        bool, typer.Option("--all-revisions", help="Superseded ones too.")
    ] = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Write CSV for Japanese Excel.")] = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """List the current bills, by contract and month."""
    if as_csv and as_json:
        raise typer.BadParameter("give --csv or --json, not both")
    found = open_ledger(context).bills(contract, month, as_of=as_of, all_revisions=all_revisions)
    if as_json:
        write_bytes((bill.model_dump_json().encode() + b"\n" for bill in found), out)
    elif as_csv or out:
        from kenshin.formats.sheets.sheets_out import csv_for_excel

        write_bytes(csv_for_excel(_sheet(found)), out)
    else:
        print_bills(found)


def print_bills(found: Iterable[BillView]) -> None:
    page: list[BillView] = []
    for page in batches(found, 1000):
        print_table(
            ["bill>", "contract", "month", "rev>", "from", "to", "kWh>", "total>", "tax>", "due"],
            [
                (
                    str(b.bill),
                    b.contract,
                    b.month,
                    b.revision,
                    b.from_date,
                    b.to_date,
                    b.kwh,
                    b.total,
                    b.tax,
                    "withdrawn" if b.withdrawn else b.due_date or "with the next",
                )
                for b in page
            ],
        )
    if not page:
        say("No bills. `kenshin run` issues them, and `kenshin status` says what is held.")


def _sheet(found: Iterable[BillView]) -> Iterator[list[object]]:
    about = [
        "請求番号",
        "契約番号",
        "請求月",
        "版",
        "料金プラン",
        "前回検針日",
        "今回検針日",
        "使用量(kWh)",
    ]
    yield [
        *about,
        "請求額",
        "うち消費税",
        "前版との差額",
        "請求日",
        "支払期日",
        *(LABELS[kind] for kind in _COLUMNS),
    ]
    for b in found:
        # Excel would turn 2024-05 into May-24.
        month = b.month and f"{month_in_japanese(b.month)}分"
        amounts = [sum(line.amount for line in b.lines if line.kind == kind) for kind in _COLUMNS]
        yield [
            b.bill,
            b.contract,
            month,
            b.revision,
            b.plan_name,
            b.from_date,
            b.to_date,
            b.kwh,
            b.total,
            b.tax,
            b.change,
            b.date,
            b.due_date,
            *amounts,
        ]


@commands.command()
def explain(
    context: typer.Context,
    contract: Contract,
    month: Month,
    as_of: AsOf = None,
    as_json: Json = False,
) -> None:
    """Show each line's clause, arithmetic and source events."""
    explanation = open_ledger(context).explain(contract, month, as_of=as_of)
    (print_json if as_json else print_bill)(explanation)


@commands.command()
def bill(
    context: typer.Context, number: Annotated[int, typer.Argument(min=1)], as_json: Json = False
) -> None:
    """Explain any revision, or one-off charges, by number."""
    (print_json if as_json else print_bill)(open_ledger(context).bill(number))


@commands.command()
def replay(
    context: typer.Context,
    contract: Contract,
    month: Month,
    as_of: AsOf = None,
    what_if: WhatIf = None,
    as_json: Json = False,
) -> None:
    """Calculate a bill afresh, with any what-if facts. Writes nothing."""
    bill = open_ledger(context).replay(contract, month, as_of=as_of, what_if=what_if or ())
    (print_json if as_json else print_bill)(bill)


@commands.command()
def dispute(
    context: typer.Context, contract: Contract, month: Month, as_json: Json = False
) -> None:
    """Show a bill's revisions, and the yen that each fact moved."""
    (print_json if as_json else print_dispute)(open_ledger(context).dispute(contract, month))


@commands.command()
def why(
    context: typer.Context,
    contract: Contract,
    month: Month,
    as_of: AsOf = None,
    as_json: Json = False,
) -> None:
    """Say why a bill differs from last month's and last year's."""
    (print_json if as_json else print_why)(open_ledger(context).why(contract, month, as_of=as_of))


def print_why(change: BillChange) -> None:
    say(
        f"{change.contract} {change.month}: {change.total:,} yen"
        f" for {change.kwh:,} kWh in {change.days} days"
    )
    earlier = [each for each in (change.last_month, change.last_year) if each]
    if not earlier:
        say("There is no bill of the month before, or of a year before, to compare it with.")
        return
    rows: list[tuple[object, ...]] = [
        ("yen", *(each.total for each in earlier)),
        ("kWh", *(each.kwh for each in earlier)),
        ("days", *(each.days for each in earlier)),
    ]
    for alike in zip(*(each.factors for each in earlier), strict=True):
        rows.append((alike[0].label, *(f"{each.yen:+,}" if each.yen else "" for each in alike)))
    rows.append(("change", *(f"{each.change:+,}" for each in earlier)))
    print_table(["", *(f"against {each.month}>" for each in earlier)], rows)


@commands.command("half-hours")
def half_hours(
    context: typer.Context,
    contract: Contract,
    month: Month,
    as_of: AsOf = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Write CSV for Japanese Excel.")] = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """List a bill's half hours, each with its band or its market price."""
    if as_csv and as_json:
        raise typer.BadParameter("give --csv or --json, not both")
    found = open_ledger(context).half_hours(contract, month, as_of=as_of)
    if as_json:
        write_bytes([found.model_dump_json().encode() + b"\n"], out)
    elif as_csv or out:
        from kenshin.formats.sheets.sheets_out import csv_for_excel

        write_bytes(csv_for_excel([HALF_HOUR_HEADERS, *found.rows()]), out)
    elif found.half_hours:
        print_table(["start", "kWh>", "band", "JEPX>", "unit>", "yen>"], found.rows())
        say(*filter(None, [found.note]))
    else:
        say(f"{found.contract} had no half hours for {found.month} when that bill was rated.")


@commands.command()
def timeline(
    context: typer.Context, contract: Contract, as_of: AsOf = None, as_json: Json = False
) -> None:
    """List a contract's events. Each says when it took effect, and who recorded it when and why."""
    events = open_ledger(context).timeline(contract, as_of=as_of)
    if as_json:
        print_json(*events)
    else:
        say(*map(describe, events))


@commands.command()
def contracts(
    context: typer.Context,
    search: Annotated[str, typer.Argument(help="Part of a name, kana, id or supply point.")] = "",
    limit: Annotated[int, typer.Option(min=1, max=10_000_000)] = 100,
    as_json: Json = False,
) -> None:
    """Find contracts."""
    found = open_ledger(context).contracts(search, limit=limit + 1)
    found, more = found[:limit], found[limit:]
    if as_json:
        print_json(*found)
    elif not found:
        say("No contract matches.")
    else:
        print_table(
            ["contract", "name", "plan", "start", "end", "supply point"],
            [(c.contract, c.name, c.plan, c.start_date, c.end_date, c.supply_point) for c in found],
        )
    if more:
        report(f"There are more than {limit:,}: narrow the search, or raise --limit.")
