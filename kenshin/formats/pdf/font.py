"""The embedded font, Noto Sans JP: its glyphs, its subsets, and what stands in for what it lacks.

A letter here is what a reader sees as one: a character with any accent or variation selector.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from threading import Lock
from typing import NamedTuple

import uharfbuzz as hb  # type: ignore[import-untyped]
from pylopdf_fonts_jp import sans_path

from kenshin.formats.pdf.cff import glyph_cids

NAME = "NotoSansJP-Regular"
EM = 1000  # The font's units, which are also a PDF's.
GETA = "〓"  # The printer's mark for a missing character.
_MARKS = ("Mn", "Me", "Cf")  # Variation selectors, accents and invisible controls.
# Most of what is printed, and quick to recognise: ranges without a mark.
_PLAIN = re.compile("[\n -~¡-¬®-˿Α-ω‐-‧‰-⁞℀-⯿　-〩〰-ゖ゛-ꀀ！-￦]*")
_SUBSETTING = Lock()


class Glyph(NamedTuple):
    number: int  # In the whole font.
    code: str  # Its CID, as four hexadecimal digits.
    width: int
    shows: str  # Differs from the letter asked for only where the font lacks that.


@cache
def _font() -> tuple[hb.Font, list[int]]:
    face = hb.Face(hb.Blob.from_file_path(str(sans_path())))
    assert face.upem == EM
    return hb.Font(face), glyph_cids(face.reference_table("CFF ").data, face.glyph_count)


def _is_mark(character: str) -> bool:
    return unicodedata.category(character) in _MARKS


def letters(text: str) -> Sequence[str]:
    if _PLAIN.fullmatch(text) or not any(map(_is_mark, set(text))):
        return text
    found: list[str] = []
    for character in text:
        if found and _is_mark(character):
            found[-1] += character
        else:
            found.append(character)
    # A Mac saves が as か and a mark. Composing a kanji could change its form, so those are left.
    return [
        unicodedata.normalize("NFC", each) if each[1:] and not _is_selector(each[-1]) else each
        for each in found
    ]


def _is_selector(character: str) -> bool:
    return "\ufe00" <= character <= "\ufe0f" or "\U000e0100" <= character <= "\U000e01ef"


@lru_cache(maxsize=32768)
def glyph(letter: str) -> Glyph:
    """The letter's own, or else that of its standard form, its bare letter or the geta."""
    font, cids = _font()
    bare = unicodedata.normalize("NFKD", letter[0])[0]
    is_accented = len(letters(unicodedata.normalize("NFKD", letter[0]))) == 1
    for form in letter, letter[0], bare if is_accented else GETA, GETA:
        if len(form) == 1:
            index = font.get_nominal_glyph(ord(form))
        else:
            index = len(form) == 2 and font.get_variation_glyph(*map(ord, form))
        if index:
            return Glyph(index, f"{cids[index]:04X}", font.get_glyph_h_advance(index), form)
    raise AssertionError(f"{NAME} has no {GETA}")


@lru_cache(maxsize=32768)
def code_of(letter: str) -> str:
    return glyph(letter).code


@lru_cache(maxsize=32768)
def width_of(letter: str) -> int:
    return glyph(letter).width


def subset(glyphs: Iterable[Glyph]) -> bytes:
    """A CFF font of these glyphs alone."""
    wanted = hb.SubsetInput()
    wanted.glyph_set.update([each.number for each in glyphs])
    flags = hb.SubsetFlags
    wanted.flags = flags.NO_HINTING | flags.DESUBROUTINIZE | flags.NO_LAYOUT_CLOSURE
    with _SUBSETTING:
        face = _prepared()
        unused = (int.from_bytes(tag.encode()) for tag in face.table_tags if tag != "CFF ")
        wanted.drop_table_tag_set.update(list(unused))
        return bytes(hb.subset(face, wanted).reference_table("CFF ").data)


@cache
def _prepared() -> hb.Face:
    """Takes as long as fifty subsets would, and makes each after it several times quicker."""
    return hb.subset_preprocess(_font()[0].face)
