"""Reads the result of 預金口座振替 (種別 91)."""

from collections.abc import Iterator
from typing import Any

from domain.bank import COLLECTED, DebitResult
from kenshin.formats.zengin.records import Group

RESULT_FIELDS = {
    "debit": "顧客番号",
    "result_code": "振替結果コード",
    "asked_yen": "引落金額",
    "month_day": "引落日",
    "consignor_code": "委託者コード",
    "debited_account": "口座番号",
}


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
