"""Names in the half-width characters that 全銀 files allow. A reading is never guessed."""

import re
import unicodedata
from functools import lru_cache

# Written before a name as カ), after it as (カ, and inside it as (カ).
_COMPANY_FORMS = {
    "株式会社": "カ",
    "(株)": "カ",
    "有限会社": "ユ",
    "(有)": "ユ",
    "合同会社": "ド",
    "合名会社": "メ",
    "合資会社": "シ",
    "医療法人": "イ",
    "一般財団法人": "ザイ",
    "財団法人": "ザイ",
    "一般社団法人": "シヤ",
    "社団法人": "シヤ",
    "学校法人": "ガク",
    "社会福祉法人": "フク",
    "特定非営利活動法人": "トクヒ",
    "営業所": "エイ",
}
_COMPANY_FORM = re.compile(f" ?({'|'.join(map(re.escape, _COMPANY_FORMS))}) ?")
_COMBINING_MARKS = {0x309B: 0x3099, 0x309C: 0x309A}
TO_KATAKANA = {code: code + 0x60 for code in range(0x3041, 0x3097)}
_PLAIN = str.maketrans(
    "ァィゥェォッャュョヮヵヶヲヰヱー‐‑‒–—―−・", "アイウエオツヤユヨワカケオイエ-------- "
)
_HALF_WIDTH = {ord(unicodedata.normalize("NFKC", chr(c))): c for c in range(0xFF71, 0xFFA0)}
_NOT_ALLOWED = re.compile(r"[^0-9A-Z ｱ-ﾟ().-]")


def to_kana(name: str) -> str:
    """Whatever has no such form, kanji included, is left as it is for `not_kana` to find."""
    text = unicodedata.normalize("NFKC", name.translate(_COMBINING_MARKS))
    text = _COMPANY_FORM.sub(_abbreviated, " ".join(text.split()))
    text = unicodedata.normalize("NFD", text.upper().translate(TO_KATAKANA))
    return " ".join(text.translate(_PLAIN).translate(_HALF_WIDTH).split())


def _abbreviated(form: re.Match[str]) -> str:
    before, after = form.start() > 0, form.end() < len(form.string)
    return f"{'(' * before}{_COMPANY_FORMS[form[1]]}{')' * after}"


def not_kana(converted: str) -> str:
    return "".join(_NOT_ALLOWED.findall(converted))


def cut(converted: str, length: int) -> str:
    """Never between a kana and its voicing mark."""
    return converted[: length - (converted[length : length + 1] in ("ﾞ", "ﾟ"))]


@lru_cache(maxsize=16384)
def name_key(name: str | None) -> str:
    """The same for two spellings of a name that differ only in script, spacing or signs."""
    return re.sub(r"[ ().,-]", "", to_kana(name)) if name else ""
