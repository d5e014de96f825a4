"""How a customer is reached: postcode (郵便番号), telephone and email."""

import re
import unicodedata
from typing import Annotated

from pydantic import AfterValidator

from tariffs.fields import Words, expected


def _plain(text: str) -> str:
    return re.sub("[‐−ー―]", "-", unicodedata.normalize("NFKC", text))


def _postcode(text: str) -> str:
    digits = re.sub(r"[〒\s-]", "", _plain(text))
    if re.fullmatch("[0-9]{5,6}", text):  # The length is fixed, so Excel dropped leading zeros.
        digits = digits.zfill(7)
    if not re.fullmatch("[0-9]{7}", digits):
        raise expected(
            "expected seven digits, such as 060-0001", "060-0001 のように7桁で入力してください"
        )
    return f"{digits[:3]}-{digits[3:]}"


def _phone(text: str) -> str:
    if not re.search("[0-9]", plain := _plain(text)):
        raise expected(
            "expected a number such as 03-1234-5678", "03-1234-5678 のように入力してください"
        )
    return plain


def _email(text: str) -> str:
    if not re.fullmatch(r"[^@\s,;]+@[^@\s,;]+\.[^@\s,;]+", plain := _plain(text)):
        raise expected(
            "expected one address, such as taro@example.jp",
            "taro@example.jp のようなアドレスを1つ入力してください",
        )
    return plain


Postcode = Annotated[Words, AfterValidator(_postcode)]
Phone = Annotated[Words, AfterValidator(_phone)]
Email = Annotated[Words, AfterValidator(_email)]
