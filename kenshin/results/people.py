"""The people who work at the console, and what they have taken from it."""

import datetime as dt
from typing import Literal, TypeAlias

from pydantic import Field

from kenshin.results.base import Result

# Each may do all that those before it may.
PersonRole: TypeAlias = Literal["accounting", "reader", "operator", "administrator"]


class Person(Result):
    id: int
    name: str = Field(description="For signing in, and the actor on each event that they record.")
    role: PersonRole
    created_at: dt.datetime
    removed_at: dt.datetime | None = None


class SignedIn(Result):
    name: str
    role: PersonRole
    person: int | None = Field(description="Null for one who signed in with a token.")


class Handover(Result):
    subject: str
    taken_at: dt.datetime
    taken_by: str
