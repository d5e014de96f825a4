"""Bytes to text, in the encodings that Japanese offices save."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice, pairwise

from kenshin.formats import limits
from kenshin.formats.contents import CHUNK_BYTES, Content
from kenshin.formats.source import UnreadableError

SAMPLE_BYTES = 65_536
PIECE_CHARACTERS = 200_000
_TELLING_CHUNKS = 4
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),  # It begins as UTF-16's does.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
_HALF_WIDTH_WORD = re.compile(r"(?:(?:[ｳｶ-ﾄ]ﾞ|[ﾊ-ﾎ][ﾞﾟ]|[ｦｱ-ﾝ])[ｧ-ｰ]{0,2}･?)++")


class Decoded:
    """A file's text, in which every line ends in "\\n" alone. It is decoded as it is asked for."""

    def __init__(self, content: Content) -> None:
        self._content = content
        # `doubtful` is a word that would read otherwise in another encoding.
        self.encoding, self.doubtful = _encoding_of(content)
        self.opening = next((part for part in self.parts() if part.strip()), "")  # To tell it by.

    def parts(self) -> Iterator[str]:
        """Cut anywhere, about a chunk's worth each."""
        decoder, held = codecs.getincrementaldecoder(self.encoding)(), ""
        for count, (chunk, following) in enumerate(pairwise(chain(self._content.chunks(), [b""]))):
            try:
                text = held + decoder.decode(chunk, final=not following)
            except UnicodeError as error:
                read = chunk[: error.start] if isinstance(error, UnicodeDecodeError) else b""
                before = chain(islice(self._content.chunks(), count), [read])
                raise _damaged(self.encoding, 1 + sum(c.count(b"\n") for c in before)) from None
            if "\x00" in text:
                raise _not_text()
            held = "\r" if following and text.endswith("\r") else ""
            # Old Windows programs end a file with Ctrl-Z, and joined files keep their marks.
            text = text.removesuffix(held if following else "\x1a")
            if "\ufeff" in text:
                text = text.replace("\ufeff", "")
            if "\r" in text:
                text = text.replace("\r\n", "\n").replace("\r", "\n")
            yield text

    def whole(self) -> str:
        return "".join(self.parts())

    def pieces(self, size: int = PIECE_CHARACTERS) -> Iterator[tuple[range, str]]:
        """Runs of whole lines, each with their numbers."""
        row, rest = 1, ""
        for part in chain(self.parts(), [None]):
            # A file's last line may lack its end.
            text, start = rest + (("\n" if rest else "") if part is None else part), 0
            while (end := _end_of_a_line(text, start, start + size)) >= 0:
                piece, start = text[start:end], end + 1
                rows = range(row, row + piece.count("\n") + 1)
                if len(piece) - piece.rfind("\n") > limits.MAX_LINE_CHARACTERS:
                    raise limits.too_long(rows[-1])
                yield rows, piece
                row = rows.stop
            if len(rest := text[start:]) > limits.MAX_LINE_CHARACTERS:
                raise limits.too_long(row)


def _end_of_a_line(text: str, start: int, least: int) -> int:
    """The first from `least` on, or else the last from `start` on, or else -1."""
    return end if (end := text.find("\n", least)) >= 0 else text.rfind("\n", start)


def _encoding_of(content: Content) -> tuple[str, str]:
    marked = next((name for mark, name in _MARKS if content.head.startswith(mark)), None)
    if encoding := marked or _unmarked_utf16(content.head[:SAMPLE_BYTES]):
        return encoding, ""
    sample = _sample(content)
    try:
        sample.decode()
    except UnicodeDecodeError as error:
        if not _mostly_utf8(sample, error.start):
            return _legacy_japanese(sample)
    return "utf-8", ""


def _sample(content: Content) -> bytes:
    """A small file whole; of a large one, the first few chunks that have more than ASCII."""
    if content.size <= _TELLING_CHUNKS * CHUNK_BYTES:
        return content.whole()
    sample, rest = [], b""
    for chunk in chain(content.chunks(), [b"\n"]):
        text = rest + chunk
        # In none of these encodings is a byte below "0" part of another character.
        cut = max(map(text.rfind, b"\n\r/,")) + 1 or len(text)
        rest = text[cut:]
        if not text.isascii():
            sample.append(text[:cut])
        if len(sample) == _TELLING_CHUNKS:
            break
    return b"".join(sample)


def _damaged(encoding: str, row: int) -> UnreadableError:
    return UnreadableError(
        f"the {encoding} text is damaged here, or mixes encodings; export the file again",
        f"文字コード（{encoding}）が壊れているか混在しています。ファイルを出力し直してください",
        row=row,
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


def _legacy_japanese(content: bytes) -> tuple[str, str]:
    readings = {}
    for encoding in ("cp932", "euc-jp"):
        with suppress(UnicodeDecodeError):
            readings[encoding] = content.decode(encoding)
    if not readings:
        raise _not_text()
    if len(readings) == 1:
        return next(iter(readings)), ""
    # EUC-JP's kanji share their bytes with cp932's half-width katakana, but seldom spell words.
    windows = readings["cp932"]
    if not all(_HALF_WIDTH_WORD.fullmatch(run[0]) for run in _NOT_ASCII.finditer(windows)):
        return "euc-jp", ""
    likelier = "cp932" if "ﾞ" in windows else "euc-jp"
    return likelier, next(_NOT_ASCII.finditer(readings[likelier]))[0]


def _not_text() -> UnreadableError:
    return UnreadableError(
        "is not a workbook, a zip, or text in UTF-8, UTF-16, cp932 or EUC-JP;"
        " save it again as .xlsx or as CSV UTF-8",
        "Excel ブック・zip・テキスト（UTF-8、UTF-16、Shift_JIS、EUC-JP）のどれでもありません。"
        ".xlsx か CSV UTF-8 で保存し直してください",
    )
