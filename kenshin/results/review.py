"""What the review of a run reports."""

from collections.abc import Mapping
from typing import Literal

from pydantic import Field

from domain.flags import Check, Flag
from kenshin.results.base import Amount, Message, Result


class FlagView(Result):
    id: str = Field(description="Names the figures in doubt: it changes when they do.")
    check: Check
    contract: str | None = Field(description="Null for an index, which any bill may use.")
    month: str | None
    message: Message
    bills: int = Field(description="How many of the bills due it concerns.")


def flag_views(flags: Mapping[Flag, int]) -> list[FlagView]:
    """The indices' first, and then by contract."""
    return [
        FlagView(
            id=flag.id,
            check=flag.check,
            contract=flag.contract,
            month=flag.month,
            message=flag.message,
            bills=flags[flag],
        )
        for flag in sorted(flags, key=lambda flag: flag.contract or "")
    ]


class Acceptance(Result):
    flag: str
    check: Check
    contract: str | None
    month: str | None
    message: Message
    by: str
    at: str
    why: str = Field(description="Empty once the customer's details are erased.")


class PriceBesideLast(Result):
    """A price is null in a month that has no such charge, or lacks one of its indices."""

    tariff: str
    month: str
    kind: str = Field(description="Of the line that it prices.")
    label: str
    per: Literal["kWh", "kW"]
    yen: Amount | None
    last_yen: Amount | None


class TotalsBesideLast(Result):
    """A month's new bills, and the same contracts' bills of the month before."""

    month: str
    bills: int = 0
    kwh: int = 0
    yen: int = 0
    last_bills: int = 0
    last_kwh: int = 0
    last_yen: int = 0
