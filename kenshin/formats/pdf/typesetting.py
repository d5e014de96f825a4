"""The look of what a customer receives: its colours, paragraphs, tables and band of figures."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from kenshin.formats.pdf.boxes import (
    POINT,
    Box,
    Boxes,
    Style,
    fill,
    gap,
    height_of,
    leading,
    placed,
    remembered,
    strips,
    text,
    text_width,
    together,
)

INK, GREY, RULE = ".11 .145 .19", ".34 .385 .44", ".79 .825 .86"
NAVY, BLUE, TINT = ".08 .265 .43", ".64 .755 .86", ".93 .955 .975"
WHITE, BLACK = "1 1 1", "0 0 0"
WIDTH = 180  # Of the text on a page.
BODY, SMALL, LABEL = Style(8, INK), Style(6.5, GREY), Style(7, GREY)
_PERSONAL = BODY._replace(personal=True)
_HEADING, _COLUMN = Style(9.5, NAVY), Style(7, NAVY)
_SIDES, _ENDS, _HAIRLINE, _LINE = 1.4, 0.4, 0.1, 0.28


class Styled(NamedTuple):
    words: str
    style: Style


class Noted(NamedTuple):
    """Words with a note in small type beneath."""

    words: str
    note: str


class Figure(NamedTuple):
    caption: str
    value: str
    aside: str = ""


Cell = str | Styled | Noted


def personal(words: str | None) -> Styled:
    """A name or an address. Marking them lets documents share the subset for all else."""
    return Styled(words or "", _PERSONAL)


def paragraph(words: str, style: Style = BODY, width: float = WIDTH) -> Boxes:
    return text(words, style, width)


@remembered
def heading(title: str) -> Boxes:
    return leading((*gap(2.8), *paragraph(title, _HEADING), *gap(0.6)))


def section(title: str, *parts: Boxes) -> Boxes:
    """Kept on one page. Nothing, if it has no parts."""
    body = sum(parts, ())
    return heading(title) + together(body) if body else ()


def table(
    columns: Mapping[str, float],
    rows: Sequence[Sequence[Cell]],
    *,
    figures: int = 1,
    total: bool = False,
    shaded: Collection[int] = (),
) -> Boxes:
    """Ruled, under headings that repeat on the next page. The last `figures` columns align right.

    With `total`, the last row is set off, and never opens a page alone.
    """
    widths, first = tuple(columns.values()), len(columns) - figures
    head = _head(tuple(columns), widths, first)
    boxes = [head]
    for index, cells in enumerate(rows, -len(rows)):
        is_total = total and index == -1
        if is_total:
            boxes[-1:] = leading(boxes[-1:])
        tint = len(widths) if is_total or index + len(rows) in shaded else 0
        boxes += _row(tuple(cells), widths, first, tint, is_total, head)
    return tuple(boxes)


def pairs(
    rows: Iterable[tuple[str, Cell | None]], width: float = WIDTH, *, labels: float = 28
) -> Boxes:
    """Labels and their values, leaving out those that have none."""
    boxes: Boxes = ()
    for label, value in rows:
        if value and value[0]:
            boxes += _row((Styled(label, LABEL), value), (labels, width - labels), 2, 1, not boxes)
    return boxes


@remembered
def _head(titles: tuple[str, ...], widths: tuple[float, ...], figures_from: int) -> Box:
    cells = tuple(Styled(title, _COLUMN) for title in titles)
    return leading(_row(cells, widths, figures_from, len(widths), True))[0]


@remembered
def _row(
    cells: tuple[Cell, ...],
    widths: tuple[float, ...],
    figures_from: int,
    tinted: int,
    ruled_above: bool,
    head: Box | None = None,
) -> Boxes:
    """`tinted` is how many columns have a background, from the left."""
    columns, x = [], 0.0
    for index, (cell, width) in enumerate(zip(cells, widths, strict=True)):
        columns.append((x + _SIDES, _cell(cell, width - 2 * _SIDES, index >= figures_from)))
        x += width
    boxes: list[Box] = []
    for tallest, strip in strips(columns, _ENDS):
        height = tallest + 2 * _ENDS
        beneath = fill(TINT, 0, 0, sum(widths[:tinted]), height) if tinted else ""
        beneath += fill(RULE, 0, height - _HAIRLINE, x, _HAIRLINE)
        beneath += fill(NAVY, 0, 0, x, _LINE) if ruled_above and not boxes else ""
        box = placed(height, strip, beneath=beneath)
        boxes.append(replace(box, heading=head))
    return tuple(boxes)


@remembered
def _cell(cell: Cell, width: float, is_figure: bool) -> Boxes:
    if isinstance(cell, Noted):
        note = Styled(cell.note, SMALL)
        return _cell(cell.words, width, is_figure) + _cell(note, width, is_figure)
    words, style = Styled(cell, BODY) if isinstance(cell, str) else cell
    lines = text(
        words,
        Style(style.size, style.colour, "right", style.personal) if is_figure else style,
        width,
    )
    # A lone line of small type sits level with its neighbours.
    drop = (BODY.size - style.size) * POINT * 0.6
    return gap(drop) + lines if drop > 0 and len(lines) == 1 else lines


def figures(first: Figure, *others: Figure) -> Boxes:
    """The band that is read first. Its first figure is the largest on the page."""
    height, lead = 19.5, 72.0
    width = (WIDTH - lead) / max(len(others), 1)
    cells = [(0.0, _figure(first, lead, height, True))]
    cells += [(lead + n * width, _figure(f, width, height, False)) for n, f in enumerate(others)]
    return placed(height, [(x, 0, [box]) for x, box in cells]), *gap(1.5)


@remembered
def _figure(figure: Figure, width: float, height: float, is_first: bool) -> Box:
    size, colour, muted = (22, WHITE, WHITE) if is_first else (13, INK, GREY)
    room = width - 7

    def line(words: str, style: Style) -> Boxes:
        fitted = min(style.size, style.size * room / (text_width(words, style.size) or 1))
        return text(words, style._replace(size=fitted), room)

    value = line(figure.value, Style(size, colour, "right"))
    parts = [
        (3.5, 1.4, line(figure.caption, Style(8, muted))),
        (3.5, 14.6 - height_of(value), value),
        (3.5, 14.6, line(figure.aside, Style(7, muted, "right"))),
    ]
    beneath = (
        fill(NAVY, 0, 0, width, height) if is_first else fill(TINT, 0.5, 0, width - 0.5, height)
    )
    return placed(height, parts, beneath=beneath)
