"""Bills, disputes and events, laid out for a terminal."""

from collections.abc import Iterable, Sequence

from api.cli.language import reader, tr
from api.cli.output import (
    columns,
    print_table,
    say,
)
from api.console.particulars import Glossary, particulars
from api.console.wording import origin as origin_in_japanese
from kenshin.batching import batches
from kenshin.errors import Place
from kenshin.results.bills import BillView, Dispute, Explanation, LineView
from kenshin.results.events import EventView
from kenshin.results.insight import BillChange
from tariffs.text import Text

WITH_THE_NEXT = Text("with the next", "次回の請求と合算")
_BILL_SUMMARY = {
    "number": "請求番号",
    "month": "請求月",
    "revision": "版",
    "total": "請求額",
    "change": "差額",
}


def _facts(event: EventView) -> str:
    data = event.data
    if event.type == "bill_issued":
        facts = {
            tr(name, ja): data[name] for name, ja in _BILL_SUMMARY.items() if data[name] is not None
        }
    elif reader.japanese:
        facts = {each.title: each.value for each in particulars(event, Glossary(()))}
    elif event.type == "half_hours":
        facts = {"date": data["date"]}
    else:
        facts = {name: value for name, value in data.items() if name != "contract"}
    return " ".join(f"{name}={value}" for name, value in facts.items())


def describe(event: EventView) -> str:
    """Two lines: what it says; and when, by whom, from where and why it was recorded."""
    action = tr(" retracted", "の取消") if event.retracted else ""
    if event.version > 1 and not event.retracted and event.type != "bill_issued":
        action = tr(" corrected", "の訂正")
    at = f"{event.recorded_at:%Y-%m-%d %H:%M:%S}"
    origin = [tr(f"recorded {at} JST by {event.actor}", f"{at} に {event.actor} が記録")]
    if day := event.effective_date:
        origin.insert(0, tr(f"effective {day}", f"適用日 {day}"))
    if event.file:
        place = Place(event.file, event.row)
        origin.append(tr(f"from {place}", f"取込元 {origin_in_japanese(event)}"))
    if event.reason:
        origin.append(tr(f"reason: {event.reason}", f"理由: {event.reason}"))
    what = f"#{event.position} {tr(event.type, event.title)}{action}: {_facts(event)}"
    return f"{what}\n    {tr(', ', '、').join(origin)}"


def _positions(positions: list[int]) -> str:
    """Consecutive ones as a range: half hours that came daily are an event a day."""
    runs: list[list[int]] = []
    for position in positions:
        if runs and runs[-1][-1] == position - 1:
            runs[-1].append(position)
        else:
            runs.append([position])
    shown = (
        f"#{run[0]}-{run[-1]}" if len(run) > 2 else " ".join(f"#{p}" for p in run) for run in runs
    )
    return " ".join(shown)


def print_lines(lines: Sequence[LineView], *, total: int, tax: int, tax_percent: int) -> None:
    rows: list[tuple[object, ...]] = []
    for line in lines:
        sources = _positions(sorted(line.sources))
        rows.append((line.label, line.amount, f"{line.arithmetic}  [{line.clause}] {sources}"))
        rows += [("", "", f"  {step}") for step in line.basis.split("。") if step]
    rows.append(("合計", f"{total:,}   ", f"うち消費税（{tax_percent}%） {tax:,}円"))
    print_table(
        columns("line, yen>, arithmetic [clause] #events", "明細, 金額, 計算式 [条項] #記録"), rows
    )


def print_bills(found: Iterable[BillView]) -> None:
    page: list[BillView] = []
    for page in batches(found, 1000):
        print_table(
            columns(
                "bill>, contract, month, rev>, from, to, kWh>, total>, tax>, due",
                "請求番号, 契約, 請求月, 版, 前回検針日, 今回検針日, 使用量(kWh), 請求額, うち消費税, 支払期限",
            ),
            (
                (
                    *(str(b.bill), b.contract, b.month, b.revision, b.from_date, b.to_date),
                    *(b.kwh, b.total, b.tax),
                    tr("withdrawn", "取消") if b.withdrawn else b.due_date or WITH_THE_NEXT,
                )
                for b in page
            ),
        )
    if not page:
        say(
            tr(
                "No bills. `kenshin run` issues them, and `kenshin status` says what is held.",
                "請求はありません。`kenshin run` で発行します。保留は `kenshin status` で確認できます。",
            )
        )


def print_bill(bill: BillView) -> None:
    _print_heading(bill)
    if bill.splits:
        print_table(
            columns(
                "from, to, capacity>, days>, supplied>, share>, kWh>, tier widths",
                "開始日, 終了日, 契約容量, 日数, 供給日数, 日割, 使用量(kWh), 段階の幅",
            ),
            (
                (
                    *(s.from_date, s.to_date, s.capacity, s.days, s.supplied_days, s.share, s.kwh),
                    " / ".join(map(str, s.tier_widths)),
                )
                for s in bill.splits
            ),
        )
        say(*(f"  {step}" for s in bill.splits for step in s.working.split("。") if step), "")
    if bill.lines:
        print_lines(bill.lines, total=bill.total, tax=bill.tax, tax_percent=bill.tax_percent)
    if carry := bill.carry:
        say(
            "",
            tr(
                f"Refund: {carry.brought_in:,} brought in + {carry.granted:,} granted"
                f" = {carry.used:,} used + {carry.carried_on:,} carried on",
                f"還元額: 前月からの繰越 {carry.brought_in:,} + 今月の還元 {carry.granted:,}"
                f" = 充当 {carry.used:,} + 翌月への繰越 {carry.carried_on:,}",
            ),
        )
    if isinstance(bill, Explanation) and bill.events:
        say("", *map(describe, bill.events))


def _print_heading(bill: BillView) -> None:
    number = (
        tr(f"Bill {bill.bill}", f"請求番号 {bill.bill}")
        if bill.bill
        else tr("Not issued", "未発行")
    )
    month = bill.month or tr("one-off charges", "臨時の請求")
    revision = tr(f", revision {bill.revision}", f"、第{bill.revision}版")
    if bill.corrects:
        revision += tr(
            f", correcting bill {bill.corrects} by {bill.change:+,} yen",
            f"（請求番号 {bill.corrects} の訂正、差額 {bill.change:+,}円）",
        )
    say(f"{number}: {bill.contract} {month}{revision}")
    if bill.month:
        days = tr(
            f", {bill.from_date} to {bill.to_date}, ", f"、{bill.from_date}〜{bill.to_date}、"
        )
        say(f"{bill.plan_name}{days}{bill.kwh:,} kWh")
    due = tr(
        f", due {bill.due_date or 'with the next bill'}",
        f"、支払期限 {bill.due_date or WITH_THE_NEXT.ja}",
    )
    dates = tr(f"Dated {bill.date}", f"請求日 {bill.date}") + ("" if bill.withdrawn else due)
    say(
        tr(
            f"{dates}; rated at position {bill.rated_at} by calculation {bill.calculation}",
            f"{dates}（記録 No.{bill.rated_at} の時点、計算規則 {bill.calculation} で計算）",
        )
    )
    withdrawn = tr(
        "Withdrawn: its period no longer exists.", "この使用期間がなくなったため、取り消しました。"
    )
    say(*bill.notes, withdrawn if bill.withdrawn else "")


def print_dispute(dispute: Dispute) -> None:
    bills = dispute.revisions
    say(f"{dispute.contract} {dispute.month}")
    rows: list[tuple[object, ...]] = [
        (tr("bill", "請求番号"), *(str(bill.bill) for bill in bills), ""),
        (tr("date", "請求日"), *(bill.date for bill in bills), ""),
        ("kWh", *(bill.kwh for bill in bills), f"{bills[-1].kwh - bills[0].kwh:+,}"),
        *(
            (line.label, *line.amounts, f"{line.change:+,}" if line.change else "")
            for line in dispute.lines
        ),
        ("合計", *(bill.total for bill in bills), f"{dispute.change:+,}"),
    ]
    revisions = (tr(f"revision {bill.revision}>", f"第{bill.revision}版>") for bill in bills)
    print_table(["", *revisions, tr("change>", "差額>")], rows)
    unmoved = tr(
        "No later fact has moved this bill's total.", "発行後に請求額を変えた記録はありません。"
    )
    say("", tr("Causes", "訂正の原因") if dispute.causes else unmoved)
    for cause in dispute.causes:
        moved = tr(
            f"{cause.yen:+,} yen in revision {cause.revision}",
            f"第{cause.revision}版で {cause.yen:+,}円",
        )
        say(f"{moved}: {describe(cause.event)}")
        if cause.replaced:
            say(
                tr("    it replaced ", "    訂正前: ") + describe(cause.replaced).partition("\n")[0]
            )
    parts = {
        Text("waived", "免除"): dispute.waived,
        Text("written off or assigned", "貸倒れ・譲渡"): dispute.given_up,
    }
    settled = "".join(
        tr(f"{yen:,} yen is {what.en}; ", f"{what.ja}は{yen:,}円、")
        for what, yen in parts.items()
        if yen
    )
    unpaid = dispute.unpaid
    say(
        "",
        tr(
            f"Of this bill, {settled}{unpaid:,} yen is unpaid.",
            f"この請求の{settled}未払額は{unpaid:,}円です。",
        ),
    )


def print_why(change: BillChange) -> None:
    what, total, kwh, days = (
        f"{change.contract} {change.month}",
        change.total,
        change.kwh,
        change.days,
    )
    say(
        tr(
            f"{what}: {total:,} yen for {kwh:,} kWh in {days} days",
            f"{what}: {total:,}円（{kwh:,} kWh、{days}日間）",
        )
    )
    earlier = [each for each in (change.last_month, change.last_year) if each]
    if not earlier:
        say(
            tr(
                "There is no bill of the month before, or of a year before, to compare it with.",
                "比べられる前月・前年同月の請求がありません。",
            )
        )
        return
    rows: list[tuple[object, ...]] = [
        (tr("yen", "請求額"), *(each.total for each in earlier)),
        ("kWh", *(each.kwh for each in earlier)),
        (tr("days", "日数"), *(each.days for each in earlier)),
    ]
    for alike in zip(*(each.factors for each in earlier), strict=True):
        rows.append((alike[0].label, *(f"{each.yen:+,}" if each.yen else "" for each in alike)))
    rows.append((tr("change", "差額"), *(f"{each.change:+,}" for each in earlier)))
    print_table(["", *(tr(f"against {e.month}>", f"{e.month} との比較>") for e in earlier)], rows)
