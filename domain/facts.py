"""What every fact has: a stable type name, a key, and a shelf of the log."""

import re
from datetime import date
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from tariffs.fields import Name, expected

# A contract's events lie on five shelves, so that each job reads only those that it needs.
# The other four belong to no contract.
Shelf = Literal["terms", "meter", "bill", "money", "person", "market", "office", "bank", "run"]

SUPPLY_POINT = re.compile(r"(0[1-9]|10)[0-9]{20}")


def _supply_point(value: object) -> str:
    if isinstance(value, str) and SUPPLY_POINT.fullmatch(value):
        return value
    digits = re.sub(r"[\s-]", "", value) if isinstance(value, str) else ""
    if not SUPPLY_POINT.fullmatch(digits):
        raise expected(
            "expected 22 digits as text, starting 01 to 10. Excel drops digits from a number"
            " this long: format the column as text and enter them again",
            "01〜10で始まる22桁を文字列で入力してください。Excel は長い数値の桁を失うため、"
            "列の書式を文字列にして入力し直してください",
        )
    return digits


SupplyPoint = Annotated[str, BeforeValidator(_supply_point)]
ContractId = Annotated[Name, Field(title="契約番号")]


class Fact(BaseModel):
    """Something that happened outside the ledger. A field's title is its Japanese name."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        serialize_by_alias=True,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    topic: ClassVar[str]  # The `type` in files and the topic in the log: it never changes.
    title: ClassVar[str]
    shelf: ClassVar[Shelf]
    key: ClassVar[tuple[str, ...]]  # Without the contract. A second value for a key corrects it.
    dated_by: ClassVar[str | None] = None  # The field that says when it takes effect.
    personal: ClassVar[tuple[str, ...]] = ()  # Stored in an event of their own.
    incidental: ClassVar[frozenset[str]] = frozenset()  # Two facts may differ here and be equal.

    @property
    def owner(self) -> str:
        """The contract that it concerns, or "" if none."""
        contract: str | None = self.__dict__.get("contract")
        return contract or ""

    @property
    def effective_date(self) -> date | None:
        return getattr(self, self.dated_by) if self.dated_by else None

    def same_as(self, other: "Fact") -> bool:
        theirs = other.__dict__
        return type(self) is type(other) and all(
            value == theirs[name]
            for name, value in self.__dict__.items()
            if name not in self.incidental
        )

    def as_json(self) -> dict[str, Any]:
        """As a file would give it, without its type."""
        return self.model_dump(mode="json", exclude_defaults=True)


class ContractFact(Fact):
    contract: ContractId
