"""An invoice, set as an A4 document."""

from kenshin.formats.pdf.letter import letter
from kenshin.formats.pdf.pages import Document
from kenshin.invoicing import charges, corrections, front, payment, wording
from kenshin.invoicing.invoice import Invoice, about_bill
from tariffs.money import exact

# What is to be paid and why comes first, so a revision's own lines may follow overleaf.
_SECTIONS = (
    front.amounts,
    payment.payment,
    corrections.changes,
    corrections.refund,
    corrections.waived,
    corrections.settled,
    front.supply,
    charges.lines,
    charges.splits,
    charges.carried_refund,
    charges.notes,
)


@exact
def typeset(invoice: Invoice) -> Document:
    bill = invoice.bill
    document = letter(
        title=wording.title(invoice),
        subtitle="／".join(filter(None, (wording.month(bill), wording.legal_title(invoice)))),
        reference=f"請求書番号 {bill.number}"
        + (f"（第{bill.revision}版）" if bill.corrects else ""),
        date=bill.date,
        to=invoice.recipient,
        issuer=invoice.issuer,
        sender_note=""
        if invoice.issuer
        else "発行者が未登録のため、仕入税額控除には使用できません。",
        body=[section(invoice) for section in _SECTIONS],
        foot=payment.slip(invoice),
        by_post=invoice.by_post and not invoice.payer.is_group,
    )
    named = [about_bill(bill, each) for each in document.warnings]
    return document._replace(warnings=invoice.warnings + named)
