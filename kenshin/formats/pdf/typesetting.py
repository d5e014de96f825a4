"""The invoice's look: its colours, its paragraphs and its tables. Text enters only through here."""

from collections.abc import Sequence
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib.colors import Color, HexColor, white
from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.platypus import Flowable, KeepTogether, Paragraph, Spacer, Table

from kenshin.formats.pdf.font import FONT, printable

INK, GREY, RULE = HexColor("#1c2530"), HexColor("#566270"), HexColor("#c9d2db")
NAVY, BLUE, TINT = HexColor("#14436e"), HexColor("#a3c0db"), HexColor("#edf3f9")
WHITE = white
WIDTH = 180  # Of the text, in millimetres like every width here.
BODY, SMALL = 8.5, 7.0

Cell = str | Flowable | Sequence[Flowable]
Rule = tuple[Any, ...]  # A command of reportlab's TableStyle.
ALL = (0, 0), (-1, -1)


def padding(*, sides: float, ends: float) -> list[Rule]:
    edges = {"LEFT": sides, "RIGHT": sides, "TOP": ends, "BOTTOM": ends}
    return [(f"{edge}PADDING", *ALL, points) for edge, points in edges.items()]


def shaded(row: int) -> Rule:
    return "BACKGROUND", (0, row), (-1, row), TINT


class Typesetter:
    """Sets one document, and remembers the characters that had to be replaced in it."""

    def __init__(self) -> None:
        self.replaced: dict[str, str] = {}

    def plain(self, text: str) -> str:
        printed, replaced = printable(text)
        self.replaced |= replaced
        return printed

    def text(
        self, text: str, size: float = BODY, colour: Color = INK, *, right: bool = False
    ) -> Paragraph:
        style = ParagraphStyle(
            "",
            fontName=FONT,
            bulletFontName=FONT,
            fontSize=size,
            leading=size + 3.5,
            textColor=colour,
            alignment=TA_RIGHT if right else TA_LEFT,
            wordWrap="CJK",
        )
        return Paragraph(escape(self.plain(text)), style)

    def small(self, text: str, *, right: bool = False) -> Paragraph:
        return self.text(text, SMALL, GREY, right=right)

    def grid(
        self,
        rows: Sequence[Sequence[Cell]],
        widths: Sequence[float],
        *rules: Rule,
        figures: int = 0,
        headed: bool = False,
    ) -> Table:
        """The last `figures` columns are aligned right."""
        first = len(widths) - figures
        cells = [
            [self.text(c, right=n >= first) if isinstance(c, str) else c for n, c in enumerate(row)]
            for row in rows
        ]
        style = [("FONT", *ALL, FONT), ("VALIGN", *ALL, "TOP"), *padding(sides=0, ends=0), *rules]
        return Table(
            cells,
            [width * mm for width in widths],
            style=style,
            repeatRows=int(headed),
            splitInRow=1,
            hAlign="LEFT",
        )

    def table(
        self,
        columns: dict[str, float],
        rows: Sequence[Sequence[Cell]],
        *rules: Rule,
        figures: int = 1,
    ) -> Table:
        """Ruled, under headings that repeat on the next page."""
        first = len(columns) - figures
        headings = [self.text(c, 7.5, NAVY, right=n >= first) for n, c in enumerate(columns)]
        return self.grid(
            [headings, *rows],
            list(columns.values()),
            *padding(sides=4, ends=2.2),
            shaded(0),
            ("LINEABOVE", (0, 0), (-1, 0), 0.8, NAVY),
            ("LINEBELOW", *ALL, 0.3, RULE),
            *rules,
            figures=figures,
            headed=True,
        )

    def pairs(self, pairs: Sequence[tuple[str, str | None]], widths: Sequence[float]) -> Table:
        """Labels and their values, leaving out those that have none."""
        return self.grid(
            [(self.text(label, 7.5, GREY), value) for label, value in pairs if value],
            widths,
            *padding(sides=4, ends=2.2),
            ("BACKGROUND", (0, 0), (0, -1), TINT),
            ("TOPPADDING", (0, 0), (0, -1), 3.2),
            ("LINEABOVE", (0, 0), (-1, 0), 0.8, NAVY),
            ("LINEBELOW", *ALL, 0.3, RULE),
        )

    def heading(self, title: str) -> list[Flowable]:
        return [Spacer(0, 4 * mm), self.text(title, 10, NAVY), Spacer(0, 1.2 * mm)]

    def section(self, title: str, *parts: Flowable) -> list[Flowable]:
        """Kept on one page. Nothing, if it has no parts."""
        return [KeepTogether([*self.heading(title), *parts])] if parts else []
