"""Journal files, field by field against the published layouts."""

import csv
import io

import pytest

from domain.books import AccountNamed, TaxCategoryNamed
from kenshin.formats.journals.journal_file import JournalFile
from kenshin.formats.journals.vouchers import Voucher
from projections.books import Books
from tests.books.making import bill, entries_of, event, money, paid

DATES = "2026-11", "2026-11-30", "2026-12-30"
SIMPLE = bill(*DATES, energy=11_000, fields={"number": 7})
COMPOUND = bill(*DATES, energy=11_000, levy=1_100, late_interest=30, fields={"number": 7})
SUMMARY = "電気料金 2026年11月分 請求7 契約C1"


def journal(format, *bodies, previous=None, names=(), encoding=None, first=1):
    books = Books()
    for fact in names:
        books = books.after(event(fact))
    entries = [entry for body in bodies for entry in entries_of(event(body), previous, books)]
    vouchers = [Voucher.of(number, entry, books) for number, entry in enumerate(entries, first)]
    return JournalFile(vouchers, format, encoding)


def lines(file):
    return b"".join(file).decode(file.encoding).split("\r\n")[:-1]


def rows(file):
    return list(csv.reader(lines(file)))


def records(file):
    return list(csv.DictReader(io.StringIO(b"".join(file).decode(file.encoding))))


def filled(record):
    return {column: value for column, value in record.items() if value}


def test_plain_csv_has_a_line_for_each_account_and_points_to_its_source():
    first, *_, tax, bank, _ = records(journal("csv", SIMPLE, paid("2026-12-01", 9, id="P1").body))
    assert list(first)[:5] == ["entry", "date", "account", "debit", "credit"]
    assert list(first.values())[:5] == ["1", "2026-11-30", "売掛金", "11000", "0"]
    assert (first["contract"], first["bill"], first["month"]) == ("C1", "7", "2026-11")
    assert (tax["account"], tax["credit"], tax["tax_percent"]) == ("仮受消費税", "1000", "10")
    assert (bank["entry"], bank["kind"], bank["id"], bank["bill"]) == ("2", "payment", "P1", "")


def test_yayoi_one_line_entry():
    assert b"".join(journal("yayoi", SIMPLE)).decode("cp932") == (
        "2000,1,,2026/11/30,売掛金,,,対象外,11000,0,売上高,,,課税売上込10%,11000,1000,"
        f"{SUMMARY},,,0,,,0,0,no\r\n"
    )


def test_yayoi_voucher():
    tail = f"{SUMMARY},,,3,,,0,0,no"
    assert lines(journal("yayoi", COMPOUND)) == [
        f"2110,1,,2026/11/30,売掛金,,,対象外,12130,0,売上高,,,課税売上込10%,11000,1000,{tail}",
        f"2100,1,,2026/11/30,,,,対象外,0,0,再エネ賦課金収入,,,課税売上込10%,1100,100,{tail}",
        f"2101,1,,2026/11/30,,,,対象外,0,0,受取延滞利息,,,対象外,30,0,{tail}",
    ]


def test_yayoi_keeps_in_the_memo_what_its_number_and_summary_cannot_hold():
    payment = paid("2026-12-01", 9, id="入金" * 20).body
    (row,) = rows(journal("yayoi", payment, first=1_000_000))
    assert (row[1], row[21]) == ("", f"仕訳1000000 入金 {payment.id} 契約C1")
    assert len(row[16].encode("cp932")) <= 64


def test_moneyforward():
    file = journal("moneyforward", COMPOUND)
    header, first, second, _, _ = b"".join(file).decode("utf-8").split("\r\n")
    assert header == (
        "\ufeff取引No,取引日,借方勘定科目,借方補助科目,借方部門,借方取引先,借方税区分,借方インボイス,"
        "借方金額(円),借方税額,貸方勘定科目,貸方補助科目,貸方部門,貸方取引先,貸方税区分,貸方インボイス,"
        "貸方金額(円),貸方税額,摘要,仕訳メモ,タグ,MF仕訳タイプ,決算整理仕訳,作成日時,作成者,"
        "最終更新日時,最終更新者"
    )
    tail = f"{SUMMARY},,,,,,,,"
    assert first == f"1,2026/11/30,売掛金,,,,対象外,,12130,,売上高,,,,課税売上 10%,,11000,,{tail}"
    assert second == f"1,2026/11/30,,,,,,,,,再エネ賦課金収入,,,,課税売上 10%,,1100,,{tail}"


def test_moneyforward_gets_no_straight_quotation_mark():
    assert b'"' not in b"".join(journal("moneyforward", paid("2026-12-01", 9, id='a"b').body))


def test_freee():
    sub_account = AccountNamed(role="sales", name="売上高", sub_account="低圧")
    (record,) = records(journal("freee", SIMPLE, names=[sub_account]))
    assert ",".join(record) == (
        "[表題行],日付,伝票番号,決算整理仕訳,借方勘定科目,借方科目コード,借方補助科目,借方取引先,"
        "借方取引先コード,借方部門,借方品目,借方メモタグ,借方セグメント1,借方セグメント2,"
        "借方セグメント3,借方金額,借方税区分,借方税額,貸方勘定科目,貸方科目コード,貸方補助科目,"
        "貸方取引先,貸方取引先コード,貸方部門,貸方品目,貸方メモタグ,貸方セグメント1,貸方セグメント2,"
        "貸方セグメント3,貸方金額,貸方税区分,貸方税額,摘要"
    )
    assert filled(record) == {
        **{"[表題行]": "[明細行]", "日付": "2026/11/30", "伝票番号": "1", "摘要": SUMMARY},
        **{"借方勘定科目": "売掛金", "借方金額": "11000", "借方税区分": "対象外", "借方税額": "0"},
        **{"貸方勘定科目": "売上高", "貸方補助科目": "低圧", "貸方金額": "11000"},
        **{"貸方税区分": "課税売上10%", "貸方税額": "1000"},
    }


@pytest.mark.parametrize(
    ("format", "old_rate", "sale_return", "bad_debt"),
    [
        ("yayoi", "課税売上込8%", "課税売返込10%", "課税売倒込10%"),
        ("moneyforward", "課税売上 8%", "課税売上-返還等 10%", "課税売上-貸倒 10%"),
        ("freee", "課税売上8%", "課税売返10%", "課税売倒10%"),
    ],
)
def test_tax_categories_and_no_negative_amount(format, old_rate, sale_return, bad_debt):
    bodies = bill(*DATES, percent=8, energy=108), bill(*DATES, energy=-110)
    write_off = money("write_off", DATES[1], 110, tax_percent=10).body
    *_, old, refund, lost = rows(journal(format, *bodies, write_off))
    assert old_rate in old
    assert refund.index("売上高") < refund.index(sale_return) < refund.index("売掛金")
    assert not any(cell.startswith("-") for cell in refund)
    assert bad_debt in lost


def test_a_tax_category_can_be_named_for_one_format():
    names = [TaxCategoryNamed(format="yayoi", category="sale_10", name="課税売上内10%")]
    assert "課税売上内10%" in rows(journal("yayoi", SIMPLE, names=names))[0]
    assert "課税売上10%" in rows(journal("freee", SIMPLE, names=names))[1]


def test_a_yen_of_tax_on_an_amount_that_stayed_goes_with_another_line():
    # The bill's tax goes from 200 to 210 (2,205 and 2,310 ÷ 11); the levy's from 0 to only 9.
    first = bill(*DATES, energy=2_205)
    second = bill(*DATES, after=first, energy=2_205, levy=105)
    (row,) = rows(journal("yayoi", second, previous=first))
    assert row[10:16] == ["再エネ賦課金収入", "", "", "課税売上込10%", "105", "10"]


@pytest.mark.parametrize("format", ["csv", "yayoi", "moneyforward", "freee"])
@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@A1", "＝1"])
def test_text_never_becomes_a_formula(format, text):
    payment = paid("2026-12-01", 9, id=text, contract=text).body
    names = [AccountNamed(role="bank", name=text, sub_account=text)]
    cells = [cell for row in rows(journal(format, payment, names=names)) for cell in row]
    assert f"'{text}" in cells
    assert not any(cell.startswith(text) for cell in cells)


@pytest.mark.parametrize("format", ["yayoi", "moneyforward"])
def test_a_character_outside_cp932_is_spelt_out_and_reported(format):
    payment = paid("2026-12-01", 9, id="P1", contract="𠮷田髙﨑").body
    file = journal(format, payment, names=[AccountNamed(role="bank", name="¥")], encoding="cp932")
    row = rows(file)[-1]
    assert "入金 P1 契約[U+20BB7]田髙﨑" in row
    assert "[U+00A5]" in row
    assert [warning.en[:14] for warning in file.warnings] == ["cp932 has no 𠮷", "cp932 has no ¥"]


def test_a_name_too_long_for_yayoi_is_reported():
    file = journal("yayoi", SIMPLE, names=[AccountNamed(role="sales", name="売" * 13)])
    lines(file)
    assert "24 bytes" in file.warnings[0].en


def test_parts_are_whole_files_and_split_no_entry():
    parts = list(journal("freee", *[COMPOUND] * 5).parts(8))
    assert [part.count(b"\r\n") for part in parts] == [7, 7, 4]
    assert all(part.decode("utf-8").startswith("\ufeff[表題行]") for part in parts)
