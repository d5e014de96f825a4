"""Whatever cannot be undone is shown first, and done only if it is still what was shown."""

import hashlib

from starlette.responses import Response

from api.console import tables
from api.console.blocks import Block, Table, present
from api.console.visit import Visit
from kenshin import ConflictError, Ledger
from tariffs.text import Text


class UnconfirmedError(Exception):
    def __init__(self, page: Response) -> None:
        self.page = page


def confirm(visit: Visit, question: str, *blocks: Block | None, button: str, text: str) -> None:
    """Returns once the clerk has agreed to these very blocks. Until then, the page asks."""
    shown = present(blocks)
    content = [
        list(tables.as_sheet(each, 0, None)) if isinstance(each, Table) else each for each in shown
    ]
    fingerprint = hashlib.sha256(ascii((question, content)).encode()).hexdigest()
    agreed = visit.typed.get("confirmed")
    if agreed != fingerprint:
        sent = [
            (name, value)
            for name, value in visit.form.multi_items()
            if isinstance(value, str) and name != "confirmed"
        ]
        page = visit.page(
            "confirm",
            title=question,
            text=text,
            blocks=shown,
            button=button,
            sent=[*sent, ("confirmed", fingerprint)],
            changed=agreed is not None,
        )
        raise UnconfirmedError(page)


def refuse_if_changed(ledger: Ledger, seen_at: int) -> None:
    """For what a page worked out from the whole ledger, at that position of the log."""
    if ledger.position != seen_at:
        raise ConflictError(
            Text(
                "Something was recorded since this was shown; look at it again.",
                "表示した後に台帳が更新されたため、取りやめました。最新の内容を確認してください。",
            )
        )
