"""Paying at a convenience store (コンビニ収納): the agent, a slip's barcode, and the agent's reports."""

import datetime as dt
from collections.abc import Sequence
from functools import partial
from typing import Annotated

from pydantic import AfterValidator, Field

from domain.bank import digits
from domain.bills import Bill
from domain.events import Event, current
from domain.facts import Fact
from domain.ways_to_pay import in_force
from tariffs.fields import Count, Day, Words

MOST_YEN = 300_000  # Stores take no more.
STAMP_FROM_YEN = 50_000  # Without tax: from here the receipt needs a revenue stamp (収入印紙).


class CollectionAgent(Fact):
    """収納代行会社. One with a date serves the bills from that day."""

    topic = "collection_agent"
    title = "収納代行会社"
    shelf = "office"
    key = ("date",)
    dated_by = "date"

    company_code: Annotated[str, AfterValidator(partial(digits, length=6))] = Field(
        title="収納代行会社コード"
    )
    client_code: Annotated[str, AfterValidator(partial(digits, length=5))] = Field(
        title="収納企業コード"
    )
    name: Words | None = Field(default=None, title="収納代行会社名")
    grace_days: Count = Field(
        default=0,
        le=365,
        title="取扱期限までの日数",
        description="How long after the due date stores still take a slip.",
    )
    date: Day | None = Field(default=None, title="適用日")

    def last_day(self, due_date: dt.date) -> dt.date:
        """取扱期限: the last day on which a store takes a slip."""
        return due_date + dt.timedelta(days=self.grace_days)


def agent_of(
    office: Sequence[Event[object]], *, position: int, day: dt.date
) -> CollectionAgent | None:
    """The agent for a bill of this date, as on record at a position."""
    agent = in_force(current(office, position), CollectionAgent, day)
    return agent.body if agent else None


def check_digit(body: str) -> str:
    weighted = sum(int(digit) * (1 if place % 2 else 3) for place, digit in enumerate(body[::-1]))
    return str(-weighted % 10)


def barcode(
    agent: CollectionAgent, bill: Bill, *, yen: int, due_date: dt.date | None
) -> str | None:
    """The 44 digits of a GS1-128 slip that asks these yen for a bill, if a store would take them.

    The slip's number is the bill's, so the agent's report needs nothing else to find it.
    """
    if not 0 < yen <= MOST_YEN:
        return None
    last_day = f"{agent.last_day(due_date):%y%m%d}" if due_date else "999999"
    tax = bill.tax * min(yen, bill.total) // bill.total if bill.total > 0 else 0
    body = (
        f"91{agent.company_code}{agent.client_code}{bill.number:016}{min(bill.revision - 1, 9)}"
        f"{last_day}{yen - tax >= STAMP_FROM_YEN:d}{yen:06}"
    )
    return body + check_digit(body)
