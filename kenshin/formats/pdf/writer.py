"""Documents as a PDF file (ISO 32000-1), written as they come. No clock or chance enters it."""

import datetime as dt
import unicodedata
import zlib
from array import array
from collections.abc import Iterable, Iterator
from functools import lru_cache
from hashlib import sha256

from kenshin.batching import batches
from kenshin.formats.pdf.boxes import POINT
from kenshin.formats.pdf.font import NAME, Glyph, glyph, subset
from kenshin.formats.pdf.pages import PAPER, Document

# The objects that are written last have the first numbers, so that pages can refer to them.
_CATALOGUE, _INFO, _ROOT, _RESOURCES = 1, 2, 3, 4
_FONTS, _FIRST_FREE = (5, 10), 15  # A font is five objects.
_PAGES_A_BRANCH = 256  # A reader finds a page of a long file without passing all before it.
_HEADER = b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n"

Object = tuple[int, bytes]


def pdf_of(document: Document) -> bytes:
    title, author, date, *_ = document
    return b"".join(print_file([document], title=title, author=author, date=date))


def print_file(
    documents: Iterable[Document], *, title: str, date: dt.date, author: str = ""
) -> Iterator[bytes]:
    """One file with one copy of the font. Of what is written, only the offsets are kept."""
    info = f"/Title{_string(title)}/Author{_string(author)}/Creator(Kenshin)"
    info += f"/CreationDate(D:{date:%Y%m%d}000000+09'00')"
    offsets, written = array("Q", [0] * _FIRST_FREE), len(_HEADER)
    yield _HEADER
    for number, body in _objects(documents, info):
        offsets.extend([0] * (number + 1 - len(offsets)))
        offsets[number] = written
        yield (chunk := b"%d 0 obj\n%b\nendobj\n" % (number, body))
        written += len(chunk)
    yield b"xref\n0 %d\n0000000000 65535 f \n" % len(offsets)
    for some in batches(offsets[1:], 4096):
        yield b"".join([b"%010d 00000 n \n" % offset for offset in some])
    trailer = f"<</Size {len(offsets)}/Root {_CATALOGUE} 0 R/Info {_INFO} 0 R>>"
    yield f"trailer\n{trailer}\nstartxref\n{written}\n%%EOF\n".encode()


def _objects(documents: Iterable[Document], info: str) -> Iterator[Object]:
    used = {" "}, {" "}  # A font needs at least one glyph.

    def drawings() -> Iterator[bytes]:
        for document in documents:
            for known, letters in zip(used, document.letters, strict=True):
                known.update(letters)
            yield from document.pages

    paper = f"/MediaBox[0 0 {PAPER[0] / POINT:.2f} {PAPER[1] / POINT:.2f}]"
    branches, count, free = [], 0, _FIRST_FREE
    for some in batches(drawings(), _PAGES_A_BRANCH):
        branch, pages = free, range(free + 1, free + 1 + 2 * len(some), 2)
        for page, drawing in zip(pages, some, strict=True):
            links = f"/Parent {branch} 0 R/Resources {_RESOURCES} 0 R/Contents {page + 1} 0 R"
            yield page, _dictionary(f"/Type/Page{paper}{links}")
            yield page + 1, _stream(drawing)
        yield branch, _branch(pages, len(pages), f"/Parent {_ROOT} 0 R")
        branches.append(branch)
        count, free = count + len(pages), pages[-1] + 2
    for first, letters in zip(_FONTS, used, strict=True):
        yield from enumerate(_font(first, frozenset(letters)), first)
    yield _RESOURCES, _dictionary("/Font<</F0 {} 0 R/F1 {} 0 R>>".format(*_FONTS))
    yield _ROOT, _branch(branches, count)
    yield _INFO, _dictionary(info)
    # A barcode and a window both need the page at its true size.
    unscaled = "/ViewerPreferences<</PrintScaling/None>>"
    yield _CATALOGUE, _dictionary(f"/Type/Catalog/Pages {_ROOT} 0 R/Lang(ja){unscaled}")


def _branch(children: Iterable[int], pages: int, parent: str = "") -> bytes:
    kids = " ".join(f"{each} 0 R" for each in children)
    return _dictionary(f"/Type/Pages{parent}/Count {pages}/Kids[{kids}]")


@lru_cache(maxsize=256)
def _font(first: int, letters: frozenset[str]) -> tuple[bytes, ...]:
    """The objects of an embedded subset, which are to be numbered from `first`."""
    # Where letters share a glyph, copying it gives the commonest: the last in this order.
    ordered = sorted(map(glyph, letters), key=_commonness)
    glyphs = sorted({each.code: each for each in ordered}.values())
    program = subset(glyphs)
    tag = "".join(chr(ord("A") + byte % 26) for byte in sha256(program).digest()[:6])
    name = f"/{tag}+{NAME}"
    widths = " ".join(f"{int(g.code, 16)}[{g.width}]" for g in glyphs if g.width != 1000)
    return (
        _dictionary(
            f"/Type/Font/Subtype/Type0/BaseFont{name}/Encoding/Identity-H"
            f"/DescendantFonts[{first + 1} 0 R]/ToUnicode {first + 2} 0 R"
        ),
        _dictionary(
            f"/Type/Font/Subtype/CIDFontType0/BaseFont{name}/FontDescriptor {first + 3} 0 R"
            f"/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>/DW 1000/W[{widths}]"
        ),
        _stream(zlib.compress(_to_unicode(glyphs))),
        _dictionary(
            f"/Type/FontDescriptor/FontName{name}/Flags 4/FontBBox[-1002 -1048 2928 1808]"
            f"/ItalicAngle 0/Ascent 880/Descent -120/CapHeight 733/StemV 80"
            f"/FontFile3 {first + 4} 0 R"
        ),
        _stream(zlib.compress(program), "/Subtype/CIDFontType0C"),
    )


def _commonness(each: Glyph) -> tuple[int, bool, str]:
    return -len(each.shows), unicodedata.is_normalized("NFKC", each.shows), each.shows


def _to_unicode(glyphs: list[Glyph]) -> bytes:
    """What each glyph is when text is copied or searched."""
    lines = [
        "/CIDInit/ProcSet findresource begin 12 dict begin begincmap",
        "/CIDSystemInfo<</Registry(Adobe)/Ordering(UCS)/Supplement 0>>def",
        "/CMapName/Adobe-Identity-UCS def/CMapType 2 def",
        "1 begincodespacerange\n<0000> <FFFF>\nendcodespacerange",
    ]
    for some in batches(glyphs, 100):
        pairs = (f"<{each.code}> <{each.shows.encode('utf-16-be').hex()}>" for each in some)
        lines += f"{len(some)} beginbfchar", *pairs, "endbfchar"
    lines.append("endcmap CMapName currentdict/CMap defineresource pop end end")
    return "\n".join(lines).encode()


def _dictionary(entries: str) -> bytes:
    return f"<<{entries}>>".encode()


def _stream(compressed: bytes, entries: str = "") -> bytes:
    head = _dictionary(f"{entries}/Filter/FlateDecode/Length {len(compressed)}")
    return b"%b\nstream\n%b\nendstream" % (head, compressed)


def _string(words: str) -> str:
    return f"<FEFF{words.encode('utf-16-be').hex()}>"
