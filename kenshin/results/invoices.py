"""Invoices as documents, and the search of those issued."""

import datetime as dt
from pathlib import Path
from typing import Self

from pydantic import Field

from kenshin.results.base import Message, Result
from kenshin.validation import encodable
from projections.warnings import some_of
from tariffs.text import Text

_UNREACHED = "The contracts that get neither paper nor email."


def not_reached(contracts: list[str]) -> list[Text]:
    if not contracts:
        return []
    count, named = len(contracts), some_of(contracts)
    return [
        Text(
            f"Neither paper nor email reaches {count:,} of these customers: {named.en}. Unless they"
            " get their invoices another way, record an `email`, or `paper_statement` and a `reissue`.",
            f"郵送もメールもされないお客さまが{count:,}件あります: {named.ja}。ほかの方法でお届けして"
            "いなければ、メールアドレスを登録するか、明細郵送を登録して再発行してください。",
        )
    ]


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
    unreached: list[str] = Field(default=[], description=_UNREACHED)

    @property
    def warnings(self) -> list[Text]:
        """Those of all its files, each once."""
        given = [each.warnings for each in self.items] + [s.warnings for s in self.statements]
        distinct = dict.fromkeys(warning for each in given for warning in each)
        return [*not_reached(self.unreached), *distinct]


class PrintFile(Result):
    path: str
    sheet: str = Field(description="The path of the list of who gets which pages.")
    envelopes: int
    invoices: int
    statements: int
    pages: int
    left_out: int = Field(description="Invoices that are not to be posted.")
    unreached: list[str] = Field(default=[], description=_UNREACHED)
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
