"""Words that differ only in width, case or spacing are the same word."""

import re
import unicodedata


def key_of(text: str) -> str:
    """What two spellings of one header or keyword share."""
    return re.sub(r"[\s_\-・*※]", "", unicodedata.normalize("NFKC", text).casefold())
