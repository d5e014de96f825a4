"""The bank's files as bytes: their fields, the ways that they are saved, and damage."""

from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kenshin import InputError, Ledger
from kenshin.formats.entries import Findings
from kenshin.formats.reader import read_file
from tests.bank.files import bill_customers, line, load, notice, patched, result_of, statement

FULL = line(1_234_567_890, "ｱ" * 47 + "ﾝ", code="9876543210", ref="123456", edi="E" * 19 + "Z") | {
    "date": "060701",
    "value_date": "060628",
    "memo": "ﾒ" * 19 + "ﾓ",
}
GOOD = notice(line(payer="ﾃｽ"), line(700, "ﾃｽ"))  # These kana's bytes are valid UTF-8 too.


def read(content):
    findings = Findings()
    return [entry.values for entry in read_file("bank.txt", content, findings)], findings.problems


def values(content):
    found, problems = read(content)
    assert problems.listed == []
    return found


@pytest.mark.parametrize("file", [notice, statement])
def test_a_transfer_field_by_field(file):
    expected = {
        "credited_account": "0001-100-7654321",
        "booking_date": date(2024, 7, 1),
        "value_date": date(2024, 6, 28),
        "yen": 1_234_567_890,
        "payer": FULL["payer"],
        "payer_code": "9876543210",
        "bank_reference": "123456",
        "edi": FULL["edi"],
        "memo": FULL["memo"] if file is statement else None,
        "cancellation": False,
    }
    [found] = values(file(FULL))
    assert {name: found.get(name) for name in expected} == expected


def test_format_b_holds_a_longer_amount():
    content = patched(notice(line(0)), 2, 128, "012345678901" + "0" * 12 + "INV-7")
    [found] = values(patched(content, 3, 7, "012345678901"))
    assert (found["yen"], found["edi"]) == (12_345_678_901, "INV-7")


@pytest.mark.parametrize(
    ("written", "day"),
    [("010507", date(2019, 5, 7)), ("310430", date(2019, 4, 30)), ("300927", date(2018, 9, 27))],
)
def test_dates_are_in_years_of_the_era(written, day):
    assert values(notice(line(date=written)))[0]["booking_date"] == day


SAVED = {
    "no line ends": GOOD.replace(b"\r\n", b""),
    "LF": GOOD.replace(b"\r\n", b"\n"),
    "an end-of-file mark": GOOD + b"\x1a",
    "blank lines": b"\r\n" + GOOD + b"\r\n\r\n",
    "trimmed": b"\n".join(each.rstrip() for each in GOOD.splitlines()),
    "UTF-8": GOOD.decode("cp932").encode(),
    "UTF-8 with a mark": GOOD.decode("cp932").encode("utf-8-sig"),
    "UTF-16": GOOD.decode("cp932").encode("utf-16"),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=list(SAVED))
def test_however_it_was_saved_it_reads_the_same(content):
    assert values(content) == values(GOOD)
    assert [each["payer"] for each in values(content)] == ["ﾃｽ", "ﾃｽ"]


def test_a_lone_pair_of_kana_is_not_taken_for_utf8():
    bare = patched(patched(notice(line(payer="ﾃｽ")), 1, 26, " " * 15), 1, 44, " " * 15)
    bare = patched(patched(bare, 1, 67, " " * 40), 2, 97, " " * 30)
    assert "ý" in bare.decode()
    assert values(bare)[0]["payer"] == "ﾃｽ"


STATEMENT = statement(line(), line(300, way="2"))
REFUSED = {
    "a western year": (notice(line(date="240701")), 2, "勘定日"),
    "no such day": (notice(line(date="060231")), 2, "勘定日"),
    "平成 after it ended": (notice(line(date="310501")), 2, "勘定日"),
    "EBCDIC declared": (patched(GOOD, 1, 3, "1"), 1, "コード区分"),
    "EBCDIC bytes": (GOOD.decode("ascii", "ignore").encode("cp500"), 1, "コード区分"),
    "総合振込": (patched(GOOD, 1, 1, "21"), 1, "種別コード"),
    "a letter in an amount": (patched(GOOD, 2, 25, "O"), 2, "金額"),
    "a byte lost": (GOOD[:260] + GOOD[261:], 2, None),
    "a record lost": (GOOD[:202] + GOOD[404:], 3, "振込合計件数"),
    "cut short": (GOOD[:606], 3, None),
    "no end record": (GOOD[:808], 4, None),
    "data after the end": (GOOD + GOOD[202:404], 6, "データ区分"),
    "a wrong sum": (patched(GOOD, 4, 7, "9"), 4, "振込合計金額"),
    "a wrong count of cancellations": (patched(GOOD, 4, 24, "1"), 4, "取消合計件数"),
    "a time deposit": (patched(STATEMENT, 1, 62, "6"), 1, "預金種目"),
    "a wrong sum in": (patched(STATEMENT, 4, 7, "9"), 4, "入金額合計"),
    "a wrong sum out": (patched(STATEMENT, 4, 26, "9"), 4, "出金額合計"),
    "a wrong count of records": (patched(STATEMENT, 4, 54, "9"), 4, "データ・レコード件数"),
}


@pytest.mark.parametrize(("content", "row", "field"), REFUSED.values(), ids=list(REFUSED))
def test_a_refusal_names_the_record_and_the_field(content, row, field):
    [problem] = read(content)[1].listed
    assert (problem.place.row, problem.field) == (row, field)


def test_a_damaged_file_is_read_or_refused(tmp_path):
    with Ledger(tmp_path / "ledger.db") as ledger:
        bill_customers(ledger, "C1", "C2", customer="1234")
        ledger.bank.request_debits("2024-06-27")
        lines = [line(payer="C1 ﾔﾏﾀﾞ", ref=1), FULL, line(payer="C1 ﾔﾏﾀﾞ", cancels=True)]
        files = [result_of(ledger.bank.debit_file(1), 0, 1), notice(*lines), statement(*lines)]
        scraps = st.sampled_from([b"0", b"9", b" ", b"\0", b"\r\n", b"\x81", b"\x80", b"\xa0"])
        scraps |= st.binary(max_size=3)
        edits = st.tuples(st.integers(0, 1200), scraps, st.sampled_from([None, None, 0, 1, 202]))

        @settings(max_examples=300)
        @given(st.sampled_from(files), st.lists(edits, min_size=1, max_size=3))
        def check(content, changes):
            for offset, scrap, removed in changes:
                at = offset % len(content)
                content = content[:at] + scrap + content[at + (removed or len(scrap)) :]
            with suppress(InputError):
                result = load(ledger, content, dry_run=True)
                assert 0 <= result.recorded <= 3

        check()
