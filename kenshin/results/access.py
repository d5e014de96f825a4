"""Tokens as they are listed."""

import datetime as dt
from typing import Literal, TypeAlias

from pydantic import Field

from kenshin.results.base import Result

# Each may do all that those before it may.
TokenRole: TypeAlias = Literal["accounting", "reader", "operator"]


class Token(Result):
    id: int
    name: str = Field(description="The actor on each event that it records.")
    role: TokenRole
    created_at: dt.datetime
    revoked_at: dt.datetime | None = None


class NewToken(Token):
    token: str = Field(repr=False, description="Shown this once: only its hash is stored.")
