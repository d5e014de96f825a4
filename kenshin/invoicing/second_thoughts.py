"""What the ledger knows that speaks against sending an invoice as it was issued."""

from collections.abc import Iterator
from functools import cached_property

from domain.bills import Bill
from domain.events import current, of_type
from domain.market import Market
from domain.money import Waiver
from kenshin.invoicing.gathering import Gathering
from kenshin.invoicing.invoice import Invoice, about_bill
from kenshin.store.dossiers import dossiers
from kenshin.store.waiting import corrected_among
from projections.catching_up import waiting_revisions
from projections.recipients import Recipient, recipient_of
from tariffs.text import Text

CORRECTION_WAITING = Text(
    "a correction to it is on record that no run has issued yet. Run first.",
    "この請求書には未発行の訂正があります。先に請求処理を実行してください。",
)
FORGONE = Text(
    "part of it has since been waived, so it asks for too much. To send what is left, record a"
    " `reissue` and run.",
    "発行後に免除があり、お支払額が実際より多くなっています。再発行を登録して請求処理を実行してください。",
)
READDRESSED = Text(
    "the name or address has changed since it was issued. To send it under the new one, record a"
    " `reissue` and run.",
    "発行後に名義または住所が変更されています。新しい宛先で送るには、再発行を登録して請求処理を実行してください。",
)


class SecondThoughts:
    """On the invoices of one gathering, as of today."""

    def __init__(self, gathering: Gathering, market: Market) -> None:
        self._gathering, self._market = gathering, market
        self._sent = {bill.number for bill in gathering.bills}
        last_recorded = gathering.log.day_of(gathering.log.position)
        self._today = max(last_recorded, *(bill.date for bill in gathering.bills))

    def recipient_now(self, then: Recipient) -> Recipient:
        events = self._gathering.dossier(then.contract).events
        is_unchanged = sum(each.shelf == "terms" for each in events) == 1
        return then if is_unchanged else recipient_of(events, self._today)

    def on(self, invoice: Invoice) -> list[Text]:
        found = *self._since(invoice), *_unpayable(invoice)
        return [about_bill(invoice.bill, each) for each in found]

    def _since(self, invoice: Invoice) -> Iterator[Text]:
        bill = invoice.bill
        for event in of_type(self._gathering.dossier(bill.contract).events, Bill):
            if (later := event.body).corrects == bill.number:
                if later.number not in self._sent:
                    yield Text(
                        f"bill {later.number} has since replaced it.",
                        f"その後、請求書 {later.number} で改められています。",
                    )
                return
        if bill.number in self._to_be_corrected:
            yield CORRECTION_WAITING
        if invoice.demand.yen and self._forgone_since(bill):
            yield FORGONE
        if _envelope(self.recipient_now(invoice.recipient)) != _envelope(invoice.recipient):
            yield READDRESSED

    def _forgone_since(self, bill: Bill) -> bool:
        events = self._gathering.dossier(bill.contract).events
        since = current((e for e in events if e.position > bill.rated_at), self._market.position)
        return any(each.body.month == bill.month for each in of_type(since, Waiver))

    @cached_property
    def _to_be_corrected(self) -> set[int | None]:
        """It takes a replay to tell, so only contracts with news of billed days are asked."""
        log = self._gathering.log
        asked = corrected_among(log.tx, sorted({bill.contract for bill in self._gathering.bills}))
        return {
            revision.corrects
            for dossier in (dossiers(log, asked) if asked else ())
            for revision in waiting_revisions(dossier, self._market, self._today)
            if revision.change
        }


def _envelope(recipient: Recipient) -> tuple[str | None, ...]:
    return recipient.name, recipient.mail_postcode, recipient.mail_address


def _unpayable(invoice: Invoice) -> Iterator[Text]:
    payer = invoice.payer
    if not invoice.demand.yen or invoice.bill.settled_next:
        return
    if payer.method == "direct_debit" and not payer.bank_account:
        yield Text(
            "it announces a direct debit, but no `bank_account` was on record.",
            "口座振替をご案内していますが、発行時に振替口座が登録されていません。",
        )
    if (
        payer.method == "convenience_store"
        and not invoice.slip
        and invoice.demand.slip(invoice.bill)
    ):
        yield Text(
            "it has no payment slip. That needs a `collection_agent` on record before the run, and"
            " a sum of at most 300,000 yen.",
            "払込票がありません。請求の実行前に収納代行会社が登録されていて、金額が30万円以下である必要があります。",
        )
