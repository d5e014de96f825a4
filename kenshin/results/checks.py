"""What a check of the ledger reports."""

from typing import Self

from pydantic import Field, computed_field

from kenshin.results.base import Message, Result


class Head(Result):
    position: int
    head: str

    @classmethod
    def of(cls, position: int, head: bytes) -> Self:
        return cls(position=position, head=head.decode("ascii", "replace"))  # It may be damaged.


class Fault(Result):
    position: int | None
    message: Message


class Verification(Result):
    position: int
    head: str
    since: int = Field(default=0, description="The position up to which it was taken on trust.")
    bills: int = Field(default=0, description="How many were recalculated.")
    faults: list[Fault] = []
    differences: list[Fault] = Field(
        default=[], description="In the kinds of line that a later calculation changed: no failure."
    )

    @computed_field  # type: ignore[prop-decorator]
    @property
    def ok(self) -> bool:
        return not self.faults

    @computed_field  # type: ignore[prop-decorator]
    @property
    def first_bad_position(self) -> int | None:
        return min((fault.position for fault in self.faults if fault.position), default=None)


class Mirrored(Result):
    position: int = Field(description="The mirror holds the log up to here.")
    events: int = Field(description="How many bills and payments this call took in.")
