"""An event as people and programs are shown it."""

import datetime as dt
from collections.abc import Iterable
from typing import Any, Self

import msgspec
from pydantic import Field

from domain.bills import Bill
from domain.events import Event, Retraction, fact_of
from domain.facts import Fact
from domain.half_hours import PackedDays, by_day
from domain.meter import HalfHours
from kenshin.results.base import Result
from tariffs.dates import JAPAN, Period

_BULKY = ("content", "half_hours", "bookmarks", "lines", "supply")
_TITLES = {
    "bill_issued": "請求書の発行",
    "bill_wording": "請求書の共通の文言",
    "details_erased": "お客さま情報の消去",
    "personal_details": "お客さま情報",
    "contracts_caught_up": "請求処理",
    "calculation_adopted": "計算規則の更新",
}


class EventView(Result):
    position: int
    type: str
    title: str = Field(description="The type in Japanese.")
    contract: str | None
    version: int = Field(description="From 1; a later version corrects or retracts the one before.")
    retracted: bool
    effective_date: dt.date | None
    recorded_at: dt.datetime
    actor: str
    file: str | None
    row: int | None
    reason: str | None
    data: dict[str, Any]

    @classmethod
    def of(cls, event: Event[object], *, whole: bool = False) -> Self:
        """Unless `whole`, without the bulk of a tariff, a month of prices or a bill."""
        if isinstance(event.body, PackedDays):
            return cls._of_days(event, whole=whole)
        body, stamp, fact = event.body, event.stamp, fact_of(event.body)
        data = (
            body.as_json()
            if isinstance(body, Fact | Retraction)
            else msgspec.json.decode(msgspec.json.encode(body))
        )
        data.pop("salt", None)
        effective = fact.__dict__.get(fact.dated_by or "") if fact else None
        return cls(
            position=event.position,
            type=fact.topic if fact else event.topic,
            title=fact.title if fact else _TITLES[event.topic],
            contract=event.contract or None,
            version=event.version,
            retracted=isinstance(body, Retraction),
            effective_date=body.date if isinstance(body, Bill) else effective,
            recorded_at=dt.datetime.fromisoformat(stamp.at).astimezone(JAPAN),
            actor=stamp.by,
            file=stamp.file,
            row=stamp.row,
            reason=stamp.why,
            data={name: value for name, value in data.items() if whole or name not in _BULKY},
        )

    @classmethod
    def _of_days(cls, event: Event[object], *, whole: bool) -> Self:
        """One day reads as its `half_hours` fact. Several name the first and the last."""
        views = [cls.of(day) for day in by_day(event)]
        first = views[0]
        if len(views) == 1:
            return first
        data = {name: first.data[name] for name in ("contract", "date")}
        data["last_date"] = views[-1].data["date"]
        if whole:
            data["days"] = {view.data["date"]: view.data.get("kwh") for view in views}
        changed = {
            "type": event.topic,
            "version": max(view.version for view in views),
            "data": data,
        }
        return first.model_copy(update=changed)

    @classmethod
    def by_day(cls, events: Iterable[Event[object]]) -> list[Self]:
        """In the order of recording. Days that were packed in one event share its position."""
        views = (cls.of(each) for event in events for each in by_day(event))
        return sorted(views, key=lambda view: view.position)

    @classmethod
    def feed(cls, events: Iterable[Event[object]], limit: int) -> list[Self]:
        """Each day of half hours by itself. It passes the limit only to finish one position."""
        views: list[Self] = []
        for event in events:
            if len(views) >= limit:
                break
            views += (cls.of(each, whole=True) for each in by_day(event))
        return views

    @classmethod
    def behind(cls, events: Iterable[Event[object]], period: Period | None) -> list[Self]:
        """A bill's sources: of packed days, only those that it used."""
        in_order = sorted(events, key=lambda event: event.position)
        days = [each for event in in_order for each in by_day(event)]
        latest = {each.stream: each for each in days}
        return [
            cls.of(each)
            for each in days
            if not isinstance(each.body, HalfHours)
            or (latest[each.stream] is each and (period is None or each.body.date in period))
        ]
