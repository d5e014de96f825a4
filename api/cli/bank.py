"""export debits, debits and transfers."""

from pathlib import Path
from typing import Annotated

import typer

from api.cli.common import (
    Contract,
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
from kenshin.results.bank import DebitRequestView, TransferView

commands, exports = typer.Typer(), typer.Typer()
debit_commands, transfer_commands = typer.Typer(), typer.Typer()
commands.add_typer(debit_commands, name="debits")
commands.add_typer(transfer_commands, name="transfers")

TransferId = Annotated[str, typer.Argument(metavar="ID", help="As `kenshin transfers` lists it.")]
Reason = Annotated[str, typer.Option(help="Why, for the log.")]


@exports.command("debits")
def export_debits(
    context: typer.Context,
    date: Annotated[
        str | None, typer.Option(help="The day of the debit, YYYY-MM-DD.", callback=check_date)
    ] = None,
    request: Annotated[
        int | None, typer.Option(help="Write this earlier request's file again instead.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="The file for the bank.", callback=check_out)
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Record and write nothing.")] = False,
    as_json: Json = False,
) -> None:
    """Write the 全銀 direct-debit request (口座振替) for what is owed."""
    if bool(date) == (request is not None):
        raise typer.BadParameter("give --date for a new request, or --request to write one again")
    if not (out or dry_run):
        raise typer.BadParameter("give --out, the file for the bank")
    bank = open_ledger(context).bank
    if request is not None:
        content = bank.debit_file(request)
        if not dry_run:
            write_bytes([content], out)
        _print_requests([e for e in bank.debit_requests() if e.request == request], as_json)
        return
    result = bank.request_debits(date or "", dry_run=dry_run)
    made = result.request
    if made and not dry_run:
        try:
            write_bytes([bank.debit_file(made.request)], out)
        except OSError:
            report(
                f"Request {made.request} is recorded, but its file is not written. Write it with"
                f" `kenshin export debits --request {made.request} --out FILE`."
            )
            raise
    if as_json:
        print_json(result)
        return
    if made:
        asks = f"{counted(made.debits, 'debit')} on {made.date}, {made.yen:,} yen"
        say(f"Would ask for {asks}." if dry_run else f"Request {made.request}: {asks}, in {out}.")
    else:
        say("Nothing to ask for, so no file was written.")
    if result.left_out:
        say("", "Left out:")
        print_table(
            ["contract", "yen>", "why"], [(e.contract, e.yen, e.reason) for e in result.left_out]
        )


@debit_commands.callback(invoke_without_command=True)
def debits(
    context: typer.Context,
    request: Annotated[int | None, typer.Option(help="List this request's debits.")] = None,
    contract: Annotated[str | None, typer.Option(help="List this contract's debits.")] = None,
    failed: Annotated[bool, typer.Option("--failed", help="List the debits that failed.")] = False,
    as_json: Json = False,
) -> None:
    """List the direct-debit requests, or the bank's answers."""
    if context.invoked_subcommand:
        return
    bank = open_ledger(context).bank
    if request is None and contract is None and not failed:
        _print_requests(bank.debit_requests(), as_json)
        return
    found = bank.debits(request=request, contract=contract, failed=failed)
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


@transfer_commands.callback(invoke_without_command=True)
def transfers(
    context: typer.Context,
    everything: Annotated[bool, typer.Option("--all", help="Settled ones too.")] = False,
    as_json: Json = False,
) -> None:
    """List the transfers received that wait for a contract."""
    if not context.invoked_subcommand:
        _print_transfers(open_ledger(context).bank.transfers(everything=everything), as_json)


@transfer_commands.command()
def assign(
    context: typer.Context,
    transfer: TransferId,
    contract: Contract,
    reason: Annotated[str | None, typer.Option(help="Needed to change a decision.")] = None,
    as_json: Json = False,
) -> None:
    """Record a transfer as a contract's payment."""
    _print_transfers([open_ledger(context).bank.assign(transfer, contract, reason=reason)], as_json)


@transfer_commands.command()
def dismiss(
    context: typer.Context, transfer: TransferId, reason: Reason, as_json: Json = False
) -> None:
    """Take off the list a transfer that is no customer's payment."""
    _print_transfers([open_ledger(context).bank.dismiss(transfer, reason=reason)], as_json)


@transfer_commands.command()
def reopen(
    context: typer.Context, transfer: TransferId, reason: Reason, as_json: Json = False
) -> None:
    """Undo an assignment or a dismissal. The transfer waits again."""
    _print_transfers([open_ledger(context).bank.reopen(transfer, reason=reason)], as_json)


def _print_transfers(found: list[TransferView], as_json: bool) -> None:
    if as_json:
        print_json(*found)
    elif not found:
        say("No transfer is waiting.")
    else:
        print_table(
            ["id", "date", "yen>", "payer", "status", "contract", "why"],
            [
                (
                    e.id,
                    e.date,
                    e.yen,
                    " ".join(filter(None, (e.payer_code, e.payer or e.memo))),
                    e.status,
                    e.contract or " ".join(f"{each.contract}?" for each in e.suggestions),
                    e.reason,
                )
                for e in found
            ],
        )
