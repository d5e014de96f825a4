"""Bills, their explanations and their disputes."""

import datetime as dt
from typing import Any, Self

from pydantic import Field

from domain.bills import Bill, Supply
from kenshin.results.base import Amount, Result
from kenshin.results.events import EventView
from tariffs.lines import Kind, Line, total_of
from tariffs.money import ZERO, exact
from tariffs.usage import BandUse, Split, kwh_by_band


class LineView(Result):
    kind: Kind
    label: str
    amount: Amount
    clause: str
    arithmetic: str
    basis: str = Field(description="How a price in the arithmetic was worked out, if it was.")
    taxed: bool
    sources: list[int] = Field(description="Log positions. `explain` gives them all.")

    @classmethod
    def of(cls, line: Line) -> Self:
        return cls(
            kind=line.kind,
            label=line.label,
            amount=line.amount,
            clause=line.clause,
            arithmetic=line.arithmetic,
            basis=line.basis,
            taxed=line.taxed,
            sources=list(line.sources),
        )


class BandView(Result):
    """The kWh billed in a time-of-use band (時間帯)."""

    name: str
    label: str
    kwh: int

    @classmethod
    def of(cls, band: BandUse) -> Self:
        return cls(name=band.name, label=band.label, kwh=band.kwh)


class SplitView(Result):
    """Days with one capacity and one basic price (日割計算)."""

    from_date: dt.date = Field(serialization_alias="from")
    to_date: dt.date = Field(serialization_alias="to")
    days: int
    supplied_days: int
    capacity: str
    share: str = Field(description='Of a month: "1" or "17/31".')
    kwh: int
    tier_widths: list[int]
    working: str
    bands: list[BandView] = []

    @classmethod
    def of(cls, split: Split) -> Self:
        return cls(
            from_date=split.period.start_date,
            to_date=split.period.end_date,
            days=split.period.days,
            supplied_days=split.supplied_days,
            capacity=split.capacity,
            share=split.share,
            kwh=split.kwh,
            tier_widths=list(split.tier_widths),
            working=split.working,
            bands=list(map(BandView.of, split.bands)),
        )


class CarryView(Result):
    """The capacity-fee refund: brought_in + granted = used + carried_on."""

    brought_in: Amount
    granted: Amount
    used: Amount = Field(description="On a final bill, with what is paid out.")
    carried_on: Amount

    @classmethod
    @exact
    def of(cls, lines: tuple[Line, ...]) -> Self | None:
        brought_in, carried_on = ZERO - total_of(lines, "carry_in"), total_of(lines, "carry_out")
        granted = ZERO - total_of((line for line in lines if line.amount < 0), "reconciliation")
        if not (brought_in or granted):
            return None
        used = brought_in + granted - carried_on
        return cls(brought_in=brought_in, granted=granted, used=used, carried_on=carried_on)


class BillView(Result):
    bill: int | None = Field(description="Its number. Null if it was calculated but not issued.")
    contract: str
    month: str | None = Field(description="Null on a document of one-off charges.")
    revision: int
    corrects: int | None = Field(description="The number of the revision before.")
    withdrawn: bool
    plan: str | None = None
    plan_name: str | None = None
    from_date: dt.date | None = Field(default=None, serialization_alias="from")
    to_date: dt.date | None = Field(default=None, serialization_alias="to")
    cycle_from: dt.date | None = None
    cycle_to: dt.date | None = None
    kwh: int = 0
    bands: list[BandView] = Field(default=[], description="On a time-of-use plan.")
    splits: list[SplitView] = []
    lines: list[LineView]
    carry: CarryView | None
    notes: list[str] = []
    total: int
    tax: int
    tax_percent: int
    change: int = Field(description="The total less the previous revision's.")
    date: dt.date
    due_date: dt.date | None = Field(description="Null if it is collected with the next bill.")
    rated_at: int = Field(description="The log position of the facts that it was rated on.")
    calculation: int = Field(description="The version of the rules that calculated it.")

    @classmethod
    def of(cls, bill: Bill) -> Self:
        return cls(
            bill=bill.number or None,
            contract=bill.contract,
            month=bill.month,
            revision=bill.revision,
            corrects=bill.corrects,
            withdrawn=bill.withdrawn,
            lines=list(map(LineView.of, bill.lines)),
            carry=CarryView.of(bill.lines),
            total=bill.total,
            tax=bill.tax,
            tax_percent=bill.tax_percent,
            change=bill.change,
            date=bill.date,
            due_date=None if bill.with_next else bill.due_date,
            rated_at=bill.rated_at,
            calculation=bill.calculation,
            **(_of_supply(bill.supply) if bill.supply else {}),
        )


def _of_supply(supply: Supply) -> dict[str, Any]:
    return {
        "plan": supply.plan,
        "plan_name": supply.plan_name,
        "from_date": supply.period.start_date,
        "to_date": supply.period.end_date,
        "cycle_from": supply.cycle.start_date,
        "cycle_to": supply.cycle.end_date,
        "kwh": supply.kwh,
        "bands": list(map(BandView.of, kwh_by_band(supply.splits))),
        "splits": list(map(SplitView.of, supply.splits)),
        "notes": list(supply.notes),
    }


class Explanation(BillView):
    """A bill with every event that a line's `sources` name."""

    events: list[EventView] = Field(default_factory=list)


class ComparedLine(Result):
    kind: Kind
    label: str
    amounts: list[Amount | None] = Field(description="One for each revision; null where absent.")
    change: Amount


class CauseView(Result):
    position: int
    type: str
    yen: int
    revision: int = Field(description="The one that carried it.")
    event: EventView
    replaced: EventView | None = Field(description="What the event corrected or retracted.")


class Dispute(Result):
    contract: str
    month: str
    revisions: list[BillView]
    lines: list[ComparedLine]
    causes: list[CauseView] = Field(description="Their yen add up to `change`.")
    change: int = Field(description="The last revision's total less the first's.")
    waived: int = Field(default=0, description="Of its latest total.")
    given_up: int = Field(default=0, description="Written off or assigned.")
    unpaid: int = Field(default=0, description="What the account still shows as owed of it.")
