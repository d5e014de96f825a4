"""Whom a contract's documents are addressed to, and where they go."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from domain.events import Event, current, of_type
from domain.people import with_details
from domain.terms import CONTACT, ContractStarted, PaymentMethod, TermsChanged

_CHANGEABLE = ("name", "address", "payment_method", "paper_statement", *CONTACT)
_ORGANISATION = re.compile(
    r"会社|法人|組合|\((株|有|同|資|名|医|福|学|宗|財|社|一社|一財|特非)\)"
    r"|\b(inc|ltd|llc|corp|corporation|k\.k)\b"
    r"|(商店|商会|支店|本店|工場|工業|事務所|営業所|製作所|研究所|役所|役場|病院|医院|クリニック|学校|学園"
    r"|大学|保育園|幼稚園|銀行|金庫|協会|教会|神社|自治会|町内会|センター|ホテル)$",
    re.IGNORECASE,
)
_PERSON_WITHIN = re.compile(
    r"(取締役|代表者|代表社員|代表|理事長|理事|社長|院長|店長|担当者?)\s+\S"
)
_POSTCODE_FIRST = re.compile(r"〒?\s*(\d{3})[-－‐−ー](\d{4})\s*(?=\D)")


class Recipient(NamedTuple):
    contract: str
    customer: str | None
    supply_point: str | None
    name: str | None
    address: str | None  # The place of use (ご使用場所).
    payment_method: PaymentMethod | None
    paper_statement: bool
    postcode: str | None
    mailing_address: str | None
    mailing_postcode: str | None
    phone: str | None
    email: str | None

    @property
    def honorific(self) -> str:
        """御中 for an organisation, unless a person in it is named. Nothing if the name has one."""
        name = unicodedata.normalize("NFKC", self.name or "")
        if name.endswith(("様", "御中", " 殿")):
            return ""
        return "御中" if _ORGANISATION.search(name) and not _PERSON_WITHIN.search(name) else "様"

    @property
    def addressee(self) -> str:
        return f"{self.name or f'契約番号 {self.contract} のご契約者'} {self.honorific}".strip()

    @property
    def mail_postcode(self) -> str | None:
        return self._destination[0]

    @property
    def mail_address(self) -> str | None:
        return self._destination[1]

    @property
    def _destination(self) -> tuple[str | None, str | None]:
        """A mailing address never borrows the postcode of the place of use."""
        postcode, address = self.postcode, self.address
        if self.mailing_address:
            postcode, address = self.mailing_postcode, self.mailing_address
        if address and (found := _POSTCODE_FIRST.match(address)):
            written = unicodedata.normalize("NFKC", "-".join(found.groups()))
            return written, address[found.end() :]
        return postcode, address


def recipient_of(events: Iterable[Event[object]], day: date) -> Recipient:
    """On a day, from a contract's events up to some position.

    A retracted contract's last start still serves, since its bills have to be withdrawn.
    """
    events = with_details(each for each in events if each.shelf in ("person", "terms"))
    start = of_type(events, ContractStarted)[-1].body
    terms = {name: getattr(start, name) for name in _CHANGEABLE}
    for event in of_type(current(events, max(each.position for each in events)), TermsChanged):
        if event.body.date <= day:
            given = {name: getattr(event.body, name) for name in _CHANGEABLE}
            terms |= {name: value for name, value in given.items() if value is not None}
    return Recipient(start.contract, start.customer, start.supply_point, **terms)
