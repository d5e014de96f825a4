"""Our tariffs: their terms, a quote on them, and writing one."""

import tomllib
from collections.abc import Iterator
from importlib.resources import files
from typing import Any

import tomli_w
from starlette.responses import Response

from api.console import forms, wording
from api.console.blocks import Ask, Block, Column, Form, Link, Note, Pairs, Table, hidden
from api.console.desk import RefusedError
from api.console.guard import explained
from api.console.pages import uploads
from api.console.tariff_terms import keys_in, tables_of
from api.console.templating import url
from api.console.visit import Visit
from domain.market import tariff_id
from kenshin import KenshinError, Upload
from kenshin.arguments import today
from kenshin.formats.facts.fields import keyword_in_japanese
from kenshin.formats.facts.tariff_file import (
    example_files,
    packaged_file,
    packaged_files,
    packaged_tariff,
)
from kenshin.results.events import EventView
from tariffs.dates import month_of

_FIRST = "first-tariff"  # The plainest kind, commented in Japanese.


def page(visit: Visit) -> Response:
    columns = [
        Column("料金プラン", lambda plan: Link(plan.name, url("/tariff", id=tariff_id(plan.plan)))),
        Column("ID", "plan"),
        Column("料金表", "tariff_name"),
        Column("エリア", lambda plan: keyword_in_japanese(plan.area)),
        Column("区分", lambda plan: {"lighting": "電灯", "power": "動力"}[plan.supply]),
    ]
    own = [plan for plan in visit.plans if tariff_id(plan.plan) not in packaged_files()]
    return visit.report(
        "料金表",
        Table("自社の料金プラン", own, columns, empty="自社の料金表はまだありません"),
        Table(
            "同梱の料金プラン",
            visit.plans[len(own) :],
            columns,
            text="公表された約款から作ったものです。そのまま契約に使うことも、見本にすることもできます。",
        ),
        links=[Link("料金表を作る", "/tariff/edit", primary=True)] * visit.may_write,
    )


def _versions(visit: Visit, tariff: str) -> list[EventView]:
    versions = forms.standing(visit.ledger.published("tariff"))
    own = [each for each in versions if each.data["tariff"] == tariff]
    return sorted(own, key=lambda each: each.data.get("applies_from", ""), reverse=True)


def _content(visit: Visit, tariff: str) -> dict[str, Any]:
    """That of the version asked for, or else the latest."""
    versions = _versions(visit, tariff)
    if not (versions or tariff in packaged_files()):
        raise RefusedError(404, "この料金表はありません。")
    asked = [each for each in versions if each.position == visit.number("version")]
    fact = (asked or versions)[0].data if versions else packaged_tariff(tariff).as_json()
    content: dict[str, Any] = fact["content"]
    return content


def one(visit: Visit) -> Response:
    name = visit.asked("id")
    content = _content(visit, name)
    columns = [
        Column("適用開始", lambda each: _version_link(name, each)),
        Column("記録日時", "recorded_at", "moment"),
        Column("担当者", "actor"),
        Column("理由", "reason"),
    ]
    return visit.report(
        content["name"],
        *_quoted(visit, {f"{name}/{key}": plan["name"] for key, plan in content["plans"].items()}),
        *tables_of(content),
        Table("版", _versions(visit, name), columns, empty=None),
        lead=f"{name}・{keyword_in_japanese(content['area'])}エリア",
        links=[Link("改定する・写して作る", url("/tariff/edit", like=name))] * visit.may_write,
    )


def _version_link(tariff: str, version: EventView) -> Link:
    start = version.data.get("applies_from")
    label = "最初から" if start is None else f"{wording.prose(start)}から"
    return Link(label, url("/tariff", id=tariff, version=version.position))


def _quoted(visit: Visit, plans: dict[str, str]) -> Iterator[Block]:
    month = visit.month("month", visit.status.latest_month or month_of(today()))
    asks = [
        hidden("id", visit.asked("id")),
        Ask("plan", "料金プラン", visit.asked("plan"), choices=plans),
    ]
    asks += [
        Ask("month", "請求月", wording.day(month)),
        Ask("kwh", "使用量(kWh)", visit.asked("kwh")),
    ]
    asks.append(Ask("capacity", "契約容量", visit.asked("capacity"), optional=True))
    yield Form({"show": "試算する"}, asks)
    if not visit.asked("kwh"):
        return
    try:
        kwh, capacity = visit.amount("kwh", "kwh") or 0, visit.amount("capacity", "a", "kva", "kw")
        quote = visit.ledger.quote(visit.asked("plan"), month, kwh, capacity=capacity)
    except (KenshinError, RefusedError) as error:
        yield Note(explained(error).message, tone="warn")
        return
    columns = [
        Column("項目", "label"),
        Column("計算式", "arithmetic"),
        Column("金額", "amount", "yen"),
    ]
    yield Table(f"試算 {wording.figure(quote.total)}円", quote.lines, columns, counted=False)


def _text_of(visit: Visit, tariff: str) -> str:
    if _versions(visit, tariff) and tariff not in packaged_files():
        return tomli_w.dumps(_content(visit, tariff))
    if tariff == _FIRST:
        return (files("api.console") / "static" / f"{_FIRST}.toml").read_text(encoding="utf-8")
    return packaged_file(tariff)


def editor(visit: Visit) -> Response:
    starts = {_FIRST: "見本: 従量電灯"} | {
        name: f"見本: {tomllib.loads(text)['name']}（{name}）"
        for name, text in example_files().items()
    }
    starts |= {tariff_id(plan.plan): plan.tariff_name for plan in visit.plans}
    like = visit.asked("like") or _FIRST
    text = _text_of(visit, like)
    advice = (
        "新しい料金表は、id と name を書き換えます。改定は、id をそのままにして、先頭に"
        ' applies_from = "2025-04" のように適用を始める請求月を書きます。記録する前に内容を確認できます。'
    )
    return visit.report(
        "料金表を作る・改定する",
        Form(
            {"show": "この料金表から始める"},
            [Ask("like", "もとにする料金表", like, choices=starts)],
        ),
        Form(
            {"check": "内容を確認"},
            [Ask("text", "料金表", text, kind="lines"), Ask("reason", "訂正理由", optional=True)],
            text=advice,
        ),
        Pairs("この料金表に出てくる項目の意味", keys_in(text)),
    )


def check_tariff(visit: Visit) -> Response:
    """Checked here first, so that a mistake comes back beside the text."""
    file = Upload("料金表.toml", visit.asked("text").replace("\r\n", "\n").encode(errors="replace"))
    visit.ledger.import_files(file, reason=visit.asked("reason"), dry_run=True)
    return uploads.begin(visit, [file], reason=visit.asked("reason"), check_only=True)
