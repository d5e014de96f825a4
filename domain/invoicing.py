"""Facts that shape invoices without changing a bill's yen."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from typing import Self

from pydantic import Field, model_validator

from domain.bills import Bill
from domain.events import Event, current
from domain.facts import Fact
from domain.ways_to_pay import in_force
from tariffs.areas import Area
from tariffs.fields import Count, Day, Quantity, Words, YearMonth, expected


class WheelingReference(Fact):
    """託送料金相当額: an area's published average, which is shown and never charged."""

    topic = "wheeling_reference"
    title = "託送料金相当額の単価"
    shelf = "office"
    key = ("area", "date")
    dated_by = "date"

    area: Area = Field(title="エリア")
    average_yen_per_kwh: Quantity = Field(lt=Decimal(100), title="託送料金平均単価")
    compensation_yen_per_kwh: Quantity | None = Field(default=None, title="賠償負担金単価")
    decommissioning_yen_per_kwh: Quantity | None = Field(default=None, title="廃炉円滑化負担金単価")
    date: Day | None = Field(default=None, title="適用日")

    @model_validator(mode="after")
    def _parts_are_within_the_whole(self) -> Self:
        parts = self.compensation_yen_per_kwh, self.decommissioning_yen_per_kwh
        if sum(filter(None, parts)) > self.average_yen_per_kwh:
            raise expected(
                "the two levies are part of average_yen_per_kwh, and cannot exceed it",
                "賠償負担金と廃炉円滑化負担金の合計が、託送料金平均単価を超えています",
            )
        return self


class InvoiceMessage(Fact):
    """The retailer's words, on the invoices that are issued after it is recorded."""

    topic = "invoice_message"
    title = "請求書のお知らせ"
    shelf = "office"
    key = ("month", "corrections")

    message: Words = Field(title="お知らせ文")
    month: YearMonth | None = Field(default=None, title="請求月", description="Default: any.")
    corrections: bool = Field(default=False, title="訂正の請求書のみ")
    until: Day | None = Field(default=None, title="掲載終了日", description="The last day.")

    def is_for(self, bill: Bill) -> bool:
        return (
            self.month in (None, bill.month)
            and (not self.corrections or bool(bill.corrects and bill.change))
            and bill.date <= (self.until or bill.date)
        )


class NextMonthSettlement(Fact):
    """翌月精算: from its date, a small correction is settled on the next invoice, and not posted."""

    topic = "next_month_settlement"
    title = "翌月精算"
    shelf = "market"  # A run reads it there, though it reopens no bill.
    key = ("date",)
    dated_by = "date"

    date: Day = Field(title="適用日")
    up_to_yen: Count = Field(title="翌月精算の上限額", description="Either way. 0 ends it.")


def settles_next_month(
    published: Sequence[Event[object]], *, position: int, day: dt.date, change: int
) -> bool:
    """Whether a revision of this day and size waits for the next invoice, if one is to come."""
    rules = [event for event in published if event.topic.startswith(NextMonthSettlement.topic)]
    rule = in_force(current(rules, position), NextMonthSettlement, day)
    return bool(rule and 0 < abs(change) <= rule.body.up_to_yen)
