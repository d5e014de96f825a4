"""demo: the main job from end to end, in a ledger of its own."""

import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import nullcontext, redirect_stdout
from datetime import date
from decimal import Decimal
from importlib.resources import files
from io import StringIO
from pathlib import Path
from typing import Annotated

import typer

from api.cli.bills import print_bills, print_why
from api.cli.common import Json, print_json, print_table, report, say, write_bytes
from api.cli.layout import print_bill, print_dispute
from api.cli.plans import print_comparison
from api.cli.running import print_run
from kenshin import ConflictError, Ledger, StoreError, Upload
from kenshin.formats.facts.tariff_file import packaged_file
from kenshin.importing.sources import Importable
from kenshin.results.base import Result
from tariffs.dates import Period
from tariffs.money import plain
from tariffs.text import Text

commands = typer.Typer()

CREDITS = """\
Published figures: spot means, to six places, from the Japan Electric Power Exchange (JEPX);
Hokkaido Electric Power's fuel unit prices; the state's renewable levy and subsidy; and the trade
statistics' fuel import prices to 2024-09, as Kyushu Electric Power published them.
Invented: the retailer, its customers, their readings and payments, the capacity price, the
refund notice, the fuel import prices after 2024-09, and the time-of-use tariff with its fuel unit
prices."""
# An all-electric home's kWh in each half hour, hour by hour: it heats its water at night.
_A_DAY = "0.2 0.9 0.9 0.9 0.6 0.2 0.4 0.5 0.3 0.1 0.1 0.1 0.2 0.1 0.1 0.1 0.2 0.3 0.5 0.6 0.5 0.4 0.3 0.2"
_AT_HOME = Decimal("0.15")  # More, in each half hour from 09:00 to 17:00 at the weekend.


class DemoResult(Result):
    ledger: Path
    journal: Path
    invoice: Path
    bills: int


@commands.command()
def demo(
    out: Annotated[
        Path | None, typer.Option(help="A folder for its files. Default: a new temporary one.")
    ] = None,
    serve: Annotated[bool, typer.Option("--serve", help="Then open the console on it.")] = False,
    port: Annotated[int, typer.Option(min=0, max=65535, help="For --serve.")] = 8000,
    as_json: Json = False,
) -> None:
    """Bill, rebill and book four customers. It makes a ledger of its own."""
    folder = (out or Path(tempfile.mkdtemp(prefix="kenshin-demo-"))).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "demo.db"
    if path.exists():
        raise ConflictError(
            Text(f"{path} exists; give --out an empty folder.", f"{path} はすでにあります。")
        )
    with Ledger(path, actor="demo") as ledger:
        with redirect_stdout(StringIO()) if as_json else nullcontext():
            say(CREDITS)
            _bill(ledger)
            _rebill(ledger)
            result = _book(ledger, path)
        if as_json:
            print_json(result)
        if serve:
            from api.cli.serving import serve_ledger

            token = ledger.access.create_token("operator", "demo").token
            (report if as_json else say)(f"\nSign in with this token: {token}")
            sys.stdout.flush()  # In a pipe it would wait until the server stops.
            serve_ledger(ledger, "127.0.0.1", port, as_json=as_json)


def _record(ledger: Ledger, *names: str, more: Iterable[Importable] = ()) -> None:
    folder = files("api.cli") / "demo_facts"
    uploads = [Upload(name, (folder / name).read_bytes()) for name in names]
    ledger.record([*uploads, *more])


def _time_of_use() -> Iterator[Importable]:
    yield Upload("time-of-use.toml", packaged_file("time-of-use").encode())
    hours = _A_DAY.split()
    for day in Period(date(2024, 12, 15), date(2025, 3, 15)):
        at_home = range(18, 34) if day.weekday() >= 5 else ()
        kwh = (Decimal(hours[slot // 2]) + _AT_HOME * (slot in at_home) for slot in range(48))
        series = ",".join(map(plain, kwh))
        yield {"type": "half_hours", "contract": "T-004", "date": day, "kwh": series}


def _heading(text: str) -> None:
    say("", text, "=" * len(text))


def _bill(ledger: Ledger) -> None:
    _record(ledger, "published.jsonl", "invented.jsonl", more=_time_of_use())
    for month in (
        "2020-12",
        "2021-01",
        "2021-02",
        "2021-03",
        "2024-12",
        "2025-01",
        "2025-02",
        "2025-03",
    ):
        ledger.run(f"{month}-18")

    _heading("1. The same 350 kWh a month, through the price spike of January 2021")
    print_bills(ledger.bills("H-001"))
    say("")
    print_bill(next(ledger.bills("H-001", "2021-02")))

    _heading("2. From 30 A to 40 A in mid-month")
    print_bill(next(ledger.bills("F-002", "2024-12")))

    _heading("3. A capacity-fee refund larger than the bill is carried forward")
    rows = [
        (bill.month, carry.brought_in, carry.granted, carry.used, carry.carried_on, bill.total)
        for bill in ledger.bills("F-003")
        if (carry := bill.carry)
    ]
    print_table(["month", "brought in>", "granted>", "used>", "carried on>", "total>"], rows)

    _heading("4. Leaving in month 18 of 36 costs a cancellation fee")
    print_bill(next(ledger.bills("F-003", "2025-03")))

    _heading("5. Time of use, from half hours: the bill, why it changed, and the other plans")
    print_bill(next(ledger.bills("T-004", "2025-02")))
    say("")
    print_why(ledger.why("T-004", "2025-02"))
    say("")
    print_comparison(ledger.compare_plans("T-004", "2025-03-18"))


def _rebill(ledger: Ledger) -> None:
    _heading("6. A misread meter and a late change of capacity: preview, rebill, dispute")
    _record(ledger, "late.jsonl")
    print_run(ledger.preview("2025-03-25"))
    print_run(ledger.run("2025-03-25"))
    say("")
    print_dispute(ledger.dispute("F-002", "2025-02"))


def _book(ledger: Ledger, path: Path) -> DemoResult:
    _heading("7. Payments, the journal and an invoice")
    ledger.record(
        {
            "type": "payment",
            "id": f"P-{bill.bill}",
            "contract": bill.contract,
            "date": bill.due_date,
            "yen": bill.total,
        }
        for bill in ledger.bills()
        if bill.total and bill.revision == 1 and bill.month != "2025-03"
    )
    journal = path.with_name("journal.csv")
    write_bytes(ledger.books.export_journal("csv"), journal)
    balance = ledger.books.trial_balance()
    say(f"The journal balances: {balance.debit:,} yen of debits, {balance.credit:,} of credits.")
    invoice = path.with_name("invoice.pdf")
    revised = next(ledger.bills("F-002", "2025-02"))
    assert revised.bill
    invoice.write_bytes(ledger.invoices.pdf(revised.bill).content)
    verification = ledger.verify()
    if not verification.ok:
        raise StoreError(verification.faults[0].message)
    say(
        "",
        f"Verified {verification.position} events and recalculated {verification.bills} bills.",
        f"Ledger:  {path}",
        f"Journal: {journal}",
        f"Invoice: {invoice}",
    )
    return DemoResult(
        ledger=path,
        journal=journal,
        invoice=invoice,
        bills=verification.bills,
    )
