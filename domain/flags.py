"""What the review finds suspect in a run, and the record that someone has looked and accepts it."""

from hashlib import sha256
from typing import Annotated, Literal, Self

from msgspec import Struct
from pydantic import Field, StringConstraints

from domain.events import stream_name
from domain.facts import Fact
from tariffs.dates import Month
from tariffs.fields import Name, Words, YearMonth
from tariffs.text import Text

Check = Literal[
    "usage", "registers", "period", "index", "amount", "backlog", "old_bill", "supply_point"
]


class Flag(Struct, frozen=True, gc=False):
    check: Check
    contract: str | None  # None for an index, which concerns every bill that uses it.
    month: Month | None
    digest: str  # Of the figures in doubt, so that an acceptance does not outlive them.
    message: Text

    @classmethod
    def of(
        cls, check: Check, contract: str | None, month: Month | None, figures: str, message: Text
    ) -> Self:
        digest = sha256(f"{check}\t{contract}\t{month}\t{figures}".encode()).hexdigest()[:10]
        return cls(check, contract, month, digest, message)

    @property
    def id(self) -> str:
        return flag_id(self.contract, self.digest)

    @property
    def acceptance_stream(self) -> str:
        return stream_name(self.contract or "", FlagAccepted.shelf, self.digest, FlagAccepted.topic)


def flag_id(contract: str | None, digest: str) -> str:
    return f"{contract}:{digest}" if contract else digest


def contract_in(flag_id: str) -> str:
    """Empty for an index's flag."""
    return flag_id.rpartition(":")[0]


class FlagAccepted(Fact):
    """Someone has checked a flag's figures and found them right. The stamp says who, and when."""

    topic = "flag_accepted"
    title = "確認事項の承認"
    shelf = "run"
    key = ("digest",)
    personal = ("why",)

    contract: Name | None = Field(default=None, title="契約番号")
    digest: Annotated[str, StringConstraints(pattern="^[0-9a-f]{10}$")] = Field(title="確認番号")
    check: Check = Field(title="確認の種類")
    month: YearMonth | None = Field(default=None, title="請求月")
    message_en: str = Field(max_length=2000, title="確認事項(英語)")
    message_ja: str = Field(max_length=2000, title="確認事項")
    why: Words = Field(title="承認理由")
