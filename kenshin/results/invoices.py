"""Invoices as documents, and the search of those issued."""

import datetime as dt
from pathlib import Path
from typing import Self

from pydantic import Field

from kenshin.results.base import Message, Result
from kenshin.validation import encodable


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
        return cls(**dict(pdf), path=encodable(str(path)))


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
