"""What runs report. Programs may also import the results of imports and checks from here."""

import datetime as dt
from bisect import insort
from collections import Counter
from collections.abc import Mapping

from pydantic import Field

from domain.runs import Hold
from kenshin.results.base import Message, Result
from kenshin.results.books import JournalEntry
from kenshin.results.checks import Fault as Fault
from kenshin.results.checks import Head as Head
from kenshin.results.checks import Verification as Verification
from kenshin.results.events import EventView
from kenshin.results.imports import FileView as FileView
from kenshin.results.imports import ImportResult as ImportResult
from kenshin.results.review import FlagView, PriceBesideLast, TotalsBesideLast


class HeldContract(Result):
    contract: str
    from_date: dt.date = Field(serialization_alias="from")
    reason: Message


class MissingIndex(Result):
    what: Message
    type: str = Field(description="The type of fact to record.")
    key: dict[str, str] = Field(default={}, description="Its key, if one fact is all it takes.")
    contracts: int


def held_contracts(holds: Mapping[str, Hold]) -> list[HeldContract]:
    return [
        HeldContract(contract=contract, from_date=hold.from_date, reason=hold.reason)
        for contract, hold in sorted(holds.items())
    ]


def missing_indices(holds: Mapping[str, Hold]) -> list[MissingIndex]:
    needed = Counter(missing for hold in holds.values() for missing in hold.missing)
    return [
        MissingIndex(what=each.what, type=each.type, key=dict(each.key), contracts=count)
        for each, count in sorted(needed.items())
    ]


class RunResult(Result):
    date: dt.date
    issued: int = Field(default=0, description="New bills.")
    corrected: int = Field(default=0, description="Revisions.")
    held: list[HeldContract] = []
    missing: list[MissingIndex] = []
    warnings: list[Message] = []
    flags: list[FlagView] = Field(default=[], description="What looks like a slip.")
    accepted: list[FlagView] = Field(default=[], description="Flags that someone has accepted.")
    position: int


class PlannedBill(Result):
    contract: str
    month: str | None
    revision: int
    kwh: int
    total: int
    change: int
    usual_kwh: int | None = Field(description="Given if `kwh` is far out of line with it.")
    plan: str | None = None
    last_kwh: int | None = Field(default=None, description="Of the month before.")
    last_total: int | None = None
    flags: list[str] = Field(default=[], description="Their ids.")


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
    prices: list[PriceBesideLast] = []
    totals: list[TotalsBesideLast] = []
    entries: list[JournalEntry] = Field(
        default=[], description="What the journal posts if the run adopts a new calculation."
    )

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
        if bill.revision == 1 and bill.month:
            self._add_to_totals(bill, bill.month)

    def _add_to_totals(self, bill: PlannedBill, month: str) -> None:
        totals = next((each for each in self.totals if each.month == month), None)
        if totals is None:
            totals = TotalsBesideLast(month=month)
            insort(self.totals, totals, key=lambda each: each.month)
        totals.bills += 1
        totals.kwh += bill.kwh
        totals.yen += bill.total
        if bill.last_total is not None:
            totals.last_bills += 1
            totals.last_kwh += bill.last_kwh or 0
            totals.last_yen += bill.last_total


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
    warnings: list[Message] = []
