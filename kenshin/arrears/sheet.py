"""The overdue list as a sheet to make calls from."""

from collections.abc import Iterable

from kenshin.arrears.letters import TITLES
from kenshin.formats.sheets.sheets_out import csv_for_excel
from kenshin.invoicing.wording import PAYMENT_METHODS
from kenshin.results.arrears import OverdueView

_HEADERS = """契約番号 契約名義 電話番号 メールアドレス 支払方法 延滞額 未払残高 最も古い支払期日 延滞日数
    最新の通知 通知日 解除予定日 最新の対応日 対応内容 入金約束日 督促を控える理由"""


def overdue_sheet(overdue: Iterable[OverdueView]) -> bytes:
    return b"".join(csv_for_excel([_HEADERS.split(), *map(_row, overdue)]))


def _row(each: OverdueView) -> list[object]:
    notice, note, method = each.last_notice, each.last_note, each.payment_method
    return [
        *(each.contract, each.name, each.phone, each.email, method and PAYMENT_METHODS[method]),
        *(each.overdue, each.balance, each.oldest_due_date, each.days_overdue),
        *((TITLES[notice.kind], notice.date, notice.end_date) if notice else (None,) * 3),
        *((note.date, note.note, note.promised_date) if note else (None,) * 3),
        each.stopped and each.stopped.ja,
    ]
