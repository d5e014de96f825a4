"""Naming an invoice's file, and writing it whole or not at all."""

import re
from pathlib import Path

from domain.bills import Bill
from kenshin.errors import KenshinError
from kenshin.formats.writing import write_whole
from kenshin.results.invoices import InvoicePdf, WrittenInvoice
from tariffs.text import Text


def file_name(bill: Bill) -> str:
    """The number alone keeps names apart, even where a file system ignores case."""
    contract = re.sub(r"[^A-Za-z0-9-]+", "-", bill.contract).strip("-")
    revision = f"r{bill.revision}" if bill.corrects else None
    parts = f"invoice-{bill.number:08}", contract, bill.month, revision
    return "_".join(filter(None, parts)) + ".pdf"


def write(pdf: InvoicePdf, path: Path) -> WrittenInvoice:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, [pdf.content])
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
    return WrittenInvoice.of(pdf, path)
