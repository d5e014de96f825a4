"""Writes the files that go to the bank: 預金口座振替 (種別 91) and 総合振込 (21)."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from domain.bank import BankAccount, CollectionAccount, DebitRequest, RefundRequest
from kenshin.formats.zengin.layouts import DEBITS, REMITTANCES, FileLayout

ACCOUNT_TYPES = {"ordinary": 1, "current": 2, "tax_reserve": 3, "other": 9}
PAYEE_TYPES = ACCOUNT_TYPES | {"tax_reserve": 9}
BY_WIRE = 7  # 振込指定区分
# The widths of the fields.
MOST_RECORDS, MOST_YEN, MOST_TOTAL = 10**6 - 1, 10**10 - 1, 10**12 - 1


def debit_file(
    request: DebitRequest, ours: CollectionAccount, accounts: Mapping[int, BankAccount]
) -> bytes:
    data = []
    for number, debits in request.records().items():
        first, yen = next(iter(debits.values())), sum(each.yen for each in debits.values())
        own = {"引落金額": yen, "新規コード": first.new_code, "顧客番号": number}
        data.append(_customer(accounts[first.account], ACCOUNT_TYPES) | own)
    return _file(DEBITS, _header(91, ours.consignor_code, ours, request.date), data)


def refund_file(
    request: RefundRequest, ours: CollectionAccount, accounts: Mapping[int, BankAccount]
) -> bytes:
    data = [
        _customer(accounts[each.account], PAYEE_TYPES)
        | {"引落金額": each.yen, "顧客コード1": request.request, "顧客コード2": line}
        | {"振込指定区分": BY_WIRE}
        for line, each in enumerate(request.remittances, 1)
    ]
    code = ours.remitter_code or ours.consignor_code
    return _file(REMITTANCES, _header(21, code, ours, request.date), data)


def _header(kind: int, code: str, ours: CollectionAccount, day: date) -> dict[str, Any]:
    return {
        "種別コード": kind,
        "委託者コード": code,
        "委託者名": ours.consignor_name,
        "引落日": f"{day:%m%d}",
        "取引銀行番号": ours.bank_code,
        "取引銀行名": ours.bank_name,
        "取引支店番号": ours.branch_code,
        "取引支店名": ours.branch_name,
        "預金種目": ACCOUNT_TYPES[ours.account_type],
        "口座番号": ours.account_number,
    }


def _customer(theirs: BankAccount, types: Mapping[str, int]) -> dict[str, Any]:
    return {
        "引落銀行番号": theirs.bank_code,
        "引落銀行名": theirs.bank_name,
        "引落支店番号": theirs.branch_code,
        "引落支店名": theirs.branch_name,
        "預金種目": types[theirs.account_type],
        "口座番号": theirs.account_number,
        "預金者名": theirs.holder,
    }


def _file(layout: FileLayout, header: dict[str, Any], data: list[dict[str, Any]]) -> bytes:
    total = sum(each["引落金額"] for each in data)
    records = (
        layout.header.write({"データ区分": 1, **header}),
        *(layout.data.write({"データ区分": 2, **each}) for each in data),
        layout.trailer.write({"データ区分": 8, "合計件数": len(data), "合計金額": total}),
        layout.end.write({"データ区分": 9}),
    )
    return b"".join(record + b"\r\n" for record in records)
