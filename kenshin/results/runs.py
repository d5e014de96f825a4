"""What runs report. Programs may also import the results of imports and checks from here."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping
from typing import Self

from pydantic import Field

from domain.bills import Bill
from domain.runs import Hold
from kenshin.results.base import Message, Result
from kenshin.results.checks import Fault as Fault
from kenshin.results.checks import Head as Head
from kenshin.results.checks import Verification as Verification
from kenshin.results.events import EventView
from kenshin.results.imports import FileView as FileView
from kenshin.results.imports import ImportResult as ImportResult


class HeldContract(Result):
    contract: str
    from_date: dt.date = Field(serialization_alias="from")
    reason: Message


class MissingIndex(Result):
    what: Message
    type: str = Field(description="The type of fact to record.")
    contracts: int


def held_contracts(holds: Mapping[str, Hold]) -> list[HeldContract]:
    return [
        HeldContract(contract=contract, from_date=hold.from_date, reason=hold.reason)
        for contract, hold in sorted(holds.items())
    ]


def missing_indices(holds: Mapping[str, Hold]) -> list[MissingIndex]:
    needed = Counter(missing for hold in holds.values() for missing in hold.missing)
    return [
        MissingIndex(what=each.what, type=each.type, contracts=count)
        for each, count in sorted(needed.items())
    ]


class RunResult(Result):
    date: dt.date
    issued: int = Field(default=0, description="New bills.")
    corrected: int = Field(default=0, description="Revisions.")
    held: list[HeldContract] = []
    missing: list[MissingIndex] = []
    warnings: list[Message] = []
    position: int


class PlannedBill(Result):
    contract: str
    month: str | None
    revision: int
    kwh: int
    total: int
    change: int
    usual_kwh: int | None = Field(description="Given if `kwh` is far out of line with it.")

    @classmethod
    def of(cls, bill: Bill, usual_kwh: int | None) -> Self:
        return cls(
            contract=bill.contract,
            month=bill.month,
            revision=bill.revision,
            kwh=bill.supply.kwh if bill.supply else 0,
            total=bill.total,
            change=bill.change,
            usual_kwh=usual_kwh,
        )


class CauseTotal(Result):
    position: int | None = Field(description="Null for a new version of the calculation.")
    type: str
    yen: int
    bills: int
    event: EventView | None


class Preview(RunResult):
    """What a run would do. Nothing was written."""

    issued_yen: int = 0
    corrected_yen: int = 0
    bills: list[PlannedBill] = []
    corrections: list[PlannedBill] = []
    causes: list[CauseTotal] = Field(default=[], description="Of the corrections, largest first.")
    outliers: list[PlannedBill] = []

    def add(self, bill: PlannedBill, limit: int | None) -> None:
        if bill.revision == 1:
            self.issued, self.issued_yen = self.issued + 1, self.issued_yen + bill.change
        else:
            self.corrected, self.corrected_yen = (
                self.corrected + 1,
                self.corrected_yen + bill.change,
            )
        listed = self.bills if bill.revision == 1 else self.corrections
        if limit is None or len(listed) < limit:
            listed.append(bill)
        if bill.usual_kwh is not None:
            self.outliers.append(bill)


class AwaitedReading(Result):
    contract: str
    due_date: dt.date


class Status(Result):
    position: int
    head: str = Field(description="Keep it elsewhere: `verify --head` then finds a rewritten log.")
    format: int
    contracts: int
    bills: int = Field(description="Every revision issued.")
    latest_month: str | None
    pending: int = Field(description="Contracts that the next run will look at.")
    corrections_waiting: int = Field(description="Of those, with new facts about days billed.")
    held: list[HeldContract]
    missing: list[MissingIndex]
    overdue_readings: int
    awaited: list[AwaitedReading] = Field(description="The longest overdue readings, up to 1,000.")
