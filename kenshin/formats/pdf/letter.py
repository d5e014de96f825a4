"""A letter: whom it is to, where a window envelope shows that, and whom it is from."""

import datetime as dt
from collections.abc import Iterable

from domain.issuer import Issuer
from kenshin.formats.pdf.boxes import (
    Box,
    Boxes,
    Style,
    beside,
    fill,
    gap,
    height_of,
    remembered,
    text,
    text_width,
)
from kenshin.formats.pdf.pages import LEFT, TOP, Document, document, paginate
from kenshin.formats.pdf.typesetting import (
    BLACK,
    BODY,
    GREY,
    INK,
    LABEL,
    NAVY,
    SMALL,
    WIDTH,
)
from kenshin.formats.pdf.wording import day
from projections.recipients import Recipient
from tariffs.text import Text

# Where the address lies on the paper: left, top, width and height. Folded in three, that is
# within the 90 × 45 mm window of a 長形3号 envelope.
WINDOW = 24, 16, 74, 34
_SENDER = 103  # From here to the right margin, well clear of the window.
_CLEAR = 6  # Beneath the address, so that no amount shows when the letter slips in its envelope.
_FOLD = 99
_SIZES = (9.5, 12.5), (9, 10.5), (8, 9), (7, 7.5), (6, 6.5)  # Of the address, and of the name.

NO_ADDRESS = Text(
    "no address is on record, so it cannot be posted.", "住所が未登録のため、郵送できません。"
)
TOO_LONG = Text(
    "the name and address are too long for the envelope's window. Address this one by hand.",
    "宛名と住所が長く、封筒の窓に収まりません。宛名を別に記入してください。",
)


def letter(
    *,
    title: str,
    reference: str,
    date: dt.date,
    to: Recipient,
    issuer: Issuer | None,
    body: Iterable[Boxes],
    subtitle: str = "",
    sender_note: str = "",
    foot: Boxes = (),
    by_post: bool = True,
) -> Document:
    """`foot` is cut off the last page. Only a letter `by_post` warns of a missing address."""
    address, fits = _address(to)
    sender = _title(title, subtitle) + _right(f"{reference}　発行日 {day(date)}", BODY)
    sender += _sender(issuer) + _right(sender_note, SMALL)
    left, top, _, height = WINDOW
    window = (*gap(top - TOP), *address, *gap(max(height - height_of(address), 0) + _CLEAR))
    boxes = [_FOLD_MARKS, *beside((left - LEFT, window), (_SENDER, sender)), *gap(2)]
    boxes += [box for part in body for box in part]
    problems = {NO_ADDRESS: not to.mail_address, TOO_LONG: not fits}
    return document(
        paginate(boxes, foot=foot),
        title=title,
        reference=f"{reference}（{day(date)}発行）",
        author=issuer.name if issuer else "",
        date=date,
        warnings=[problem for problem, found in problems.items() if found and by_post],
    )


def _address(to: Recipient) -> tuple[Boxes, bool]:
    """In the largest type that fits the window, and whether any does."""
    _, _, width, height = WINDOW
    place = "\n".join(filter(None, [to.mail_postcode and f"〒{to.mail_postcode}", to.mail_address]))
    for size, name_size in _SIZES:
        name = text(to.addressee, Style(name_size, BLACK, personal=True), width)
        lines = text(place, Style(size, BLACK, personal=True), width) + gap(2) + name
        if height_of(lines) <= height and (len(name) == 1 or name_size < 12):
            return lines, True
    return lines, False


def _right(words: str, style: Style) -> Boxes:
    return text(words, style, WIDTH - _SENDER)


@remembered
def _title(title: str, subtitle: str) -> Boxes:
    size = min(17, (WIDTH - _SENDER) / text_width(title, 1))
    rule = Box(2, fill(NAVY, 0, 0.6, WIDTH - _SENDER, 0.5))
    return *_right(title, Style(size, NAVY)), *_right(subtitle, Style(8.5, NAVY)), rule


@remembered
def _sender(issuer: Issuer | None) -> Boxes:
    if not issuer:
        return gap(2)
    return (
        *gap(2),
        *_right(issuer.name, Style(10.5, INK)),
        *_right(f"登録番号 {issuer.registration_number}", BODY),
        *_right(issuer.address or "", LABEL),
        *_right(issuer.contact or "", LABEL),
    )


_FOLD_MARKS = Box(0, "".join(fill(GREY, 6 - LEFT, n * _FOLD - TOP, 3, 0.1) for n in (1, 2)))
