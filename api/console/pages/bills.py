"""A bill explained, and a month's revisions compared."""

from decimal import Decimal
from typing import Any, NamedTuple

from starlette.responses import Response

from api.console import drawings, forms, wording
from api.console.blocks import Column, Link, Table
from api.console.visit import Visit
from api.downloads import download
from kenshin.errors import InputError, NotFoundError
from kenshin.importing.sources import Importable
from kenshin.results.bills import BillView, LineView
from kenshin.results.events import EventView
from kenshin.results.insight import BillChange, BillHalfHours
from tariffs.lines import LABELS, Kind
from tariffs.money import ZERO


class Row(NamedTuple):
    """The lines of one kind on two bills. By kind, since a new split renames the lines."""

    kind: Kind
    label: str
    before: list[LineView]
    after: list[LineView]

    @property
    def amounts(self) -> tuple[Decimal, Decimal]:
        return _sum(self.before), _sum(self.after)


def _sum(lines: list[LineView]) -> Decimal:
    return sum((line.amount for line in lines), ZERO)


def side_by_side(before: BillView, after: BillView) -> list[Row]:
    def of_kind(bill: BillView, kind: Kind) -> list[LineView]:
        return [line for line in bill.lines if line.kind == kind]

    rows = [Row(kind, LABELS[kind], of_kind(before, kind), of_kind(after, kind)) for kind in LABELS]
    return [row for row in rows if row.before or row.after]


def bill(visit: Visit) -> Response:
    found = visit.ledger.bill(visit.number("bill"))
    current = next(visit.ledger.bills(found.contract, found.month)) if found.month else found
    explicable = found.month and found.bill == current.bill and not found.withdrawn
    return visit.page(
        "bill",
        why=_why(visit, found) if explicable else None,
        drawn=drawings.half_hours(_half_hours(visit, found)),
        bill=found,
        current=current,
        name=visit.name_of(found.contract) or found.contract,
        glossary=visit.glossary(*(event.data.get("plan") for event in found.events)),
        weeks=drawings.calendar(found),
    )


def _why(visit: Visit, bill: BillView) -> BillChange | None:
    try:
        return visit.ledger.why(bill.contract, bill.month or "")
    except NotFoundError:
        return None


def _half_hours(visit: Visit, bill: BillView) -> BillHalfHours | None:
    """Those of this very revision."""
    if bill.withdrawn or not bill.month:
        return None
    issued = (each for each in visit.ledger.timeline(bill.contract) if each.type == "bill_issued")
    position = next(each.position for each in issued if each.data["number"] == bill.bill)
    return visit.ledger.half_hours(bill.contract, bill.month, as_of=position)


def half_hours(visit: Visit) -> Response:
    bill = visit.ledger.bill(visit.number("bill"))
    found = _half_hours(visit, bill)
    labels = {band.name: band.label for band in bill.bands}
    columns = [Column("開始日時", "start", "moment"), Column("使用量(kWh)", "kwh", "number")]
    columns += [Column("時間帯", lambda each: labels.get(each.band))] * bool(labels)
    if found and any(each.unit_price is not None for each in found.half_hours):
        columns += [Column("JEPX(円/kWh)", "spot_price", "number")]
        columns += [Column("単価(円/kWh)", "unit_price", "number"), Column("金額", "yen", "yen")]
    return visit.report(
        f"請求書 No.{bill.bill} の30分値",
        Table(
            "30分値", found.half_hours if found else [], columns, text=found.note if found else ""
        ),
        links=[Link("請求に戻る", f"/bills/{bill.bill}")],
    )


def pdf(visit: Visit) -> Response:
    invoice = visit.ledger.invoices.pdf(visit.number("bill"))
    return download(invoice.file_name, "application/pdf", [invoice.content])


def dispute(visit: Visit) -> Response:
    found = visit.ledger.dispute(visit.asked("contract"), visit.asked("month"))
    revisions, last = found.revisions, found.revisions[-1]
    chosen = next((each for each in revisions if each.revision == visit.number("revision")), last)
    previous = revisions[max(chosen.revision - 2, 0)]
    return visit.page(
        "dispute",
        dispute=found,
        name=visit.name_of(found.contract) or found.contract,
        glossary=visit.glossary(*(each.plan for each in revisions)),
        chosen=chosen,
        previous=previous,
        rows=side_by_side(previous, chosen),
        waterfall=drawings.waterfall(revisions[0].total, [cause.yen for cause in found.causes]),
        afresh=_afresh(visit, found.contract, found.month),
        **_what_if(visit, last),
    )


def _afresh(visit: Visit, contract: str, month: str) -> BillView | None:
    """What today's facts give. None if the month is held, or has left the contract."""
    try:
        return visit.ledger.replay(contract, month)
    except NotFoundError:
        return None


def _what_if(visit: Visit, last: BillView) -> dict[str, Any]:
    if not (kwh := visit.asked("kwh").strip()):
        return {"trial": None, "trial_errors": []}
    assert last.month
    timeline = forms.standing(visit.ledger.timeline(last.contract))
    metered = {each.type: each for each in timeline if each.effective_date == last.from_date}
    try:
        facts = _supposed(last, kwh, metered.get("reading"), metered.get("usage_agreed"))
        trial = visit.ledger.replay(last.contract, last.month, what_if=facts)
    except InputError as error:
        return {"trial": None, "trial_errors": [problem.text.ja for problem in error.problems]}
    except NotFoundError as error:
        return {"trial": None, "trial_errors": [wording.refusal(error)]}
    return {
        "trial": trial,
        "trial_errors": [],
        "trial_rows": side_by_side(last, trial),
        "reading": metered.get("reading"),
        "agreed": "usage_agreed" in metered,
    }


def _supposed(
    bill: BillView, kwh: str, reading: EventView | None, agreed: EventView | None
) -> list[Importable]:
    """The period's reading with only its kWh changed. An agreed figure would override it."""
    key = {"contract": bill.contract, "from": bill.from_date}
    kept = key | {"to": bill.to_date} | (reading.data if reading else {})
    for name in ("kwh", "parts_kwh", "working"):
        kept.pop(name, None)
    supposed = forms.read("reading", {"kwh": kwh}, verbatim=kept)
    return [supposed, {"type": "usage_agreed", "retracted": True, **key}] if agreed else [supposed]
