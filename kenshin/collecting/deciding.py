"""A clerk's decisions on transfers: assigning, splitting, confirming, dismissing and undoing."""

from collections.abc import Mapping

from domain.bank import TransferDismissed, transfer_payments
from domain.ways_to_pay import PayerRemembered
from kenshin.collecting import transfers
from kenshin.collecting.matching import payer_key, remembered
from kenshin.collecting.posting import Clerk
from kenshin.collecting.transfers import Tracked
from kenshin.errors import ConflictError, KenshinError
from kenshin.store.dossiers import retracted
from kenshin.store.log import Log, shelf
from tariffs.text import Text


def pay(log: Log, clerk: Clerk, found: Tracked, shares: Mapping[str, int]) -> None:
    for contract in shares:
        refuse_retracted(log, contract)
    if (total := sum(shares.values())) != found.fact.yen:
        raise KenshinError(
            Text(
                f"The shares come to {total:,} yen, but transfer {found.id} is {found.fact.yen:,}.",
                f"配分の合計{total:,}円が、振込 {found.id} の{found.fact.yen:,}円と一致しません。",
            )
        )
    clerk.enter(*transfer_payments(found.fact, shares))


def remember(log: Log, clerk: Clerk, found: Tracked, contract: str) -> None:
    """So that this payer's next transfer needs no clerk."""
    payer = found.fact.payer
    if payer and payer_key(payer) and not found.fact.other_deposit:
        known = {payer_key(each.payer) for each in payers_of(log, contract)}
        if payer_key(payer) not in known:
            clerk.enter(PayerRemembered(contract=contract, transfer=found.id, payer=payer))


def payers_of(log: Log, contract: str) -> list[PayerRemembered]:
    return remembered(log, "stream >= ? AND stream < ?", *shelf(contract, "person"))


def undo(log: Log, clerk: Clerk, found: Tracked) -> None:
    """Retracts whatever was decided about a transfer, and what was learnt from it."""
    clerk.retract(*transfers.payments_of(log, found.id), *remembered(log, "transfer = ?", found.id))
    if found.dismissal:
        clerk.retract(TransferDismissed(transfer=found.id, because=found.dismissal))


def refuse_retracted(log: Log, contract: str) -> None:
    if not log.tx.value("SELECT 1 FROM contracts WHERE contract = ?", contract):
        raise retracted(contract)


def refuse_assignment(log: Log, found: Tracked, reason: str | None) -> None:
    if found.fact.cancellation or found.cancelled_by:
        raise ConflictError(
            Text(
                f"{found.id} is no money received: the bank cancelled it.",
                f"{found.id} は銀行が取り消したもので、入金にはできません。",
            )
        )
    is_proceeds = found.id in transfers.debit_runs(log, [found])
    status = "counted as a debit run's proceeds" if is_proceeds else found.status
    if status != "waiting" and not reason:
        raise ConflictError(
            Text(
                f"Transfer {found.id} is already {status}; give a reason for changing that.",
                f"振込 {found.id} は処理済みです。変更するには理由を入力してください。",
            )
        )


def refuse_reopening(log: Log, found: Tracked) -> None:
    """A dismissed cancellation would apply again, to a transfer that may have been paid in since."""
    if (target := found.fact.cancels) and transfers.find(log, target).contract:
        raise ConflictError(
            Text(
                f"{found.id} cancels {target}, which has since been assigned; reopen that first.",
                f"{found.id} は {target} の取消です。先に {target} の割当てを解除してください。",
            )
        )


def not_proposed(transfer: str) -> ConflictError:
    return ConflictError(
        Text(
            f"No match is proposed for transfer {transfer}, so nothing was confirmed; assign it instead.",
            f"振込 {transfer} には候補がないため、何も確定していません。契約を指定して割り当ててください。",
        )
    )
