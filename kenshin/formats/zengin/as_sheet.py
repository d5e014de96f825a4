"""Some banks give a 全銀 file as CSV, field for field. This makes it records again."""

import re
from collections.abc import Iterable, Iterator

from domain.kana import cut, to_kana
from kenshin.formats.sheets.cells import code, content_of
from kenshin.formats.sheets.tables import Row, is_blank
from kenshin.formats.source import UnreadableError, unexpected
from kenshin.formats.zengin.layouts import ENCODING, FileLayout, Layout, Slot

_HEADER = re.compile(r"1,(0?[13]|91|21),[01],[0-9]{5,10}")
LEAST_HEADER_FIELDS = 12


def looks_like_zengin_sheet(row: Row) -> bool:
    start = ",".join(cell.strip() for cell in row[1][:4])
    return len(row[1]) >= LEAST_HEADER_FIELDS and bool(_HEADER.fullmatch(start))


def as_records(rows: Iterable[Row], layout: FileLayout) -> Iterator[tuple[int, bytes]]:
    layouts = dict(zip("1289", layout, strict=True))
    for row, cells in rows:
        if not is_blank(cells):
            own = layouts.get(cells[0].strip())
            yield row, _record(row, [cell.strip() for cell in cells], own) if own else b"?"


def _record(row: int, cells: list[str], layout: Layout) -> bytes:
    fields: list[tuple[Slot, str | None]] = [(slot, name) for name, slot in layout.slots.items()]
    # Banks differ on whether a filler (ダミー) in mid-record has a cell. If it has, it is empty.
    for filler in layout.fillers:
        at = sum(slot.start < filler.start for slot, _ in fields)
        if not "".join(cells[at : at + 1]).strip("0"):
            fields.insert(at, (filler, None))
    record = bytearray(b" " * layout.length)
    for (slot, name), cell in zip(fields, cells, strict=False):
        try:
            record[slot.start : slot.end] = _field(content_of(cell), slot)
        except UnreadableError as error:
            raise UnreadableError(*error.text, row=row, field=name) from None
    return bytes(record)


def _field(text: str, slot: Slot) -> bytes:
    width = slot.end - slot.start
    if not slot.numeric:
        kana = cut(to_kana(text), width).encode(ENCODING, errors="replace")
        return kana[:width].ljust(width)
    digits = code(text).replace(",", "")
    if not re.fullmatch(f"[0-9]{{0,{width}}}", digits):
        raise unexpected(text, f"expected up to {width} digits", f"{width}桁以内の数字のはずです")
    return (digits.zfill(width) if digits else " " * width).encode()
