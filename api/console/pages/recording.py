"""Recording one fact from a form, or correcting or retracting one."""

import secrets
from dataclasses import dataclass, field
from typing import Any

from starlette.responses import Response

from api.console import forms, wording
from api.console.desk import RefusedError
from api.console.pages.closing import confirm_closing
from api.console.sessions import Notice
from api.console.templating import url
from api.console.visit import Visit
from domain.books import MonthClosed
from domain.catalogue import FACT_TYPES
from kenshin.arguments import today
from kenshin.errors import InputError
from kenshin.formats.entries import Entry
from kenshin.results.contracts import ContractView, LeavingCost
from kenshin.results.events import EventView
from kenshin.results.imports import ImportResult


@dataclass
class Form:
    topic: str
    amends: EventView | None
    typed: dict[str, str] = field(default_factory=dict)
    errors: dict[str, list[str]] = field(default_factory=dict)
    leaving: LeavingCost | None = None


def form(visit: Visit) -> Response:
    opened = _opened(visit)
    if opened.amends:
        opened.typed = forms.filled_from(opened.amends)
    elif (contract := visit.known(visit.asked("contract"))) and opened.topic == "reading":
        opened.typed["from"] = _last_read(visit, contract)
    if not opened.amends and "id" in forms.key_of(opened.topic):
        # Its own number, so that sending the form twice records it once.
        opened.typed["id"] = f"W{today():%y%m%d}-{secrets.token_hex(3).upper()}"
    opened.typed |= visit.request.query_params
    return _page(visit, opened)


def record(visit: Visit) -> Response:
    opened = _opened(visit)
    opened.typed = visit.typed
    try:
        entry = forms.read(opened.topic, opened.typed, verbatim=_verbatim(visit, opened))
        if opened.topic == "contract_terminated" and not entry.values.get("retracted"):
            opened.leaving = _cost_of_leaving(visit, entry)
            if opened.typed.get("shown") != _fingerprint(opened.leaving):
                return _page(visit, opened)
        if opened.topic == MonthClosed.topic:
            visit.ledger.record([entry], dry_run=True)
            confirm_closing(visit, entry.values["month"])
        result = visit.ledger.record([entry])
    except InputError as error:
        opened.errors = forms.errors_by_input(opened.topic, error)
        return _page(visit, opened)
    notice = _notice(entry, result, corrected=opened.amends is not None)
    return visit.done(notice, _home(visit, opened.topic, entry.values.get("contract", "")))


def _home(visit: Visit, topic: str, contract: str) -> str:
    """The review, if the clerk came from it; or else the page that shows such a fact."""
    if reviewed := visit.request.query_params.get("review"):
        return url("/run", date=reviewed)
    if known := visit.known(contract):
        return url("/contract", id=known.contract)
    pages = {"market": url("/indices", type=topic), "office": "/setup"}
    return pages.get(FACT_TYPES[topic].shelf, "/record")


def _opened(visit: Visit) -> Form:
    topic = visit.asked("topic")
    if topic not in forms.FORMS:
        raise RefusedError(404, "この種類の入力フォームはありません。")
    if not (position := visit.number("amend")):
        return Form(topic, None)
    contract = visit.request.query_params.get("contract")
    history = visit.ledger.timeline(contract) if contract else visit.ledger.published(topic)
    for event in forms.standing(history):
        if (event.position, event.type) == (position, topic) and forms.is_amendable(event):
            return Form(topic, event)
    raise RefusedError(
        409, "この記録は、すでに訂正または取り消されています。履歴を確認してください。"
    )


def _last_read(visit: Visit, contract: ContractView) -> str:
    events = forms.standing(visit.ledger.timeline(contract.contract))
    days = [
        each.data[name] for each in events for name in ("to", "billing_from") if name in each.data
    ]
    return wording.day(max(days, default=contract.start_date))


def _verbatim(visit: Visit, opened: Form) -> dict[str, Any]:
    """What the ledger already holds is not read again as typing, which would tidy an id like Ａ１."""
    kept: dict[str, Any] = {}
    if opened.amends:
        offered, key = forms.filled_from(opened.amends), forms.key_of(opened.topic)
        unchanged = [
            name for name in offered if name in key or opened.typed.get(name) == offered[name]
        ]
        kept = {name: opened.amends.data[name] for name in unchanged}
    if visit.known(contract := opened.typed.get("contract", "")):
        kept.setdefault("contract", contract)
    return kept


def _cost_of_leaving(visit: Visit, entry: Entry) -> LeavingCost:
    visit.ledger.record([entry], dry_run=True)
    values = entry.values
    return visit.ledger.leaving(
        values["contract"],
        values["date"],
        cause=values["cause"],
        notice_date=values.get("notice_date"),
    )


def _fingerprint(cost: LeavingCost) -> str:
    """A termination is recorded only if this is what the clerk was shown."""
    return f"{cost.date} {cost.cause} {cost.cancellation_fee}"


def _notice(entry: Entry, result: ImportResult, *, corrected: bool) -> Notice:
    title, warnings = wording.type_title(entry.values["type"]), tuple(w.ja for w in result.warnings)
    if not result.recorded:
        return Notice(f"同じ内容の{title}が記録済みのため、何も変更していません。", warnings)
    done = (
        "取り消しました"
        if entry.values.get("retracted")
        else "訂正しました"
        if corrected
        else "記録しました"
    )
    return Notice(
        f"{title}を{done}。",
        warnings,
        needs_run=forms.needs_run(entry.values["type"]),
    )


def _page(visit: Visit, opened: Form) -> Response:
    topic, inputs = opened.topic, forms.inputs_of(opened.topic)
    usual = forms.usual_inputs(topic)
    further = [each for each in inputs if each not in usual]
    return visit.page(
        "form",
        422 if opened.errors else 200,
        form=opened,
        usual=usual,
        further=further,
        further_in_use=any(opened.typed.get(f.name) or f.name in opened.errors for f in further),
        options={f.name: found for f in inputs if (found := forms.options_of(f, visit.plans))},
        checkboxes=[each.name for each in inputs if forms.is_checkbox(topic, each)],
        fixed=forms.key_of(topic) if opened.amends else [],
        hints=forms.hints_of(topic),
        contract=visit.known(opened.typed.get("contract", "")),
        home=_home(visit, topic, opened.typed.get("contract", "")),
        shown=_fingerprint(opened.leaving) if opened.leaving else "",
    )
