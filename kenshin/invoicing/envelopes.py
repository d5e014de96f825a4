"""What goes to each customer: their invoices, under a statement if they have several sites.

Workers set the documents, a shard of envelopes at a time. They write nothing.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from kenshin.arguments import checked
from kenshin.batching import batches
from kenshin.billing import bills
from kenshin.formats.pdf.pages import Document
from kenshin.formats.pdf.writer import pdf_of
from kenshin.invoicing import files, wording
from kenshin.invoicing.gathering import Gathering
from kenshin.invoicing.invoice import Invoice
from kenshin.invoicing.pdf import typeset
from kenshin.invoicing.second_thoughts import SecondThoughts
from kenshin.invoicing.sheet import Delivery, Entry
from kenshin.invoicing.statement import Statement, typeset_statement
from kenshin.progress import Progress
from kenshin.store.log import Log
from kenshin.store.readmodels.bank import billed_together, leads
from kenshin.store.store import Store
from kenshin.workers import Workers
from projections.recipients import Recipient
from tariffs.fields import Integer
from tariffs.text import Text

SHARD = 100  # Bills. As separate files, their PDFs are about 5 MB.
_CONTRACTS_AN_INVOICE = 8  # As many are rated in the time that one invoice is set.


class Choice(NamedTuple):
    as_files: bool = True  # Or else for a print file.
    for_sending: bool = True  # With statements, and with warnings of what has changed since.
    paper_only: bool = False


class Item(NamedTuple):
    """One document, as a whole PDF in `content` or else as a print file's `document`."""

    described: dict[str, Any]  # The fields of its InvoiceFile or StatementFile.
    pages: int
    content: bytes
    document: Document | None
    entry: Entry | None = None  # For the sheet, if it is to be sent.

    @property
    def is_statement(self) -> bool:
        return "bills" in self.described


Envelope = list[Item]


def envelopes(
    store: Store,
    numbers: Sequence[int],
    choice: Choice,
    workers: Workers,
    progress: Progress,
    unreached: list[str] | None = None,
) -> Iterator[Envelope]:
    """In the order of each customer's first bill among the numbers.

    Those who take neither paper nor email are added to `unreached`, even if they are left out.
    """
    numbers = list(dict.fromkeys(checked("bill", Integer, number) for number in numbers))
    with store.read() as log:
        shards = _shards(log, numbers)
    done = 0
    results = workers.map(store, len(numbers) * _CONTRACTS_AN_INVOICE, set_shard, shards, choice)
    for (found, without_a_way), shard in zip(results, shards, strict=True):
        if unreached is not None:
            unreached += without_a_way
        yield from found
        progress("Writing invoices", done := done + len(shard), len(numbers))


def _shards(log: Log, numbers: list[int]) -> list[list[int]]:
    """A customer's bills stay in one."""
    lead_of = leads(billed_together(log.tx))
    by_customer: dict[str, list[int]] = defaultdict(list)
    for some in batches(numbers, 5000):
        possible = [number for number in some if 0 < number < 2**63]
        owners: dict[int, str] = dict(
            log.tx.query("SELECT number, contract FROM bills WHERE number IN ?", possible)
        )
        for number in some:
            contract = owners.get(number) or bills.numbered(log, number).contract
            by_customer[lead_of.get(contract, contract)].append(number)
    shards: list[list[int]] = []
    for own in by_customer.values():
        if not shards or len(shards[-1]) >= SHARD:
            shards.append([])
        shards[-1] += own
    return shards


def set_shard(store: Store, numbers: list[int], choice: Choice) -> tuple[list[Envelope], list[str]]:
    with store.read() as log:
        gathering = Gathering(store, log, numbers)
        invoices = map(gathering.invoice, gathering.bills)
        if not choice.for_sending:
            return [[invoice_item(each, as_file=True)] for each in invoices], []
        by_address: dict[object, list[Invoice]] = defaultdict(list)
        for invoice in invoices:
            to = invoice.payer.recipient
            place = () if invoice.payer.is_group else (to.name, to.mail_address)
            by_address[to.contract, place, invoice.bill.settled_next].append(invoice)
        thoughts = SecondThoughts(gathering, store.market(log))
        addressed = [(each, _entry(each, thoughts)) for each in by_address.values()]
        found = (_envelope(*each, gathering, thoughts, choice) for each in addressed)
        unreached = (entry.to.contract for _, entry in addressed if entry.delivery == "none")
        return list(filter(None, found)), list(dict.fromkeys(unreached))


def _last(invoices: list[Invoice]) -> Invoice:
    return max(invoices, key=lambda each: each.bill.number)


def _entry(invoices: list[Invoice], thoughts: SecondThoughts) -> Entry:
    printed = _last(invoices).payer.recipient
    # The address must be the one that is printed, but an email goes to today's.
    to = printed._replace(email=thoughts.recipient_now(printed).email)
    return Entry(_delivery(invoices, to), to)


def _envelope(
    invoices: list[Invoice],
    entry: Entry,
    gathering: Gathering,
    thoughts: SecondThoughts,
    choice: Choice,
) -> Envelope:
    last, delivery = _last(invoices), entry.delivery
    if (choice.paper_only and delivery != "post") or (delivery == "kept" and not choice.as_files):
        return []
    items = []
    if last.payer.is_group and delivery != "kept":
        statement = Statement.over(invoices, gathering)
        items.append(_statement_item(statement, entry, as_file=choice.as_files))
    for invoice in invoices:
        own, doubts = entry._replace(title=wording.title(invoice)), thoughts.on(invoice)
        if invoice is last and not invoice.payer.is_group and delivery != "kept":
            day = invoice.debit_date or invoice.due_date
            own = own._replace(to_pay=invoice.demand.yen, day=day if invoice.demand.yen else None)
        items.append(invoice_item(invoice, as_file=choice.as_files, doubts=doubts, entry=own))
    return items


def _delivery(invoices: list[Invoice], to: Recipient) -> Delivery:
    if all(each.bill.settled_next for each in invoices):
        return "kept"
    return "post" if any(each.by_post for each in invoices) else "email" if to.email else "none"


def invoice_item(
    invoice: Invoice, *, as_file: bool, doubts: Sequence[Text] = (), entry: Entry | None = None
) -> Item:
    bill, document = invoice.bill, typeset(invoice)
    described = {
        "bill": bill.number,
        "contract": bill.contract,
        "month": bill.month,
        "revision": bill.revision,
        "total": bill.total,
        "file_name": files.file_name(bill),
        "warnings": [*document.warnings, *doubts],
    }
    return _item(described, document, entry, as_file)


def _statement_item(statement: Statement, entry: Entry, *, as_file: bool) -> Item:
    lead = entry.to.contract
    document = typeset_statement(statement, by_post=entry.delivery == "post")
    described = {
        "contract": lead,
        "bills": [each.bill.number for each in statement.invoices],
        "to_pay": statement.yen,
        "file_name": files.statement_name(lead, statement.last.bill),
        "warnings": [
            Text(f"The statement for {lead}: {each.en}", f"{lead} の{wording.STATEMENT}: {each.ja}")
            for each in document.warnings
        ],
    }
    day = statement.debit_date or min(statement.dues, default=None)
    entry = entry._replace(title=document.title, to_pay=statement.yen, day=day)
    return _item(described, document, entry, as_file)


def _item(
    described: dict[str, Any], document: Document, entry: Entry | None, as_file: bool
) -> Item:
    if as_file:
        return Item(described, len(document.pages), pdf_of(document), None, entry)
    return Item(described, len(document.pages), b"", document, entry)
