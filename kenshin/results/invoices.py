"""Invoices as documents, and the search of those issued."""

import datetime as dt
from pathlib import Path
from typing import Self

from pydantic import Field

from kenshin.results.base import Message, Result
from kenshin.validation import encodable
from tariffs.text import Text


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


class StatementFile(Result):
    """The cover of several sites' invoices (おまとめのご案内)."""

    contract: str = Field(description="The lead contract.")
    bills: list[int]
    to_pay: int = Field(description="For all the sites, with any arrears.")
    file_name: str
    warnings: list[Message]


class StatementPdf(StatementFile):
    content: bytes = Field(repr=False, exclude=True)


class WrittenInvoices(Result):
    items: list[WrittenInvoice]
    statements: list[StatementFile] = []
    sheet: str | None = Field(default=None, description="The path of the list of who gets which.")
    left_out: int = Field(default=0, description="Invoices that are not to be posted.")

    @property
    def warnings(self) -> list[Text]:
        """Those of all its files, each once."""
        given = [each.warnings for each in self.items] + [s.warnings for s in self.statements]
        return list(dict.fromkeys(warning for each in given for warning in each))


class PrintFile(Result):
    path: str
    sheet: str = Field(description="The path of the list of who gets which pages.")
    envelopes: int
    invoices: int
    statements: int
    pages: int
    left_out: int = Field(description="Invoices that are not to be posted.")
    warnings: list[Message] = Field(description="The first hundred. The sheet has them all.")
    warning_count: int


class FoundBill(Result):
    bill: int
    date: dt.date
    contract: str
    name: str | None = Field(description="The recipient, as on the invoice.")
    month: str | None
    revision: int
    total: int
    change: int
