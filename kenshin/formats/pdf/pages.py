"""Breaking a column of boxes into numbered A4 pages."""

import datetime as dt
import zlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from kenshin.formats.pdf.boxes import POINT, Box, Boxes, height_of, placed, text
from kenshin.formats.pdf.font import glyph, letters
from kenshin.formats.pdf.typesetting import SMALL, WIDTH
from tariffs.text import Text

PAPER = 210, 297
LEFT, TOP, FOOT = 15, 10, 14
ROOM = PAPER[1] - TOP - FOOT


class Document(NamedTuple):
    """Set, and small enough to send from a worker."""

    title: str
    author: str
    date: dt.date
    pages: list[bytes]  # Each one's drawing, compressed.
    letters: tuple[frozenset[str], frozenset[str]]  # Of its wording, and of its personal text.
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
    footer, y = text(f"{title}／{reference}", SMALL, WIDTH - 45)[:2], PAPER[1] - FOOT + 1.5
    drawn = []
    for number, boxes in enumerate(pages, 1):
        more = "次のページに続きます　" if number < len(pages) else ""
        count = text(f"{more}{number} / {len(pages)}", SMALL._replace(align="right"), WIDTH)
        drawn.append(placed(0, [(LEFT, TOP, boxes), (LEFT, y, footer), (LEFT, y, count)]))
    wording = frozenset(letters("".join([page.wording for page in drawn])))
    personal = frozenset(letters("".join([page.personal for page in drawn])))
    lacking = sorted(each for each in wording | personal if glyph(each).shows != each)
    in_millimetres = f"{1 / POINT:.5f} 0 0 {1 / POINT:.5f} 0 {PAPER[1] / POINT:.2f} cm\n"
    return Document(
        title,
        author,
        date,
        [zlib.compress((in_millimetres + page.drawing).encode(), 3) for page in drawn],
        (wording, personal),
        [*warnings, *map(_not_printed, lacking)],
    )


def all_printed(boxes: Sequence[Box]) -> bool:
    said = "".join([box.wording + box.personal for box in boxes])
    return all(glyph(each).shows == each for each in set(letters(said)))


def _not_printed(letter: str) -> Text:
    codes, shown = " ".join(f"U+{ord(each):04X}" for each in letter), glyph(letter).shows
    return Text(
        f"the font lacks {letter} ({codes}), so it is printed as {shown}. Check it before you"
        " send it.",
        f"フォントにない文字「{letter}」（{codes}）を「{shown}」で印字しました。送付の前にご確認ください。",
    )
