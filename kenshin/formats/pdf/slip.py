"""A convenience store's payment slip (払込票): three parts, and a GS1-128 barcode."""

import datetime as dt

from barcode.codex import Gs1_128  # type: ignore[import-untyped]

from kenshin.formats.pdf.boxes import Box, Boxes, Style, fill, height_of, placed, text, text_width
from kenshin.formats.pdf.typesetting import BLACK, GREY, WIDTH
from kenshin.formats.pdf.wording import day, yen

MODULE, BAR_HEIGHT = 0.19, 11  # With its quiet zones the barcode is 58.5 mm wide.
_HEIGHT, _TOP, _MARGIN = 68, 6, 3
_PARTS = (
    ("払込取扱票（本部控）", 0, 100),
    ("払込受領証（店舗控）", 100, 40),
    ("受領書（お客さま控）", 140, 40),
)
_CAPTION, _NOTE = Style(6, GREY), Style(6.5, BLACK)


def store_slip(
    barcode: str,
    *,
    amount: int,
    payer: str,
    payee: str,
    agent: str | None,
    subject: str,
    last_day: dt.date,
) -> Boxes:
    """To be the `foot` of a letter. `barcode` is the 44 digits, and `subject` what is paid for."""
    rules = "".join(fill(GREY, x, 3.6, 1.5, 0.15) for x in range(0, WIDTH, 3))
    columns = [
        (0.0, 0.0, text("切り取って、コンビニエンスストアのレジへお持ちください", _CAPTION, WIDTH))
    ]
    for title, x, width in _PARTS:
        room, is_main = width - 2 * _MARGIN, x == 0
        particulars = (
            *text(title, Style(8.5, BLACK), room),
            *_entry("金額", yen(amount), Style(14 if is_main else 11, BLACK), room),
            *_entry("払込人", payer, Style(8, BLACK, personal=True), room),
            *_entry("受取人", payee, _NOTE, room),
            *_entry("内容", subject, _NOTE, room),
        )
        stamp = "収納印・収入印紙" if barcode[36] == "1" and x + width == WIDTH else "収納印"
        corner = x + width - _MARGIN - 20, _HEIGHT - 20
        columns += [(x + _MARGIN, _TOP + 1, particulars), (*corner, text(stamp, _CAPTION, 20))]
        rules += _frame(x, _TOP, width, _HEIGHT - _TOP) + _frame(corner[0] - 1, corner[1], 22, 18)
    terms = f"取扱期限 {day(last_day)}" + (f"　収納代行 {agent}" if agent else "")
    digits = f"({barcode[:2]}){barcode[2:8]}-{barcode[8:30]}\n"
    digits += f"{barcode[30:36]}-{barcode[36]}-{barcode[37:43]}-{barcode[43]}"
    columns += [
        (_MARGIN, _HEIGHT - 24.5, _line(terms, _NOTE, 70)),
        (7, _HEIGHT - 20, (_bars(barcode), *text(digits, _NOTE, 60))),
    ]
    return (placed(_HEIGHT, columns, beneath=rules),)


def _bars(digits: str) -> Box:
    [modules] = Gs1_128(digits).build()
    drawing, start = "", 0
    for bar in modules.split("0"):
        if bar:
            drawing += (
                f"{start * MODULE:.3f} -{BAR_HEIGHT} {len(bar) * MODULE:.3f} {BAR_HEIGHT} re "
            )
        start += len(bar) + 1
    return Box(BAR_HEIGHT + 0.5, f"{BLACK} rg {drawing}f\n")


def _entry(caption: str, words: str, style: Style, room: float) -> Boxes:
    return text(caption, _CAPTION, room) + _line(words, style, room)


def _line(words: str, style: Style, room: float) -> Boxes:
    """Within the height of one line of that type, or of two in the smallest. The rest is cut."""
    size = min(style.size, room / (text_width(words, 1) or 1))
    if size >= 5:
        return text(words, style._replace(size=size), room)
    lines = text(words, style._replace(size=4.5), room)[:2]
    return (placed(height_of(lines) - 1.5, [(0, -0.4, lines[:1]), (0, 1.5, lines[1:])]),)


def _frame(x: float, y: float, width: float, height: float) -> str:
    return f"{GREY} RG .15 w {x} {-y - height} {width} {height} re S\n"
