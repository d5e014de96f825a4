"""transfers and stores: the money that customers send."""

import re
from typing import Annotated

from api.cli.commands import Commands
from api.cli.language import tr
from api.cli.options import Contract, Reason, argument, option, wrong_call
from api.cli.output import Answer, columns, print_table, say, warn
from api.cli.usage import Section
from api.cli.words import word
from kenshin import Ledger
from kenshin.results.bank import PayerView, Share, StorePaymentView, TransferView

commands = Commands(Section.COLLECTING)
transfers = commands.group(
    "transfers",
    "List the transfers received that wait for a contract.",
    "入金先が未確定の振込を一覧にします。",
)
stores = commands.group(
    "stores",
    "List the convenience-store payments that are not final, or lack a contract.",
    "速報のままか、契約が不明のコンビニ収納を一覧にします。",
)

TransferId = Annotated[
    str,
    argument(
        "As `kenshin transfers` lists it.", "`kenshin transfers` が表示する ID。", metavar="ID"
    ),
]
ReasonToChange = Annotated[
    str | None, option("Needed to change a decision.", "理由。決定を変えるときに必要です。")
]
Remember = Annotated[
    bool,
    option(
        "Assign this payer's later transfers without asking.",
        "振込名義を覚えて、次回から自動で入金にします。",
    ),
]
Everything = Annotated[bool, option("Settled ones too.", "処理済みのものも表示します。", "--all")]


@transfers.alone
def list_transfers(ledger: Ledger, everything: Everything = False) -> Answer:
    return _transfers(ledger.bank.transfers(everything=everything))


@transfers.add("Record a transfer as a contract's payment.", "振込を契約の入金にします。")
def assign(
    ledger: Ledger,
    transfer: TransferId,
    contract: Contract,
    reason: ReasonToChange = None,
    remember: Remember = True,
) -> Answer:
    return _transfers([ledger.bank.assign(transfer, contract, reason=reason, remember=remember)])


@transfers.add(
    "Pay in transfers as proposed, by a unique name and the exact amount.",
    "名義と金額が一致する振込を、候補のとおり入金にします。",
)
def confirm(
    ledger: Ledger,
    ids: Annotated[
        list[str] | None, argument("The transfers.", "振込の ID。", metavar="[ID]...")
    ] = None,
    everything: Annotated[
        bool, option("Every proposed match.", "候補があるものすべて。", "--all")
    ] = False,
    remember: Remember = True,
) -> Answer:
    if bool(ids) == everything:
        raise wrong_call(
            "name the transfers, or give --all", "振込の ID か --all のどちらかを指定してください"
        )
    if confirmed := ledger.bank.confirm(ids or None, remember=remember):
        return _transfers(confirmed)
    say(tr("No match is proposed.", "入金先の候補がある振込はありません。"))
    return None


@transfers.add("Share a transfer among contracts.", "振込を複数の契約に分けて入金にします。")
def split(
    ledger: Ledger,
    transfer: TransferId,
    parts: Annotated[
        list[str], argument("As C1=5000.", "契約と金額（例: C1=5000）。", metavar="CONTRACT=YEN...")
    ],
    reason: ReasonToChange = None,
) -> Answer:
    shares: dict[str, int] = {}
    for part in parts:
        contract, _, yen = part.rpartition("=")
        if not (contract and re.fullmatch(r"\d{1,12}", yen := yen.replace(",", ""))):
            raise wrong_call(
                f"expected a share such as C1=5000, found {part!r}",
                f"{part!r} は、C1=5000 の形で指定してください",
            )
        shares[contract] = shares.get(contract, 0) + int(yen)
    return _transfers([ledger.bank.split(transfer, shares, reason=reason)])


@transfers.add(
    "List the payers that are remembered for a contract.",
    "契約について覚えている振込名義を一覧にします。",
)
def payers(ledger: Ledger, contract: Contract) -> Answer:
    return _payers(ledger.bank.payers(contract))


@transfers.add(
    "Forget a contract's payers, so that their transfers wait again.",
    "契約の振込名義を忘れます。次の振込は未確定になります。",
)
def forget(ledger: Ledger, contract: Contract, reason: Reason) -> Answer:
    return _payers(ledger.bank.forget_payers(contract, reason=reason))


def _payers(found: list[PayerView]) -> Answer:
    print_table(
        columns("payer, confirmed on", "振込名義, 確認した振込"),
        ((e.payer, e.transfer) for e in found),
        if_empty=tr("No payer is remembered for it.", "覚えている振込名義はありません。"),
    )
    return found


@transfers.add(
    "Take off the list a transfer that is no customer's payment.",
    "お客さまからの入金ではない振込を対象外にします。",
)
def dismiss(ledger: Ledger, transfer: TransferId, reason: Reason) -> Answer:
    return _transfers([ledger.bank.dismiss(transfer, reason=reason)])


@transfers.add(
    "Undo an assignment or a dismissal. The transfer waits again.",
    "入金や対象外の決定を取り消し、未確定に戻します。",
)
def reopen(ledger: Ledger, transfer: TransferId, reason: Reason) -> Answer:
    return _transfers([ledger.bank.reopen(transfer, reason=reason)])


def _transfers(found: list[TransferView]) -> Answer:
    print_table(
        columns(
            "id, date, yen>, payer, status, contract, why",
            "ID, 振込日, 金額, 振込依頼人, 状態, 入金先, 理由",
        ),
        (
            (
                *(e.id, e.date, e.yen, " ".join(filter(None, (e.payer_code, e.payer or e.memo)))),
                *(word(e.status), _whose(e), e.reason),
            )
            for e in found
        ),
        if_empty=tr("No transfer is waiting.", "未確定の振込はありません。"),
    )
    warn(warning for each in found for warning in each.warnings)
    if proposed := sum(bool(each.proposed) for each in found):
        say(
            "",
            tr(
                f"Proposed: {proposed:,}. `kenshin transfers confirm --all` pays them in.",
                f"入金先の候補がある振込が{proposed:,}件あります。`kenshin transfers confirm --all` で入金にします。",
            ),
        )
    return found


def _whose(transfer: TransferView) -> str:
    if transfer.proposed:
        return _shares(transfer.proposed) + tr(" (proposed)", "（候補）")
    return _shares(transfer.shares) or " ".join(f"{e.contract}?" for e in transfer.suggestions)


def _shares(shares: list[Share]) -> str:
    return " ".join(e.contract + f"={e.yen}" * (len(shares) > 1) for e in shares)


@stores.alone
def list_store_payments(ledger: Ledger, everything: Everything = False) -> Answer:
    return _store_payments(ledger.bank.store_payments(everything=everything))


@stores.add(
    "Record a store payment on another system's slip as a contract's, or move one.",
    "他のシステムの払込票による収納を契約の入金にします。入金先の変更もできます。",
    name="assign",
)
def assign_store_payment(
    ledger: Ledger,
    payment: Annotated[
        str,
        argument("As `kenshin stores` lists it.", "`kenshin stores` が表示する ID。", metavar="ID"),
    ],
    contract: Contract,
    reason: ReasonToChange = None,
) -> Answer:
    return _store_payments([ledger.bank.assign_store_payment(payment, contract, reason=reason)])


def _store_payments(found: list[StorePaymentView]) -> Answer:
    print_table(
        columns(
            "id, date, yen>, status, contract, bill>", "ID, 収納日, 金額, 状態, 契約, 請求番号"
        ),
        ((e.id, e.date, e.yen, word(e.status), e.contract, e.bill and str(e.bill)) for e in found),
        if_empty=tr("No store payment is waiting.", "入金になっていない収納はありません。"),
    )
    return found
