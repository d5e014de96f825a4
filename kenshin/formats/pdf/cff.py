"""The one thing that HarfBuzz does not tell of a CFF font: the CID by which a PDF names a glyph.

The structures are those of Adobe Technical Note 5176, sections 4, 5 and 13.
"""

from struct import unpack_from

_CHARSET, _ESCAPE = 15, 12


def glyph_cids(cff: bytes, glyphs: int) -> list[int]:
    """Each glyph's CID, in the order of the glyphs. A subset keeps them."""
    _, after_names = _index(cff, cff[2])
    top_dict, _ = _index(cff, after_names)
    at = _charset_offset(cff, top_dict)
    cids, run = [0], (">H", ">HB", ">HH")[cff[at]]
    size, at = 2 + cff[at], at + 1
    while len(cids) < glyphs:
        first, *more = unpack_from(run, cff, at)
        cids += range(first, first + sum(more) + 1)
        at += size
    return cids


def _index(cff: bytes, at: int) -> tuple[int, int]:
    """Where an INDEX's data begins, and where it ends."""
    count, width = unpack_from(">HB", cff, at)
    data = at + 3 + (count + 1) * width
    return data, data + int.from_bytes(cff[data - width : data]) - 1


def _charset_offset(cff: bytes, at: int) -> int:
    """An operator follows its operands. An offset is too large for any but the two long forms."""
    operand = 0
    while (first := cff[at]) != _CHARSET:
        at += 1
        if first in (28, 29):
            width = 2 if first == 28 else 4
            operand, at = int.from_bytes(cff[at : at + width]), at + width
        elif first == 30:  # A real number, which ends at a nibble of 15.
            while cff[at] & 15 != 15:
                at += 1
            at += 1
        elif first == _ESCAPE or first >= 247:
            at += 1
    return operand
