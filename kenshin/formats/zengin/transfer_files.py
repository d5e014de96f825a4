"""振込入金通知 (種別 01) and 入出金取引明細 (03): what reached the retailer's account."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from domain.bank import Transfer, account_name
from kenshin.formats.zengin.layouts import NOTICE_B
from kenshin.formats.zengin.records import Group, Record

MONEY_IN, MONEY_OUT = 1, 2  # 入払区分
UNSTATED, BY_TRANSFER, CORRECTION = 0, 11, 19  # 取引区分
CURRENT_DEPOSITS = (1, 2, 4)  # 預金種目: 普通, 当座 and 貯蓄. Time deposits have another layout.


def notices(group: Group, today: date) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each transfer and cancellation, with its row."""
    lines = [_notice(record, group.header, today) for record in group.data]
    cancelled = [line["yen"] for _, line in lines if line["cancellation"]]
    received = [line["yen"] for _, line in lines if not line["cancellation"]]
    trailer = group.trailer
    # Banks differ on whether the total takes in the cancellations.
    counted = received + cancelled if trailer.number("振込合計件数") == len(lines) else received
    trailer.must_total("振込合計件数", len(counted))
    trailer.must_total("振込合計金額", sum(counted))
    for field, total in (("取消合計件数", len(cancelled)), ("取消合計金額", sum(cancelled))):
        if trailer.digits(field):
            trailer.must_total(field, total)
    return _listed(lines)


def _notice(record: Record, header: Record, today: date) -> tuple[int, dict[str, Any]]:
    yen = record.number("金額")
    if record.content[128:152].isdigit():  # Format B, which has room for a longer amount.
        record = record._replace(layout=NOTICE_B)
        yen = yen or record.number("金額(2)")
    if record.number("取消区分") > 1:
        raise record.damaged(
            "取消区分", "expected 1, 0 or a blank", "1、0、空白のいずれかのはずです"
        )
    line = _line(record, header, "起算日", today)
    return record.row, {**line, "yen": yen, "cancellation": record.number("取消区分") == 1}


def statements(group: Group, today: date) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each deposit, and each 訂正 that undoes one, with its row. Payments out are passed over."""
    header, trailer = group.header, group.trailer
    if header.number("預金種目") not in CURRENT_DEPOSITS:
        raise header.error(
            "預金種目",
            "only statements of 普通, 当座 and 貯蓄 accounts are read; download that account's alone",
            "取り込めるのは普通・当座・貯蓄預金の明細です。その口座の分だけをダウンロードしてください",
        )
    lines = []
    amounts: dict[int, list[int]] = {MONEY_IN: [], MONEY_OUT: []}
    for record in group.data:
        way, kind, yen = map(record.number, ("入払区分", "取引区分", "取引金額"))
        if way not in amounts:
            raise record.damaged("入払区分", "expected 1 or 2", "1 か 2 のはずです")
        amounts[way].append(yen)
        if (way == MONEY_IN) != (kind == CORRECTION):
            line = _line(record, header, "預入・払出日", today) | {
                "yen": yen,
                "memo": record.text("摘要内容") or None,
                "on_statement": True,
                "other_deposit": kind not in (UNSTATED, BY_TRANSFER, CORRECTION),
                "cancellation": kind == CORRECTION,
            }
            if way == MONEY_OUT and record.text("振込依頼人名").isdigit():
                line["payer"] = None  # On money out, that field may hold a 契約者番号.
            lines.append((record.row, line))
    for name, way in (("入金", MONEY_IN), ("出金", MONEY_OUT)):
        trailer.must_total(f"{name}件数", len(amounts[way]))
        trailer.must_total(f"{name}額合計", sum(amounts[way]))
    trailer.must_total("データ・レコード件数", len(group.data))
    return _listed(lines)


def _line(record: Record, header: Record, value_date: str, today: date) -> dict[str, Any]:
    return {
        "type": Transfer.topic,
        "credited_account": account_name(
            *map(header.digits, ("銀行コード", "支店コード", "口座番号"))
        ),
        "booking_date": record.day("勘定日", today),
        "value_date": record.day(value_date, today) if record.number(value_date) else None,
        "payer": record.text("振込依頼人名") or None,
        "payer_code": record.digits("振込依頼人コード").lstrip("0") or None,
        "edi": record.text("EDI情報") or None,
        "bank_reference": record.text("照会番号").lstrip("0") or None,
    }


def _listed(lines: list[tuple[int, dict[str, Any]]]) -> Iterator[tuple[int, dict[str, Any]]]:
    for index, (row, line) in enumerate(each for each in lines if each[1]["yen"]):
        yield row, {**line, "opens_file": index == 0}
