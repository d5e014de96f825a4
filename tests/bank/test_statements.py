"""Banks' statements as CSV. Each has one invented transfer of 5,000 yen, and money going out."""

import random

import pytest

from kenshin import InputError, Upload
from kenshin.formats.entries import Findings
from kenshin.formats.reader import read_file
from tests.bank.files import (
    balance,
    bill_customers,
    line,
    notice,
    said,
    slip,
    store_csv,
    store_records,
    total,
)
from tests.support import started

RAKUTEN = "取引日,入出金(円),取引後残高(円),入出金内容"
BANKS = {
    "BizSTATION": """"1","100","見本支店","1","0","普通","7654321","ミホン","2024.7.1-2024.7.31","全明細"
"2","2024.7.1","振込","C1 ヤマダ　タロウ","0","5000","105000"
"2","2024.7.2","口座振替","デンワ","800","0","104200"
"8"
"9","1","1","","800","5000","100000","104200"
""",
    "三菱UFJ": """日付,摘要,摘要内容,支払い金額,預かり金額,差引残高,メモ,未資金化区分,入払区分
2024/7/1,振込１,Ｃ１　ヤマダ　タロウ,,"5,000","105,000",,,入金
2024/7/2,口座振替３,デンワ,800,,"104,200",,,支払い
""",
    "みずほ": """みずほ銀行 入出金明細
口座番号,7654321
明細通番,日付,お引出金額,お預入金額,残高,お取引内容
2,2024.07.02,800,,104200,デンワ
1,2024.07.01,,5000,105000,振込　C1 ﾔﾏﾀﾞ ﾀﾛｳ
""",
    "ゆうちょ": """お客さま口座情報
現在高：,"104,200",円,
取引日,入出金明細ＩＤ,受入金額（円）,払出金額（円）,詳細１,詳細２,現在（貸付）高,
20240701,202407010000001,5000,,送金,C1 ヤマダ タロウ,105000,
20240702,202407020000001,,800,自払,デンワ,104200,
""",
    "PayPay": """操作日(年),操作日(月),操作日(日),操作時刻(時),取引順番号,摘要,お支払金額,お預り金額,残高,メモ
2024,7,1,9,1,振込 C1 ヤマダ タロウ,,5000,105000,
2024,7,2,9,1,デンワ,800,,104200,
""",
    "楽天": f"{RAKUTEN}\n20240701,5000,105000,C1 ヤマダ タロウ\n20240702,-800,104200,デンワ\n",
    "住信SBI": """日付,内容,出金金額(円),入金金額(円),残高(円),メモ
2024/07/02,デンワ,800,,"104,200",-
2024/07/01,振込＊C1 ヤマダ タロウ,,"5,000","105,000",-
合計,,800,"5,000",,
""",
    "SBI新生": "取引日,摘要,出金金額,入金金額,残高\n2024/07/01,振込・振替:C1 ﾔﾏﾀﾞ ﾀﾛｳ,,5000,105000\n",
    "JA": r"""番号,明細区分,取扱日付,起算日,お支払金額,お預り金額,取引区分,残高,摘要
1,,7月1日,,,"\5,000",振込,"\105,000",C1 ヤマダ タロウ
""",
    "全銀 01": """1,01,0,060731,060701,060731,0001,ﾐｽﾞﾎ,100,ﾎﾝﾃﾝ,2,7654321,ﾐﾎﾝ,
2,,060701,060701,5000,0,,C1 ﾔﾏﾀﾞ ﾀﾛｳ,ﾐﾎﾝ,ｼﾃﾝ,,,
8,1,5000,0,0,
9,
""",
    "全銀 03, saved by Excel": """1,3,0,60731,60701,60731,1,ﾐｽﾞﾎ,100,ﾎﾝﾃﾝ,0,2,7654321,ﾐﾎﾝ,1,1,100000,,,,
2,1,60701,60701,1,11,5000,0,,,,,,,C1 ﾔﾏﾀﾞ ﾀﾛｳ,ﾐﾎﾝ,ｼﾃﾝ,,,,
8,1,5000,0,0,1,105000,1,,,,,,,,,,,,,
9,4,1,,,,,,,,,,,,,,,,,,
""",
}


@pytest.fixture
def books(sqlite_ledger):
    sqlite_ledger.record([started(kana="ヤマダ タロウ")])
    return sqlite_ledger


def load(ledger, *texts, name="明細_20240731.csv"):
    files = (each.encode("cp932") if isinstance(each, str) else each for each in texts)
    return ledger.import_files(*(Upload(name, each) for each in files))


def rakuten(*rows):
    return "\n".join([RAKUTEN, *rows, ""])


@pytest.mark.parametrize("bank", BANKS)
def test_each_banks_statement_gives_the_transfer_once(books, bank):
    warnings = load(books, BANKS[bank]).warnings
    expected = {"JA": "no year", "住信SBI": ":4: passed over as a total"}.get(bank, "")
    assert (expected in said(warnings), len(warnings)) == (True, bool(expected))
    [found] = books.bank.transfers(everything=True)
    assert (str(found.date), found.yen, found.contract) == ("2024-07-01", 5000, "C1")

    load(books, BANKS[bank], BANKS["楽天"], notice(line(payer="C1 ﾔﾏﾀﾞ ﾀﾛｳ")))
    assert (balance(books), len(books.bank.transfers(everything=True))) == (-5000, 1)


def test_the_balance_tells_a_second_transfer_from_the_first_again(books):
    first, second = (f"20240701,5000,{after},C1 ヤマダ タロウ" for after in (105000, 110000))
    load(books, notice(line(payer="C1 ﾔﾏﾀﾞ ﾀﾛｳ")))
    for rows, paid in (([first], 5000), ([second], 10000), ([first, second], 10000)):
        load(books, rakuten(*rows))
        assert balance(books) == -paid


def test_a_name_cut_short_may_repeat_a_transfer_and_so_waits(books):
    load(books, notice(line(payer="C1 ﾔﾏﾀﾞ ﾀﾛｳ")), rakuten("20240701,5000,105000,C1 ヤマダ"))
    assert (balance(books), len(books.bank.transfers())) == (-5000, 1)


def test_a_cancellation_undoes_its_transfer_and_interest_is_nobodys(books):
    rows = (
        "20240701,5000,5000,C1 ヤマダ",
        "20240702,-5000,0,振込取消 C1 ヤマダ",
        "20240703,3,3,預金利息",
    )
    load(books, rakuten(*rows))
    assert balance(books) == 0
    assert [(e.memo, e.payer, e.suggestions) for e in books.bank.transfers()] == [
        ("預金利息", None, [])
    ]


def test_a_gap_in_the_balance_is_pointed_out(books):
    result = load(books, rakuten("20240701,5000,105000,C1", "20240702,100,105900,C1"))
    assert ":3: the balance does not follow" in said(result.warnings)


def test_a_sheet_with_contract_numbers_is_payments(books):
    load(books, "入金番号,契約ID,日付,入金額,残高\nP1,C1,2024/7/1,5000,0\n")
    assert (balance(books), books.bank.transfers(everything=True)) == (-5000, [])


def test_a_list_of_deposits_with_their_payers_is_a_statement(books):
    load(books, "勘定日,入金額,振込依頼人名\n2024/7/1,5000,C1 ヤマダ タロウ\n")
    assert [each.contract for each in books.bank.transfers(everything=True)] == ["C1"]


def test_a_debit_result_as_csv(sqlite_ledger):
    bill_customers(sqlite_ledger, "C1")
    sqlite_ledger.bank.request_debits("2024-06-27")
    yen = total(sqlite_ledger)
    header = "1,91,0,1234567890,ｹﾝｼﾝ,0627,0001,ﾐｽﾞﾎ,100,ﾎﾝﾃﾝ,2,7654321,"
    for filler in (",", ""):
        data = f"2,0009,,234,,{filler}1,1234567,ﾔﾏﾀﾞ,{yen},1,00000000010000000001,0,"
        load(sqlite_ledger, f"{header}\n{data}\n8,1,{yen},1,{yen},0,0,\n9,\n")
        assert balance(sqlite_ledger) == 0


REFUSED = {
    ":2: 入出金": rakuten("20240701,五千,105000,C1"),
    ":2: 取引日": rakuten(",5000,105000,C1"),
    "whole yen": rakuten("20240701,5.000,105000,C1"),
    "more cells than the header": rakuten("20240701,5,000,105000,C1"),
    "before its last record": BANKS["BizSTATION"].partition('"8"')[0],
    "come to 500 yen": BANKS["BizSTATION"].replace('"0","5000"', '"0","500"'),
    "trailer disagrees": BANKS["全銀 01"].replace("8,1,5000", "8,1,500"),
}


@pytest.mark.parametrize("why", REFUSED)
def test_a_damaged_statement_is_refused_with_its_place(books, why):
    with pytest.raises(InputError, match=why):
        load(books, REFUSED[why])


SAMPLES = [
    *(text.encode("cp932") for text in BANKS.values()),
    store_csv(("02", slip(1, 5000))),
    store_records(("02", slip(1, 5000))),
    b"reference,token,yen,result,error_code\nCARD-1-1,T,5000,NG,G12\n",
]


def test_a_file_damaged_anywhere_is_read_or_refused():
    chance, read = random.Random(16), 0
    for sample in SAMPLES * 40:
        at = chance.randrange(len(sample))
        junk = chance.choice(
            [b"", b",", b'"', b"\n", b"-", b"0", b"9" * 30, b"\x00", b"\xff", b"."]
        )
        findings = Findings()
        entries = list(
            read_file("x.csv", sample[:at] + junk + sample[at + chance.randrange(9) :], findings)
        )
        assert entries or findings.problems or findings.warnings
        read += not findings.problems
    assert 0 < read < len(SAMPLES) * 40
