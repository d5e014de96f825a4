"""plans and quote."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from api.cli.bills import WhatIf
from api.cli.common import DEFAULT_DB, Date, Json, Month, open_ledger, print_json, print_table, say
from api.cli.layout import print_lines
from kenshin import Ledger
from kenshin.results.contracts import Comparison
from tariffs.sections import PaymentMethod

commands = typer.Typer()


def _ledger_or_blank(context: typer.Context) -> Ledger:
    """With no ledger named and none here, the packaged tariffs are all that is needed."""
    if context.obj.db or Path(DEFAULT_DB).exists():
        return open_ledger(context)
    folder = context.with_resource(TemporaryDirectory())
    blank = context.with_resource(Ledger(Path(folder) / DEFAULT_DB))
    blank.create()
    return blank


@commands.command()
def plans(
    context: typer.Context,
    contract: Annotated[str | None, typer.Argument(help="Rank the plans open to this one.")] = None,
    date: Date = None,
    as_json: Json = False,
) -> None:
    """List the plans, or rank them for a contract. It takes its last twelve months of use."""
    if contract:
        (print_json if as_json else print_comparison)(
            open_ledger(context).compare_plans(contract, date)
        )
        return
    found = _ledger_or_blank(context).plans(date)
    if as_json:
        print_json(*found)
    else:
        print_table(
            ["plan", "name", "capacity", "bands", "options"],
            [
                (
                    p.plan,
                    p.name,
                    f"{' '.join(map(str, p.amperes))} {p.unit or 'none'}".strip(),
                    " ".join(p.bands),
                    " ".join(p.options),
                )
                for p in found
            ],
        )


def print_comparison(found: Comparison) -> None:
    say(f"{found.contract}: {found.kwh:,} kWh from {found.months[0]} to {found.months[-1]}")
    print_table(
        ["plan", "name", "capacity>", "yen>", "saving>", "contract fee>", ""],
        [
            (
                p.plan,
                p.name,
                p.capacity,
                p.total,
                p.saving,
                p.contract_fee or None,
                p.reason or ("current" if p.current else ""),
            )
            for p in found.plans
        ],
    )
    if (leaving := found.leaving) and leaving.cancellation_fee:
        say(
            f"Leaving on {leaving.date} would cost {leaving.cancellation_fee:,} yen ({leaving.clause})."
            f" It is next free in {leaving.next_free_month}, from {leaving.free_from}."
        )
    elif leaving:
        say(f"Leaving on {leaving.date} would cost nothing.")


def _bands(given: list[str]) -> dict[str, str]:
    bands = {name: kwh for name, _, kwh in (each.rpartition("=") for each in given)}
    if "" in bands or len(bands) < len(given):
        raise typer.BadParameter("give each --band once, as night=120")
    return bands


@commands.command()
def quote(
    context: typer.Context,
    plan: Annotated[str, typer.Argument(help="As `kenshin plans` lists it.")],
    month: Month,
    kwh: Annotated[str, typer.Option(metavar="NUMBER", help="The month's use.")],
    capacity: Annotated[
        str | None, typer.Option(metavar="NUMBER", help="In the plan's unit: 30 or 30A.")
    ] = None,
    reading_day: Annotated[int, typer.Option(min=1, max=31)] = 15,
    power_factor: Annotated[str | None, typer.Option(metavar="PERCENT")] = None,
    load_factor: Annotated[str | None, typer.Option(metavar="PERCENT")] = None,
    paper_statement: Annotated[bool, typer.Option("--paper-statement")] = False,
    band: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=KWH", help="A time-of-use band's share of --kwh. Repeatable."),
    ] = None,
    option: Annotated[
        list[str] | None, typer.Option(help="One of the plan's options. Repeatable.")
    ] = None,
    payment_method: Annotated[PaymentMethod | None, typer.Option()] = None,
    bill_number: Annotated[
        int, typer.Option(min=1, help="Which of a contract's bills, for a discount that ends.")
    ] = 1,
    what_if: WhatIf = None,
    as_json: Json = False,
) -> None:
    """Price a whole month on any plan, without a contract. --with gives indices not yet recorded."""
    ledger = _ledger_or_blank(context)
    if capacity:
        unit = next((each.unit for each in ledger.plans() if each.plan == plan), None)
        capacity = capacity.removesuffix(unit or "")
    found = ledger.quote(
        plan,
        month,
        kwh,
        capacity=capacity,
        reading_day=reading_day,
        power_factor=power_factor,
        load_factor=load_factor,
        paper_statement=paper_statement,
        bands_kwh=_bands(band or []),
        options=option or (),
        payment_method=payment_method,
        bill_number=bill_number,
        what_if=what_if or (),
    )
    if as_json:
        print_json(found)
    else:
        say(
            f"{found.plan_name}, {found.month}: {found.from_date} to {found.to_date}, {found.kwh:,} kWh",
            *found.notes,
            "",
        )
        print_lines(found.lines, total=found.total, tax=found.tax, tax_percent=found.tax_percent)
