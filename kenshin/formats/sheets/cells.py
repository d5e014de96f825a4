"""Numbers and text as people type them and as Excel saves them, read into one spelling."""

import re
from collections.abc import Callable, Collection, Hashable, Mapping
from decimal import Decimal
from typing import Any, Generic, TypeVar

from domain.facts import SUPPLY_POINT
from kenshin.formats import limits
from kenshin.formats.source import UnreadableError, unexpected
from kenshin.formats.spelling import key_of as key_of
from tariffs.money import plain
from tariffs.text import Text

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")
Convert = Callable[[str], Any]  # Reads a cell, or raises UnreadableError.

MOST_REMEMBERED = 200_000
DASHES = frozenset({"-", "--", "---", "－", "ー", "―", "—", "−", "‐"})  # Typed for "nothing".
NONE = frozenset({"なし", "無", "無し", "不明", "未登録"})
# The power of ten that turns a figure in each of these units into kWh, or into yen.
POWERS_OF_KWH = {"wh": -3, "mwh": 3, "千kwh": 3}
POWERS_OF_YEN = {"千円": 3, "万円": 4, "百万円": 6}
POWERS_OF_PRICE = {"銭": -2, "銭/kwh": -2, "円/mwh": -3}
POWERS = POWERS_OF_KWH | POWERS_OF_YEN | POWERS_OF_PRICE
STRUCK_OUT = "#STRUCK!"  # A workbook puts this before the value of a cell that is struck through.
IN_THOUSANDS = (
    " (千単位で表示)"  # And this after a figure whose format hides its last three digits.
)

# Not NFKC, which would read 10² as 102.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    {"\u3000": " ", "\u00a0": " ", "−": "-", "‐": "-", "￥": "¥", "㎾": "kW", "〜": "~"}
)
_NUMBER = re.compile(
    r"(?P<sign>[-+▲△]?) ?(?P<yen>[¥\\]?)(?P<late_sign>-?)"
    r"(?P<digits>(?:[1-9][0-9]{0,2}(?:,[0-9]{3})+|[0-9]+)(?:\.[0-9]*)?|\.[0-9]+)"
    r"(?P<exponent>e[-+]?[0-9]{1,2})? ?(?P<unit>.*)"
)
_YEN_AND_SEN = re.compile(r"([-+▲△]?)(?:([0-9]{1,6})円)?([0-9]{1,2})銭(?:([0-9])厘)?(?:/kwh)?")
# As on a receipt, where a mark after the yen keeps digits from being added: ¥7,000-, 金7,000円也.
_CLOSED_YEN = re.compile(r"([¥\\][0-9,]+)\.?[-ー―]|金?([¥\\]?[0-9,]+円)(?:也|[-ー―])?")
_IN_MYRIADS = re.compile(r"(?:([0-9]{1,6})万)?(?:([0-9])千)?([0-9]{1,4}|(?<=万[0-9]千))円")
_ROUNDED_BY_EXCEL = re.compile(r"[0-9](\.[0-9]+E\+?|E\+)[0-9]+", re.IGNORECASE)
_EXCEL_ERROR = re.compile(r"#(N/A|[A-Z/0_]+[!?]|#+)")
_KEPT_AS_TEXT = re.compile(r"""="([^"]*)"|'([-=+@0-9].*)""", re.DOTALL)


class Remembered(dict[K, V], Generic[K, V]):
    """A conversion that looks its answers up: columns repeat the same few values."""

    def __init__(self, convert: Callable[[K], V]) -> None:
        self._convert = convert
        self._refused: dict[K, tuple[Text, str | None]] = {}

    def __missing__(self, cell: K) -> V:
        if refused := self._refused.get(cell):
            raise UnreadableError(refused[0].en, refused[0].ja, field=refused[1])
        if len(self) + len(self._refused) >= MOST_REMEMBERED:
            self.clear()
            self._refused.clear()
        try:
            value = self[cell] = self._convert(cell)
        except UnreadableError as error:
            self._refused[cell] = error.text, error.field
            raise
        return value


def narrow(text: str) -> str:
    """With full-width letters, digits and signs as ASCII."""
    return text if text.isascii() else text.translate(_NARROW)


def content_of(cell: str) -> str:
    """Without the spaces around it, or the marks that make Excel keep it as text."""
    if len(cell) > limits.MAX_CELL_CHARACTERS:
        raise limits.cell_too_long()
    text = cell.strip().strip("\u200b")
    if text.startswith(("=", "'", "#")):
        if text.startswith(STRUCK_OUT):
            raise unexpected(
                text.removeprefix(STRUCK_OUT),
                "the cell is struck through; delete the row or the value, or remove the line",
                "取り消し線が引かれています。行や値を削除するか、取り消し線を外してください",
            )
        if _EXCEL_ERROR.fullmatch(text):
            raise unexpected(
                text,
                "the cell holds an Excel error or a formula never calculated; enter its value,"
                " or open the workbook in Excel and save it",
                "セルが Excel のエラーか未計算の数式です。値を入力するか、Excel で開いて保存し直してください",
            )
        if kept := _KEPT_AS_TEXT.fullmatch(text):
            return kept[2] or kept[1]
    return text


def number_and_unit(text: str, units: Collection[str]) -> tuple[str, str]:
    """`▲1,234.5円` gives ("-1234.5", "円"). Units are in lower case."""
    if len(text) > limits.MAX_NUMBER_CHARACTERS:
        raise unexpected(text, "is too long for a number", "数値の桁数が多すぎます")
    found = _NUMBER.fullmatch(_in_figures(narrow(text).lower()))
    if found and not (found["sign"] and found["late_sign"]):
        unit = found["unit"] or ("円" if found["yen"] else "")
        if not unit or unit in units:
            sign = "" if (found["sign"] or found["late_sign"]) in ("", "+") else "-"
            digits = found["digits"].replace(",", "") + (found["exponent"] or "")
            return f"{Decimal(sign + digits):f}", unit
    raise unexpected(
        text,
        "expected a number such as 1234.5 or 1,234.5, in the column's own unit",
        "1234.5 や 1,234.5 のような数値を、その列の単位で入力してください",
    )


def _in_figures(written: str) -> str:
    if written.startswith("(") and written.endswith(")"):  # As accountants write a loss.
        written = f"-{written[1:-1].strip().lstrip('▲△')}"
    written = re.sub("^(?:マイナス|[ー―–▼])", "-", written).removeprefix("±")
    written = re.sub(r"^(?:jpy|[¥\\]) *", "¥", written).removesuffix("(税込)")
    written = written.replace("キロワット時", "kwh")
    if (large := _IN_MYRIADS.fullmatch(written.replace(",", ""))) and (large[1] or large[2]):
        return f"{int(large[1] or 0) * 10_000 + int(large[2] or 0) * 1000 + int(large[3] or 0)}円"
    if closed := _CLOSED_YEN.fullmatch(written):
        return closed[1] or closed[2]
    if sen := _YEN_AND_SEN.fullmatch(written.replace(" ", "")):
        return f"{sen[1]}{sen[2] or 0}.{sen[3]:0>2}{sen[4] or ''}円"
    return written


def yen(text: str, units: Collection[str] = (), power: int = 0) -> str:
    figure = number(text, units, power)
    if not power and re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", figure):
        raise unexpected(
            text,
            "the point may be a slip for a comma; write the yen without it",
            "ピリオドはカンマの誤りのおそれがあります。円単位の整数で入力してください",
        )
    return figure


def digits(text: str) -> str:
    """A bank's code or an account's number, which a program may have saved as 1230008.0."""
    return re.sub(r"^([0-9]+)\.0$", r"\1", code(text))


def multiplier(text: str) -> str:
    """乗率, as `10`, `×10` or `10倍`."""
    return number(re.sub(r"^[×✕xX*] ?", "", narrow(text)), ("倍",))


def day_of_month(text: str) -> str:
    """`15`, `毎月15日`, or the month's last day (末日), for which 31 stands."""
    written = text.removeprefix("毎月").strip()
    return "31" if written in ("末", "末日", "月末", "月末日") else number(written, ("日",))


def names(text: str) -> list[str]:
    """A list of identifiers or labels. なし is the empty list."""
    items = re.split(r"[;,、/|\n]", re.sub(r"""^\[|\]$|["']""", "", narrow(text)))
    return [] if text in NONE else [item.strip() for item in items if item.strip()]


def number(text: str, units: Collection[str] = (), power: int = 0) -> str:
    """`power` is that of ten which turns the column's unit into the field's."""
    if text.isascii() and text.isdigit() and not power and len(text) < 20:
        return text
    if power:  # A cell may repeat its column's unit.
        units = [unit for unit, its_power in POWERS.items() if its_power == power]
    else:
        text = text.removesuffix(IN_THOUSANDS)
    figure, _ = number_and_unit(text, units)
    return f"{Decimal(f'{figure}e{power}'):f}" if power else figure


def percent(text: str) -> str:
    figure, unit = number_and_unit(text, ("%",))
    if not unit and 0 < Decimal(figure).copy_abs() <= 1:
        meant = plain(Decimal(f"{figure}e2"))
        raise unexpected(
            text,
            f"may mean {figure}% or {meant}%; write {meant}, or {figure}% as text",
            f"{figure}% とも {meant}% とも読めます。{meant} か、文字列の {figure}% にしてください",
        )
    return figure


def numbers(text: str, units: Collection[str] = (), power: int = 0) -> list[str]:
    written = narrow(text)
    if written.startswith("[") and written.endswith("]"):
        written = re.sub(r"""["']""", "", written[1:-1]).replace(",", ";")
    items = re.split(r"\s*[;、/|]\s*|,\s+|\s+", written.strip()) if written.strip() else []
    if len(items) == 1 and "," in written:
        if re.search(r"(?<![0-9.])[1-9][0-9]{0,2},[0-9]{3}(?![0-9])", written):
            raise unexpected(
                text,
                "may be one number or several; part them with semicolons: 120;180",
                "1つの数値とも複数とも読めます。120;180 のようにセミコロンで区切ってください",
            )
        items = written.split(",")
    return [number(item, units, power) for item in items]


def figure(cell: str, power: int = 0) -> str:
    """One half hour of a series, spelt as the series requires: "" if it is missing."""
    text = content_of(cell)
    if not text or text in DASHES or text == "欠測":
        return ""
    value = Decimal(number(text, ("kwh",), power))
    written = plain(value.copy_abs())
    if not 0 <= value < 1_000_000 or len(written.partition(".")[2]) > 20:
        raise unexpected(
            text,
            "expected a figure from 0 to 999,999 with at most 20 decimals, or a blank if missing",
            "0〜999,999の数値（小数20桁まで）を入力してください。欠測は空欄にします",
        )
    return written


def code(text: str) -> str:
    """A contract number or another identifier. One with Japanese in it stays as written."""
    written = narrow(text)
    if ("+" in written or "." in written) and _ROUNDED_BY_EXCEL.fullmatch(written):
        raise unexpected(
            text,
            "Excel rounded this to a number and its digits are lost;"
            " format the column as text and enter them again",
            "Excel が数値として丸めたため桁が失われています。"
            "列の書式を文字列にして入力し直してください",
        )
    return written if written.isascii() else text


def contract(text: str) -> str:
    if re.fullmatch("[0-9]{1,2}月[0-9]{1,2}日", text):
        raise unexpected(
            text,
            "Excel took this number for a date; format the column as text and enter it again",
            "Excel が番号を日付に変えています。列の書式を文字列にして入力し直してください",
        )
    return code(text)


def supply_point(text: str) -> str:
    digits = re.sub(r"[\s\-ー―]", "", narrow(code(text)))
    if not SUPPLY_POINT.fullmatch(digits):
        raise unexpected(
            text,
            "expected 22 digits starting 01 to 10. Excel drops the leading zero and the last"
            " digits of a number this long: format the column as text and enter them again",
            "01〜10で始まる22桁を入力してください。Excel は長い数値の先頭の0と下位の桁を失うため、"
            "列の書式を文字列にして入力し直してください",
        )
    return digits


def words(text: str) -> str:
    """A name or an address as written, but on one line."""
    return text if text.isprintable() else re.sub(r"[\t\r\n\u00a0]+", " ", text)


def choice(text: str, meanings: Mapping[str, V], offered: tuple[str, str]) -> V:
    """`meanings` is by `key_of`, and `offered` lists the choices in English and Japanese."""
    try:
        return meanings[key_of(text)]
    except KeyError:
        en, ja = offered
        raise unexpected(text, f"expected one of {en}", f"{ja} のいずれかにしてください") from None
