"""transfers and stores: the money that customers send."""

import re
from typing import Annotated

import typer

from api.cli.common import Contract, Json, open_ledger, print_json, print_table, say
from kenshin.results.bank import PayerView, Share, StorePaymentView, TransferView

commands, transfer_commands, store_commands = typer.Typer(), typer.Typer(), typer.Typer()
commands.add_typer(transfer_commands, name="transfers")
commands.add_typer(store_commands, name="stores")

TransferId = Annotated[str, typer.Argument(metavar="ID", help="As `kenshin transfers` lists it.")]
Reason = Annotated[str, typer.Option(help="Why, for the log.")]
ReasonToChange = Annotated[str | None, typer.Option(help="Needed to change a decision.")]
Remember = Annotated[bool, typer.Option(help="Assign this payer's later transfers without asking.")]
Everything = Annotated[bool, typer.Option("--all", help="Settled ones too.")]


@transfer_commands.callback(invoke_without_command=True)
def transfers(
    context: typer.Context,
    everything: Everything = False,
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
    reason: ReasonToChange = None,
    remember: Remember = True,
    as_json: Json = False,
) -> None:
    """Record a transfer as a contract's payment."""
    bank = open_ledger(context).bank
    _print_transfers([bank.assign(transfer, contract, reason=reason, remember=remember)], as_json)


@transfer_commands.command()
def confirm(
    context: typer.Context,
    ids: Annotated[list[str] | None, typer.Argument(metavar="[ID]...")] = None,
    everything: Annotated[bool, typer.Option("--all", help="Every proposed match.")] = False,
    remember: Remember = True,
    as_json: Json = False,
) -> None:
    """Pay in transfers as proposed, by a unique name and the exact amount."""
    if bool(ids) == everything:
        raise typer.BadParameter("name the transfers, or give --all")
    confirmed = open_ledger(context).bank.confirm(ids or None, remember=remember)
    if confirmed or as_json:
        _print_transfers(confirmed, as_json)
    else:
        say("No match is proposed.")


@transfer_commands.command()
def split(
    context: typer.Context,
    transfer: TransferId,
    parts: Annotated[list[str], typer.Argument(metavar="CONTRACT=YEN...")],
    reason: ReasonToChange = None,
    as_json: Json = False,
) -> None:
    """Share a transfer among contracts."""
    shares: dict[str, int] = {}
    for part in parts:
        contract, _, yen = part.rpartition("=")
        if not (contract and re.fullmatch(r"\d{1,12}", yen := yen.replace(",", ""))):
            raise typer.BadParameter(f"expected a share such as C1=5000, found {part!r}")
        shares[contract] = shares.get(contract, 0) + int(yen)
    _print_transfers([open_ledger(context).bank.split(transfer, shares, reason=reason)], as_json)


@transfer_commands.command()
def payers(context: typer.Context, contract: Contract, as_json: Json = False) -> None:
    """List the payers that are remembered for a contract."""
    _print_payers(open_ledger(context).bank.payers(contract), as_json)


@transfer_commands.command()
def forget(
    context: typer.Context, contract: Contract, reason: Reason, as_json: Json = False
) -> None:
    """Forget a contract's payers, so that their transfers wait again."""
    _print_payers(open_ledger(context).bank.forget_payers(contract, reason=reason), as_json)


def _print_payers(found: list[PayerView], as_json: bool) -> None:
    if as_json:
        print_json(*found)
    elif not found:
        say("No payer is remembered for it.")
    else:
        print_table(["payer", "confirmed on"], [(e.payer, e.transfer) for e in found])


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
                    _whose(e),
                    e.reason,
                )
                for e in found
            ],
        )
        say(*(f"Warning: {warning}" for each in found for warning in each.warnings))
        if proposed := sum(bool(each.proposed) for each in found):
            say("", f"Proposed: {proposed:,}. `kenshin transfers confirm --all` pays them in.")


def _whose(transfer: TransferView) -> str:
    if transfer.proposed:
        return f"{_shares(transfer.proposed)} (proposed)"
    return _shares(transfer.shares) or " ".join(f"{e.contract}?" for e in transfer.suggestions)


def _shares(shares: list[Share]) -> str:
    return " ".join(e.contract + f"={e.yen}" * (len(shares) > 1) for e in shares)


@store_commands.callback(invoke_without_command=True)
def stores(context: typer.Context, everything: Everything = False, as_json: Json = False) -> None:
    """List the convenience-store payments that are not final, or lack a contract."""
    if not context.invoked_subcommand:
        _print_store_payments(
            open_ledger(context).bank.store_payments(everything=everything), as_json
        )


@store_commands.command("assign")
def assign_store_payment(
    context: typer.Context,
    payment: Annotated[str, typer.Argument(metavar="ID", help="As `kenshin stores` lists it.")],
    contract: Contract,
    reason: ReasonToChange = None,
    as_json: Json = False,
) -> None:
    """Record a store payment on another system's slip as a contract's, or move one."""
    bank = open_ledger(context).bank
    _print_store_payments([bank.assign_store_payment(payment, contract, reason=reason)], as_json)


def _print_store_payments(found: list[StorePaymentView], as_json: bool) -> None:
    if as_json:
        print_json(*found)
    elif not found:
        say("No store payment is waiting.")
    else:
        print_table(
            ["id", "date", "yen>", "status", "contract", "bill>"],
            [(e.id, e.date, e.yen, e.status, e.contract, e.bill and str(e.bill)) for e in found],
        )
