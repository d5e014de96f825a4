"""The retailer that issues the invoices (適格請求書発行事業者)."""

import datetime as dt
import re
import unicodedata
from collections.abc import Sequence
from operator import attrgetter
from typing import Annotated

from pydantic import BeforeValidator, Field

from domain.events import Event, current, of_type
from domain.facts import Fact
from tariffs.fields import Day, Words, expected


def _registration_number(value: object) -> str:
    # Imported here because loading it would slow every command's start.
    from stdnum.jp import cn

    text = unicodedata.normalize("NFKC", value).upper() if isinstance(value, str) else ""
    number = re.sub(r"[\s\-‐−ー]", "", text)
    if not re.fullmatch(r"T[0-9]{13}", number):
        raise expected(
            "expected T and 13 digits, such as T9234567890123",
            "T9234567890123 のように、T と13桁の数字を入力してください",
        )
    if not cn.is_valid(number[1:]):
        raise expected(
            "the check digit does not match; compare the number with the notice of registration",
            "検査用数字が合いません。登録通知書の番号と照合してください",
        )
    return number


RegistrationNumber = Annotated[str, BeforeValidator(_registration_number)]


class Issuer(Fact):
    """One with a date replaces the whole of the one before, on bills dated from that day."""

    topic = "issuer"
    title = "請求書の発行者"
    shelf = "office"
    key = ("date",)
    dated_by = "date"

    name: Words = Field(title="事業者名")
    registration_number: RegistrationNumber = Field(title="登録番号")
    address: Words | None = Field(default=None, title="所在地")
    contact: Words | None = Field(default=None, title="お問い合わせ先")
    how_to_pay: Words | None = Field(default=None, title="お支払いのご案内")
    date: Day | None = Field(default=None, title="適用日")


def issuer_of(office: Sequence[Event[object]], *, position: int, day: dt.date) -> Issuer | None:
    """The issuer of a bill at this position and of this date. Nothing recorded later changes it.

    A bill issued before any was on record takes it from the first import that gave one.
    """
    known = of_type(current(office, position), Issuer)
    if not known:
        later = [event for event in of_type(office, Issuer) if event.position > position]
        if not later:
            return None
        first = min(later, key=attrgetter("position"))
        imported = [event for event in later if event.stamp.at == first.stamp.at]
        known = list({event.stream: event for event in imported}.values())
    issuers = sorted((event.body for event in known), key=lambda each: each.date or dt.date.min)
    return next((each for each in reversed(issuers) if (each.date or day) <= day), issuers[0])
