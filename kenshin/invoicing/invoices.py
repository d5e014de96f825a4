"""Invoices from a ledger: one as a PDF, many to a folder, and the search of those issued."""

from collections.abc import Sequence
from pathlib import Path

from kenshin.arguments import Bound, Cursor, a_month, checked, day_range, in_order, words
from kenshin.billing import bills
from kenshin.errors import NotFoundError
from kenshin.invoicing import files
from kenshin.invoicing.invoice import invoice_of
from kenshin.invoicing.search import dated, search
from kenshin.progress import Progress, silent
from kenshin.recording.desk import Desk
from kenshin.results.invoices import FoundBill, InvoicePdf, WrittenInvoice
from kenshin.store.dossiers import find_contract
from tariffs.fields import Integer, PositiveInteger
from tariffs.text import Text


class Invoices:
    def __init__(self, desk: Desk) -> None:
        self._store = desk.store

    def pdf(self, number: int) -> InvoicePdf:
        """The same bytes whenever it is asked for, whatever has been recorded since."""
        from kenshin.invoicing.pdf import render

        with self._store.read() as log:
            bill = bills.numbered(log, checked("bill", Integer, number))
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
        first_date: Bound = None,
        last_date: Bound = None,
    ) -> list[int]:
        """Those of the bills that `export` would write. By number or date, any revision counts."""
        if any(days := day_range(first_date, last_date)):
            with self._store.read() as log:
                owner = None if contract is None else find_contract(log, contract)
                found_by_date = dated(log, days, owner, None if month is None else a_month(month))
            return [number for number in found_by_date if bill in (None, number)]
        if bill is None:
            found = bills.listed(self._store, contract, month, all_revisions=all_revisions)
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
        first_date: Bound = None,
        last_date: Bound = None,
        progress: Progress = silent,
    ) -> list[WrittenInvoice]:
        """Writes one PDF for each current revision, or for each issued in a range of dates."""
        numbers = self.numbers(
            contract=contract,
            month=month,
            bill=bill,
            all_revisions=all_revisions,
            first_date=first_date,
            last_date=last_date,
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
        first_date: Bound = None,
        last_date: Bound = None,
        min_total: int | str | None = None,
        max_total: int | str | None = None,
        customer: str | None = None,
        after: int = 0,
        limit: int = 100,
    ) -> list[FoundBill]:
        """Every revision issued, by number (電子帳簿保存法). Each range includes both its ends.

        `customer` is any part of a name, past or present, or of a contract's numbers.
        `after` is the number of the last bill of the page before.
        """
        least = None if min_total is None else checked("min_total", Integer, min_total)
        most = None if max_total is None else checked("max_total", Integer, max_total)
        with self._store.read() as log:
            return search(
                log,
                days=day_range(first_date, last_date),
                totals=in_order("max_total", least, most),
                customer=words("customer", customer),
                after=checked("after", Cursor, after),
                limit=checked("limit", PositiveInteger, limit),
            )
