"""Whom an invoice is addressed to, where that lies on the page, and how a name is drawn."""

import unicodedata

import numpy as np
import pypdfium2
import pytest

from kenshin.formats.pdf.font import letters
from projections.recipients import Recipient
from tests.invoices.making import ISSUER, assert_says, billed, rendered, text_of
from tests.support import step

POINTS = 72 / 25.4
NOBODY = Recipient("C1", *[None] * (len(Recipient._fields) - 1))


def in_the_window(content):
    """The text within a 90 × 45 mm window, 12 mm from the top of a sheet folded in three."""
    page = pypdfium2.PdfDocument(content)[0].get_textpage()
    left, top, right, bottom = (mm * POINTS for mm in (16, 297 - 12, 106, 297 - 57))
    return "".join(page.get_text_bounded(left, bottom, right, top).split())


def test_the_window_shows_the_mailing_address_and_nothing_else(sqlite_ledger):
    billed(
        sqlite_ledger,
        250,
        name="株式会社さくら商事",
        postcode="9300001",
        mailing_address="東京都千代田区丸の内1-1-1",
        mailing_postcode="100-0005",
    )
    content = sqlite_ledger.invoices.pdf(1).content
    assert in_the_window(content) == "〒100-0005東京都千代田区丸の内1-1-1株式会社さくら商事御中"
    assert_says(text_of(sqlite_ledger, 1), "ご使用場所 富山県富山市さくら台4-5-6")


@pytest.mark.parametrize(("length", "fits"), [(60, True), (130, True), (400, False)])
def test_a_long_address_shrinks_into_the_window_or_is_reported(sqlite_ledger, length, fits):
    billed(sqlite_ledger, 250, address="山" * length, name="川" * 40, paper_statement=True)
    pdf = sqlite_ledger.invoices.pdf(1)
    assert (in_the_window(pdf.content) == "山" * length + "川" * 40 + "様") == fits
    assert ["too long" in warning.en for warning in pdf.warnings] == ([] if fits else [True])


@pytest.mark.parametrize("paper", [True, False])
def test_a_missing_address_matters_only_for_the_post(sqlite_ledger, paper):
    billed(sqlite_ledger, 250, address=None, paper_statement=paper)
    warnings = [each.en for each in sqlite_ledger.invoices.pdf(1).warnings]
    assert warnings == ["Bill 1 (C1): no address is on record, so it cannot be posted."] * paper


@pytest.mark.parametrize(
    ("name", "honorific"),
    [
        ("髙橋 花子", "様"),
        ("大学 一郎", "様"),
        ("株式会社さくら", "御中"),
        ("さくら（有）", "御中"),
        ("㈱さくら 経理部", "御中"),
        ("さくら台マンション管理組合", "御中"),
        ("山田商店", "御中"),
        ("Sakura Co., Ltd.", "御中"),
        ("Vincent Inch", "様"),
        ("株式会社さくら 代表取締役 山田太郎", "様"),
        ("株式会社さくら 御中", ""),
        ("山田 様", ""),
    ],
)
def test_the_honorific(name, honorific):
    assert NOBODY._replace(name=name).honorific == honorific


@pytest.mark.parametrize(
    ("given", "destination"),
    [
        ({}, ("930-0001", "富山市1")),
        ({"mailing_address": "港区2"}, (None, "港区2")),
        ({"mailing_postcode": "105-0001"}, ("930-0001", "富山市1")),
        ({"mailing_address": "〒１０５－０００１　港区2"}, ("105-0001", "港区2")),
    ],
)
def test_a_postcode_goes_only_with_its_own_address(given, destination):
    to = NOBODY._replace(postcode="930-0001", address="富山市1", **given)
    assert (to.mail_postcode, to.mail_address) == destination


def test_an_address_changes_from_its_date(sqlite_ledger):
    moves = [
        step("terms_changed", "2024-06-20", mailing_address="港区2", mailing_postcode="105-0001"),
        step("terms_changed", "2024-06-21", mailing_address="北区3"),
    ]
    billed(sqlite_ledger, 250, also=[ISSUER, *moves])
    assert in_the_window(sqlite_ledger.invoices.pdf(1).content) == "〒105-0001港区2髙橋花子様"


def test_each_form_of_a_name_is_drawn_as_its_own_glyph(sqlite_ledger):
    names = ["吉", "𠮷", "高", "髙", "崎", "﨑", "葛", "葛\U000e0100", "〓"]
    for n, name in enumerate(names):
        billed(sqlite_ledger, 250, contract=f"C{n}", name=name, supply_point=None, address=None)
    pages = (rendered(sqlite_ledger.invoices.pdf(n + 1).content) for n in range(len(names)))
    drawn = [page[60:120, 90:113] for page in pages]  # The name's first letter.
    assert all(np.sum(each < 128) > 20 for each in drawn)
    assert len({each.tobytes() for each in drawn}) == len(names)


def test_every_mark_stays_with_its_letter():
    marks = [chr(code) for code in range(0x10000) if unicodedata.category(chr(code)) == "Mn"]
    assert [mark for mark in marks if len(letters(f"葛{mark}")) != 1] == []
