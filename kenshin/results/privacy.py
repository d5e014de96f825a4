"""What an erasure reports, and who is due for one."""

import datetime as dt
from typing import Literal, TypeAlias

from pydantic import Field

from kenshin.results.base import Message, Result

# `contact`: bank and contact details and notes. `everything`: name and address too.
Extent: TypeAlias = Literal["contact", "everything"]


class TextThatStays(Result):
    position: int
    type: str
    contract: str | None
    where: Literal["reason", "file", "data"]
    transfer: str | None = Field(default=None, description="Its id, if it is a payer's name.")


class Erasure(Result):
    contract: str
    extent: Extent
    erased: int = Field(description="How many events of personal details were emptied.")
    names_kept_until: dt.date | None = Field(description="From this day, erase again for the rest.")
    stays: list[TextThatStays] = Field(
        description="The contract's reasons, and any other text that repeats an erased detail."
    )
    position: int
    warnings: list[Message] = []


class DueForErasure(Result):
    contract: str
    end_date: dt.date
    extent: Extent
    names_kept_until: dt.date | None
