"""An event as people and programs are shown it."""

import datetime as dt
from typing import Any, Self

import msgspec
from pydantic import Field

from domain.bills import Bill
from domain.events import Event, Retraction, fact_of
from domain.facts import Fact
from kenshin.results.base import Result
from tariffs.dates import JAPAN

_BULKY = ("content", "half_hours", "bookmarks", "lines", "supply")
_TITLES = {
    "bill_issued": "請求書の発行",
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
