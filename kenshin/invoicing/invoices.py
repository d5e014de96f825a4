"""Invoices from a ledger: one as a PDF, many to a folder or a print file, and their search."""

from collections.abc import Sequence
from pathlib import Path

from kenshin.arguments import Bound, Cursor, a_month, checked, day_range, in_order, words
from kenshin.billing import bills
from kenshin.errors import NotFoundError
from kenshin.invoicing import exporting
from kenshin.invoicing.envelopes import Choice, envelopes, invoice_item
from kenshin.invoicing.gathering import Gathering
from kenshin.invoicing.search import dated, of_month, search
from kenshin.progress import Progress, silent
from kenshin.recording.desk import Desk
from kenshin.results.invoices import (
    FoundBill,
    InvoicePdf,
    PrintFile,
    StatementPdf,
    WrittenInvoice,
    WrittenInvoices,
)
from kenshin.store.dossiers import find_contract
from kenshin.store.readmodels.bank import billed_together
from kenshin.workers import Workers
from tariffs.fields import Integer, PositiveInteger
from tariffs.text import Text


class Invoices:
    def __init__(self, desk: Desk) -> None:
        self._store = desk.store

    def pdf(self, number: int) -> InvoicePdf:
        """The same bytes whenever it is asked for, whatever has been recorded since."""
        with self._store.read() as log:
            bill = bills.numbered(log, checked("bill", Integer, number))
            invoice = Gathering(self._store, log, [bill.number]).invoice(bill)
        item = invoice_item(invoice, as_file=True)
        return InvoicePdf(**item.described, content=item.content)

    def statement(self, contract: str, month: str) -> StatementPdf:
        """The one statement over a month's bills for all the sites billed together with this one."""
        with self._store.read() as log:
            contract, month = find_contract(log, contract), a_month(month)
            groups = billed_together(log.tx).values()
            sites = next((group for group in groups if contract in group), [])
            found = bills.issued(
                log, sites, month=month, position=log.position, all_revisions=False
            )
        numbers = [bill.number for bill in found]
        for cover, *_ in envelopes(self._store, numbers, Choice(), Workers(), silent):
            if cover.is_statement:
                return StatementPdf(**cover.described, content=cover.content)
        raise NotFoundError(
            Text(
                f"Contract {contract} was not billed together with others for {month}. Record"
                " `billed_together` before the run.",
                f"契約 {contract} の{month}分は、おまとめ請求の対象ではありません。",
            )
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
        if bill is None and contract is None:
            with self._store.read() as log:
                named_month = None if month is None else a_month(month)
                return of_month(log, named_month, all_revisions=all_revisions)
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
        workers: int | None = 1,
        scheduler: str | None = None,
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
        return self.write(numbers, folder, workers=workers, scheduler=scheduler, progress=progress)

    def write(
        self,
        numbers: Sequence[int],
        folder: str | Path,
        *,
        workers: int | None = 1,
        scheduler: str | None = None,
        progress: Progress = silent,
    ) -> list[WrittenInvoice]:
        """Writes the bills of these numbers, such as a search found, and nothing else."""
        choice = Choice(for_sending=False)
        found = envelopes(self._store, numbers, choice, Workers(workers, scheduler), progress)
        written = {each.bill: each for each in exporting.to_folder(found, Path(folder)).items}
        return [written[checked("bill", Integer, number)] for number in numbers]

    def mailing(
        self,
        numbers: Sequence[int],
        folder: str | Path,
        *,
        paper_only: bool = False,
        workers: int | None = 1,
        scheduler: str | None = None,
        progress: Progress = silent,
    ) -> WrittenInvoices:
        """Writes these bills to be sent: with their statements, and a sheet of who gets which."""
        choice, unreached = Choice(paper_only=paper_only), list[str]()
        pool = Workers(workers, scheduler)
        found = envelopes(self._store, numbers, choice, pool, progress, unreached)
        result = exporting.to_folder(found, Path(folder), with_sheet=True, asked=len(set(numbers)))
        result.unreached = unreached
        return result

    def print_file(
        self,
        numbers: Sequence[int],
        path: str | Path,
        *,
        paper_only: bool = False,
        workers: int | None = 1,
        scheduler: str | None = None,
        progress: Progress = silent,
    ) -> PrintFile:
        """Writes one PDF for the printer, envelope by envelope, and its sheet beside it."""
        choice, unreached = Choice(as_files=False, paper_only=paper_only), list[str]()
        pool = Workers(workers, scheduler)
        found = envelopes(self._store, numbers, choice, pool, progress, unreached)
        return exporting.to_print_file(
            found, Path(path), asked=len(set(numbers)), unreached=unreached
        )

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
