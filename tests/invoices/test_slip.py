"""A store's slip, read from the rendered page by a scanner."""

from datetime import date

import numpy as np
import pytest
import zxingcpp

from kenshin import Upload
from kenshin.formats.pdf.pages import document, paginate
from kenshin.formats.pdf.slip import store_slip
from kenshin.formats.pdf.writer import pdf_of
from tests.bank.files import store_csv
from tests.invoices.making import (
    ISSUER,
    assert_says,
    billed,
    next_month,
    pages_of,
    rendered,
    reread,
    text_of,
)
from tests.support import step

AGENT = {"type": "collection_agent", "company_code": "912345", "client_code": "01234"}
PUBLISHED = "91929023252070000010123499900399999911066327"


def at_a_store(ledger, kwh=250, also=(AGENT,), **terms):
    billed(ledger, kwh, also=[ISSUER, *also], payment_method="convenience_store", **terms)


def scanned(content, dpi=300):
    return zxingcpp.read_barcodes(rendered(content, len(pages_of(content)) - 1, dpi))


def slip_of(ledger, number):
    """Its bill, times reissued, last day and yen."""
    [found] = scanned(ledger.invoices.pdf(number).content)
    digits = found.bytes.decode()
    assert (found.symbology_identifier, len(digits), digits[:13]) == ("]C1", 44, "9191234501234")
    assert sum(int(each) * (1 if n % 2 else 3) for n, each in enumerate(digits)) % 10 == 0
    return int(digits[13:29]), int(digits[29]), digits[30:36], int(digits[37:43])


@pytest.mark.parametrize("dpi", [300, 600])
def test_a_published_number_scans_as_gs1_128_within_the_size_allowed(dpi):
    day = date(2024, 6, 20)
    slip = store_slip(
        PUBLISHED, amount=106_632, payer="龍" * 99, payee="", agent=None, subject="", last_day=day
    )
    content = pdf_of(document(paginate([], foot=slip), title="", reference="", author="", date=day))
    [found] = scanned(content, dpi)
    assert (found.symbology_identifier, found.bytes.decode()) == ("]C1", PUBLISHED)

    page, mm = rendered(content, 0, dpi), dpi / 25.4
    left, right = found.position.top_left.x, found.position.top_right.x
    middle = (found.position.top_left.y + found.position.bottom_left.y) // 2
    quiet = round(10 * 0.19 * mm)
    assert (right - left + 2 * quiet) / mm <= 60
    assert np.all(page[middle, left - quiet : left - 2] == 255)
    assert np.all(page[middle, right + 3 : right + quiet] == 255)
    bar = page[middle - round(11 * mm) : middle + round(11 * mm), left + 2]
    assert np.sum(bar < 128) / mm >= 10
    assert_says(pages_of(content)[0], "(91)929023-2520700000101234999003", "収入印紙")


def test_a_slip_asks_for_its_own_bill_and_not_for_arrears(sqlite_ledger):
    at_a_store(sqlite_ledger)
    next_month(sqlite_ledger, 260)
    assert slip_of(sqlite_ledger, 1) == (1, 0, "240722", 7507)
    assert slip_of(sqlite_ledger, 2) == (2, 0, "240819", 7783)
    text = text_of(sqlite_ledger, 2)
    assert_says(text, "この払込票は7,783円です。残りの7,507円は")
    assert "1234567" not in text.replace("9234567890123", "")


def test_what_a_store_has_reported_is_not_called_unpaid(ledger):
    at_a_store(ledger)
    digits = scanned(ledger.invoices.pdf(1).content)[0].bytes.decode()
    ledger.import_files(Upload("store.csv", store_csv(("01", digits))))
    next_month(ledger, 260)
    ledger.import_files(Upload("store.csv", store_csv(("02", digits))))
    assert_says(text_of(ledger, 2), "確認中の額 -7,507円 今回のお支払額 7,783円")
    assert ledger.books.account("C1").balance == 7783


def test_a_raised_bill_adds_a_slip_and_a_lowered_one_replaces_them(sqlite_ledger):
    at_a_store(sqlite_ledger)
    reread(sqlite_ledger, 260)
    reread(sqlite_ledger, 240, date="2024-08-01")
    assert slip_of(sqlite_ledger, 2) == (2, 1, "240731", 276)
    # Its own due date has passed, and no store would take a slip that said so.
    assert slip_of(sqlite_ledger, 3) == (3, 2, "240902", 7231)
    assert_says(text_of(sqlite_ledger, 3), "以前の払込票は、お使いにならないで")


def test_a_small_bill_is_on_the_next_ones_slip(sqlite_ledger):
    at_a_store(sqlite_ledger, 10, plan="fpower-kansai/a", capacity=None)
    next_month(sqlite_ledger, 300)
    assert "払込" not in text_of(sqlite_ledger, 1)
    assert slip_of(sqlite_ledger, 2)[-1] == sum(bill.total for bill in sqlite_ledger.bills())


def test_a_bill_met_by_credit_has_no_slip(sqlite_ledger):
    at_a_store(sqlite_ledger, also=[AGENT, step("payment", "2024-06-01", id="P", yen=7507)])
    assert "払込" not in text_of(sqlite_ledger, 1)


@pytest.mark.parametrize(("kwh", "also"), [(20_000, [AGENT]), (250, [])])
def test_without_a_slip_our_account_is_shown_and_the_clerk_warned(
    sqlite_ledger, tmp_path, kwh, also
):
    at_a_store(sqlite_ledger, kwh, also)
    text = text_of(sqlite_ledger, 1)
    assert_says(text, ISSUER["how_to_pay"])
    assert "コンビニ" not in text
    warnings = sqlite_ledger.invoices.mailing([1], tmp_path).warnings
    assert sum("no payment slip" in warning.en for warning in warnings) == 1
