"""Bank files built at the published byte offsets, without the product's own layouts."""

from kenshin import Upload
from tests.support import indices, reading, readings, started

OURS = {
    "type": "collection_account",
    "consignor_code": "1234567890",
    "consignor_name": "株式会社ケンシンでんき",
    "bank_code": "0001",
    "bank_name": "ミズホ",
    "branch_code": "100",
    "branch_name": "ホンテン",
    "account_type": "current",
    "account_number": "7654321",
}


def account(contract="C1", **fields):
    return {
        "type": "bank_account",
        "contract": contract,
        "bank_code": "0009",
        "branch_code": "234",
        "account_type": "ordinary",
        "account_number": "1234567",
        "holder": "やまだ　しょうこ",
        **fields,
    }


def bill_customers(ledger, *contracts, plan="ft-hokuriku/b", **terms):
    """Direct-debit customers with June's bill, dated 2024-06-20, and July's ready to run."""
    facts = [OURS, *indices()]
    for n, contract in enumerate(contracts):
        facts += [
            started(plan, contract=contract, **{"payment_method": "direct_debit", **terms}),
            *readings("2024-05", 300 + 10 * n, 400 + 10 * n, contract=contract),
            account(contract),
        ]
    ledger.record(facts)
    ledger.run("2024-06-20")


def total(ledger, contract="C1", month="2024-06"):
    return next(ledger.bills(contract, month)).total


def balance(ledger, contract="C1"):
    return ledger.books.account(contract).balance


def record(length, fields):
    line = bytearray(b" " * length)
    for offset, text in fields.items():
        raw = text.encode("cp932")
        line[offset : offset + len(raw)] = raw
    assert len(line) == length
    return bytes(line)


def joined(records, end=b"\r\n"):
    return b"".join(each + end for each in records)


def patched(content, row, offset, text):
    lines = content.split(b"\r\n")
    line = lines[row - 1]
    lines[row - 1] = line[:offset] + text.encode("cp932") + line[offset + len(text) :]
    return b"\r\n".join(lines)


def result_of(request, *codes):
    """The bank's answer to a request: a code for each debit, or None to leave it out."""
    header, *data, _, end = request.split(b"\r\n")[:-1]
    data = [
        line[:111] + str(code).encode() + line[112:]
        for line, code in zip(data, codes, strict=True)
        if code is not None
    ]
    paid = [int(line[80:90]) for line in data if line[111:112] == b"0"]
    failed = [int(line[80:90]) for line in data if line[111:112] != b"0"]
    sums = "".join(f"{len(yen):06}{sum(yen):012}" for yen in (paid + failed, paid, failed))
    return joined([header, *data, record(120, {0: "8", 1: sums}), end])


def line(yen=5000, payer="ﾔﾏﾀﾞ ﾀﾛｳ", **more):
    blank = {"date": "060701", "code": "", "ref": "", "edi": "", "kind": "11", "way": "1"}
    return {**blank, "cancels": False, "yen": yen, "payer": payer, **more}


def _digits(text, width):
    return str(text).zfill(width) if text else ""


_HEADER = {4: "060731", 10: "060701", 16: "060731", 22: "0001", 26: "ﾐｽﾞﾎ", 41: "100", 44: "ｼﾝﾊﾞｼ"}


def notice(*lines, totals_count_cancellations=False):
    """振込入金通知"""
    header = record(200, {0: "1010", **_HEADER, 59: "2", 60: "7654321", 67: "ｶ)ｹﾝｼﾝﾃﾞﾝｷ"})
    data = [
        record(
            200,
            {
                0: "2",
                1: _digits(each["ref"], 6),
                7: each["date"],
                13: each.get("value_date", each["date"]),
                19: f"{each['yen']:010}",
                29: "0" * 10,
                39: _digits(each["code"], 10),
                49: each["payer"],
                97: "ﾐﾂｲｽﾐﾄﾓ",
                112: "ｼﾌﾞﾔ",
                127: "1" if each["cancels"] else "",
                128: each["edi"],
            },
        )
        for each in lines
    ]
    undone = [each["yen"] for each in lines if each["cancels"]]
    counted = [each["yen"] for each in lines if totals_count_cancellations or not each["cancels"]]
    sums = "".join(f"{len(yen):06}{sum(yen):012}" for yen in (counted, undone))
    return joined([header, *data, record(200, {0: "8", 1: sums}), record(200, {0: "9"})])


def statement(*lines):
    """入出金取引明細. A cancellation is a 訂正 going out."""
    lines = [{**each, "way": "2", "kind": "19"} if each["cancels"] else each for each in lines]
    header = record(200, {0: "1030", **_HEADER, 59: "000", 62: "2", 63: "0007654321"})
    data = [
        record(
            200,
            {
                0: "2",
                1: _digits(each["ref"], 8),
                9: each["date"],
                15: each.get("value_date", each["date"]),
                21: each["way"],
                22: each["kind"],
                24: f"{each['yen']:012}",
                36: "0" * 12,
                71: _digits(each["code"], 10),
                81: each["payer"],
                159: each.get("memo", ""),
                179: each["edi"],
            },
        )
        for each in lines
    ]
    ways = [[each["yen"] for each in lines if each["way"] == way] for way in "12"]
    sums = "".join(f"{len(yen):06}{sum(yen):013}" for yen in ways)
    trailer = record(200, {0: "8", 1: sums, 54: f"{len(lines):07}"})
    end = record(200, {0: "9", 1: f"{len(lines) + 3:010}", 11: "00001"})
    return joined([header, *data, trailer, end])


def load(ledger, *contents, **options):
    return ledger.import_files(*(Upload("bank.txt", each) for each in contents), **options)


AGENT = {"type": "collection_agent", "company_code": "912345", "client_code": "01234"}
STORE_HEADER = (
    "種別,収納日,収納時刻,バーコード情報,ユーザー使用欄１,ユーザー使用欄２,印紙フラグ,金額,"
    "コンビニ本部コード,コンビニ名,コンビニ店舗コード,振込日,データ作成日"
)


def slip(bill, yen, *, company="912345", reissued=0):
    body = f"91{company}01234{bill:016}{reissued}2407220{yen:06}"
    odd, even = (sum(map(int, body[start::2])) for start in (0, 1))  # 43 digits: both ends weigh 3.
    return body + str((10 - (3 * odd + even) % 10) % 10)


def store_csv(*reports):
    """Each is its 種別 and barcode, and perhaps its day and time."""
    rows = [STORE_HEADER]
    for kind, code, *when in reports:
        day, time = when or ("20240701", "0930")
        remitted = "20240715" if kind == "02" else "0"
        rows.append(
            f"{kind},{day},{time},EAN{code},,,0,{int(code[37:43])},010,見本ストア,0001234,{remitted},20240702"
        )
    return "\r\n".join([*rows, ""]).encode("cp932")


def store_records(*reports):
    fixed = {0: "2", 3: "20240701", 11: "0930", 15: "3", 63: "0001234", 72: "20240702"}
    data = [record(120, {**fixed, 1: kind, 16: code, 80: "0" * 8}) for kind, code in reports]
    return joined([record(120, {0: "1"}), *data, record(120, {0: "8"}), record(120, {0: "9"})])


def together(*contracts, lead="C1"):
    return [{"type": "billed_together", "contract": e, "lead_contract": lead} for e in contracts]


def reread(kwh, contract="C1"):
    """Corrects June's reading."""
    return reading("2024-05-15", "2024-06-15", kwh, contract, reason="再検針")


def payment(yen, contract="C1", date="2024-06-25", id="P1"):
    return {"type": "payment", "id": id, "contract": contract, "date": date, "yen": yen}


def said(warnings):
    return "\n".join(each.en for each in warnings)


def left_out(result):
    return {each.contract: each.reason.en for each in result.left_out}
