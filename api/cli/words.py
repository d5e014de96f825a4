"""The ledger's keywords as a person reads them. In English each stands as --json gives it."""

import errno
import re

from api.cli.language import tr
from api.console.wording import ROLES, column_title, type_title
from kenshin.importing.sources import GIVEN_DIRECTLY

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
_SYSTEM_ERRORS: dict[int | None, str] = {
    errno.ENOENT: "フォルダーがありません",
    errno.EACCES: "権限がありません",
    errno.EPERM: "権限がありません",
    errno.EISDIR: "同じ名前のフォルダーがあります",
    errno.EEXIST: "同じ名前のファイルがあります",
    errno.ENOTDIR: "フォルダーではありません",
    errno.ENOSPC: "ディスクの空きがありません",
    errno.EROFS: "読み取り専用です",
    errno.ENAMETOOLONG: "名前が長すぎます",
    errno.EADDRINUSE: "すでに使われています",
    errno.EADDRNOTAVAIL: "このコンピューターのアドレスではありません",
}
_GIVEN_BY_COMMAND = re.compile(rf"{re.escape(GIVEN_DIRECTLY)}:1: (\w+(?=: ))?")


def word(keyword: str) -> str:
    return tr(keyword, _JAPANESE.get(keyword, keyword))


def system_error(error: Exception, english: str | None) -> str:
    """The C library's own Japanese needs the locale to be installed."""
    return tr(str(english), _SYSTEM_ERRORS.get(getattr(error, "errno", None), str(english)))


def without_place(message: str) -> str:
    """A fact that a command made has no file and no row."""
    return _GIVEN_BY_COMMAND.sub(
        lambda found: tr(found[1], column_title(found[1], {})) if found[1] else "", message
    )


def fact_type(topic: str) -> str:
    return tr(topic, type_title(topic))
