"""A bank's statement as CSV (入出金明細). One reader serves every bank, by its header words."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from itertools import pairwise
from typing import Any, NamedTuple

from domain.bank import Transfer
from kenshin.arguments import today
from kenshin.errors import Place
from kenshin.formats.banks.columns import Line, Sheet, Vocabulary, yen
from kenshin.formats.entries import Entry
from kenshin.formats.facts.titles import Titles
from kenshin.formats.sheets import date_cells
from kenshin.formats.sheets.cells import POWERS_OF_YEN, narrow, words
from kenshin.formats.sheets.tables import Row
from kenshin.formats.source import Source, UnreadableError
from kenshin.validation import shown
from tariffs.text import Text

KIND = Text("bank statement", "銀行の入出金明細")
_COLUMNS = Vocabulary(
    date="勘定日 取引日 お取引日 取扱日付 取扱日 お取扱日 取引日付 入出金日 日付 年月日 取引年月日"
    " お取り引き日 入金日 振込日 date",
    year="操作日(年) 取扱日付年",
    month="操作日(月) 取扱日付月",
    day="操作日(日) 取扱日付日",
    received="お預り金額 お預かり金額 預かり金額 預り金額 お預入金額 お預入れ金額 お預入れ お預入"
    " 預入金額 受入金額 入金金額 入金額 ご入金額 入金 お預け入れ額 お預入額 お預り額 credit deposit",
    paid="お支払金額 お支払い金額 支払い金額 支払金額 お引出金額 お引出し金額 お引出し お引出"
    " 引出金額 払出金額 出金金額 出金額 ご出金額 出金 お引き出し額 お引出額 お支払額 debit withdrawal",
    signed="入出金 入出金額 入出金金額",
    amount="取引金額 お取引金額 金額 振込金額",
    way="入払区分 入出金区分",
    balance="残高 差引残高 取引後残高 お取引後残高 現在(貸付)高 現在高 差し引き残高 balance",
    kind="取引区分 詳細1 取引名",
    summary="摘要 お取引内容 お取り扱い内容 取引内容 入出金内容 入出金先内容 内容 description",
    detail="振込依頼人名 依頼人名 振込依頼人 振込人名義 振込人名 振込名義 摘要内容 詳細2",
)
_BY_TRANSFER = re.compile(
    r"(?:(?:他行|ネット|IB|ATM|カード|電信|テレ|パソコン)?(?:お?振込み?|フリコミ)(?:入金|・振替|[0-9](?= |$))?|送金)"
    r"(?:[ *:]+|$|(?<=[込み金]))"
)
_OTHER = re.compile("利息|利子|リソク|現金|ATM|カード|口座振替|手形|小切手")
_FOREIGN = re.compile("外貨(?:普通)?預金|米ドル|(?<![a-z])(?:usd|eur)(?![a-z])")
_UNDOING = re.compile("取消|訂正|組戻")
_MONTH_DAY = re.compile(r"([0-9]{1,2})[月/]([0-9]{1,2})日?")


class _Movement(NamedTuple):
    line: Line
    day: str
    yen: int  # Negative going out.
    balance: int | None


def read_statement_sheet(
    above: Sequence[Row], header: Row, rows: Iterable[Row], source: Source
) -> Iterator[Entry] | None:
    found = _COLUMNS.positions(header[1])
    has = found.keys()
    if "amount" in has and has.isdisjoint({"received", "signed", "way"}):
        if has >= {"kind", "balance"}:  # Its 取引区分 says 入金 or 出金.
            found["way"] = found.pop("kind")
        elif (
            "detail" in has and "振込金額" in header[1][found["amount"]]
        ):  # A list of transfers in.
            found["received"] = found.pop("amount")
    dated = "date" in has or has >= {"year", "month", "day"}
    both_ways = has >= {"received", "paid"} or "signed" in has or has >= {"amount", "way"}
    # An office's own list of what it was paid (入金日) may have a balance too.
    own_list = "date" in has and "入金日" in header[1][found["date"]]
    telling = {"detail"} if own_list else {"balance", "detail"}
    deposits_alone = "received" in has and has & telling
    if not (dated and (both_ways or deposits_alone)):
        return None
    titles = " ".join(narrow(cell[:200]) for _, cells in above for cell in cells)
    sheet = Sheet(source, KIND, header[1], found)
    said = Titles(cell for _, cells in above for cell in cells)
    if other := said.saying(_FOREIGN) or min(said.units() & POWERS_OF_YEN.keys(), default=None):
        raise UnreadableError(
            f"the statement says {shown(other)}, but its amounts must be in yen",
            f"{shown(other)} とあります。円単位の明細を取り込んでください",
        )
    return _transfers(source, _movements(sheet, rows, _Calendar(source, titles)), None)


def looks_like_bizstation(row: Row) -> bool:
    """三菱UFJ's file for companies has numbered records, and no header."""
    first = [cell.strip() for cell in row[1][:9]]
    period = len(first) > 8 and re.fullmatch(r"[0-9]{4}(\.[0-9]+){2} ?-.*", first[8])
    return first[0] == "1" and bool(period)


def read_bizstation(rows: Iterable[Row], source: Source) -> Iterator[Entry]:
    headers = ("レコード区分", "取引日", "取引区分", "摘要", "支払金額", "入金金額", "残高")
    sheet = Sheet(source, KIND, headers, _COLUMNS.positions(headers))
    account, data, kind, row = "", list[Row](), "", 0
    for row, cells in (each for each in rows if "".join(each[1]).strip()):
        kind = cells[0].strip()
        if kind == "1" and not data and len(cells) > 6:
            account = re.sub("[^0-9]", "", cells[6]).zfill(7)
        elif kind == "2":
            data.append((row, cells))
        elif kind == "9":
            movements = _movements(sheet, data, _Calendar(source, ""))
            if len(movements) == len(data):
                _check_total((row, cells), movements)
            yield from _transfers(source, movements, account)
            data = []
        elif kind != "8":
            raise UnreadableError(
                "expected a record that starts with 2, 8 or 9; import the bank's file unedited",
                "2、8、9 で始まるレコードのはずです。編集せずに取り込んでください",
                row=row,
            )
    if kind != "9":
        raise UnreadableError(
            "the file stops before its last record; download it from the bank again",
            "最後のレコードの前でファイルが切れています。銀行からダウンロードし直してください",
            row=row,
        )


def _check_total(last: Row, movements: list[_Movement]) -> None:
    total = sum(each.yen for each in movements if each.yen > 0)
    stated = Line(last, {"total": 5}, ["入金合計"] * 6)
    if stated.read("total", yen) not in (None, total):
        raise stated.error(
            "total",
            f"the deposits come to {total:,} yen, which is not this total; download the file again",
            f"入金の合計{total:,}円と一致しません。銀行からダウンロードし直してください",
        )


class _Calendar:
    """Some banks give no year. It is then the latest that is not after the statement was made."""

    def __init__(self, source: Source, titles: str) -> None:
        self._source, self._made, self._said = source, today(), False
        name = re.split(r"[/\\]", source.name)[-1]
        dates = re.findall(
            r"(?<![0-9])(20[0-9]{2})[-/.年]? ?([01]?[0-9])[-/.月]? ?([0-3]?[0-9])(?![0-9])",
            f"{titles} {name}",
        )
        with suppress(ValueError):
            self._made = max(date(*map(int, each)) for each in dates)

    def day(self, text: str) -> str:
        if not (found := _MONTH_DAY.fullmatch(narrow(text))):
            return date_cells.day(text)
        month, day = map(int, found.groups())
        year = self._made.year - ((month, day) > (self._made.month, self._made.day))
        if not self._said:
            self._said = True
            self._source.warn(
                f"its dates have no year, and are taken to lie in the year up to {self._made};"
                " if they are older, put the statement's last day in the file's name, as 20240731",
                f"日付に年がないため、{self._made} までの1年間の日付として読み込みました。"
                "それより古い場合は、ファイル名に 20240731 のように明細の最終日を入れてください",
            )
        return date_cells.day(f"{year}/{month}/{day}")


def _movements(sheet: Sheet, rows: Iterable[Row], calendar: _Calendar) -> list[_Movement]:
    movements = []
    for line in sheet.lines(rows):
        try:
            if not _brought_forward(line) and (moved := _moved(line)):
                day = line.need("date", calendar.day) if "date" in line else _day_in_parts(line)
                movements.append(_Movement(line, day, moved, line.read("balance", yen)))
            else:
                sheet.source.skip(line.number)
        except UnreadableError as error:
            sheet.source.refuse(error, line.number)
    _check_balances(sheet.source, movements)
    return movements


def _brought_forward(line: Line) -> bool:
    return any(
        re.fullmatch("(前[日月頁]|次頁)?繰越(残高|金)?", cell.strip()) for cell in line.cells
    )


def _day_in_parts(line: Line) -> str:
    written = "/".join(line.text(part) for part in ("year", "month", "day"))
    return line.need("year", lambda _: date_cells.day(written))


def _moved(line: Line) -> int:
    if "signed" in line:
        return line.need("signed", yen)
    if "received" in line:
        received, paid = line.read("received", yen) or 0, line.read("paid", yen) or 0
        if received and paid:
            raise line.error(
                "received",
                "the row has money both coming in and going out; import the bank's file unedited",
                "1行に入金と出金の両方があります。編集せずに取り込んでください",
            )
        return received - abs(paid)
    way = line.need("way", narrow)
    if (coming_in := bool(re.search("入|預|^1$", way))) == bool(re.search("出|払|^2$", way)):
        raise line.error("way", "expected 入金 or 出金", "「入金」か「出金」のはずです")
    return abs(line.need("amount", yen)) * (1 if coming_in else -1)


def _check_balances(source: Source, movements: list[_Movement]) -> None:
    """Banks list the oldest first, or the newest. A gap may be a row lost, or a figure changed."""

    def gaps(ordered: list[_Movement]) -> list[int]:
        return [
            later.line.number
            for earlier, later in pairwise(ordered)
            if earlier.balance is not None
            and later.balance not in (None, earlier.balance + later.yen)
        ]

    if rows := min(gaps(movements), gaps(movements[::-1]), key=len):
        source.warn(
            "the balance does not follow from the row before; unless you downloaded deposits"
            " alone, a row is missing or was changed",
            "残高が前の行とつながりません。入金だけをダウンロードしたのでなければ、"
            "行が抜けているか書き換えられています",
            min(rows),
        )


def _transfers(source: Source, movements: list[_Movement], account: str | None) -> Iterator[Entry]:
    """Each deposit, and each row that undoes one. Other money going out is passed over."""
    if movements and movements[0].day > movements[-1].day:
        movements = movements[::-1]
    first = True
    for line, day, moved, balance in movements:
        said = _said(line)
        undoing = _UNDOING.search(said["memo"] or "")
        if moved < 0 and not (undoing or line.read("received", yen)):
            continue
        said["other_deposit"] |= moved > 0 and bool(undoing)  # A payment of ours that came back.
        values = {"type": Transfer.topic, "credited_account": account, "booking_date": day}
        figures = {"yen": abs(moved), "balance": balance, "cancellation": moved < 0}
        marks = {"on_statement": True, "from_sheet": True, "opens_file": first}
        first = False
        yield Entry(Place(source.name, line.number), values | figures | marks | said)


def _said(line: Line) -> dict[str, Any]:
    """Parts the bank's own words from the payer's name, which is the last thing that a row says."""
    cells = (line.read(field, words) for field in ("kind", "summary", "detail"))
    texts = [" ".join(unicodedata.normalize("NFKC", cell).split()) for cell in cells if cell]
    *notes, name = texts or [""]
    while own := _UNDOING.match(name) or _BY_TRANSFER.match(name):
        notes.append(own[0].strip(" *:"))
        name = name[own.end() :].strip()
    by_transfer = any(map(_BY_TRANSFER.search, notes))
    other = not by_transfer and bool(_OTHER.search(" ".join(notes) or name))
    if other and not notes:
        notes, name = [name], ""
    return {"payer": name or None, "memo": " ".join(notes) or None, "other_deposit": other}
