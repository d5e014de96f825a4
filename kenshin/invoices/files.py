"""Naming an invoice's file, and writing it whole or not at all."""

import re
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from domain.bills import Bill
from kenshin.errors import KenshinError
from kenshin.results.invoices import InvoicePdf, WrittenInvoice
from tariffs.text import Text


def file_name(bill: Bill) -> str:
    """The number alone keeps names apart, even where a file system ignores case."""
    contract = re.sub(r"[^A-Za-z0-9-]+", "-", bill.contract).strip("-")
    revision = f"r{bill.revision}" if bill.corrects else None
    parts = f"invoice-{bill.number:08}", contract, bill.month, revision
    return "_".join(filter(None, parts)) + ".pdf"


def write(pdf: InvoicePdf, path: Path) -> WrittenInvoice:
    draft = path.with_name(f".{uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(pdf.content)
        draft.replace(path)
    except OSError as error:
        cause = error.strerror
        raise KenshinError(
            Text(
                f"Cannot write {path}: {cause}. Choose a folder that you can write to, and close"
                " the file if it is open.",
                f"{path} に書き込めません（{cause}）。書き込めるフォルダを指定し、"
                "ファイルを開いている場合は閉じてください。",
            )
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()
    return WrittenInvoice.of(pdf, path)
