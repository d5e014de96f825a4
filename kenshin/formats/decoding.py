"""Bytes to text, in the encodings that Japanese offices save."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from kenshin.formats import limits
from kenshin.formats.source import UnreadableError

SAMPLE_BYTES = 65_536
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),  # It begins as UTF-16's does.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
_HALF_WIDTH_WORD = re.compile(r"(?:(?:[ｳｶ-ﾄ]ﾞ|[ﾊ-ﾎ][ﾞﾟ]|[ｦｱ-ﾝ])[ｧ-ｰ]{0,2}･?)++")


class Decoded(NamedTuple):
    text: str  # Every line ends in "\n" alone.
    encoding: str
    doubtful: str = ""  # A word that would read otherwise in another encoding.


def decode(content: bytes) -> Decoded:
    text, encoding, doubtful = _decode(content)
    if "\x00" in text:
        raise _not_text()
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    # Old Windows programs end a file with Ctrl-Z, and joined files keep their marks.
    text = text.removesuffix("\x1a").replace("\ufeff", "")
    return Decoded(text, encoding, doubtful)


def _decode(content: bytes) -> Decoded:
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    encoding = marked or _unmarked_utf16(content[:SAMPLE_BYTES]) or "utf-8"
    try:
        return Decoded(content.decode(encoding), encoding)
    except UnicodeDecodeError as error:
        start = error.start
    if encoding == "utf-8" and not _mostly_utf8(content, start):
        if japanese := _legacy_japanese(content):
            return japanese
        raise _not_text()
    raise UnreadableError(
        f"the {encoding} text is damaged here, or mixes encodings; export the file again",
        f"文字コード（{encoding}）が壊れているか混在しています。ファイルを出力し直してください",
        row=content.count(b"\n", 0, start) + 1,
    )


def _unmarked_utf16(sample: bytes) -> str | None:
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) * 8 < len(sample) or min(even, odd) * 4 >= max(even, odd):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _mostly_utf8(content: bytes, around: int) -> bool:
    """cp932 accepts much damaged UTF-8, and would turn every name into nonsense."""
    sample = content[max(around - SAMPLE_BYTES, 0) : around + SAMPLE_BYTES]
    beyond_ascii = "".join(_NOT_ASCII.findall(sample.decode("utf-8", "replace")))
    return beyond_ascii.count("\ufffd") * 4 <= len(beyond_ascii)


def _legacy_japanese(content: bytes) -> Decoded | None:
    readings = []
    for encoding in ("cp932", "euc-jp"):
        with suppress(UnicodeDecodeError):
            readings.append(Decoded(content.decode(encoding), encoding))
    if len(readings) < 2:
        return readings[0] if readings else None
    # EUC-JP's kanji share their bytes with cp932's half-width katakana, but seldom spell words.
    windows, unix = readings
    if not all(_HALF_WIDTH_WORD.fullmatch(run[0]) for run in _NOT_ASCII.finditer(windows.text)):
        return unix
    likelier = windows if "ﾞ" in windows.text else unix
    return likelier._replace(doubtful=next(_NOT_ASCII.finditer(likelier.text))[0])


def _not_text() -> UnreadableError:
    return UnreadableError(
        "is not a workbook, a zip, or text in UTF-8, UTF-16, cp932 or EUC-JP;"
        " save it again as .xlsx or as CSV UTF-8",
        "Excel ブック・zip・テキスト（UTF-8、UTF-16、Shift_JIS、EUC-JP）のどれでもありません。"
        ".xlsx か CSV UTF-8 で保存し直してください",
    )


def pieces(text: str, size: int = 65_536) -> Iterator[tuple[range, str]]:
    """Runs of whole lines, each with their numbers, so that memory stays small."""
    start, row = 0, 1
    while start < len(text):
        end = text.find("\n", start + size)
        if end < 0:
            end = len(text) - text.endswith("\n")
        last_line = max(text.rfind("\n", start, end) + 1, start)
        if end - last_line > limits.MAX_LINE_CHARACTERS:
            raise limits.too_long(row + text.count("\n", start, end))
        piece = text[start:end]
        rows = range(row, row + piece.count("\n") + 1)
        yield rows, piece
        start, row = end + 1, rows.stop
