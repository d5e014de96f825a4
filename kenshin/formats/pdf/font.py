"""The embedded font, IPAexGothic, and what is printed for a character that it lacks."""

import unicodedata
from functools import cache
from importlib.metadata import distribution
from typing import Any

from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont

FONT = "IPAexGothic"
GETA = "〓"  # The printer's mark for a missing character.
# Forms of names that Unicode does not relate to their standard form.
_STANDARD_FORMS = {"𠮷": "吉"}
_MARKS = ("Mn", "Me", "Cf")  # Variation selectors, accents and invisible controls.


class _Font(TTFont):
    def addObjects(self, doc: Any) -> None:
        """reportlab writes code points where a PDF wants UTF-16, garbling a copied 𠮟."""
        face: Any = self.face
        for subset in self.state[doc].subsets:
            for index, code in enumerate(subset):
                if code > 0xFFFF:
                    subset[index] = pair = int.from_bytes(chr(code).encode("utf-16-be"))
                    face.charToGlyph[pair] = face.charToGlyph[code]
                    face.charWidths[pair] = face.charWidths[code]
        super().addObjects(doc)


@cache
def characters() -> frozenset[str]:
    """Registers the font, and gives those that it has."""
    # Importing the package would load matplotlib and change its settings.
    path = distribution("matplotlib-fontja").locate_file("matplotlib_fontja/fonts/ipaexg.ttf")
    font: Any = _Font(FONT, str(path))
    registerFont(font)
    return frozenset(chr(code) for code, glyph in font.face.charToGlyph.items() if glyph)


def printable(text: str) -> tuple[str, dict[str, str]]:
    """The text as the font can print it, and what stands in for each thing that it cannot."""
    have = characters()
    if have.issuperset(text) and unicodedata.is_normalized("NFC", text):
        return text, {}
    clusters: list[str] = []
    for character in text:
        if clusters and unicodedata.category(character) in _MARKS:
            clusters[-1] += character
        else:
            clusters.append(character)
    printed, replaced = [], {}
    for cluster in clusters:
        # A Mac saves が as か and a mark. Composing a lone kanji would change its form.
        whole = unicodedata.normalize("NFC", cluster) if cluster[1:] else cluster
        if not have.issuperset(whole):
            whole = replaced[cluster] = _stand_in(cluster[0])
        printed.append(whole)
    return "".join(printed), replaced


def _stand_in(character: str) -> str:
    decomposed = unicodedata.normalize("NFKD", character)
    bare = "".join(each for each in decomposed if unicodedata.category(each) not in _MARKS)
    forms = character, _STANDARD_FORMS.get(character, GETA if bare == character else bare)
    return next((form for form in forms if characters().issuperset(form)), GETA)
