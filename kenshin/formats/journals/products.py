"""The rows of a journal file: plain CSV, and the published import layouts of three products."""

from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple, cast

from domain.books import JournalFormat, TaxCategory
from kenshin.formats.journals.vouchers import Voucher
from projections.journal import Posting

Row = Sequence[str | int]


class Layout(NamedTuple):
    header: Sequence[str]
    rows: Callable[[Voucher], Iterator[Row]]
    encoding: str
    most_rows: int | None = None  # That the product takes from one file.


class Side(NamedTuple):
    """The debit or the credit half of a row. As it stands, it is the unused half."""

    account: str = ""
    sub_account: str = ""
    category: str = ""
    yen: int | str = ""
    tax: int | str = ""


# A sale, a return, a bad debt and its recovery, at the rate given.
_CATEGORIES: dict[JournalFormat, tuple[str, str, str, str]] = {
    "csv": ("課税売上{}%", "課税売上返還{}%", "課税売上貸倒{}%", "課税売上貸倒回収{}%"),
    "yayoi": ("課税売上込{}%", "課税売返込{}%", "課税売倒込{}%", "課税売回込{}%"),
    "moneyforward": (
        "課税売上 {}%",
        "課税売上-返還等 {}%",
        "課税売上-貸倒 {}%",
        "課税売上-貸倒回収 {}%",
    ),
    "freee": ("課税売上{}%", "課税売返{}%", "課税売倒{}%", "課税売回{}%"),
}
_OUTSIDE_TAX = "対象外"


def _category(posting: Posting, voucher: Voucher, layout: JournalFormat) -> str:
    sale, sale_return, bad_debt, recovery = _CATEGORIES[layout]
    percent = posting.tax_percent
    if not percent or posting.role == "tax":
        category, default = "outside", _OUTSIDE_TAX
    elif posting.role == "bad_debts":
        category, default = f"bad_debt_{percent}", bad_debt
    elif posting.role == "recoveries":
        category, default = f"recovery_{percent}", recovery
    elif posting.yen > 0:
        category, default = f"return_{percent}", sale_return
    else:
        category, default = f"sale_{percent}", sale
    named = voucher.books.tax_categories.get((layout, cast(TaxCategory, category)))
    return named or default.format(percent)


def _without_stray_tax(postings: Sequence[Posting]) -> list[Posting]:
    """A revision can move a yen of tax on an amount that stayed, or that moved the other way.

    Accounting software takes no such line, so the largest line of that rate carries the yen.
    """
    kept = sorted(postings, key=lambda posting: -abs(posting.yen))
    stray: dict[int, int] = {}
    for posting in kept:
        if posting.tax and posting.tax * posting.yen <= 0:
            stray[posting.tax_percent] = stray.get(posting.tax_percent, 0) + posting.tax
    if not stray:
        return list(postings)
    for index, posting in enumerate(kept):
        tax = posting.tax if posting.tax * posting.yen > 0 else 0
        if (tax + stray.get(posting.tax_percent, 0)) * posting.yen >= 0:
            tax += stray.pop(posting.tax_percent, 0)
        kept[index] = Posting(posting.role, posting.yen, posting.tax_percent, tax)
    return kept


def _sides(voucher: Voucher, layout: JournalFormat, unused: Side) -> list[tuple[Side, Side]]:
    debits: list[Side] = []
    credits: list[Side] = []
    for posting in _without_stray_tax(voucher.gross):
        if posting.yen:
            name = voucher.books.account(posting.role)
            side = Side(
                *name, _category(posting, voucher, layout), abs(posting.yen), abs(posting.tax)
            )
            (debits if posting.yen > 0 else credits).append(side)
    return list(zip_longest(debits, credits, fillvalue=unused))


def _plain_rows(voucher: Voucher) -> Iterator[Row]:
    source: Row = [""] * 6
    if entry := voucher.entry:
        bill, movement = (entry.reference, "") if entry.kind == "bill" else ("", entry.reference)
        source = entry.contract, entry.kind, bill, movement, entry.month or "", entry.position
    day = voucher.date.isoformat()
    for line in voucher.debits_first:
        account = voucher.books.account(line.role)
        yield (
            voucher.number,
            day,
            account.name,
            max(line.yen, 0),
            max(-line.yen, 0),
            account.sub_account,
            line.role,
            line.tax_percent or "",
            _category(line, voucher, "csv"),
            *source,
            voucher.description,
        )


def _fit(text: str, most_bytes: int) -> str:
    """As much as fits in a cp932 field, ending in … where it was cut."""
    encoded = text.encode("cp932")
    if len(encoded) <= most_bytes:
        return text
    return encoded[: most_bytes - 2].decode("cp932", "ignore") + "…"


def _yayoi_rows(voucher: Voucher) -> Iterator[Row]:
    unused = Side(category=_OUTSIDE_TAX, yen=0, tax=0)
    pairs = _sides(voucher, "yayoi", unused)
    simple = len(pairs) == 1
    flags = [2000] if simple else [2110, *[2100] * (len(pairs) - 2), 2101]
    number = voucher.number if voucher.number < 1_000_000 else ""
    whole = spell_out(voucher.description)
    summary = _fit(whole, 64)
    memo = "" if number and summary == whole else _fit(f"仕訳{voucher.number} {whole}", 180)
    for flag, pair in zip(flags, pairs, strict=False):
        row: list[str | int] = [flag, number, "", f"{voucher.date:%Y/%m/%d}"]
        for side in pair:
            row += side.account, side.sub_account, "", side.category, side.yen, side.tax
        yield [*row, summary, "", "", 0 if simple else 3, "", memo, 0, 0, "no"]


def _moneyforward_rows(voucher: Voucher) -> Iterator[Row]:
    for pair in _sides(voucher, "moneyforward", Side()):
        row: list[str | int] = [voucher.number, f"{voucher.date:%Y/%m/%d}"]
        for side in pair:
            row += side.account, side.sub_account, "", "", side.category, "", side.yen, ""
        row += voucher.description, *[""] * 8
        # A straight quotation mark fails its import.
        yield [cell.replace('"', "”") if isinstance(cell, str) else cell for cell in row]


def _freee_rows(voucher: Voucher) -> Iterator[Row]:
    for pair in _sides(voucher, "freee", Side()):
        row: list[str | int] = ["[明細行]", f"{voucher.date:%Y/%m/%d}", voucher.number, ""]
        for side in pair:
            row += side.account, "", side.sub_account, *[""] * 8, side.yen, side.category, side.tax
        yield [*row, voucher.description]


def spell_out(text: str) -> str:
    """Writes a character that cp932 lacks as its code point: 𠮷 as [U+20BB7]."""
    try:
        text.encode("cp932")
    except UnicodeEncodeError as error:
        code = f"[U+{ord(text[error.start]):04X}]"
        return text[: error.start] + code + spell_out(text[error.start + 1 :])
    return text


def _both(columns: str) -> list[str]:
    return [side + column for side in ("借方", "貸方") for column in columns.split()]


LAYOUTS: dict[JournalFormat, Layout] = {
    "csv": Layout(
        [
            *("entry", "date", "account", "debit", "credit", "sub_account", "role"),
            *("tax_percent", "tax_category", "contract", "kind", "bill", "id", "month"),
            *("position", "description"),
        ],
        _plain_rows,
        "utf-8",
    ),
    "yayoi": Layout((), _yayoi_rows, "cp932"),
    "moneyforward": Layout(
        [
            *("取引No", "取引日"),
            *_both("勘定科目 補助科目 部門 取引先 税区分 インボイス 金額(円) 税額"),
            *("摘要", "仕訳メモ", "タグ", "MF仕訳タイプ", "決算整理仕訳"),
            *("作成日時", "作成者", "最終更新日時", "最終更新者"),
        ],
        _moneyforward_rows,
        "utf-8-sig",
    ),
    "freee": Layout(
        [
            *("[表題行]", "日付", "伝票番号", "決算整理仕訳"),
            *_both(
                "勘定科目 科目コード 補助科目 取引先 取引先コード 部門 品目 メモタグ"
                " セグメント1 セグメント2 セグメント3 金額 税区分 税額"
            ),
            "摘要",
        ],
        _freee_rows,
        "utf-8-sig",
        most_rows=50_000,
    ),
}
