"""Boxes: strips of a page, already drawn, that are stacked, set side by side and decorated.

Lengths are in millimetres, down and to the right from a box's corner; sizes of type in points.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate
from operator import attrgetter
from typing import Literal, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from kenshin.formats.pdf.font import EM, code_of, letters, width_of

POINT = 25.4 / 72
LEADING = 3.2  # Points between lines.
TALLEST = 60  # A row taller than this is cut into strips, so that it can cross a page.
_NEVER_FIRST = frozenset(
    "、。，．・：；）」』〕】％ー,.)%円々ァィゥェォッャュョぁぃぅぇぉっゃゅょ"
)  # 行頭禁則
_NEVER_LAST = frozenset("（「『〔【(〒")

Colour = str  # Red, green and blue from 0 to 1, as a PDF writes them.
Align = Literal["left", "centre", "right"]
_ALIGNED: dict[Align, float] = {"left": 0, "centre": 0.5, "right": 1}
_height = attrgetter("height")
remembered = lru_cache(maxsize=8192)


class Box(Struct, frozen=True, eq=False, gc=False):
    """Never split between pages. Compared by identity, so that it is a cheap key to a cache."""

    height: float
    drawing: str = ""  # PDF operators.
    wording: str = ""  # The text in it that many documents share,
    personal: str = ""  # and that which is one customer's own. Each has its subset of the font.
    with_next: bool = False  # No page ends after it, if that can be helped.
    heading: "Box | None" = None  # Repeated above it, should it open a page.


Boxes = tuple[Box, ...]  # From top to bottom.
Column = tuple[float, float, Sequence[Box]]  # Stacked from an x and a y.


class Style(NamedTuple):
    size: float
    colour: Colour
    align: Align = "left"
    personal: bool = False


@remembered
def text(words: str, style: Style, width: float) -> Boxes:
    """One box a line. Text enters a page only through here, and only as glyphs."""
    scale, height, left, right = _metrics(style)
    boxes = []
    for paragraph in words.replace("\t", " ").splitlines():
        for line, used in _wrapped(letters(paragraph), width / scale):
            x = _ALIGNED[style.align] * (width - scale * used)
            drawing = f"{left}{x:.2f}{right}{''.join(map(code_of, line))}>Tj ET\n"
            said = " " + (
                line if isinstance(line, str) else "".join(line)
            )  # A stray mark joins this.
            boxes.append(
                Box(height, drawing, "", said) if style.personal else Box(height, drawing, said)
            )
    return tuple(boxes)


@remembered
def _metrics(style: Style) -> tuple[float, float, str, str]:
    """Millimetres to the font's unit, a line's height, and its operators before and after its x."""
    size, baseline = style.size * POINT, (LEADING / 2 + 0.88 * style.size) * POINT
    font = f"BT/F{style.personal:d} {size:.3f} Tf {style.colour} rg "
    return size / EM, size + LEADING * POINT, font, f" -{baseline:.2f} Td<"


def text_width(words: str, size: float) -> float:
    return sum(map(width_of, letters(words))) * size * POINT / EM


def _wrapped(rest: Sequence[str], room: float) -> Iterator[tuple[Sequence[str], int]]:
    """Each line, with its width in the font's units."""
    while (whole := sum(map(width_of, rest))) > room + 1 and len(rest) > 1:
        ends = list(accumulate(map(width_of, rest)))
        most = max(bisect_right(ends, room + 1), 1)
        end = next((at for at in range(most, 0, -1) if _may_break(rest[at - 1], rest[at])), most)
        yield rest[:end], ends[end - 1]
        rest = rest[end:]
    yield rest, whole


def _may_break(before: str, after: str) -> bool:
    within_a_word = "!" <= before <= "ɏ" and "!" <= after <= "ɏ"
    return not (within_a_word or after == " " or after in _NEVER_FIRST or before in _NEVER_LAST)


@remembered
def gap(height: float) -> Boxes:
    return (Box(height),)


def height_of(boxes: Iterable[Box]) -> float:
    return sum(map(_height, boxes), 0.0)


@remembered
def fill(colour: Colour, x: float, y: float, width: float, height: float) -> str:
    return f"{colour} rg {x:.2f} {-y - height:.2f} {width:.2f} {height:.2f} re f\n"


def placed(height: float, columns: Iterable[Column], *, beneath: str = "") -> Box:
    """One box of many: columns over a background."""
    drawing, wording, personal = [beneath], [], []
    for x, y, boxes in columns:
        top = y
        for box in boxes:
            if box.drawing:
                drawing += _moved_to(x, top), box.drawing, "Q\n"
                wording.append(box.wording)
                personal.append(box.personal)
            top += box.height
    return Box(height, "".join(drawing), "".join(wording), "".join(personal))


@remembered
def _moved_to(x: float, y: float) -> str:
    return f"q 1 0 0 1 {x:.2f} {-y:.2f} cm "


def beside(*columns: tuple[float, Boxes]) -> Boxes:
    """Columns side by side, each from its x."""
    return tuple([placed(height, strip) for height, strip in strips(columns)])


def strips(
    columns: Sequence[tuple[float, Boxes]], top: float = 0
) -> list[tuple[float, list[Column]]]:
    """The columns whole, with their height; or if one is very tall, a few boxes of each at a time."""
    height = max([height_of(boxes) for _, boxes in columns])
    if height <= TALLEST or all(len(boxes) < 2 for _, boxes in columns):
        return [(height, [(x, top, boxes) for x, boxes in columns])]
    cut = [(x, _pieces(boxes)) for x, boxes in columns]
    return [
        strip
        for index in range(max(len(pieces) for _, pieces in cut))
        for strip in strips([(x, pieces[index]) for x, pieces in cut if index < len(pieces)], top)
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
