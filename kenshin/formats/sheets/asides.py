"""The rows of a table that are no facts: totals, notes, footers, units and a template's hints."""

import re
from collections.abc import Collection, Sequence

from kenshin.formats.sheets.cells import narrow

_TOTAL = re.compile(
    r"[【\[<(*■●]*(?:.{0,8}[合小総累]計(?:金?額|値|件数)?|(?:\d{4}年)?(?:\d\d?月分?|[月日年頁])?計"
    r"|ページ計|平均値?|最[大小]値?|以上|(?:grand|sub)?totals?|sum|average)(?:[】\]>):(*].*|\d+件)?"
)
_NOTE = re.compile(r"※|# |\* |[(【]?(?:注記?|注意|備考)\d?[)】:.]")
_FOOTER = re.compile(
    r"(?:(?:出力|印刷|作成|発行|更新|抽出|処理)(?:日時?|年月日|者|元)|(?:担当|確認|承認)者?|検針員"
    r"|(?:総|合計|出力|データ)?件数|ページ|頁|備考|注記?|出典|page|printed|copyright|notes?)(?:[ :\d].*)?"
)
_PAGE = re.compile(
    r"- ?\d+ ?-|(?:p\.? ?)?\d{1,3} ?/ ?\d{1,3}|p\. ?\d+|\d+ ?(?:件|ページ|頁).*"
    r"|\(\d+ rows?.*\)|[-=_* ]*(?:end|eof)?[-=_* \x1a]*"
)
_PAGE_NUMBER = re.compile(r"\d+(?: ?/ ?\d+)? ?(?:ページ|頁)|(?:p\.|page) ?\d+")
_PRINTED_ON = re.compile(r"20\d\d/\d\d?/\d\d?(?: [\d:]+)?")
_DATED = re.compile(  # Loosely, so that a row with a bad date is still taken for a fact.
    r"\D{0,3}(?:\d{1,4}[-/－／年]\d(?!.*計$)|\d{1,4}[.．]\d\d?[.．]\d|\d\d?月\d\d?日"
    r"|20[0-3]\d(?:0[1-9]|1[0-2])[0-3]\d$|２０\d{6}$)"
)
# A template's second row, wherever its columns went; or a rule drawn across the table.
_HINT = re.compile(
    r"※?(必須|任意)( .*)?|[-=_]{4,}|[半全]角\D{0,6}|数[値字]|文字列|日付|(?i:yyyy[-/]?mm([-/]?dd)?)"
)
_UNIT = re.compile(r"[(\[]?(?:-|%|円|日|倍|a|kva|(?:円/)?kwh?)[)\]]?")
_FIGURE = re.compile(r"[-+▲△(¥\\]{0,3}\d[\d,.]*\)?(?: ?[^\d\s]{1,5})?")


def _plain(text: str) -> str:
    return narrow(text[:200]).lower()


def is_total(text: str) -> bool:
    short_word = 0 < len(text) < 30 and not text[-1].isdigit()
    return short_word and bool(_TOTAL.fullmatch("".join(_plain(text).split())))


def is_figure(text: str) -> bool:
    return bool(_FIGURE.fullmatch(narrow(text[:80]).strip()))


def is_dated(text: str) -> bool:
    return bool(_DATED.match(text))


def is_hints(filled: Collection[str]) -> bool:
    return all(map(_HINT.fullmatch, filled))


def is_aside(cells: Sequence[str], read: Collection[int], owners: Collection[int]) -> bool:
    """`read` are the columns that give fields, and `owners` those that name a contract.

    A word in a column of remarks never outweighs a contract in the same row.
    """
    filled = {at: text for at, cell in enumerate(cells) if (text := cell.strip())}
    first_at, first = next(iter(filled.items()))
    if len(filled) == 1 and _is_remark(first):
        return True
    if len(filled) == 1 and first_at in owners and _PRINTED_ON.fullmatch(first):
        return True
    if is_hints(filled.values()) or all(_UNIT.fullmatch(_plain(text)) for text in filled.values()):
        return True
    if (
        len(filled) == 2
        and _is_remark(first)
        and _PAGE_NUMBER.fullmatch(_plain(filled[max(filled)]))
    ):
        return True
    totals = [at for at, text in filled.items() if is_total(text)]
    if any(at in filled and at != first_at and at not in totals for at in owners):
        return any(at in read for at in totals) and not any(map(is_dated, filled.values()))
    if _FOOTER.fullmatch(_plain(first)):
        return True
    if any(map(is_dated, filled.values())):
        return False
    if first_at in owners and first_at not in totals and not _NOTE.match(_plain(first)):
        return any(at in read for at in totals)
    return bool(totals or _NOTE.match(_plain(first)))


def _is_remark(text: str) -> bool:
    """Words alone in their row. A code or a figure alone is a fact cut short."""
    plain = _plain(text)
    if _PAGE.fullmatch(plain) or _NOTE.match(plain) or _FOOTER.fullmatch(plain):
        return True
    worded = len(re.findall(r"[^\x00-\x7f年月日円]", plain)) > 1 or re.match(
        r"[a-z]+ [a-z]+", plain
    )
    return bool(worded) and len(re.findall(r"[,;\t]", plain)) < 3
