"""A small retailer's ledger, and its invoices read back as text."""

import csv
from io import BytesIO
from pathlib import Path

import pypdfium2
from pypdf import PdfReader

from tests.support import indices, reading, readings, started

ISSUER = {
    "type": "issuer",
    "name": "みなと電力株式会社",
    "registration_number": "T9234567890123",
    "address": "〒930-0000 富山県富山市みなと町1-2-3",
    "contact": "お客さまセンター 0120-000-000（平日 9:00〜17:00）",
    "how_to_pay": "お振込先：みなと銀行 本店 普通 1234567 ミナトデンリヨク（カ",
}
CUSTOMER = {
    "name": "髙橋 花子",
    "address": "富山県富山市さくら台4-5-6",
    "supply_point": "0500000000000000000001",
    "customer": "K-1001",
}


def billed(ledger, *kwh, also=(ISSUER,), date="2024-06-20", **terms):
    """Bills one reading a month from June 2024, all on one date."""
    facts = [started(**CUSTOMER | terms), *indices(months=len(kwh) + 2), *also]
    ledger.record(facts + readings("2024-05", *kwh, contract=terms.get("contract", "C1")))
    ledger.run(date)


def pages_of(content):
    """Without white space, which depends on where lines break."""
    return ["".join(page.extract_text().split()) for page in PdfReader(BytesIO(content)).pages]


def text_of(ledger, number):
    return "".join(pages_of(ledger.invoices.pdf(number).content))


def assert_says(text, *phrases):
    assert [phrase for phrase in phrases if phrase.replace(" ", "") not in text] == []


def reread(ledger, kwh, date="2024-07-01"):
    ledger.record([reading("2024-05-15", "2024-06-15", kwh, reason="再検針")])
    ledger.run(date)


def next_month(ledger, kwh, contract="C1"):
    ledger.record([reading("2024-06-15", "2024-07-15", kwh, contract)])
    ledger.run("2024-07-19")


def rendered(content, page=0, dpi=100):
    """A page as a reader's program draws it: rows of greys, 0 for black."""
    bitmap = pypdfium2.PdfDocument(content)[page].render(scale=dpi / 72, grayscale=True)
    return bitmap.to_numpy().copy().reshape(bitmap.height, bitmap.width)


def sheet_of(result):
    with Path(result.sheet).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
