"""The ledger's keywords as a person reads them. In English each stands as --json gives it."""

from api.cli.language import tr
from api.console.wording import ROLES, type_title

_JAPANESE = {
    # Requests, debits and refunds.
    "direct_debit": "口座振替",
    "credit_card": "クレジットカード",
    "open": "結果待ち",
    "answered": "結果あり",
    "collected": "入金",
    "failed": "不能",
    "cancelled": "取消",
    "refunded": "返金",
    # Transfers and store payments.
    "waiting": "未確定",
    "assigned": "入金",
    "dismissed": "対象外",
    "debit_run": "口座振替の合計",
    "preliminary": "速報",
    "paid": "入金",
    "unmatched": "契約が不明",
    # Notices.
    "reminder": "督促状",
    "termination": "解除予告通知",
    # Where text outlives an erasure.
    "reason": "理由",
    "file": "ファイル名",
    "data": "記録の内容",
    **ROLES,
}


def word(keyword: str) -> str:
    return tr(keyword, _JAPANESE.get(keyword, keyword))


def fact_type(topic: str) -> str:
    return tr(topic, type_title(topic))
