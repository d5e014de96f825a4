"""Facts of chasing a debt (督促): pauses, notices sent, and calls made."""

import datetime as dt
from collections.abc import Sequence
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from domain.events import Event, of_type
from domain.facts import Fact
from domain.ways_to_pay import PayerFact, refuse_card_number
from tariffs.fields import Count, Day, PositiveInteger, Words, expected

NoticeKind = Literal["reminder", "termination"]


class CollectionPaused(PayerFact):
    """No debit, card request or notice goes out for the contract, as during a dispute."""

    topic = "collection_paused"
    title = "回収の一時停止"
    key = ("date",)
    dated_by = "date"

    date: Day = Field(title="回収停止日")
    until: Day | None = Field(
        default=None, title="回収停止の最終日", description="The last day of the pause."
    )

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.until and self.until < self.date:
            raise expected("until must not be before date", "最終日は回収停止日以降にしてください")
        return self

    def covers(self, day: dt.date) -> bool:
        return self.date <= day <= (self.until or day)


def pause_on(events: Sequence[Event[object]], day: dt.date) -> CollectionPaused | None:
    """Among a contract's current events, the pause that covers a day."""
    pauses = (event.body for event in of_type(events, CollectionPaused))
    return next((each for each in pauses if each.covers(day)), None)


class NoticeSchedule(Fact):
    """When notices go out. One with a date serves the notices from that day."""

    topic = "notice_schedule"
    title = "督促の日程"
    shelf = "office"
    key = ("date",)
    dated_by = "date"

    reminder_days: PositiveInteger = Field(default=10, le=365, title="支払期日から督促までの日数")
    termination_days: PositiveInteger = Field(
        default=20, le=365, title="督促から解除予告までの日数"
    )
    least_yen: Count = Field(default=0, title="督促する最低額")
    date: Day | None = Field(default=None, title="適用日")


class NoticeSent(PayerFact):
    """A reminder (督促状) or a notice of termination (解除予告通知), with the debt of its day."""

    topic = "notice_sent"
    title = "督促の通知"
    key = ("date", "kind")
    dated_by = "date"

    date: Day = Field(title="通知の発行日")
    kind: NoticeKind = Field(title="通知の種類")
    yen: PositiveInteger = Field(title="未払額")
    end_date: Day | None = Field(default=None, title="解除予定日")

    @model_validator(mode="after")
    def _only_a_termination_ends(self) -> Self:
        if (self.kind == "termination") != (self.end_date is not None):
            raise expected(
                "give an end_date for a termination, and none for a reminder",
                "解除予定日は、解除予告通知の場合に限り必ず入力してください",
            )
        return self


class CallNote(PayerFact):
    """What was said to or by the customer."""

    topic = "call_note"
    title = "対応記録"
    key = ("date", "number")
    dated_by = "date"
    personal = ("note",)

    date: Day = Field(title="対応日")
    number: PositiveInteger = Field(default=1, title="同日の連番")
    note: Words = Field(title="対応内容")
    promised_date: Day | None = Field(default=None, title="入金約束日")

    @model_validator(mode="before")
    @classmethod
    def _has_no_card_number(cls, values: Any) -> Any:
        return refuse_card_number(values, "note")
