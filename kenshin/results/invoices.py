"""Invoices as documents, and the search of those issued."""

import datetime as dt
from pathlib import Path
from typing import Self

from pydantic import Field

from kenshin.results.base import Message, Result


class InvoiceFile(Result):
    bill: int
    contract: str
    month: str | None
    revision: int
    total: int
    file_name: str = Field(description="ASCII, safe on any system, and distinct for each bill.")
    warnings: list[Message]


class InvoicePdf(InvoiceFile):
    content: bytes = Field(repr=False, exclude=True)


class WrittenInvoice(InvoiceFile):
    path: str

    @classmethod
    def of(cls, pdf: InvoicePdf, path: Path) -> Self:
        # A folder's name may hold bytes that are not text, which JSON cannot carry.
        shown = str(path).encode(errors="backslashreplace").decode()
        return cls(**pdf.model_dump(), path=shown)


class WrittenInvoices(Result):
    items: list[WrittenInvoice]


class FoundBill(Result):
    bill: int
    date: dt.date
    contract: str
    name: str | None = Field(description="The recipient, as on the invoice.")
    month: str | None
    revision: int
    total: int
    change: int


class FoundBills(Result):
    items: list[FoundBill]
    next: int | None = Field(description="Pass it as `after` for the next page. Null on the last.")
