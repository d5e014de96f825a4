"""An invoice as an A4 PDF. No clock and no random number enters it."""

from io import BytesIO
from threading import Lock

from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, PageTemplate

from kenshin.formats.pdf.font import FONT
from kenshin.formats.pdf.typesetting import GREY, SMALL, WIDTH, Typesetter
from kenshin.invoicing import charges, corrections, front, payment, wording
from kenshin.invoicing.invoice import Invoice
from tariffs.money import exact
from tariffs.text import Text

_MARGIN, _TOP, _FOOT = 15 * mm, 13 * mm, 17 * mm
_ONE_AT_A_TIME = Lock()  # A reportlab font serves one document at a time.


@exact
def render(invoice: Invoice) -> tuple[bytes, list[Text]]:
    """The document, and a warning for each character that it could not print."""
    page = Typesetter()
    with _ONE_AT_A_TIME:
        content, pages = _build(page, invoice, pages=1)
        if pages > 1:  # Only now is it known what the footers should say.
            content, _ = _build(page, invoice, pages=pages)
    return content, [_replaced(invoice.bill.number, *each) for each in page.replaced.items()]


def _build(page: Typesetter, invoice: Invoice, *, pages: int) -> tuple[bytes, int]:
    bill, output = invoice.bill, BytesIO()
    title = f"{wording.title(invoice)} {wording.month(bill)}".strip()

    def footer(canvas: Canvas, _: BaseDocTemplate) -> None:
        canvas.setDateFormatter(lambda *_: f"D:{bill.date:%Y%m%d}000000+09'00'")
        canvas.setFont(FONT, SMALL)
        canvas.setFillColor(GREY)
        canvas.drawString(_MARGIN, 10 * mm, f"{title}／{wording.reference(bill)}")
        number = canvas.getPageNumber()
        more = "次のページに続きます　" if number < pages else ""
        canvas.drawRightString(A4[0] - _MARGIN, 10 * mm, f"{more}{number} / {pages}")

    frame = Frame(_MARGIN, _FOOT, WIDTH * mm, A4[1] - _TOP - _FOOT, 0, 0, 0, 0)
    document = BaseDocTemplate(
        output,
        pagesize=A4,
        pageTemplates=[PageTemplate(frames=[frame], onPageEnd=footer)],
        title=title,
        subject=wording.reference(bill),
        author=invoice.issuer.name if invoice.issuer else "",
        creator="Kenshin",
        lang="ja",
        initialFontName=FONT,
        invariant=True,
    )
    document.build(_story(page, invoice))
    return output.getvalue(), document.page


def _story(page: Typesetter, invoice: Invoice) -> list[Flowable]:
    """A revision's first page says what changed and what is left to pay; its lines follow."""
    body = charges.lines, payment.payment
    sections = (
        front.masthead,
        front.parties,
        front.amounts,
        front.supply,
        corrections.changes,
        corrections.refund,
        *(reversed(body) if invoice.corrected else body),
        charges.splits,
        charges.carried_refund,
        charges.notes,
    )
    return [part for section in sections for part in section(page, invoice)]


def _replaced(number: int, given: str, printed: str) -> Text:
    codes = " ".join(f"U+{ord(character):04X}" for character in given)
    return Text(
        f"Bill {number}: the font lacks {given} ({codes}), so the invoice shows {printed}."
        " Check it before you send it.",
        f"請求書 {number}: フォントにない文字「{given}」（{codes}）を「{printed}」で印字しました。"
        "送付の前にご確認ください。",
    )
