"""export debits, cards and refunds; debits and refunds."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli import transfers
from api.cli.common import (
    Json,
    check_date,
    check_out,
    counted,
    open_ledger,
    print_json,
    print_table,
    report,
    say,
    write_bytes,
)
from api.cli.transfers import Reason
from kenshin.results.bank import DebitRequestView, DebitsRequested, LeftOut, RefundRequestView
from tariffs.text import Text

if TYPE_CHECKING:
    from kenshin.collecting.bank import Bank

commands, exports = typer.Typer(), typer.Typer()
debit_commands, refund_commands = typer.Typer(), typer.Typer()
commands.add_typer(debit_commands, name="debits")
commands.add_typer(refund_commands, name="refunds")
commands.add_typer(transfers.commands)

Day = Annotated[
    str | None,
    typer.Option(help="The day on which the money moves, YYYY-MM-DD.", callback=check_date),
]
Again = Annotated[int | None, typer.Option(help="Write this earlier request's file again instead.")]
File = Annotated[Path | None, typer.Option(help="The file to send.", callback=check_out)]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Record and write nothing.")]


@exports.command("debits")
def export_debits(
    context: typer.Context,
    date: Day = None,
    request: Again = None,
    out: File = None,
    dry_run: DryRun = False,
    as_json: Json = False,
) -> None:
    """Write the 全銀 direct-debit request (口座振替) for what is owed."""
    _check_call(date, request, out, dry_run)
    bank, out = open_ledger(context).bank, None if dry_run else out
    if request is None:
        _send_debits(bank, bank.request_debits(date or "", dry_run=dry_run), out, as_json)
    else:
        _send_debits_again(bank, request, out, as_json)


@exports.command("cards")
def export_cards(
    context: typer.Context,
    date: Day = None,
    request: Again = None,
    out: File = None,
    dry_run: DryRun = False,
    as_json: Json = False,
) -> None:
    """Write the card agent's request, as CSV, for what is owed."""
    _check_call(date, request, out, dry_run)
    bank, out = open_ledger(context).bank, None if dry_run else out
    if request is None:
        _send_debits(bank, bank.request_cards(date or "", dry_run=dry_run), out, as_json)
    else:
        _send_debits_again(bank, request, out, as_json)


@exports.command("refunds")
def export_refunds(
    context: typer.Context,
    date: Day = None,
    contract: Annotated[
        list[str] | None, typer.Option(help="Return this contract's credit. May be repeated.")
    ] = None,
    request: Again = None,
    out: File = None,
    dry_run: DryRun = False,
    as_json: Json = False,
) -> None:
    """Write a 全銀 transfer file (総合振込) for the credit that is due back."""
    _check_call(date, request, out, dry_run)
    bank, out = open_ledger(context).bank, None if dry_run else out
    if request is not None:
        content = bank.refund_file(request)
        _warn(_save(bank, content, out) if out else [])
        _print_refunds([e for e in bank.refund_requests() if e.request == request], as_json)
        return
    result = bank.request_refunds(date or "", contracts=contract or (), dry_run=dry_run)
    if (made := result.request) and out:
        with _if_not_written("refunds", made.request):
            result.warnings += _save(bank, bank.refund_file(made.request), out)
    if as_json:
        print_json(result)
        return
    if made:
        pays = f"{counted(len(made.items), 'refund')} on {made.date}, {made.yen:,} yen"
        say(f"Refund request {made.request}: {pays}, in {out}." if out else f"Would pay {pays}.")
        print_table(["contract", "yen>"], [(each.contract, each.yen) for each in made.items])
    else:
        say("Nothing to return, so no file was written.")
    print_doubts(result.left_out, result.warnings)


def _check_call(date: str | None, request: int | None, out: Path | None, dry_run: bool) -> None:
    if bool(date) == (request is not None):
        raise typer.BadParameter("give --date for a new request, or --request to write one again")
    if not (out or dry_run):
        raise typer.BadParameter("give --out, the file to send")


def _send_debits(bank: "Bank", result: DebitsRequested, out: Path | None, as_json: bool) -> None:
    if (made := result.request) and out:
        with _if_not_written("cards" if made.method == "credit_card" else "debits", made.request):
            result.warnings += _save(bank, bank.debit_file(made.request), out)
    if as_json:
        print_json(result)
        return
    if made:
        noun = "card charge" if made.method == "credit_card" else "debit"
        asks = f"{counted(made.debits, noun)} on {made.date}, {made.yen:,} yen"
        say(f"Request {made.request}: {asks}, in {out}." if out else f"Would ask for {asks}.")
    else:
        say("Nothing to ask for, so no file was written.")
    print_doubts(result.left_out, result.warnings)


def _send_debits_again(bank: "Bank", request: int, out: Path | None, as_json: bool) -> None:
    content, warnings = bank.debit_file(request), bank.check_request(request)
    _warn(warnings + (_save(bank, content, out) if out else []))
    _print_requests([e for e in bank.debit_requests() if e.request == request], as_json)


def _save(bank: "Bank", content: bytes, out: Path) -> list[Text]:
    if out.is_file():
        return bank.save(content, out)
    write_bytes([content], out)  # It may be a pipe or a device.
    return []


@contextmanager
def _if_not_written(command: str, request: int) -> Iterator[None]:
    try:
        yield
    except OSError:
        report(
            f"Request {request} is recorded, but its file is not written. Write it with"
            f" `kenshin export {command} --request {request} --out FILE`."
        )
        raise


def _warn(warnings: list[Text]) -> None:
    for warning in warnings:
        report(f"Warning: {warning}")


def print_doubts(left_out: list[LeftOut], warnings: list[Text]) -> None:
    if left_out:
        say("", "Left out:")
        print_table(["contract", "yen>", "why"], [(e.contract, e.yen, e.reason) for e in left_out])
    say(*(f"Warning: {warning}" for warning in warnings))


@debit_commands.callback(invoke_without_command=True)
def debits(
    context: typer.Context,
    request: Annotated[int | None, typer.Option(help="List this request's debits.")] = None,
    contract: Annotated[str | None, typer.Option(help="List this contract's debits.")] = None,
    failed: Annotated[bool, typer.Option("--failed", help="List the debits that failed.")] = False,
    excessive: Annotated[
        bool, typer.Option("--excessive", help="List the open debits that ask more than is owed.")
    ] = False,
    as_json: Json = False,
) -> None:
    """List the requests for debits and cards, or their answers."""
    if context.invoked_subcommand:
        return
    bank = open_ledger(context).bank
    if request is None and contract is None and not (failed or excessive):
        _print_requests(bank.debit_requests(), as_json)
        return
    found = bank.debits(request=request, contract=contract, failed=failed, excessive=excessive)
    if as_json:
        print_json(*found)
        return
    if not found:
        say("No debit matches.")
        return
    print_table(
        ["request>", "date", "contract", "yen>", "status", "reason"],
        [
            (
                e.request,
                e.date,
                e.contract,
                e.yen,
                e.status,
                e.reason and f"{e.reason.en} ({e.reason.ja})",
            )
            for e in found
        ],
    )


@debit_commands.command()
def cancel(context: typer.Context, request: int, reason: Reason, as_json: Json = False) -> None:
    """Cancel a request that was not sent. The next one asks for its debts."""
    _print_requests([open_ledger(context).bank.cancel_request(request, reason=reason)], as_json)


def _print_requests(found: list[DebitRequestView], as_json: bool) -> None:
    if as_json:
        print_json(*found)
    elif not found:
        say("No requests. `kenshin export debits` makes one.")
    else:
        print_table(
            [
                "request>",
                "date",
                "method",
                "status",
                "debits>",
                "yen>",
                "collected yen>",
                "failed>",
                "failed yen>",
            ],
            [
                (
                    e.request,
                    e.date,
                    e.method,
                    e.status,
                    e.debits,
                    e.yen,
                    e.collected_yen,
                    e.failed,
                    e.failed_yen,
                )
                for e in found
            ],
        )


@refund_commands.callback(invoke_without_command=True)
def refunds(context: typer.Context, as_json: Json = False) -> None:
    """List the refunds that were written for the bank."""
    if not context.invoked_subcommand:
        _print_refunds(open_ledger(context).bank.refund_requests(), as_json)


@refund_commands.command("cancel")
def cancel_refunds(
    context: typer.Context,
    request: int,
    reason: Reason,
    contract: Annotated[str | None, typer.Option(help="Only this one's, as it came back.")] = None,
    as_json: Json = False,
) -> None:
    """Cancel refunds that were not paid. The credit is theirs again."""
    bank = open_ledger(context).bank
    _print_refunds([bank.cancel_refunds(request, reason=reason, contract=contract)], as_json)


def _print_refunds(found: list[RefundRequestView], as_json: bool) -> None:
    if as_json:
        print_json(*found)
    elif not found:
        say("No requests. `kenshin export refunds` makes one.")
    else:
        print_table(
            ["request>", "date", "contract", "yen>", "status"],
            [
                (
                    e.request,
                    e.date,
                    item.contract,
                    item.yen,
                    "cancelled" if item.cancelled else "refunded",
                )
                for e in found
                for item in e.items
            ],
        )
