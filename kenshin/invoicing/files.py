"""Naming an invoice's file, and writing it whole or not at all."""

import re
from collections.abc import Iterable
from pathlib import Path

from domain.bills import Bill
from kenshin.errors import KenshinError
from kenshin.formats.writing import write_whole
from tariffs.text import Text


def file_name(bill: Bill) -> str:
    revision = f"r{bill.revision}" if bill.corrects else None
    return _name(f"invoice-{bill.number:08}", bill.contract, bill.month, revision)


def statement_name(lead: str, last: Bill) -> str:
    return _name(f"statement-{last.number:08}", lead, last.month)


def _name(numbered: str, contract: str, *more: str | None) -> str:
    """The number alone keeps names apart, even where a file system ignores case."""
    safe = re.sub(r"[^A-Za-z0-9-]+", "-", contract).strip("-")
    return "_".join(filter(None, (numbered, safe, *more))) + ".pdf"


def write(path: Path, chunks: Iterable[bytes]) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, chunks)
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
