"""The sheet of who gets which file (送付先一覧), for a mailing house or a mail merge."""

from collections.abc import Mapping
from datetime import date
from typing import Any, Literal, NamedTuple

from kenshin.invoicing.wording import of_month
from projections.recipients import Recipient

Delivery = Literal["post", "email", "none", "kept"]
_DELIVERIES: dict[Delivery, str] = {
    "post": "郵送",
    "email": "メール",
    "none": "郵送なし（メール未登録）",
    "kept": "送付不要（翌月精算）",
}
HEADERS = (
    *(
        "封筒番号",
        "送付方法",
        "ファイル名",
        "開始ページ",
        "ページ数",
        "書類",
        "請求書番号",
        "契約番号",
        "請求月",
    ),
    *(
        "宛名",
        "敬称",
        "郵便番号",
        "住所",
        "メールアドレス",
        "ご請求金額",
        "今回のお支払額",
        "振替日・お支払期日",
    ),
    "注意",
)


class Entry(NamedTuple):
    delivery: Delivery
    to: Recipient
    title: str = ""
    to_pay: int | None = None  # Only on the one document that asks for it.
    day: date | None = None


def row(
    entry: Entry, described: Mapping[str, Any], *, envelope: int, file: str, first: int, pages: int
) -> tuple[object, ...]:
    to, month = entry.to, described.get("month")
    return (
        *(envelope, _DELIVERIES[entry.delivery], file, first, pages, entry.title),
        *(described.get("bill"), described["contract"], month and of_month(month)),
        *(to.name, to.honorific, to.mail_postcode, to.mail_address, to.email),
        *(described.get("total"), entry.to_pay, entry.day),
        " ".join(warning.ja for warning in described["warnings"]),
    )
