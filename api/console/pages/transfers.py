"""Transfers received (振込入金) whose payer the ledger could not tell."""

from starlette.responses import Response

from api.console.sessions import Notice
from api.console.visit import Visit, redirect
from api.console.wording import figure, refusal
from kenshin.errors import KenshinError

MOST_LISTED = 20


def waiting(visit: Visit, errors: dict[str, str] | None = None) -> Response:
    found = visit.ledger.bank.transfers(after=visit.asked("after"), limit=MOST_LISTED + 1)
    return visit.page(
        "transfers",
        422 if errors else 200,
        transfers=found[:MOST_LISTED],
        more=len(found) > MOST_LISTED,
        errors=errors or {},
    )


def decide(visit: Visit) -> Response:
    bank, typed = visit.ledger.bank, visit.typed
    transfer = bank.transfer(typed.get("transfer", ""))
    if transfer.status != "waiting":  # A colleague may have decided since the list was drawn.
        return waiting(visit, {transfer.id: "この振込はすでに処理されています。"})
    money = f"{figure(transfer.yen)}円の振込"
    try:
        if "contract" in typed:
            contract = bank.assign(transfer.id, typed["contract"].strip()).contract
            done = f"{money}を、契約 {contract} の入金として記録しました。"
        else:
            bank.dismiss(transfer.id, reason=typed.get("reason", ""))
            done = f"{money}を、対象外にしました。"
    except KenshinError as error:
        return waiting(visit, {transfer.id: refusal(error)})
    visit.session.notice = Notice(done)
    return redirect("/transfers", after=visit.asked("after"))
