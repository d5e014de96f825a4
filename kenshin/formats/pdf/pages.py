"""Breaking a column of boxes into numbered A4 pages."""

import datetime as dt
import zlib
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from kenshin.formats.pdf.boxes import POINT, Box, Boxes, height_of, placed, text
from kenshin.formats.pdf.font import glyph, letters
from kenshin.formats.pdf.typesetting import SMALL, WIDTH
from tariffs.text import Text

PAPER = 210, 297
LEFT, TOP, FOOT = 15, 10, 14
ROOM = PAPER[1] - TOP - FOOT
_FOOTER, _PAGE_NUMBER = PAPER[1] - FOOT + 1.5, SMALL._replace(align="right")
_IN_MILLIMETRES = f"{1 / POINT:.5f} 0 0 {1 / POINT:.5f} 0 {PAPER[1] / POINT:.2f} cm\n"
_DIGITS = "0123456789,-"  # With all of them, documents that differ only in figures share a subset.

Letters = tuple[frozenset[str], frozenset[str]]  # Of the wording, and of the personal text.


class Document(NamedTuple):
    """Set, and small enough to send from a worker."""

    title: str
    author: str
    date: dt.date
    pages: list[bytes]  # Each one's drawing, compressed.
    letters: Letters
    warnings: list[Text]


def paginate(body: Sequence[Box], *, foot: Boxes = ()) -> list[list[Box]]:
    """`foot` lies at the very bottom of the last page, as a slip that is cut off must."""
    pages: list[list[Box]] = [[]]
    used = 0.0
    for run in _runs([*body, *foot]):
        height = height_of(run)
        for index, box in enumerate(run):
            needed = height if index == 0 and height <= ROOM - 10 else box.height
            if used + needed > ROOM and pages[-1]:
                pages.append([box.heading] if box.heading else [])
                used = height_of(pages[-1])
            pages[-1].append(box)
            used += box.height
    if foot:
        pages[-1].insert(-len(foot), Box(max(ROOM - used, 0)))
    return pages


def _runs(boxes: Sequence[Box]) -> Iterator[Sequence[Box]]:
    start = 0
    for index, box in enumerate(boxes, 1):
        if not box.with_next or index == len(boxes):
            yield boxes[start:index]
            start = index


def document(
    pages: Sequence[Sequence[Box]],
    *,
    title: str,
    reference: str,
    author: str,
    date: dt.date,
    warnings: Sequence[Text] = (),
) -> Document:
    """Each page's footer names the document, so that a stray sheet finds its envelope."""
    footer = text(f"{title}／{reference}", SMALL, WIDTH - 45)[:2]
    drawn = [
        placed(
            0, [(LEFT, TOP, boxes), (LEFT, _FOOTER, footer), (LEFT, _FOOTER, _count(n, len(pages)))]
        )
        for n, boxes in enumerate(pages, 1)
    ]
    used, lacking = _letters_in(drawn)
    if lacking:
        note = text("※印字できない文字は、標準の字体または「〓」で表しています。", SMALL, WIDTH)
        drawn[0] = placed(0, [(0, 0, drawn[:1]), (LEFT, _FOOTER + height_of(footer), note)])
        used, _ = _letters_in(drawn)
    compressed = [zlib.compress((_IN_MILLIMETRES + page.drawing).encode(), 2) for page in drawn]
    return Document(title, author, date, compressed, used, [*warnings, *map(_not_printed, lacking)])


def _count(number: int, pages: int) -> Boxes:
    more = "次のページに続きます　" if number < pages else ""
    return text(f"{more}{number} / {pages}", _PAGE_NUMBER, WIDTH)


def _letters_in(pages: Sequence[Box]) -> tuple[Letters, list[str]]:
    """And those of them that the font lacks."""
    wording, lacking = _checked(frozenset(letters(_DIGITS + "".join([p.wording for p in pages]))))
    personal, more = _checked(frozenset(letters("".join([page.personal for page in pages]))))
    return (wording, personal), sorted(lacking | more)


@lru_cache(maxsize=256)
def _checked(used: frozenset[str]) -> tuple[frozenset[str], frozenset[str]]:
    """Equal sets come back as one object, which a worker then sends only once."""
    return used, frozenset([each for each in used if glyph(each).shows != each])


def _not_printed(letter: str) -> Text:
    codes, shown = " ".join(f"U+{ord(each):04X}" for each in letter), glyph(letter).shows
    return Text(
        f"the font lacks {letter} ({codes}), so it is printed as {shown}. Check it before you"
        " send it.",
        f"フォントにない文字「{letter}」（{codes}）を「{shown}」で印字しました。送付の前にご確認ください。",
    )
