"""The indices on record."""

from decimal import Decimal
from functools import partial

from starlette.responses import Response

from api.console import forms, wording
from api.console.blocks import Column, Link, Table, Tag
from api.console.particulars import Glossary, value_in_japanese
from api.console.templating import url
from api.console.visit import Visit
from domain.meter import figures
from kenshin.formats.facts.fields import Field
from kenshin.results.events import EventView


def page(visit: Visit) -> Response:
    topics = {topic: wording.type_title(topic) for topic in forms.menu()["単価・指標"]}
    topic = visit.asked("type") if visit.asked("type") in topics else "fuel_unit_price"
    rows = forms.standing(visit.ledger.published(topic))
    rows.sort(key=lambda each: forms.identity(each)[::-1], reverse=True)
    glossary = visit.glossary()
    columns = [
        Column(
            field.title + (f"({unit})" if (unit := wording.unit_of(field)) else ""),
            partial(_cell, field, glossary),
            "number" if field.kind == "number" else "text",
        )
        for field in forms.inputs_of(topic)
    ]
    columns += [Column("記録日時", "recorded_at", "moment"), Column("担当者", "actor")]
    columns += [Column("操作", _amending, "link")] * visit.may_write
    return visit.report(
        "単価・指標",
        Table(topics[topic], rows, columns, empty="まだ記録していません"),
        template="indices",
        links=[Link(f"{topics[topic]}を入力", f"/record/{topic}", True)] * visit.may_write,
        topics=topics,
        topic=topic,
    )


def _cell(field: Field, glossary: Glossary, event: EventView) -> object:
    value = event.data.get(field.name)
    if field.name == "all_day" and "half_hours" in event.data:
        prices = [yen for yen in figures(event.data["half_hours"]) if yen is not None]
        return round(sum(prices) / len(prices), 2) if prices else None
    if value is None:
        return None
    if field.kind == "month":
        return wording.day(value)
    return Decimal(value) if field.kind == "number" else value_in_japanese(field, value, glossary)


def _amending(event: EventView) -> Link | Tag:
    if not forms.is_amendable(event):
        return Tag("30分ごと")
    return Link("訂正する", url(f"/record/{event.type}", amend=event.position))
