"""What the ledger knows that speaks against sending an invoice as it was issued."""

from collections.abc import Collection, Iterator

from domain.bills import Bill
from domain.dossier import Dossier
from domain.events import of_type
from kenshin.invoicing.invoice import Invoice
from projections.recipients import Recipient
from tariffs.text import Text


def second_thoughts(
    invoice: Invoice, dossier: Dossier, now: Recipient, *, sent_with: Collection[int]
) -> list[Text]:
    number = invoice.bill.number
    return [
        Text(f"Bill {number}: {each.en}", f"請求書 {number}: {each.ja}")
        for each in (*_since(invoice, dossier, now, sent_with), *_unpayable(invoice))
    ]


def _since(
    invoice: Invoice, dossier: Dossier, now: Recipient, sent_with: Collection[int]
) -> Iterator[Text]:
    for event in of_type(dossier.events, Bill):
        if (later := event.body).corrects == invoice.bill.number:
            if later.number not in sent_with:
                yield Text(
                    f"bill {later.number} has since corrected it.",
                    f"その後、請求書 {later.number} で訂正されています。",
                )
            return
    if _envelope(now) != _envelope(invoice.recipient):
        yield Text(
            "the name or address has changed since it was issued. To send it under the new one,"
            " record a `reissue` and run.",
            "発行後に名義または住所が変更されています。新しい宛先で送るには、再発行を登録して請求を実行してください。",
        )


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
