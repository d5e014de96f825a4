"""預金口座振替 (種別 91): writes the request, and reads the result."""

from collections.abc import Iterator, Mapping
from typing import Any

from domain.bank import COLLECTED, BankAccount, CollectionAccount, DebitRequest, DebitResult
from kenshin.formats.zengin.layouts import DEBITS
from kenshin.formats.zengin.records import Group

ACCOUNT_TYPES = {"ordinary": 1, "current": 2, "tax_reserve": 3, "other": 9}
RESULT_FIELDS = {
    "debit": "顧客番号",
    "result_code": "振替結果コード",
    "asked_yen": "引落金額",
    "month_day": "引落日",
    "consignor_code": "委託者コード",
    "debited_account": "口座番号",
}


def request_file(
    request: DebitRequest, ours: CollectionAccount, accounts: Mapping[int, BankAccount]
) -> bytes:
    header = DEBITS.header.write(
        {
            "データ区分": 1,
            "種別コード": 91,
            "委託者コード": ours.consignor_code,
            "委託者名": ours.consignor_name,
            "引落日": f"{request.date:%m%d}",
            "取引銀行番号": ours.bank_code,
            "取引銀行名": ours.bank_name,
            "取引支店番号": ours.branch_code,
            "取引支店名": ours.branch_name,
            "預金種目": ACCOUNT_TYPES[ours.account_type],
            "口座番号": ours.account_number,
        }
    )
    data = [
        DEBITS.data.write(
            {
                "データ区分": 2,
                "引落銀行番号": (theirs := accounts[debit.account]).bank_code,
                "引落銀行名": theirs.bank_name,
                "引落支店番号": theirs.branch_code,
                "引落支店名": theirs.branch_name,
                "預金種目": ACCOUNT_TYPES[theirs.account_type],
                "口座番号": theirs.account_number,
                "預金者名": theirs.holder,
                "引落金額": debit.yen,
                "新規コード": debit.new_code,
                "顧客番号": reference,
            }
        )
        for reference, debit in request.by_reference().items()
    ]
    total = sum(debit.yen for debit in request.debits)
    trailer = DEBITS.trailer.write({"データ区分": 8, "合計件数": len(data), "合計金額": total})
    return b"\r\n".join([header, *data, trailer, DEBITS.end.write({"データ区分": 9}), b""])


def results(group: Group) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each debit's result, with its row."""
    _check_trailer(group)
    for record in group.data:
        yield (
            record.row,
            {
                "type": DebitResult.topic,
                "debit": record.text("顧客番号") or "?",
                "result_code": record.number("振替結果コード"),
                "asked_yen": record.number("引落金額"),
                "month_day": group.header.digits("引落日"),
                "consignor_code": group.header.digits("委託者コード"),
                "debited_account": record.digits("口座番号"),
            },
        )


def _check_trailer(group: Group) -> None:
    trailer = group.trailer
    collected: list[int] = []
    failed: list[int] = []
    for record in group.data:
        paid = record.number("振替結果コード") == COLLECTED
        (collected if paid else failed).append(record.number("引落金額"))
    # In a request every debit has the code for "collected". Only the trailer tells it apart.
    outcomes = ("振替済件数", "振替済金額", "振替不能件数", "振替不能金額")
    if collected and not failed and not any(trailer.text(name).strip("0") for name in outcomes):
        raise trailer.error(
            None,
            "this is a request to the bank, not its result: the trailer counts nothing as collected"
            " or failed. Import the result file (振替結果) that the bank returns",
            "振替結果ではなく、銀行へ送る依頼ファイルです。銀行から返された振替結果ファイルを"
            "取り込んでください",
        )
    for name, amounts in (
        ("合計", collected + failed),
        ("振替済", collected),
        ("振替不能", failed),
    ):
        trailer.must_total(f"{name}件数", len(amounts))
        trailer.must_total(f"{name}金額", sum(amounts))
