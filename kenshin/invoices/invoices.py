"""Invoices from a ledger: one as a PDF, many to a folder, and the search of those issued."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from kenshin import bills
from kenshin.arguments import a_month, checked
from kenshin.dossiers import find_contract
from kenshin.errors import NotFoundError
from kenshin.invoices import files
from kenshin.invoices.invoice import invoice_of
from kenshin.invoices.search import Query, search
from kenshin.progress import Progress, silent
from kenshin.results.invoices import FoundBills, InvoicePdf, WrittenInvoice
from kenshin.store.store import Store
from tariffs.fields import Integer
from tariffs.text import Text

if TYPE_CHECKING:
    from kenshin.ledger import Ledger


class Invoices:
    def __init__(self, ledger: "Ledger", store: Store) -> None:
        self._ledger, self._store = ledger, store

    def pdf(self, bill_number: int) -> InvoicePdf:
        """The same bytes whenever it is asked for, whatever has been recorded since."""
        from kenshin.invoices.pdf import render  # reportlab is slow to load.

        with self._store.read() as log:
            bill = bills.numbered(log, checked("bill", Integer, bill_number))
            invoice = invoice_of(self._store, log, bill)
        content, warnings = render(invoice)
        return InvoicePdf(
            bill=bill.number,
            contract=bill.contract,
            month=bill.month,
            revision=bill.revision,
            total=bill.total,
            file_name=files.file_name(bill),
            warnings=invoice.warnings + warnings,
            content=content,
        )

    def numbers(
        self,
        *,
        contract: str | None = None,
        month: str | None = None,
        bill: int | None = None,
        all_revisions: bool = False,
    ) -> list[int]:
        """Those of the bills that `export` would write. A bill named by number may be any revision."""
        if bill is None:
            found = self._ledger.bills(contract, month, all_revisions=all_revisions)
            return [each.bill for each in found if each.bill]
        with self._store.read() as log:
            named = bills.numbered(log, checked("bill", Integer, bill))
            owner = named.contract if contract is None else find_contract(log, contract)
        if owner != named.contract or (month is not None and a_month(month) != named.month):
            raise NotFoundError(
                Text(
                    f"Bill {bill} is for {named.contract}, {named.month or 'no month'}."
                    " Give the number alone, or the contract and month alone.",
                    f"請求書 {bill} は指定の契約・月のものではありません。",
                )
            )
        return [named.number]

    def export(
        self,
        folder: str | Path,
        *,
        contract: str | None = None,
        month: str | None = None,
        bill: int | None = None,
        all_revisions: bool = False,
        progress: Progress = silent,
    ) -> list[WrittenInvoice]:
        """Writes one PDF for each current revision. The folder is made if need be."""
        numbers = self.numbers(
            contract=contract, month=month, bill=bill, all_revisions=all_revisions
        )
        return self.write(numbers, folder, progress=progress)

    def write(
        self, numbers: Sequence[int], folder: str | Path, *, progress: Progress = silent
    ) -> list[WrittenInvoice]:
        """Writes the bills of these numbers, such as a search found."""
        written = []
        for number in numbers:
            pdf = self.pdf(number)
            written.append(files.write(pdf, Path(folder, pdf.file_name)))
            progress("Writing invoices", len(written), len(numbers))
        return written

    def search(
        self,
        *,
        from_date: date | str | None = None,
        to_date: date | str | None = None,
        min_total: int | str | None = None,
        max_total: int | str | None = None,
        customer: str | None = None,
        after: int = 0,
        limit: int = 100,
    ) -> FoundBills:
        """Every revision issued, by number (電子帳簿保存法). Each range includes both its ends.

        `customer` is any part of a name, past or present, or of a contract's numbers.
        """
        query = Query.of(from_date, to_date, min_total, max_total, customer)
        with self._store.read() as log:
            return search(log, query, after=after, limit=limit)
