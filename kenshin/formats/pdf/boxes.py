"""Boxes: strips of a page, already drawn, that are stacked, set side by side and decorated.

Lengths are in millimetres, down and to the right from a box's corner; sizes of type in points.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from kenshin.formats.pdf.font import EM, glyph, letters

POINT = 25.4 / 72
LEADING = 3.2  # Points between lines.
TALLEST = 60  # A row taller than this is cut into strips, so that it can cross a page.
_NEVER_FIRST = frozenset("、。，．・：；）」』〕】％ー,.)%円")  # 行頭禁則
_NEVER_LAST = frozenset("（「『〔【(〒")

Colour = str  # Red, green and blue from 0 to 1, as a PDF writes them.
Align = Literal["left", "centre", "right"]
remembered = lru_cache(maxsize=4096)


class Box(Struct, frozen=True, eq=False, gc=False):
    """Never split between pages. Compared by identity, so that it is a cheap key to a cache."""

    height: float
    drawing: str = ""  # PDF operators.
    wording: str = ""  # The text in it that many documents share,
    personal: str = ""  # and that which is one customer's own. Each has its subset of the font.
    with_next: bool = False  # No page ends after it, if that can be helped.
    heading: "Box | None" = None  # Repeated above it, should it open a page.


Boxes = tuple[Box, ...]  # From top to bottom.


class Style(NamedTuple):
    size: float
    colour: Colour
    align: Align = "left"
    personal: bool = False


@remembered
def text(words: str, style: Style, width: float) -> Boxes:
    """One box a line. Text enters a page only through here, and only as glyphs."""
    scale, height = style.size * POINT / EM, (style.size + LEADING) * POINT
    baseline = (LEADING / 2 + 0.88 * style.size) * POINT
    opening = f"BT/F{int(style.personal)} {style.size * POINT:.3f} Tf {style.colour} rg"
    boxes = []
    for paragraph in words.splitlines():
        for line in _wrapped(letters(paragraph.expandtabs(1)), width / scale):
            glyphs = list(map(glyph, line))
            spare = width - scale * sum([each.width for each in glyphs])
            x = {"left": 0, "centre": spare / 2, "right": spare}[style.align]
            codes = "".join([each.code for each in glyphs])
            drawing, said = f"{opening} {x:.2f} -{baseline:.2f} Td<{codes}>Tj ET\n", "".join(line)
            said = " " + said  # So that a stray mark does not join the line before.
            boxes.append(Box(height, drawing, *(("", said) if style.personal else (said, ""))))
    return tuple(boxes)


def text_width(words: str, size: float) -> float:
    return sum([glyph(each).width for each in letters(words)]) * size * POINT / EM


def _wrapped(rest: list[str], room: float) -> Iterable[list[str]]:
    start, used = 0, 0
    for index, letter in enumerate(rest):
        used += glyph(letter).width
        if used > room + 1 and index > start:
            breaks = (at for at in range(index, start, -1) if _may_break(rest[at - 1], rest[at]))
            end = next(breaks, index)
            yield rest[start:end]
            start, used = end, sum(glyph(each).width for each in rest[end : index + 1])
    yield rest[start:]


def _may_break(before: str, after: str) -> bool:
    within_a_word = "!" <= before <= "ɏ" and "!" <= after <= "ɏ"
    return not (within_a_word or after == " " or after in _NEVER_FIRST or before in _NEVER_LAST)


@remembered
def gap(height: float) -> Boxes:
    return (Box(height),)


def height_of(boxes: Iterable[Box]) -> float:
    return sum([box.height for box in boxes])


def fill(colour: Colour, x: float, y: float, width: float, height: float) -> str:
    return f"{colour} rg {x:.2f} {-y - height:.2f} {width:.2f} {height:.2f} re f\n"


def placed(
    height: float, columns: Iterable[tuple[float, float, Sequence[Box]]], *, beneath: str = ""
) -> Box:
    """One box of many: each column is stacked from its own x and y, over a background."""
    drawing, wording, personal = [beneath], [], []
    for x, y, boxes in columns:
        top = y
        for box in boxes:
            if box.drawing:
                drawing.append(f"q 1 0 0 1 {x:.2f} {-top:.2f} cm {box.drawing}Q\n")
                wording.append(box.wording)
                personal.append(box.personal)
            top += box.height
    return Box(height, "".join(drawing), "".join(wording), "".join(personal))


def beside(*columns: tuple[float, Boxes]) -> Boxes:
    """Columns side by side, each from its x."""
    return tuple(
        placed(max(height_of(boxes) for _, boxes in strip), [(x, 0, boxes) for x, boxes in strip])
        for strip in strips(columns)
    )


def strips(columns: Sequence[tuple[float, Boxes]]) -> list[Sequence[tuple[float, Boxes]]]:
    """The columns whole; or if one is very tall, a few boxes of each at a time."""
    if all(height_of(boxes) <= TALLEST for _, boxes in columns):
        return [columns]
    cut = [(x, _pieces(boxes)) for x, boxes in columns]
    return [
        [(x, pieces[index]) for x, pieces in cut if index < len(pieces)]
        for index in range(max(len(pieces) for _, pieces in cut))
    ]


def _pieces(boxes: Boxes) -> list[Boxes]:
    pieces: list[Boxes] = [()]
    for box in boxes:
        if pieces[-1] and height_of(pieces[-1]) + box.height > TALLEST:
            pieces.append(())
        pieces[-1] += (box,)
    return pieces


def leading(boxes: Iterable[Box]) -> Boxes:
    """Kept on one page with whatever follows."""
    return tuple([box if box.with_next else replace(box, with_next=True) for box in boxes])


def together(boxes: Boxes) -> Boxes:
    """Kept on one page, if one page can hold them."""
    return leading(boxes[:-1]) + boxes[-1:]
